"""Several algorithms on one scenario, on equal terms."""

import streamlit as st

from pages.compare.controls import GROUP, compare_controls
from pages.compare.plans import plans_side_by_side
from pages.compare.race import race_view, without_skipped
from pages.compare.time_split import time_split
from pages.shared.frame.header import page_header
from pages.shared.solving.study_store import StudyStore
from pages.shared.state.workspace import workspace
from pages.shared.widgets.polling import polling

ws = workspace()
page_header("Compare algorithms")
runs = ws.latest_group(GROUP)
compare_controls(ws, runs)
if StudyStore().running():
    st.warning("A study is running on the Studies page, and shares the cores with these runs.")
under_way = any(run.active for run in runs)


@polling(1)
def live() -> None:
    now = ws.latest_group(GROUP)
    if not any(run.active for run in now):
        st.rerun()
    race_view(ws, now)


if not runs:
    st.info(
        "Each algorithm solves the scenario chosen in the sidebar, from its current plan. They "
        "take turns, so that each has the same cores to itself. Your own plan is not changed."
    )
else:
    if runs[0].revision != ws.revision and ws.scenario_of(runs[0]) != ws.scenario:
        st.warning("The scenario has been edited since. These runs are of the earlier version.")
    race, split, plans = st.tabs(
        ["Bound and best total", "Master and subproblems", "Plans side by side"],
        key="compare_view",
        on_change="rerun",
    )
    with race:
        live() if under_way else race_view(ws, runs)
    if split.open:
        with split:
            time_split(without_skipped(runs))
    if plans.open:
        with plans:
            plans_side_by_side(ws, without_skipped(runs))
