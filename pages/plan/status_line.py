"""The line above the board. It is always there, so that the board never moves under the pointer."""

import time
from collections.abc import Iterator
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.plan.crowding import crowding_alert
from pages.shared.frame.routing import MOVES_PAGE
from pages.shared.solving.headline import new_ends_alert
from pages.shared.solving.optimise import hold_up, run_outcome, run_progress, stop_button
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import how_many_rules
from pages.shared.widgets.notices import notify
from pages.shared.widgets.polling import polling
from pages.shared.wording.text import count, md, shorten
from solver.analysis.since_sent import changes_summary
from solver.model import moved_jobs
from solver.model.campaigns import as_moves
from solver.model.negotiation import circulated_plan, is_held
from solver.storage import StoredRun

_SOLVER_SHARE = 3  # the run gets this many times as long as the page took to draw
_LONGEST_REST = 20  # seconds
_ONWARD = ":material/arrow_forward:"


def status_line(ws: Workspace, run: StoredRun | None, began: float) -> bool:
    """Shows a run's progress, or else the most pressing warning, or else a hint.

    `run` is under way or has just ended. `began` is the time at which the page's script began.
    Returns whether the warning was of crowding.
    """
    if run and run.active:
        _watch(ws, run.id, began)
        return False
    with _row():
        if new_ends_alert(ws):
            return False
        is_under_discussion = ws.has_proposal and bool(ws.scenario.answers)
        if outcome := run_outcome(ws, run):
            st.markdown(f":green[:material/check:] {outcome}")
        elif broken := ws.present.violations:
            first = md(shorten(broken[0].message, 110))
            heading = f"**This plan breaks {how_many_rules(broken)}:**"
            st.markdown(f":orange[:material/warning: {heading}] {first}")
        elif (changes := changes_summary(ws.scenario, ws.plan)) or is_under_discussion:
            same = "Every move in this plan has been sent to its owner."
            again = " Optimise again to make the most of what has changed." * ws.out_of_date
            st.markdown(md(changes or same) + again, width="content")
            st.page_link(MOVES_PAGE, label="See why on Moves" if changes else "Moves", icon=_ONWARD)
        elif crowding_alert(ws):
            return True
        else:
            st.caption(_hint(ws))
    return False


def _row() -> DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", wrap=False, key="board_status"
    )


def _hint(ws: Workspace) -> str:
    if not ws.scenario.jobs:
        return "Add jobs on the Edit page, or import your list on Files."
    if ws.out_of_date:
        return "Edited since it was last optimised. Optimise again to make the most of that."
    if ws.scenario.shared_machines:
        return (
            "Drag a bar to move its outage: green starts should gain, red ones lose. "
            "With shared machines those are estimates; the drop gives the exact total."
        )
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
    if doubts := list(_doubts(ws)):
        with st.popover(label, icon=icon, key=f"accept_{ws.revision}"):
            st.markdown("\n\n".join(doubts), width=340)
            action("Accept it anyway", accept, on=ws.key)
    else:
        about = "The list of moves then starts afresh, so send or download it first."
        action(label, accept, icon=icon, help=about)
    sent = circulated_plan(ws.scenario)
    before = "the plan that was sent" if ws.scenario.answers else "the current plan"
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        if ws.plan != sent:
            action(
                "Discard changes" if ws.scenario.answers else "Discard",
                partial(ws.propose, sent, "Discard the proposed plan"),
                type="tertiary",
                help=f"Go back to {before}. Undo brings this plan back.",
            )
        if not ws.scenario.answers:
            about = "See what each move is worth, and send the moves to their owners."
            st.page_link(MOVES_PAGE, label="Next: Moves", icon=_ONWARD, help=about)


def _doubts(ws: Workspace) -> Iterator[str]:
    """Markdown for each reason to think twice before accepting the plan."""
    scenario = ws.scenario
    if broken := ws.violations:
        such_as = f"{'For one, ' * (len(broken) > 1)}{md(broken[0].message)}."
        yield f"**This plan breaks {how_many_rules(broken)}.** {such_as}"
    moves = map(scenario.job, as_moves(scenario, ws.plan, moved_jobs(scenario, ws.plan)))
    if scenario.answers and (waiting := sum(not is_held(scenario, job) for job in moves)):
        yield (
            f"**This plan has {count(waiting, 'move')} still to be agreed.** Accepting makes "
            "every date in it the current one, and closes the requests that have no answer."
        )


def _accept(ws: Workspace) -> None:
    jobs = count(len(moved_jobs(ws.scenario, ws.plan)), "job")
    if ws.accept():
        notify(f"Accepted new dates for {jobs}. Undo brings back the list of moves.")
