"""What differs between two plans, of one scenario or of two."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from solver.formats.scenario_tables import link_cell
from solver.model import Arc, Crew, Job, Plan, Scenario, Stockpile
from solver.model.calendar import WEEKDAYS
from solver.model.capacities import changed_capacities
from solver.model.identity import same_jobs, with_names

_Record = TypeVar("_Record", bound=Arc | Crew | Job | Stockpile)
_Facts = dict[str, str]

# Every field of a scenario and of its records is compared, unless it is named here, or is
# bookkeeping that `==` ignores too, such as a job's identity.
_TABLES = ("arcs", "jobs", "crews", "stockpiles", "stockpiles_to_be", "capacity_changes")
_NOT_SETTINGS = ("name", *_TABLES)  # two scenarios always differ in name
_NOT_INPUTS = ("planned_start",)  # `plan_changes` shows it, as a move

_LABELS = {
    "tail": "from",
    "head": "to",
    "arcs": "equipment",
    "max_moves": "cap on moved jobs",
    "max_jobs_at_once": "jobs at once",
}
# For the fields that need more than a label. Each takes the scenario and the record.
_WORDING: dict[str, Callable[[Scenario, Any], _Facts]] = {
    **dict.fromkeys(
        ("calendar", "horizon"),
        lambda s, _: {
            "start": s.describe_start(1),
            "period": s.describe_length(1),
            "horizon": s.describe_length(s.horizon),
        },
    ),
    "freeze_before": lambda s, _: {
        "frozen before": "" if s.freeze_before is None else s.describe_start(s.freeze_before)
    },
    "stage_limits": lambda s, _: {
        "jobs at once by stage": _text(tuple(f"{stage}: {most}" for stage, most in s.stage_limits))
    },
    "no_overlap": lambda s, _: {
        "overlaps on one machine": "not allowed" if s.no_overlap else "allowed"
    },
    "opening": lambda _, pile: {"opening stock": _text(pile.opening_stock)},
    "duration": lambda s, job: {"duration": s.describe_length(job.duration)},
    "earliest_start": lambda s, job: {"earliest start": s.describe_start(job.earliest_start)},
    "latest_start": lambda s, job: {"latest start": s.describe_start(job.latest_start)},
    "reduction": lambda _, job: {"reduction": f"{_text(100 * job.reduction)}%"},
    "start_days": lambda _, job: {"start days": ", ".join(WEEKDAYS[d] for d in job.start_days)},
    "start_hours": lambda _, job: {
        "start hours": "-".join(f"{moment:%H:%M}" for moment in job.start_hours or ())
    },
    **dict.fromkeys(("crew", "resources"), lambda _, job: {"crew": _text(job.crews)}),
    **dict.fromkeys(
        ("after", "links"),
        lambda s, job: {"after": _text((*job.after, *(link_cell(s, k) for k in job.links)))},
    ),
}


@dataclass(frozen=True)
class InputChange:
    """One difference, as text in the user's terms. `field` may be "added" or "removed"."""

    kind: str  # "scenario", or the kind of record, such as "arc", "capacity change" or "job"
    name: str
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class PlanChange:
    """A job that starts at another time. Each start is a period of its own scenario."""

    job: str  # its name in the second scenario
    before: int
    after: int


def input_changes(before: Scenario, after: Scenario) -> list[InputChange]:
    """Every difference but the scenarios' names. Planned starts are left to `plan_changes`."""
    settings = (_facts(scenario, scenario, _NOT_SETTINGS) for scenario in (before, after))
    crews = dict.fromkeys(crew.name for crew in (*before.crews, *after.crews))

    def table(kind: str, rows: Callable[[Scenario], Sequence[_Record]]) -> Iterator[InputChange]:
        return _record_changes(kind, before, after, _name_pairs(rows(before), rows(after)))

    def all_crews(scenario: Scenario) -> list[Crew]:
        listed = {crew.name: crew for crew in scenario.crews}
        return [listed.get(name, Crew(name)) for name in crews]

    return [
        *_fact_changes("scenario", "", *settings),
        *table("arc", lambda scenario: scenario.arcs),
        *table("stockpile", lambda scenario: scenario.stockpiles),
        *table("unconnected stockpile", lambda scenario: scenario.stockpiles_to_be),
        *_dated_changes(before, after),
        *table("crew", all_crews),
        *_record_changes("job", before, after, _job_pairs(before, after)),
    ]


