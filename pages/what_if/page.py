"""What-if: try a change or a range of values, and compare two plans."""

import streamlit as st

from pages.shared.frame.header import page_header
from pages.shared.solving.headline import conflict_alert
from pages.shared.solving.optimise import (
    ended_run,
    live_run,
    run_alerts,
    run_footnotes,
    run_outcome,
)
from pages.shared.state.workspace import Workspace, workspace
from pages.what_if.navigation import CHANGE, COMPARE, ONE, RANGE, TAB_KEY, TRY_KEY
from pages.what_if.one_change import try_one_change
from pages.what_if.ranges.view import try_a_range
from pages.what_if.two_plans import compare_tab


def _change_tab(ws: Workspace) -> None:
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


def _run_report(ws: Workspace) -> None:
    if runs := ws.own_runs():
        live_run(runs[0].id)
        return
    run = ended_run(ws)
    run_alerts(run)
    if outcome := run_outcome(ws, run):
        st.success(outcome)
    run_footnotes(run)
    conflict_alert(ws)


ws = workspace()
page_header("What-if")
with st.container():
    _run_report(ws)
tabs = st.tabs([CHANGE, COMPARE], key=TAB_KEY, bind="query-params")
for tab, draw in zip(tabs, (_change_tab, compare_tab), strict=True):
    if tab.open:
        with tab:
            draw(ws)
