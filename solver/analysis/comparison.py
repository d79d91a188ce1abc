"""What differs between two plans, of one scenario or of two."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from solver.formats.scenario_tables import link_cell
from solver.model import Answer, Arc, Crew, Job, Plan, Scenario, StockReading
from solver.model.capacities import changed_capacities
from solver.model.data import TABLES
from solver.model.fields import fields_of
from solver.model.formatting import exact, field_value
from solver.model.identity import same_jobs, with_names
from solver.model.series_edits import main_rows, usual_occurrence

_Facts = dict[str, str]
_Pairs = Sequence[tuple[Any, Any]]  # a record before and after; None where it does not exist

# A field is shown by its label and its kind, unless it is here. Each takes a scenario and a record.
_WORDING: dict[str, Callable[[Scenario, Any], _Facts]] = {
    "name": lambda _, record: {"name": record.name},
    "planned_start": lambda _, job: {},  # `plan_changes` shows it, as a move
    **dict.fromkeys(
        ("calendar", "horizon"),
        lambda s, _: {
            "start": s.describe_start(1),
            "period": s.describe_length(1),
            "horizon": s.describe_length(s.horizon),
        },
    ),
    "opening": lambda _, pile: {"opening stock": exact(pile.opening_stock)},
    "latest_start": lambda s, job: {"latest start": s.describe_start(job.latest_start)},
    **dict.fromkeys(("crew", "resources"), lambda _, job: {"crew": exact(job.crews)}),
    **dict.fromkeys(
        ("after", "links"),
        lambda s, job: {"after": exact((*job.after, *(link_cell(s, k) for k in job.links)))},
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
    settings = (_facts(scenario, scenario, "name", *TABLES) for scenario in (before, after))
    changes = list(_fact_changes("scenario", "", *settings))
    for table in sorted(TABLES, key=lambda table: table == "jobs"):  # the longest goes last
        if table == "capacity_changes":
            changes += _dated_changes(before, after)
        elif table != "series":  # each is among the jobs, as one row
            kind = "unconnected stockpile" if table == "stockpiles_to_be" else table[:-1]
            pairs = _pairs(table, before, after)
            changes += _record_changes(kind.replace("_", " "), before, after, pairs)
    return [*changes, *_occurrence_changes(before, after)]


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


def _pairs(table: str, before: Scenario, after: Scenario) -> _Pairs:
    """The table's records, paired by name."""
    if table == "jobs":
        return _job_pairs(before, after)
    if table == "answers":
        return _answer_pairs(before, after)
    olds, news = ({_name(s, row): row for row in getattr(s, table)} for s in (before, after))
    if table == "crews":  # one that is not listed has the default limit
        return [(olds.get(n, Crew(n)), news.get(n, Crew(n))) for n in olds | news]
    return [(olds.get(name), news.get(name)) for name in news | olds]


def _name(scenario: Scenario, record: Any) -> str:
    if isinstance(record, StockReading):
        return f"{record.stockpile} at {scenario.describe_start(record.time)}"
    return str(record.job if isinstance(record, Answer) else record.name)


def _job_pairs(before: Scenario, after: Scenario) -> _Pairs:
    """By identity. Links take the new names, so that a renaming is one difference and no more."""
    names, was, now = _new_names(before, after), main_rows(before), main_rows(after)
    paired = same_jobs(was, now)
    olds = {
        paired[job.name].name: replace(with_names(job, names), name=job.name)
        for job in was
        if job.name in paired
    }
    gone = ((job, None) for job in was if job.name not in paired)
    return [*((olds.get(job.name), job) for job in now), *gone]


def _new_names(before: Scenario, after: Scenario) -> dict[str, str]:
    olds, news = ((*scenario.jobs, *scenario.series) for scenario in (before, after))
    return {old: job.name for old, job in same_jobs(olds, news).items()}


def _occurrence_changes(before: Scenario, after: Scenario) -> Iterator[InputChange]:
    """What differs in single occurrences, beyond what follows from their series' rows."""
    names = _new_names(before, after) if before.series or after.series else {}
    olds = {names[job.name]: job for job in before.jobs if job.name in names}
    own = {job.name for job in after.job_rows} | {names.get(job.name) for job in before.job_rows}
    for new in (job for job in after.jobs if job.name in own and after.series_of(job.name)):
        old, usual = olds.get(new.name), usual_occurrence(after, new.name)
        if old and before.series_of(old.name):
            then = usual_occurrence(before, old.name)
            was, given = (_facts(before, with_names(job, names)) for job in (old, then))
        else:
            was = given = _facts(after, usual)
        now, gives = _facts(after, new), _facts(after, usual)
        differing = {f: was[f] for f in was if (was[f], now[f]) != (given[f], gives[f])}
        yield from _fact_changes("job", new.name, differing, now)


def _answer_pairs(before: Scenario, after: Scenario) -> _Pairs:
    """Each job's first answer with its first, and so on. A renamed job has its new name in both."""
    names = {old: job.name for old, job in same_jobs(before.jobs, after.jobs).items()}
    olds: dict[str, list[Answer]] = {row.job: [] for row in after.answers}
    for row in before.answers:
        name = names.get(row.job, row.job)
        olds.setdefault(name, []).append(replace(row, job=name))
    return [pair for job in olds for pair in zip_longest(olds[job], after.answers_for(job))]


def _record_changes(
    kind: str, before: Scenario, after: Scenario, pairs: _Pairs
) -> Iterator[InputChange]:
    for old, new in pairs:
        name = _name(after, new) if new else _name(before, old)
        if old and new:
            if old != new or before.calendar != after.calendar:
                yield from _fact_changes(kind, name, _facts(before, old), _facts(after, new))
        elif new:
            yield InputChange(kind, name, "added", "", _summary(after, new))
        elif old:
            yield InputChange(kind, name, "removed", _summary(before, old), "")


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
        rest = _facts(scenario, change, "arc", "start", "finish", "every", "capacity")
        extras = (f"{label} {text}" for label, text in rest.items() if text)
        capacities[change.arc, time] = ", ".join([exact(change.capacity), *extras])
    return capacities


def _fact_changes(
    kind: str, name: str, old: Mapping[str, str], new: Mapping[str, str]
) -> Iterator[InputChange]:
    for field, value in old.items():
        if new[field] != value:
            yield InputChange(kind, name, field, value, new[field])


def _facts(scenario: Scenario, record: object, *but: str) -> _Facts:
    """The record's fields in words, by their labels."""
    facts: _Facts = {}
    for field in fields_of(type(record)):
        if field.is_bookkeeping or field.name in but:
            continue
        if field.name in _WORDING:
            facts |= _WORDING[field.name](scenario, record)
        else:
            facts[field.label.lower()] = field_value(scenario, record, field)
    return facts


def _summary(scenario: Scenario, record: object) -> str:
    if isinstance(record, Arc):
        duty = f", a duty of {record.shared_machine}" * bool(record.shared_machine)
        return f"{record.tail} to {record.head}, capacity {exact(record.capacity)}{duty}"
    if isinstance(record, Job):
        length, start = record.duration, record.current_start
        time = f"{scenario.describe_length(length)} from {scenario.describe_start(start)}"
        every = f", every {scenario.describe_length(record.every)}" if record.every else ""
        return f"{', '.join(record.arcs)}, {time}{every}"
    if isinstance(record, Answer):
        date = f" for {scenario.describe_start(record.start)}" if record.start else ""
        return record.answer + date + f": {record.note}" * bool(record.note)
    facts = _facts(scenario, record, "name", "stockpile", "time")
    return ", ".join(f"{label} {text}" for label, text in facts.items() if text)
