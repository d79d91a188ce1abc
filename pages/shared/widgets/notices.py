"""Messages to the user. Those queued by `notify` survive a callback or `st.rerun`."""

from collections.abc import Iterable
from typing import Literal

import streamlit as st

from pages.shared.wording.text import md

_MOST_LISTED = 8


def notify(message: str, kind: Literal["toast", "warning", "error"] = "toast") -> None:
    """Queues plain text for the top of the page."""
    st.session_state.setdefault("notices", []).append((kind, message))


def show_notices() -> None:
    for kind, message in dict.fromkeys(st.session_state.pop("notices", [])):
        getattr(st, kind)(md(message))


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
