"""Messages to the user. Those queued by `notify` survive a callback or `st.rerun`."""

import time
from collections.abc import Iterable
from typing import Literal

import streamlit as st

from pages.shared.wording.text import md

_MOST_LISTED = 8
_SECONDS_TO_READ = 8

Kind = Literal["toast", "warning", "error"]


def _notices() -> dict[tuple[Kind, str], float | None]:
    """With the time at which each was first drawn."""
    return st.session_state.setdefault("notices", {})


def notify(message: str, kind: Kind = "toast") -> None:
    """Queues plain text for the top of the page."""
    _notices()[kind, message] = None


def show_notices() -> None:
    """A refusal outlasts the next few redraws, or a quick second edit would wipe it away unread."""
    notices, now = _notices(), time.monotonic()
    for (kind, message), drawn in list(notices.items()):
        is_read = drawn is not None and now - drawn > _SECONDS_TO_READ
        if not is_read:
            getattr(st, kind)(md(message))
        notices[kind, message] = drawn or now
        if is_read or kind == "toast":
            del notices[kind, message]


def clear_seen_notices() -> None:
    """When the user tries again, the last try's refusal is no longer news."""
    st.session_state["notices"] = {notice: None for notice, at in _notices().items() if at is None}


def show_faults(
    heading: str, faults: Iterable[object], kind: Literal["warning", "error"] = "error"
) -> None:
    """A Markdown heading over a list of plain-text causes; a long list folds away."""
    causes = [str(fault) for fault in faults]
    listed = "\n".join(f"- {md(cause)}" for cause in causes[:_MOST_LISTED])
    getattr(st, kind)(f"{heading}\n\n{listed}")
    if rest := causes[_MOST_LISTED:]:
        with st.expander(f"{len(rest):,} more"):
            st.dataframe({"Cause": rest}, hide_index=True)
