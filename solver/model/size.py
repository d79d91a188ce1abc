"""The checks that a scenario is within the limits, made before anything of its size exists."""

from collections.abc import Iterator
from numbers import Integral
from typing import TypeGuard

from solver.model import limits
from solver.model.data import ScenarioData
from solver.model.errors import Fault
from solver.model.job_limits import job_limits


def is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def size_faults(scenario: ScenarioData) -> Iterator[Fault]:
    if not scenario.arcs:
        yield Fault("there are no arcs: a scenario needs at least one", "arcs")
    if not is_whole(scenario.horizon) or scenario.horizon < 1:
        yield Fault(f"the horizon must be a whole number of periods, not {scenario.horizon!r}")
        return
    for count, most, what in (
        (scenario.horizon, limits.MAX_HORIZON, "periods"),
        (len(scenario.arcs), limits.MAX_ARCS, "arcs"),
        (len(scenario.jobs), limits.MAX_JOBS, "jobs"),
        (len(scenario.stockpiles), limits.MAX_STOCKPILES, "stockpiles"),
        (len(scenario.capacity_changes), limits.MAX_CAPACITY_CHANGES, "capacity changes"),
    ):
        if count > most:
            yield Fault(f"the scenario has {count:,} {what}; the limit is {most:,}")
    if scenario.calendar and not has_date(scenario, scenario.horizon + 1):
        yield Fault("the horizon ends after the year 9999")


def has_date(scenario: ScenarioData, period: int) -> bool:
    try:
        scenario.describe_start(period)
    except OverflowError:
        return False
    return True


def table_size_faults(scenario: ScenarioData) -> Iterator[Fault]:
    levels = {
        (arc, job.reduction) for job in scenario.jobs if job.reduction < 1 for arc in job.arcs
    }
    rows = len(scenario.arcs) + len(levels) + len(job_limits(scenario))
    windows = sum(
        len(job.arcs) * (min(job.latest_finish, scenario.horizon) - max(job.earliest_start, 1) + 1)
        for job in scenario.jobs
    )
    changes, horizon = scenario.capacity_changes, scenario.horizon
    repeats = sum(horizon // int(change.every or horizon) for change in changes)
    changed = sum(horizon if c.every else min(horizon, c.finish - c.start + 1) for c in changes)
    for size, most, what in (
        (rows * scenario.horizon, limits.MAX_ARC_PERIODS, "(arcs + crews) × periods comes to"),
        (windows, limits.MAX_JOB_PERIODS, "the periods in all jobs' windows come to"),
        (changed, limits.MAX_ARC_PERIODS, "the periods of all capacity changes come to"),
        (rows * min(horizon, 2 * repeats), limits.MAX_ARC_CHANGES, "arcs × changes of capacity is"),
    ):
        if size > most:
            yield Fault(f"{what} {size:,}; the limit is {most:,}. Use longer periods")
