"""The throughput for every start of one job, with the rest of the plan left as it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Flags, Ints, ints
from solver.model import Job, Link, Plan, Scenario, moved_jobs
from solver.model.job_limits import job_limits, room_for
from solver.model.rules import (
    describe_link,
    describe_start_rule,
    is_frozen,
    last_start,
    start_gap,
    start_rules,
)

_FULL = {
    "crew": "needs crew '{name}', which is busy",
    "stage_limit": "would put stage '{name}' over its limit of {most} at once",
    "max_jobs_at_once": "would put the site over its limit of {most} at once",
    "no_overlap": "would overlap another job on '{name}'",
}


@dataclass(frozen=True)
class StartOption:
    start: int
    total_flow: float
    breaks: tuple[str, ...]  # each rule that the job would break there, to follow its name


def start_options(
    evaluator: Evaluator, starts: Plan, job: str, *, unpinned: bool = False
) -> list[StartOption]:
    """Every start in the job's window, and its start in the plan, in order of time.

    With `unpinned`, leaving its pin does not count as breaking a rule.
    """
    scenario, network = evaluator.scenario, evaluator.network
    moving = scenario.job(job)
    index = scenario.jobs.index(moving)
    window = np.arange(moving.earliest_start, last_start(scenario, moving) + 1)
    options = np.union1d(window, [starts[job]])

    with evaluator.live_plan() as live:
        live.total(evaluator.indexed(starts))
        totals = network.to_user(
            live.totals_with(np.full(len(options), index), options - 1)
        ).tolist()

    judged = replace(moving, pinned=False) if unpinned else moving
    rules = list(_rules(scenario, starts, judged, options))
    return [
        StartOption(start, total, tuple(rule for rule, kept in rules if not kept[place]))
        for place, (start, total) in enumerate(zip(options.tolist(), totals, strict=True))
    ]


def best_start(options: list[StartOption], present: int) -> StartOption | None:
    """The start with most flow that breaks no rule; among equals, the nearest to `present`."""
    allowed = [option for option in options if not option.breaks]
    return min(allowed, key=lambda o: (-o.total_flow, abs(o.start - present)), default=None)


def _rules(
    scenario: Scenario, starts: Plan, job: Job, options: Ints
) -> Iterator[tuple[str, Flags]]:
    """What each rule asks of the job, and which options keep it."""
    if not is_frozen(scenario, job):
        inside = (job.earliest_start <= options) & (options <= last_start(scenario, job))
        yield describe_start_rule(scenario, job, "window"), inside
    for rule, kept in start_rules(scenario, job, options):
        yield describe_start_rule(scenario, job, rule), kept
    for link in job.predecessors:
        earliest = starts[link.job] + start_gap(scenario, job, link)
        yield describe_link(scenario, link), options >= earliest
    for other in scenario.jobs:
        for link in (link for link in other.predecessors if link.job == job.name):
            latest = starts[other.name] - start_gap(scenario, other, link)
            yield _holding_up(scenario, other, link), options <= latest
    for limit in job_limits(scenario):
        others = [other for other in limit.jobs if other.name != job.name]
        if len(others) < len(limit.jobs):
            busy = ints(starts[o.name] for o in others), ints(o.duration for o in others)
            full = _FULL[limit.rule].format(name=limit.name, most=limit.most)
            yield full, room_for(options, job.duration, *busy, limit.most)
    cap = scenario.max_moves
    if cap is not None and len(set(moved_jobs(scenario, starts)) - {job.name}) >= cap:
        yield f"cannot move, as at most {cap} jobs may", options == job.current_start


def _holding_up(scenario: Scenario, later: Job, link: Link) -> str:
    if link == Link(link.job):
        return f"must finish before '{later.name}'"
    return f"would hold up '{later.name}', which {describe_link(scenario, link)}"
