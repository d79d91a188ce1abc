"""The line above the board. It is always there, so that the board never moves under the pointer."""

import time
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.plan.crowding import crowding_alert
from pages.shared.solving.headline import new_ends_alert
from pages.shared.solving.optimise import hold_up, run_outcome, run_progress, stop_button
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import how_many_rules
from pages.shared.widgets.notices import notify
from pages.shared.widgets.polling import polling
from pages.shared.wording.text import count, md, shorten
from solver.model import moved_jobs
from solver.storage import StoredRun

_SOLVER_SHARE = 3  # the run gets this many times as long as the page took to draw
_LONGEST_REST = 20  # seconds


def status_line(ws: Workspace, run: StoredRun | None, began: float) -> None:
    """Shows a run's progress, or else the most pressing warning, or else a hint.

    `run` is under way or has just ended. `began` is the time at which the page's script began.
    """
    if run and run.active:
        _watch(ws, run.id, began)
        return
    with _row():
        if new_ends_alert(ws):
            return
        if outcome := run_outcome(ws, run):
            st.markdown(f":green[:material/check:] {outcome}")
        elif broken := ws.present.violations:
            first = md(shorten(broken[0].message, 110))
            heading = f"**This plan breaks {how_many_rules(broken)}:**"
            st.markdown(f":orange[:material/warning: {heading}] {first}")
        elif not crowding_alert(ws):
            st.caption(_hint(ws))


def _row() -> DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key="board_status"
    )


def _hint(ws: Workspace) -> str:
    if not ws.scenario.jobs:
        return "Add jobs on the Edit page, or import your list on Files."
    if ws.out_of_date:
        return "Edited since it was last optimised. Optimise again to make the most of that."
    return (
        "Drag a bar to move its outage: green starts gain, red ones lose. "
        "Double-click it to zoom in. Shift-click selects several."
    )


@polling(0.5)
def _watch(ws: Workspace, run_id: int, began: float) -> None:
    run = ws.store.runs.get(run_id)
    if run is None or not run.active:
        st.rerun()
    drawn = st.session_state.get("plan_drawn", began)
    # Gains come more slowly as a run goes on, and each redraw takes time from it.
    rest = max(_SOLVER_SHARE * (drawn - began), run.history[-1].seconds / 10 if run.history else 0)
    is_due = began < drawn and time.monotonic() - drawn > min(rest, _LONGEST_REST)
    if is_due and run.starts != (ws.live.starts if ws.live else {}):
        st.rerun()
    with _row():
        if waiting := hold_up(ws, run):
            st.markdown(waiting, width="stretch")
        else:
            shown = "The board shows the best plan so far. Stopping keeps it." * bool(ws.live)
            run_progress(run, shown)
        stop_button(ws, [run])


def proposal_buttons(ws: Workspace) -> None:
    label, icon, accept = "Accept as current plan", ":material/check:", partial(_accept, ws)
    if broken := ws.violations:
        with st.popover(label, icon=icon, key=f"accept_{ws.revision}"):
            such_as = f"{'For one, ' * (len(broken) > 1)}{md(broken[0].message)}."
            st.markdown(f"**This plan breaks {how_many_rules(broken)}.** {such_as}", width=340)
            action("Accept it anyway", accept, on=ws.key)
    else:
        about = "The list of moves then starts afresh, so download it first, on Files."
        action(label, accept, icon=icon, help=about)
    action(
        "Discard",
        partial(ws.propose, {}, "Discard the proposed plan"),
        type="tertiary",
        help="Go back to the current plan. Undo brings the proposal back.",
    )


def _accept(ws: Workspace) -> None:
    jobs = count(len(moved_jobs(ws.scenario, ws.plan)), "job")
    if ws.accept():
        notify(f"Accepted new dates for {jobs}. Undo brings back the list of moves.")
