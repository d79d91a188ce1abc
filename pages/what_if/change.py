"""The tab that asks what a change would do: one value of it at once, or a range, optimised."""

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.what_if.navigation import ONE, RANGE, TRY_KEY
from pages.what_if.one_change import try_one_change
from pages.what_if.ranges.view import try_a_range


def change_tab(ws: Workspace) -> None:
    controls, effect = st.columns([2, 3], gap="medium")
    how = controls.segmented_control(
        "Try",
        [ONE, RANGE],
        default=ONE,
        required=True,
        key=TRY_KEY,
        bind="query-params",
        label_visibility="collapsed",
        width="stretch",
    )
    # Each revision gets fresh widgets, so that a saved change is not tried a second time.
    key = f"change_{ws.id}_{ws.revision}"
    (try_a_range if how == RANGE else try_one_change)(ws, key, controls, effect)
