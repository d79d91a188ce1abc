"""Optimising from the What-if page, with the Plan page's settings and progress panel."""

import streamlit as st

from pages.shared.notices import show_faults
from pages.shared.plan_page.optimise import last_run_notes, live_run
from pages.shared.workspace import Workspace

_USUAL_SECONDS = 30


def reoptimise(ws: Workspace) -> None:
    names = ("time_limit", "algorithm", "backend", "threads", "seed")
    chosen = {
        name: st.session_state[key]
        for name in names
        if (key := f"solver_{name}") in st.session_state
    }
    if not _own_runs(ws):
        ws.optimise(**{"time_limit": _USUAL_SECONDS, **chosen})


def run_under_way(ws: Workspace) -> None:
    if runs := _own_runs(ws):
        live_run(runs[0])
        return
    last_run_notes(ws)
    if ws.result and ws.result.conflict and not ws.out_of_date:
        show_faults("**No plan can keep all the rules.**", (r.message for r in ws.result.conflict))


def _own_runs(ws: Workspace) -> list[int]:
    return [run.id for run in ws.store.runs.active() if run.scenario_id == ws.id and not run.group]
