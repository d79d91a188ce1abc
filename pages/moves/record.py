"""The record of a negotiation: what was sent and answered, and each way of adding to it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count
from solver.analysis.moves import Moves
from solver.analysis.since_sent import unsent_changes
from solver.exports import PlanOutcome
from solver.exports.owner_sheets import OwnerSheets
from solver.model import Answer, InputError, Job, Scenario, moved_jobs
from solver.model.campaigns import campaign_answers
from solver.model.negotiation import (
    circulated_plan,
    circulated_start,
    move_cost,
    with_answers,
    with_sent,
)
from solver.model.records import ASKED
from solver.storage import StorageError

# Sending replaces the open requests, but the owners' sheets must still say what became of them.
_EARLIER = "requests of the round before"


def owner_sheets(ws: Workspace) -> OwnerSheets:
    """The present plan's moves, as the owners are to see them. An answer costs no new weighing."""
    key, last = st.session_state.get("moves_weighed", (None, None))
    if key != ws.key:
        moves = (
            last.moves.after_edit(ws.evaluator, ws.plan) if last else Moves(ws.evaluator, ws.plan)
        )
        listed = ws.scenario
        if source := ws.source_list:
            listed = PlanOutcome(listed, ws.plan).since(source.scenario).scenario
        last = OwnerSheets(moves, _told(ws), listed.current_plan)
        st.session_state["moves_weighed"] = ws.key, last
    return last


def _told(ws: Workspace) -> dict[str, int]:
    """The plan that the owners had before the present one."""
    scenario = ws.scenario
    if not scenario.answers or unsent_changes(scenario, ws.plan):
        return circulated_plan(scenario)
    shifts = ws.store.note(ws.id, _EARLIER) or {}
    return {
        job.name: job.current_start + shifts.get(_dated(scenario, job), 0) for job in scenario.jobs
    }


def _dated(scenario: Scenario, job: Job) -> str:
    """A key that lapses when the job is re-dated, or the periods change their length."""
    return f"{job.key} {scenario.describe_start(job.current_start)} {scenario.describe_length(1)}"


def send(ws: Workspace) -> None:
    scenario = ws.scenario
    if ws.violations:
        raise InputError(f"A plan that breaks a rule cannot be sent: {ws.violations[0].message}.")
    sent = with_sent(scenario, ws.plan)
    if not sent.change_cost:
        sent = replace(sent, change_cost=_usual_change_cost(ws))
    ws.commit(sent, "Send the changes" if scenario.answers else "Send the proposal", ws.plan)
    shifts = {
        _dated(scenario, job): shift
        for job in scenario.jobs
        if (shift := circulated_start(scenario, job) - job.current_start)
    }
    with suppress(StorageError):  # the sending itself is saved
        ws.store.keep_note(ws.id, _EARLIER, shifts)


def _usual_change_cost(ws: Workspace) -> float:
    """Half of what a move must gain: with the whole, no useless move would ever be withdrawn.

    If moves cost nothing, it is a quarter of what the proposal's moves gain on average.
    """
    scenario, moved = ws.scenario, moved_jobs(ws.scenario, ws.plan)
    if half := median([move_cost(scenario, scenario.job(job)) for job in moved] or [0]) / 2:
        return half
    average = (ws.total_flow - ws.current.total_flow) / (len(moved) or 1)
    return float(f"{(average if average > 0 else ws.evaluator.peak_flow) / 4:.1g}")


def answer(ws: Workspace, answers: Sequence[Answer]) -> None:
    """Records answers or new requests that were given on the page, each for a whole move."""
    first, moves = answers[0], owner_sheets(ws).moves
    jobs = moves.title(first.job) if len(answers) == 1 else count(len(answers), "move")
    whole = {job for answer in answers for job in moves.members(answer.job)}
    given = (row for row in campaign_answers(ws.scenario, answers) if row.job in whole)
    save_answers(ws, with_answers(ws.scenario, given), f"Mark {jobs} as {first.answer}")


def save_answers(ws: Workspace, answered: Scenario, label: str) -> None:
    ws.commit(answered, label, plan_after(ws, answered))


def plan_after(ws: Workspace, answered: Scenario) -> dict[str, int]:
    """The present plan, with each newly answered job where its owner now expects it."""
    return ws.plan | {
        job.name: circulated_start(answered, job)
        for job in answered.jobs
        if _standing(answered, job.name) != _standing(ws.scenario, job.name)
    }


def _standing(scenario: Scenario, job: str) -> list[tuple[str, int | None]]:
    return [(row.answer, row.start) for row in scenario.answers_for(job)]


def waiting(scenario: Scenario) -> set[str]:
    """The jobs whose owners have yet to answer."""
    return {row.job for row in scenario.answers if row.answer == ASKED}
