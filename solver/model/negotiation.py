"""From a proposal to an agreement: what a plan's moves cost, and recording what owners say."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from solver.model.identity import same_jobs
from solver.model.records import AGREED, ASKED, REFUSED, Answer, Job, Plan
from solver.model.scenario import Scenario


def move_cost(scenario: Scenario, job: Job) -> float:
    """What it costs to move this job: its own figure, or else the scenario's."""
    return scenario.move_cost if job.move_cost is None else job.move_cost


def change_cost(scenario: Scenario, job: Job) -> float:
    """What it costs to change this job's circulated start. A job that is held pays nothing."""
    return 0.0 if is_held(scenario, job) else scenario.change_cost


def cost_amounts(scenario: Scenario) -> set[float]:
    """The different costs that jobs may pay. With none, every plan's objective is its total."""
    if not (scenario.move_cost or scenario.change_cost):  # the usual case, and a quick one
        return {job.move_cost for job in scenario.jobs if job.move_cost}
    return {cost(scenario, job) for job in scenario.jobs for cost in (move_cost, change_cost)} - {0}


def plan_costs(scenario: Scenario, starts: Plan) -> float:
    """What the plan's moves and changes cost. Its objective is its total flow less this."""
    return math.fsum(
        move_cost(scenario, job) * (starts[job.name] != job.current_start)
        + change_cost(scenario, job) * (starts[job.name] != circulated_start(scenario, job))
        for job in scenario.jobs
    )


def is_held(scenario: Scenario, job: Job) -> bool:
    """Whether its owner has had the last word, by agreeing to a move or refusing it."""
    answers = scenario.answers_for(job.name)
    return bool(answers) and answers[-1].answer != ASKED


def circulated_start(scenario: Scenario, job: Job) -> int:
    """Where its owner expects it: at the start asked for, unless that was refused or none was."""
    *_, last = scenario.answers_for(job.name) or (None,)
    if last is None or last.answer == REFUSED or last.start is None:
        return job.current_start
    return last.start


def circulated_plan(scenario: Scenario) -> dict[str, int]:
    """The plan that was sent, with the refused moves put back. Until then, the current plan."""
    return {job.name: circulated_start(scenario, job) for job in scenario.jobs}


def with_sent(scenario: Scenario, starts: Plan) -> Scenario:
    """The scenario after sending this plan: each of its moves that has no answer yet is asked.

    An open request that the plan no longer makes is withdrawn. Agreements and refusals stand.
    """
    moves = {j.name: starts[j.name] for j in scenario.jobs if starts[j.name] != j.current_start}
    dated = (  # a table of just jobs and answers is about this plan
        replace(a, start=(starts if a.answer == AGREED else moves).get(a.job))
        if scenario.answers_for(a.job)[-1].start is None
        else a
        for a in scenario.answers
    )
    kept = [a for a in dated if a.answer != ASKED or moves.get(a.job) == a.start]
    settled = {a.job for a in kept if a.answer == ASKED or is_held(scenario, scenario.job(a.job))}
    settled |= {a.job for a in kept if moves.get(a.job) == a.start}  # refused in an earlier round
    new = (Answer(job, ASKED, start=start) for job, start in moves.items() if job not in settled)
    return replace(scenario, answers=(*kept, *new))


def with_answers(scenario: Scenario, answers: Iterable[Answer]) -> Scenario:
    """The scenario with these answers recorded, in order.

    One with no start answers the job's latest request. One with another start is a new request,
    which takes the place of the last, except that a refusal stays on record.
    """
    rows = {job: list(scenario.answers_for(job)) for job in (a.job for a in scenario.answers)}
    for answer in answers:
        own = rows.setdefault(answer.job, [])
        start = own[-1].start if own and answer.start is None else answer.start
        own[:] = [a for a in own if a.answer == REFUSED and a.start != start]
        own.append(replace(answer, start=start))
    return replace(scenario, answers=tuple(row for own in rows.values() for row in own))


def with_held_starts(scenario: Scenario, starts: Plan) -> dict[str, int]:
    """The plan with each refused job put back, and each agreed one at its agreed start."""
    held = (job for job in scenario.jobs if is_held(scenario, job))
    return {**starts, **{job.name: circulated_start(scenario, job) for job in held}}


def with_jobs(scenario: Scenario, jobs: Iterable[Job], **others: Any) -> Scenario:
    """The scenario with these jobs, and any `others` of its fields changed.

    Answers follow a job that is renamed, and go with one that is left out.
    """
    jobs = tuple(jobs)
    now = same_jobs(scenario.jobs, jobs) if scenario.answers else {}
    answers = tuple(replace(a, job=now[a.job].name) for a in scenario.answers if a.job in now)
    return replace(scenario, jobs=jobs, answers=answers, **others)


def with_frozen_agreements(scenario: Scenario) -> Scenario:
    """The scenario with each agreed move that the frozen time has reached made the current plan.

    A frozen job must stay at its current start, which would otherwise contradict the agreement.
    """
    agreed = {
        row.job: row.start
        for row in scenario.answers
        if row.answer == AGREED and row.start is not None
        if min(row.start, scenario.job(row.job).current_start) < (scenario.freeze_before or 1)
    }
    return scenario.with_current_plan(agreed) if agreed else scenario
