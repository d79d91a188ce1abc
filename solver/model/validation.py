"""The checks that make a `Scenario` valid. Each reports every fault it finds."""

from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from numbers import Real
from typing import TypeGuard

from solver.model import limits
from solver.model.data import ScenarioData
from solver.model.errors import Fault
from solver.model.records import Arc, Crew, Job
from solver.model.routes import route_faults
from solver.model.size import has_date, is_whole, size_faults, table_size_faults

# Suggestions cost a pass over all names each, so a file full of unknown ones gets only a few.
_MOST_SUGGESTIONS = 25


def find_faults(scenario: ScenarioData) -> list[Fault]:
    if blocking := list(size_faults(scenario)):
        return blocking
    faults = [*_name_faults("arcs", scenario.arcs), *_arc_faults(scenario.arcs)]
    if not faults:
        faults += route_faults(scenario.arcs, scenario.sources, scenario.sinks)
    faults += _name_faults("jobs", scenario.jobs)
    faults += _reference_faults(scenario)
    for index, job in enumerate(scenario.jobs):
        causes = [*_timing_causes(scenario, job), *_rule_causes(scenario, job)]
        faults += (Fault(f"job '{job.name}' {cause}", "jobs", index) for cause in causes)
    faults += _name_faults("crews", scenario.crews)
    faults += _setting_faults(scenario)
    return faults or list(table_size_faults(scenario))


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _name_faults(table: str, records: Sequence[Arc | Job | Crew]) -> Iterator[Fault]:
    kind = table.removesuffix("s")
    seen = set()
    for index, record in enumerate(records):
        if not _is_name(record.name):
            yield Fault(f"the {kind} has no name", table, index)
            continue
        if record.name in seen:
            yield Fault(f"the {kind} name '{record.name}' is repeated", table, index)
        elif "|" in record.name and table != "crews":
            cause = f"the {kind} name '{record.name}' holds '|', which separates names in lists"
            yield Fault(cause, table, index)
        seen.add(record.name)


def _arc_faults(arcs: Sequence[Arc]) -> Iterator[Fault]:
    for index, arc in enumerate(arcs):
        for cause in _arc_causes(arc):
            yield Fault(f"arc '{arc.name}' {cause}", "arcs", index)


def _arc_causes(arc: Arc) -> Iterator[str]:
    if not (_is_name(arc.tail) and _is_name(arc.head)):
        yield "needs both a 'from' and a 'to' node"
    elif arc.tail == arc.head:
        yield f"starts and ends at the same node, '{arc.tail}'"
    if not _is_number(arc.capacity):
        yield f"has a capacity that is not a number: {arc.capacity!r}"
    elif arc.capacity < 0:
        yield f"has a negative capacity: {arc.capacity}"
    elif arc.capacity and not limits.MIN_CAPACITY <= arc.capacity <= limits.MAX_CAPACITY:
        yield (
            f"has capacity {arc.capacity}; it must be 0 or lie between "
            f"{limits.MIN_CAPACITY:g} and {limits.MAX_CAPACITY:g}"
        )


def _reference_faults(scenario: ScenarioData) -> Iterator[Fault]:
    arcs = {arc.name for arc in scenario.arcs if isinstance(arc.name, str)}
    jobs = {job.name for job in scenario.jobs if isinstance(job.name, str)}
    hints: dict[tuple[str, str], str] = {}
    for index, job in enumerate(scenario.jobs):
        if not job.arcs:
            yield Fault(f"job '{job.name}' names no arc", "jobs", index)
        for names, known, relation in (
            (job.arcs, arcs, "is on an unknown arc"),
            (job.after, jobs, "comes after an unknown job"),
        ):
            for name in names:
                if name in known:
                    continue
                if (relation, name) not in hints and len(hints) < _MOST_SUGGESTIONS:
                    hints[relation, name] = _hint(str(name), known)
                cause = f"job '{job.name}' {relation}, '{name}'{hints.get((relation, name), '')}"
                yield Fault(cause, "jobs", index)


def similar_names(name: str, known: Collection[str]) -> list[str]:
    """Up to three known names that `name` may be a slip for, the likeliest first."""
    if name.isdecimal():  # one number is as like another as any
        return []
    folded = {candidate.casefold(): candidate for candidate in known}
    return [folded[match] for match in get_close_matches(name.casefold(), folded)]


def _hint(name: str, known: Collection[str]) -> str:
    matches = " or ".join(f"'{match}'" for match in similar_names(name, known))
    return f" (did you mean {matches}?)" if matches else ""


def _timing_causes(scenario: ScenarioData, job: Job) -> Iterator[str]:
    times = {
        "duration": job.duration,
        "earliest start": job.earliest_start,
        "latest start": job.latest_start,
    }
    if job.planned_start is not None:
        times["planned start"] = job.planned_start
    if unusable := [
        f"has an unusable {what}, {value!r}: it must be a whole number of periods within the limits"
        for what, value in times.items()
        if not is_whole(value)
        or abs(value) > 2 * limits.MAX_HORIZON
        or (scenario.calendar and not has_date(scenario, value))
    ]:
        yield from unusable
        return
    if job.duration < 1:
        yield f"has duration {job.duration}; it must last at least one period"
        return
    if job.latest_start < job.earliest_start:
        window = scenario.describe_length(max(0, job.latest_finish - job.earliest_start + 1))
        length = scenario.describe_length(job.duration)
        yield f"has a window ({window}) shorter than its duration ({length})"
    for what in ("earliest start", "planned start"):
        start = times.get(what)
        if start is not None and start < 1:
            yield f"has its {what} before the horizon begins ({scenario.describe_start(1)})"
        elif start is not None and start + job.duration - 1 > scenario.horizon:
            yield (
                f"cannot finish within the horizon ({scenario.describe_length(scenario.horizon)}) "
                f"from its {what}, {scenario.describe_start(start)}"
            )


def _rule_causes(scenario: ScenarioData, job: Job) -> Iterator[str]:
    if not _is_number(job.reduction) or not 0 <= job.reduction <= 1:
        yield f"has reduction {job.reduction!r}; it must lie between 0 and 1 (0% and 100%)"
    if job.name in job.after:
        yield "comes after itself"
    if any(day not in range(7) for day in job.start_days):
        yield "has start days other than 0 (Monday) to 6 (Sunday)"
    if (job.start_days or job.start_hours) and scenario.calendar is None:
        yield "has start days or hours, which need a calendar (a start date and a period length)"


def _setting_faults(scenario: ScenarioData) -> Iterator[Fault]:
    for index, crew in enumerate(scenario.crews):
        if not is_whole(crew.limit) or crew.limit < 0:
            cause = f"crew '{crew.name}' has limit {crew.limit!r}; it must be a whole number from 0"
            yield Fault(cause, "crews", index)
    freeze, moves = scenario.freeze_before, scenario.max_moves
    if freeze is not None and not (is_whole(freeze) and 1 <= freeze <= scenario.horizon + 1):
        yield Fault("the time to freeze before must lie within the horizon")
    if moves is not None and not (is_whole(moves) and moves >= 0):
        yield Fault(f"the cap on moved jobs must be a whole number from 0, not {moves!r}")