def plan_changes(
    before: Scenario, before_starts: Plan, after: Scenario, after_starts: Plan
) -> list[PlanChange]:
    """The jobs in both plans that moved: by the clock, if both scenarios have a calendar."""

    def moved(old: int, new: int) -> bool:
        if before.calendar and after.calendar:
            return before.calendar.begins(old) != after.calendar.begins(new)
        return old != new

    same = same_jobs(before.jobs, after.jobs)
    was = {same[job].name: start for job, start in before_starts.items() if job in same}
    return [
        PlanChange(job, was[job], start)
        for job, start in after_starts.items()
        if job in was and moved(was[job], start)
    ]


def _name_pairs(
    before: Sequence[_Record], after: Sequence[_Record]
) -> list[tuple[_Record | None, _Record | None]]:
    olds, names = {record.name: record for record in before}, {record.name for record in after}
    gone = ((old, None) for old in before if old.name not in names)
    return [*((olds.get(new.name), new) for new in after), *gone]


def _job_pairs(before: Scenario, after: Scenario) -> list[tuple[Job | None, Job | None]]:
    """By identity. Links take the new names, so that a renaming is one difference and no more."""
    names = {old: job.name for old, job in same_jobs(before.jobs, after.jobs).items()}
    olds = {
        names[job.name]: replace(with_names(job, names), name=job.name)
        for job in before.jobs
        if job.name in names
    }
    gone = ((job, None) for job in before.jobs if job.name not in names)
    return [*((olds.get(job.name), job) for job in after.jobs), *gone]


def _record_changes(
    kind: str,
    before: Scenario,
    after: Scenario,
    pairs: Sequence[tuple[_Record | None, _Record | None]],
) -> Iterator[InputChange]:
    for old, new in pairs:
        if old and new:
            if old != new or before.calendar != after.calendar:
                yield from _fact_changes(kind, new.name, _facts(before, old), _facts(after, new))
        elif new:
            yield InputChange(kind, new.name, "added", "", _summary(after, new))
        elif old:
            yield InputChange(kind, old.name, "removed", _summary(before, old), "")


def _dated_changes(before: Scenario, after: Scenario) -> Iterator[InputChange]:
    """Capacity changes have no names, so they are matched by their arcs and times."""
    kind, old, new = "capacity change", _dated(before), _dated(after)
    usual = {(arc.name, arc.capacity) for arc in before.arcs}
    explained = {arc.name for arc in after.arcs if (arc.name, arc.capacity) not in usual}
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
        rest = _facts(scenario, change, ("arc", "start", "finish", "every", "capacity"))
        extras = (f"{label} {text}" for label, text in rest.items() if text)
        capacities[change.arc, time] = ", ".join([_text(change.capacity), *extras])
    return capacities


def _fact_changes(
    kind: str, name: str, old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[InputChange]:
    for field, value in old.items():
        if new[field] != value:
            yield InputChange(kind, name, field, value, new[field])


def _facts(scenario: Scenario, record: Any, skipped: Collection[str] = _NOT_INPUTS) -> _Facts:
    """Each field of a dataclass as text, by its label."""
    facts: _Facts = {}
    for name in (f.name for f in fields(record) if f.compare and f.name not in skipped):
        if name in _WORDING:
            facts |= _WORDING[name](scenario, record)
        else:
            facts[_LABELS.get(name, name.replace("_", " "))] = _text(getattr(record, name))
    return facts


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return f"{value:,.15g}"
        case tuple():
            return ", ".join(sorted(map(_text, value)))
    return str(value)


def _summary(scenario: Scenario, record: Arc | Crew | Job | Stockpile) -> str:
    if isinstance(record, Arc):
        return f"{record.tail} to {record.head}, capacity {_text(record.capacity)}"
    if isinstance(record, Job):
        length, start = record.duration, record.current_start
        time = f"{scenario.describe_length(length)} from {scenario.describe_start(start)}"
        return f"{', '.join(record.arcs)}, {time}"
    facts = _facts(scenario, record, ("name",))
    return ", ".join(f"{label} {text}" for label, text in facts.items())
