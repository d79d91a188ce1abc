"""What differs between two plans, of one scenario or of two."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from solver.formats.scenario_tables import link_cell
from solver.model import Arc, Job, Plan, Scenario, Stockpile
from solver.model.calendar import WEEKDAYS
from solver.model.capacities import changed_capacities

_Record = TypeVar("_Record", Arc, Job, Stockpile)
_Facts = dict[str, str]


@dataclass(frozen=True)
class InputChange:
    """One difference, as text in the user's terms. `field` may be "added" or "removed"."""

    kind: str  # "scenario", "arc", "stockpile", "capacity change", "crew" or "job"
    name: str
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class PlanChange:
    """A job that starts at another time. Each start is a period of its own scenario."""

    job: str
    before: int
    after: int


def input_changes(before: Scenario, after: Scenario) -> list[InputChange]:
    """Every difference that bears on flow or rules. Planned starts are left to `plan_changes`."""
    changes = [*_fact_changes("scenario", "", _settings(before), _settings(after))]
    changes += _record_changes("arc", before, after, before.arcs, after.arcs, _arc_facts)
    piles = before.stockpiles, after.stockpiles
    changes += _record_changes("stockpile", before, after, *piles, _pile_facts)
    changes += _dated_changes(before, after)
    limits = before.crew_limits, after.crew_limits
    changes += (
        InputChange("crew", crew, "limit", str(limit), str(limits[1][crew]))
        for crew, limit in limits[0].items()
        if limits[1].get(crew, limit) != limit
    )
    changes += _record_changes("job", before, after, before.jobs, after.jobs, _job_facts)
    return changes


def plan_changes(
    before: Scenario, before_starts: Plan, after: Scenario, after_starts: Plan
) -> list[PlanChange]:
    """The jobs in both plans that moved: by the clock, if both scenarios have a calendar."""

    def moved(old: int, new: int) -> bool:
        if before.calendar and after.calendar:
            return before.calendar.begins(old) != after.calendar.begins(new)
        return old != new

    return [
        PlanChange(job, before_starts[job], start)
        for job, start in after_starts.items()
        if job in before_starts and moved(before_starts[job], start)
    ]


def _record_changes(
    kind: str,
    before: Scenario,
    after: Scenario,
    old_records: tuple[_Record, ...],
    new_records: tuple[_Record, ...],
    facts: Callable[[Scenario, _Record], _Facts],
) -> Iterator[InputChange]:
    left = {record.name: record for record in old_records}
    for new in new_records:
        old = left.pop(new.name, None)
        if old is None:
            yield InputChange(kind, new.name, "added", "", _summary(after, new))
        elif old != new or before.calendar != after.calendar:
            yield from _fact_changes(kind, new.name, facts(before, old), facts(after, new))
    for old in left.values():
        yield InputChange(kind, old.name, "removed", _summary(before, old), "")


def _dated_changes(before: Scenario, after: Scenario) -> Iterator[InputChange]:
    """Capacity changes have no names, so they are matched by their arcs and times."""
    kind, old, new = "capacity change", _dated(before), _dated(after)
    explained = {arc.name for arc in after.arcs if arc not in before.arcs}
    for arc, time in old | new:
        was, now = old.get((arc, time), ""), new.get((arc, time), "")
        if was != now:
            explained.add(arc)
            field = "capacity" if was and now else "added" if now else "removed"
            yield InputChange(kind, arc, field, was and f"{was} {time}", now and f"{now} {time}")
    if (before.calendar, before.horizon) == (after.calendar, after.horizon):
        first, second = changed_capacities(before), changed_capacities(after)
        for arc in (arc for arc in second if arc not in explained):
            if not np.array_equal(first[arc], second[arc]):  # where they overlap, the later wins
                orders = ("; ".join(t for name, t in rows if name == arc) for rows in (old, new))
                yield InputChange(kind, arc, "order", *orders)


def _dated(scenario: Scenario) -> dict[tuple[str, str], str]:
    capacities: dict[tuple[str, str], str] = {}
    for change in scenario.capacity_changes:
        length = scenario.describe_length(change.finish - change.start + 1)
        time = f"for {length} from {scenario.describe_start(change.start)}"
        if change.every:
            calendar = scenario.calendar
            size, unit = (calendar.period_hours, "h") if calendar else (1, "periods")
            time += f", every {change.every * size:,.8g} {unit}"
        capacities.pop((change.arc, time), None)
        capacities[change.arc, time] = _number(change.capacity)
    return capacities


def _fact_changes(
    kind: str, name: str, old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[InputChange]:
    for field, value in old.items():
        if new[field] != value:
            yield InputChange(kind, name, field, value, new[field])


def _number(value: float) -> str:
    return f"{value:,.15g}"


def _settings(scenario: Scenario) -> _Facts:
    freeze, cap = scenario.freeze_before, scenario.max_moves
    return {
        "start": scenario.describe_start(1),
        "period": scenario.describe_length(1),
        "horizon": scenario.describe_length(scenario.horizon),
        "unit": scenario.unit,
        "sources": ", ".join(sorted(scenario.sources)),
        "sinks": ", ".join(sorted(scenario.sinks)),
        "frozen before": "" if freeze is None else scenario.describe_start(freeze),
        "cap on moved jobs": "" if cap is None else str(cap),
        "jobs at once": "" if scenario.max_jobs_at_once is None else str(scenario.max_jobs_at_once),
        "jobs at once by stage": ", ".join(f"{s}: {n}" for s, n in sorted(scenario.stage_limits)),
        "overlaps on one machine": "not allowed" if scenario.no_overlap else "allowed",
    }


def _arc_facts(_: Scenario, arc: Arc) -> _Facts:
    return {"from": arc.tail, "to": arc.head, "capacity": _number(arc.capacity)}


def _pile_facts(_: Scenario, pile: Stockpile) -> _Facts:
    amounts = {
        "capacity": pile.capacity,
        "opening stock": pile.opening_stock,
        "minimum": pile.minimum,
    }
    return {field: _number(amount) for field, amount in amounts.items()}


def _job_facts(scenario: Scenario, job: Job) -> _Facts:
    return {
        "equipment": ", ".join(sorted(job.arcs)),
        "duration": scenario.describe_length(job.duration),
        "earliest start": scenario.describe_start(job.earliest_start),
        "latest start": scenario.describe_start(job.latest_start),
        "reduction": f"{_number(100 * job.reduction)}%",
        "pinned": "yes" if job.pinned else "no",
        "crew": ", ".join(sorted(job.crews)),
        "after": ", ".join(sorted((*job.after, *(link_cell(scenario, k) for k in job.links)))),
        "start days": ", ".join(WEEKDAYS[day] for day in job.start_days),
        "start hours": "-".join(f"{moment:%H:%M}" for moment in job.start_hours or ()),
    }


def _summary(scenario: Scenario, record: Arc | Job | Stockpile) -> str:
    if isinstance(record, Stockpile):
        return ", ".join(f"{fact} {value}" for fact, value in _pile_facts(scenario, record).items())
    if isinstance(record, Arc):
        return f"{record.tail} to {record.head}, capacity {_number(record.capacity)}"
    length = scenario.describe_length(record.duration)
    return (
        f"{', '.join(record.arcs)}, {length} from {scenario.describe_start(record.current_start)}"
    )
