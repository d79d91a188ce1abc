"""Optimising from the What-if page, with the Plan page's settings and progress panel."""

from pages.shared.notices import show_faults
from pages.shared.optimise import last_run_notes, live_run, optimise_with_settings
from pages.shared.workspace import Workspace


def reoptimise(ws: Workspace) -> None:
    if not ws.own_runs():
        optimise_with_settings(ws)


def run_under_way(ws: Workspace) -> None:
    if runs := ws.own_runs():
        live_run(runs[0].id)
        return
    last_run_notes(ws)
    if ws.result and ws.result.conflict and not ws.out_of_date:
        show_faults("**No plan can keep all the rules.**", (r.message for r in ws.result.conflict))
