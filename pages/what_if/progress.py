"""The Plan page's progress panel and its notes on a run, as the What-if page shows them."""

import streamlit as st

from pages.shared.solving.optimise import (
    ended_run,
    live_run,
    run_alerts,
    run_footnotes,
    run_outcome,
)
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import show_faults


def run_under_way(ws: Workspace) -> None:
    if runs := ws.own_runs():
        live_run(runs[0].id)
        return
    run = ended_run(ws)
    run_alerts(run)
    if outcome := run_outcome(ws, run):
        st.success(outcome)
    run_footnotes(run)
    if ws.result and ws.result.conflict and not ws.out_of_date:
        show_faults("**No plan can keep all the rules.**", (r.message for r in ws.result.conflict))
