"""The throughput for every start of one job, with the rest of the plan left as it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Flags, Ints
from solver.model import Job, Plan, Scenario, moved_jobs
from solver.model.rules import describe_start_rule, is_frozen, last_start, start_rules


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
    for name in job.after:
        yield f"must wait for '{name}'", options >= starts[name] + scenario.job(name).duration
    for other in scenario.jobs:
        if job.name in other.after:
            yield f"must finish before '{other.name}'", options + job.duration <= starts[other.name]
    if job.crew:
        yield f"needs crew '{job.crew}', which is busy", _crew_free(scenario, starts, job, options)
    cap = scenario.max_moves
    if cap is not None and len(set(moved_jobs(scenario, starts)) - {job.name}) >= cap:
        yield f"cannot move, as at most {cap} jobs may", options == job.current_start


def _crew_free(scenario: Scenario, starts: Plan, job: Job, options: Ints) -> Flags:
    busy = np.zeros(options[-1] + job.duration, np.int64)
    for other in scenario.jobs:
        if other.crew == job.crew and other.name != job.name:
            busy[starts[other.name] : starts[other.name] + other.duration] += 1
    full_before = np.concatenate(([0], np.cumsum(busy >= scenario.crew_limits[job.crew or ""])))
    return full_before[options + job.duration] == full_before[options]
