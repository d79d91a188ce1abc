"""What-if changes. Each returns a new scenario, or raises `InputError`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from solver.model import InputError, Job, Plan, Scenario, allowed_starts
from solver.model.rules import last_start


def with_capacity(scenario: Scenario, arc: str, capacity: float) -> Scenario:
    if all(other.name != arc for other in scenario.arcs):
        raise InputError(f"the scenario has no arc '{arc}'")
    arcs = (replace(a, capacity=capacity) if a.name == arc else a for a in scenario.arcs)
    return replace(scenario, arcs=tuple(arcs))


def with_window(scenario: Scenario, job: str, earliest_start: int, latest_finish: int) -> Scenario:
    """If the new window leaves out the job's planned start, it takes the nearest one inside."""
    old = _job(scenario, job)
    new = replace(
        old,
        earliest_start=earliest_start,
        latest_start=latest_finish - old.duration + 1,
        planned_start=old.current_start,
    )
    changed = _with_job(scenario, new)
    if earliest_start <= old.current_start <= last_start(changed, new):
        return changed
    starts = allowed_starts(changed, new).tolist()
    if not starts:
        raise InputError(f"the rules of job '{job}' allow it no start in that window")
    nearest = min(starts, key=lambda start: abs(start - old.current_start))
    return _with_job(changed, replace(new, planned_start=nearest))


def with_breakdown(
    scenario: Scenario, arcs: str | Sequence[str], start: int, duration: int, reduction: float = 1.0
) -> Scenario:
    """Adds a pinned job named "Breakdown 1" (or 2, ...), cut short at the end of the horizon."""
    if not 1 <= start <= scenario.horizon:
        first, last = scenario.describe_start(1), scenario.describe_start(scenario.horizon)
        raise InputError(f"the breakdown must start between {first} and {last}")
    taken = {job.name for job in scenario.jobs}
    name = next(name for number in count(1) if (name := f"Breakdown {number}") not in taken)
    broken = (arcs,) if isinstance(arcs, str) else tuple(arcs)
    breakdown = Job(
        name,
        broken,
        min(duration, scenario.horizon - start + 1),
        start,
        start,
        planned_start=start,
        reduction=reduction,
        pinned=True,
        description=f"{', '.join(broken)}: breakdown",
    )
    return replace(scenario, jobs=(*scenario.jobs, breakdown))


def with_freeze(scenario: Scenario, starts: Plan, before: int) -> Scenario:
    """Makes history of what the plan does before a period; only the rest can be replanned."""
    if before <= (scenario.freeze_before or 1):
        return scenario
    past = {
        job.name: starts[job.name]
        for job in scenario.jobs
        if min(job.current_start, starts[job.name]) < before
    }
    return replace(scenario.with_current_plan(past), freeze_before=before)


def with_start(scenario: Scenario, job: str, start: int, *, pinned: bool | None = None) -> Scenario:
    """Plans the job at `start`. It stays pinned or unpinned unless `pinned` says otherwise."""
    old = _job(scenario, job)
    pinned = old.pinned if pinned is None else pinned
    return _with_job(scenario, replace(old, planned_start=start, pinned=pinned))


def _job(scenario: Scenario, name: str) -> Job:
    try:
        return scenario.job(name)
    except KeyError:
        raise InputError(f"the scenario has no job '{name}'") from None


def _with_job(scenario: Scenario, job: Job) -> Scenario:
    return replace(scenario, jobs=tuple(job if j.name == job.name else j for j in scenario.jobs))
