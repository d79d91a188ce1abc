"""The line above the board. It is always there, so that the board never moves under the pointer."""

import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.plan.crowding import crowding_alert
from pages.shared.solving.optimise import hold_up, run_progress, stop_button, version_note
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import callback
from pages.shared.widgets.broken_rules import how_many_rules
from pages.shared.widgets.notices import notify, show_notices
from pages.shared.widgets.polling import polling
from pages.shared.wording.text import count, md, shorten
from solver.model import moved_jobs

_SOLVER_SHARE = 3  # the run gets this many times as long as the page took to draw
_LONGEST_REST = 20  # seconds


def status_line(ws: Workspace, run_id: int | None, began: float) -> None:
    """`began` is when the page's script did, by `time.monotonic`."""
    if run_id is not None:
        _watch(ws, run_id, began)
        return
    with _row():
        if broken := ws.present.violations:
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
    if is_due and run.total_flow != (ws.live.total_flow if ws.live else None):
        st.rerun()
    with _row():
        if waiting := hold_up(ws, run):
            st.markdown(waiting, width="stretch")
        else:
            shown = "The board shows the best plan so far. Stopping keeps it." * bool(ws.live)
            run_progress(run, version_note(ws, run) or shown)
        stop_button(ws, run)
    show_notices()


def proposal_buttons(ws: Workspace) -> None:
    st.button(
        "Accept as current plan",
        icon=":material/check:",
        help="The list of moves then starts afresh, so download it first, on Files.",
        on_click=_accept,
        args=[ws],
    )
    st.button(
        "Discard",
        type="tertiary",
        help="Go back to the current plan. Undo brings the proposal back.",
        on_click=callback(ws.propose, {}, "Discard the proposed plan"),
    )


def _accept(ws: Workspace) -> None:
    jobs = count(len(moved_jobs(ws.scenario, ws.plan)), "job")
    if ws.accept():
        notify(f"Accepted new dates for {jobs}. Undo brings back the list of moves.")
