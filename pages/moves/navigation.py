"""The Moves page's tabs, and which owner and move it shows."""

import streamlit as st

from pages.shared.widgets.actions import preset

# A proposal that has been sent has more tabs. Under a key of their own, they open on the first.
TAB_KEY, SENT_TAB_KEY = "tab", "part"
OWNER_KEY, JOB_KEY = "moves_owner", "moves_job"
BY_OWNER, RETURNED, CHANGES = "By owner", "Returned sheets", "Changes since sent"
HOW_MANY = "More tonnes or fewer moves"
EVERYONE, REFUSED_ONLY = "All owners", "Refused moves"


def show_list(refused: str | None) -> None:
    """Turns to the list of moves. If one has just been refused, that is what to deal with next."""
    preset({SENT_TAB_KEY: BY_OWNER})
    if refused is not None:
        preset({OWNER_KEY: REFUSED_ONLY})
        st.session_state[JOB_KEY] = refused
