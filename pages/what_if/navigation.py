"""The What-if page's tabs, and what the Compare tab opens on."""

import streamlit as st

TAB_KEY = "tab"
CHANGE, COMPARE, FEW_MOVES = "Try a change", "Compare plans", "Few moves"
TRY_KEY = "try"
ONE, RANGE = "One change", "A range of values"


def compare_with_original(copy_id: int, original_id: int) -> None:
    """From a callback: turn to the Compare tab, with the original as the copy's baseline."""
    st.session_state[TAB_KEY] = COMPARE
    st.query_params["copy"] = f"{copy_id}-of-{original_id}"


def original_of(scenario_id: int) -> int | None:
    """Kept in the address, so that the comparison outlasts a refresh."""
    original = st.query_params.get("copy", "").removeprefix(f"{scenario_id}-of-")
    return int(original) if original.isdecimal() else None
