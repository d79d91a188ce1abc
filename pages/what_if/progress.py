"""The Plan page's progress panel and its notes on a run, as the What-if page shows them."""

from pages.shared.solving.optimise import last_run_notes, live_run
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import show_faults


def run_under_way(ws: Workspace) -> None:
    if runs := ws.own_runs():
        live_run(runs[0].id)
        return
    last_run_notes(ws)
    if ws.result and ws.result.conflict and not ws.out_of_date:
        show_faults("**No plan can keep all the rules.**", (r.message for r in ws.result.conflict))
