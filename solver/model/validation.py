"""The checks that make a `Scenario` valid. Each reports every fault it finds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import TypeGuard

from solver.model import limits
from solver.model.calendar import Calendar
from solver.model.data import PLAIN_SETTINGS, SHEETS, ScenarioData
from solver.model.errors import Fault, KnownNames
from solver.model.fields import MOMENTS, Field, Kind, fields_of, optional_fields
from solver.model.job_limits import job_limits
from solver.model.records import (
    ANSWERS,
    LINK_KINDS,
    REFUSED,
    Answer,
    Arc,
    CapacityChange,
    Crew,
    Job,
    Stockpile,
    StockReading,
)
from solver.model.routes import route_faults, thin_capacity_faults
from solver.model.series import SERIES_FIELDS, leaves_out_numbers, numbers_due, split_name

_MOST_LAG = limits.MAX_HORIZON
_CHECKED_KINDS = (Kind.COUNT, Kind.SHARE, Kind.AMOUNT, Kind.LENGTH, Kind.DAYS, *MOMENTS)
# These are checked against other fields, so they need no check by their kind as well.
_OWN_CHECKS = {
    Job: ("planned_start",),
    Stockpile: ("opening", "minimum"),
    StockReading: ("expected",),
}


def find_faults(scenario: ScenarioData) -> list[Fault]:
    if blocking := list(_size_faults(scenario)):
        return blocking
    faults = list(_name_faults("arcs", scenario.arcs))
    for index, arc in enumerate(scenario.arcs):
        faults += (Fault(f"arc '{arc.name}' {cause}", "arcs", index) for cause in _arc_causes(arc))
    faults += _machine_faults(scenario)
    changes = list(_change_faults(scenario))
    if not faults:
        faults += route_faults(scenario.arcs, scenario.sources, scenario.sinks)
    if not (faults or changes):
        faults += thin_capacity_faults(scenario)
    faults += _name_faults("jobs", scenario.jobs)
    faults += _reference_faults(scenario)
    for index, job in enumerate(scenario.jobs):
        causes = [*_timing_causes(scenario, job), *_rule_causes(scenario, job)]
        faults += (Fault(f"job '{job.name}' {cause}", "jobs", index) for cause in causes)
        if (job.start_days or job.start_hours) and scenario.calendar is None:
            cause = f"job '{job.name}' has start days or hours, which need a calendar"
            cause += " (a start date and a period length)"
            faults.append(Fault(cause, "jobs", index, kind="needs_calendar"))
    faults += _name_faults("crews", scenario.crews)
    faults += _name_faults("stockpiles", scenario.stockpiles)
    faults += _stockpile_faults(scenario)
    faults += (*_reading_faults(scenario), *changes, *_answer_faults(scenario))
    faults += (*_series_faults(scenario), *_setting_faults(scenario), *_faults_by_kind(scenario))
    return list(_by_given_row(scenario, faults)) or list(_table_size_faults(scenario))


def _by_given_row(scenario: ScenarioData, faults: list[Fault]) -> Iterator[Fault]:
    """A fault in a series is told once, of the series' row, and not of each occurrence."""
    first_faulty: dict[int, int] = {}
    for fault in faults:
        if fault.table != "jobs" or fault.index is None:
            yield fault
        elif (
            first_faulty.setdefault(row := scenario.given_rows[fault.index], fault.index)
            == fault.index
        ):
            yield replace(fault, index=row)


def _name_faults(table: str, records: Sequence[Arc | Job | Crew | Stockpile]) -> Iterator[Fault]:
    kind = table.removesuffix("s")
    seen = set()
    for index, record in enumerate(records):
        if not _is_name(record.name):
            yield Fault(f"the {kind} has no name", table, index)
            continue
        if record.name in seen:
            yield Fault(f"the {kind} name '{record.name}' is repeated", table, index)
        elif "|" in record.name and table in ("arcs", "jobs"):
            cause = f"the {kind} name '{record.name}' holds '|', which separates names in lists"
            yield Fault(cause, table, index)
        seen.add(record.name)


def _arc_causes(arc: Arc) -> Iterator[str]:
    if not (_is_name(arc.tail) and _is_name(arc.head)):
        yield "needs both a 'from' and a 'to' node"
    elif arc.tail == arc.head:
        yield f"starts and ends at the same node, '{arc.tail}'"
    yield from amount_causes(arc.capacity)


def _machine_faults(scenario: ScenarioData) -> Iterator[Fault]:
    names = {arc.name for arc in scenario.arcs}
    for index, arc in enumerate(scenario.arcs):
        if (machine := arc.shared_machine) == "":
            continue
        if not _is_name(machine) or "|" in machine:
            cause = "; it must be a name without '|'"
        elif machine in names:
            cause = ", which is also an arc's name, so a job on it could mean either: rename one"
        else:
            continue
        yield Fault(f"arc '{arc.name}' has the shared machine {machine!r}{cause}", "arcs", index)


def _series_faults(scenario: ScenarioData) -> Iterator[Fault]:
    places = {job.name: index for index, job in enumerate(scenario.jobs)}
    for row in scenario.series:
        own = [places[job.name] for job in scenario.occurrences[row.name].values()]
        # Occurrences that have rows of their own are not where the series' fault lies.
        index = min(own, key=lambda place: scenario.given_rows[place])
        yield from (
            Fault(f"job '{row.name}' {c}", "jobs", index) for c in _gap_causes(scenario, row)
        )
    for index, job in enumerate(scenario.jobs):
        if job.every is not None:  # it could not be unfolded
            if job.name in scenario.occurrences:
                yield Fault(f"the job name '{job.name}' is repeated", "jobs", index)
            elif is_whole(job.every) and job.every >= 0:  # any other is told by its kind
                yield Fault(f"job '{job.name}' {_unfolding_cause(scenario, job)}", "jobs", index)
        elif stray := [name for name in SERIES_FIELDS if getattr(job, name) not in (None, "")]:
            cause = f"job '{job.name}' has '{stray[0]}', which is for work that repeats"
            yield Fault(f"{cause}: give it 'every' too", "jobs", index)


def _gap_causes(scenario: ScenarioData, row: Job) -> Iterator[str]:
    fields = [field for field in fields_of(Job) if field.name in SERIES_FIELDS]
    length = scenario.describe_length
    if unusable := [cause for field in fields for cause in _kind_causes(scenario, row, field)]:
        yield from unusable
    elif row.min_gap is not None and row.max_gap is not None and row.min_gap > row.max_gap:
        yield f"has a least gap ({length(row.min_gap)}) above its most gap ({length(row.max_gap)})"
    elif (row.every or 0) < row.duration:
        yield f"lasts {length(row.duration)}, and so repeats before it has finished"


def _unfolding_cause(scenario: ScenarioData, row: Job) -> str:
    count = len(numbers_due(row, scenario.horizon))
    if not leaves_out_numbers(row):
        return f"leaves out {row.left_out!r}; that must be numbers such as 3, 7"
    if not row.every:
        return "repeats every 0; that must be a whole number of periods from 1"
    if count > limits.MAX_OCCURRENCES:
        return (
            f"repeats every {scenario.describe_length(row.every)}, which makes {count:,} "
            f"occurrences; the limit is {limits.MAX_OCCURRENCES:,}. Check the unit, or give it an "
            "earlier 'until'"
        )
    if is_whole(row.until) and is_whole(row.current_start) and row.until < row.current_start:
        return "has its 'until' before its first start"
    if count and len(scenario.jobs) + count > limits.MAX_JOBS:
        return f"repeats so often that there are over {limits.MAX_JOBS:,} jobs"
    return "repeats, but has no occurrence within the horizon"


def _reading_faults(scenario: ScenarioData) -> Iterator[Fault]:
    piles = {pile.name: pile for pile in scenario.stockpiles}
    names, seen = KnownNames(piles), set()
    for index, row in enumerate(scenario.stock_readings):
        if row.stockpile not in names:
            cause = (
                f"the stock reading is of an unknown stockpile, {names.with_hint(row.stockpile)}"
            )
            yield Fault(cause, "stock_readings", index)
            continue
        causes = list(_reading_causes(scenario, row, piles[row.stockpile]))
        if (row.stockpile, row.time) in seen:
            causes.append("is the second at that time")
        seen.add((row.stockpile, row.time))
        for cause in causes:
            yield Fault(f"the reading of '{row.stockpile}' {cause}", "stock_readings", index)


def _reading_causes(scenario: ScenarioData, row: StockReading, pile: Stockpile) -> Iterator[str]:
    if not (is_whole(row.time) and 1 <= row.time <= scenario.horizon):
        first, last = scenario.describe_start(1), scenario.describe_start(scenario.horizon)
        yield f"must be taken within the horizon, from {first} to {last}"
    levels = {"a stock": row.stock}
    levels |= {} if row.expected is None else {"an expected stock": row.expected}
    for what, level in levels.items() if not any(_stock_causes(pile)) else ():
        if not _is_number(level):
            yield f"has {what} that is not a number: {level!r}"
        elif level > pile.capacity:
            yield f"has {what} ({level:,.15g}) above the pile's capacity ({pile.capacity:,.15g})"
        elif level < pile.minimum:
            yield f"has {what} ({level:,.15g}) below the pile's minimum ({pile.minimum:,.15g})"


def _reference_faults(scenario: ScenarioData) -> Iterator[Fault]:
    arcs = KnownNames(scenario.equipment)
    faulty_series = {job.name for job in scenario.jobs if job.every is not None}
    unknown = "an unknown arc or machine" if scenario.shared_machines else "an unknown arc"
    jobs = KnownNames([job.name for job in scenario.jobs])
    for index, job in enumerate(scenario.jobs):
        if not job.arcs:
            yield Fault(f"job '{job.name}' names no arc", "jobs", index)
        for arc in job.arcs:
            if arc not in arcs:
                cause = f"job '{job.name}' is on {unknown}, {arcs.with_hint(arc)}"
                yield Fault(cause, "jobs", index)
        for link in job.predecessors:
            if own := scenario.occurrences.get(link.job):
                cause = f"job '{job.name}' comes after the series '{link.job}': name one occurrence"
                yield Fault(f"{cause}, such as '{own[max(own)].name}'", "jobs", index)
            elif link.job not in jobs and split_name(link.job)[0] not in faulty_series:
                cause = f"job '{job.name}' comes after an unknown job, {jobs.with_hint(link.job)}"
                yield Fault(cause, "jobs", index, kind="unknown_job")


def _timing_causes(scenario: ScenarioData, job: Job) -> Iterator[str]:
    times = {
        "duration": job.duration,
        "earliest start": job.earliest_start,
        "latest start": job.latest_start,
    }
    if job.planned_start is not None:
        times["planned start"] = job.planned_start
    if unusable := _period_causes(scenario, times):
        yield from unusable
        return
    if job.duration < 1:
        yield f"has duration {job.duration}; it must last at least one period"
        return
    if job.latest_finish < job.earliest_start - 1:
        yield "has its latest finish before its earliest start"
    elif job.latest_start < job.earliest_start:
        window = scenario.describe_length(max(0, job.latest_finish - job.earliest_start + 1))
        length = scenario.describe_length(job.duration)
        yield f"has a window ({window}) shorter than its duration ({length})"
    for what in ("earliest start", "planned start"):
        start = times.get(what)
        if start is not None and start < 1 and job.every is None:  # a series may have begun
            yield f"has its {what} before the horizon begins ({scenario.describe_start(1)})"
        elif start is not None and start + job.duration - 1 > scenario.horizon:
            yield (
                f"cannot finish within the horizon ({scenario.describe_length(scenario.horizon)}) "
                f"from its {what}, {scenario.describe_start(start)}"
            )


def _rule_causes(scenario: ScenarioData, job: Job) -> Iterator[str]:
    if any(link.job == job.name for link in job.predecessors):
        yield "comes after itself"
    for link in job.links:
        if link.kind not in LINK_KINDS:
            yield f"has a link of kind {link.kind!r}; the kinds are {', '.join(LINK_KINDS)}"
        if not is_whole(link.lag) or abs(link.lag) > _MOST_LAG:
            yield f"has a lag of {link.lag!r}; it must be whole periods, up to {_MOST_LAG:,}"
    if not all(map(_is_name, job.resources)):
        yield "needs a resource that has no name"
    if job.identity != "" and not (_is_name(job.identity) and "|" not in job.identity):
        yield f"has the identity {job.identity!r}; it must be a name without '|'"


def _setting_faults(scenario: ScenarioData) -> Iterator[Fault]:
    freeze = scenario.freeze_before
    if freeze is not None and not (is_whole(freeze) and 1 <= freeze <= scenario.horizon + 1):
        yield Fault("the time to freeze before must lie within the horizon")
    stages = KnownNames([arc.stage for arc in scenario.arcs if arc.stage])
    for stage, most in scenario.stage_limits:
        if stage not in stages:
            yield Fault(
                f"there is a limit on jobs at once for an unknown stage, {stages.with_hint(stage)}"
            )
        elif not (is_whole(most) and most >= 0):
            cause = f"the limit on jobs at once in stage '{stage}' must be a whole number from 0"
            yield Fault(f"{cause}, not {most!r}")


def _faults_by_kind(scenario: ScenarioData) -> Iterator[Fault]:
    """Each optional value that is not what its declaration says, such as a share above 1."""
    for field in PLAIN_SETTINGS:
        yield from (Fault(f"the scenario {c}") for c in _kind_causes(scenario, scenario, field))
    for name, table in SHEETS.items():
        records, noun = getattr(scenario, name), name.removesuffix("s").replace("_", " ")
        for field in optional_fields(table.rows, *_OWN_CHECKS.get(table.rows, ())):
            for index, record in enumerate(records if field.kind in _CHECKED_KINDS else ()):
                if getattr(record, field.name) is not field.default:
                    called = getattr(record, fields_of(table.rows)[0].name)
                    for cause in _kind_causes(scenario, record, field):
                        yield Fault(f"{noun} '{called}' {cause}", name, index)


def _kind_causes(scenario: ScenarioData, record: object, field: Field) -> Iterator[str]:
    value, what = getattr(record, field.name), field.name.replace("_", " ")
    if value is None and field.default is None:
        return
    if field.kind in (Kind.COUNT, Kind.LENGTH) and not (is_whole(value) and value >= 0):
        yield f"has {what} {value!r}; it must be a whole number from 0"
    elif field.kind in (Kind.LENGTH, *MOMENTS):
        yield from _period_causes(scenario, {what: value})
    elif field.kind is Kind.SHARE and not (_is_number(value) and 0 <= value <= 1):
        yield f"has {what} {value!r}; it must lie between 0 and 1 (0% and 100%)"
    elif field.kind is Kind.AMOUNT:
        yield from amount_causes(value, what)
    elif field.kind is Kind.DAYS and any(day not in range(7) for day in value):
        yield f"has {what} other than 0 (Monday) to 6 (Sunday)"


def _stockpile_faults(scenario: ScenarioData) -> Iterator[Fault]:
    nodes = KnownNames(scenario.nodes)
    for index, pile in enumerate(scenario.stockpiles):
        causes = list(_stock_causes(pile))
        if pile.name in scenario.sources:
            causes.append("is on a source, which has no end of coal: put it on a node further on")
        elif pile.name in scenario.sinks:
            causes.append("is on a sink, where coal leaves the chain: put it on a node before")
        elif _is_name(pile.name) and pile.name not in nodes:
            cause = f"the stockpile is on an unknown node, {nodes.with_hint(pile.name)}"
            yield Fault(f"{cause}: name the 'from' or 'to' of an arc", "stockpiles", index)
        yield from (Fault(f"stockpile '{pile.name}' {c}", "stockpiles", index) for c in causes)
    for pile in scenario.stockpiles_to_be:
        yield from (Fault(f"stockpile '{pile.name}' {cause}") for cause in _stock_causes(pile))


def _stock_causes(pile: Stockpile) -> Iterator[str]:
    unusable = [*amount_causes(pile.capacity), *amount_causes(pile.minimum, "minimum")]
    if pile.opening is not None:
        unusable += amount_causes(pile.opening, "opening stock")
    if unusable:
        yield from unusable
        return
    least, opening, most = (
        f"{float(amount):,.15g}" for amount in (pile.minimum, pile.opening_stock, pile.capacity)
    )
    if pile.minimum > pile.capacity:
        yield f"has a minimum ({least}) above its capacity ({most})"
    elif pile.opening_stock > pile.capacity:
        yield f"has an opening stock ({opening}) above its capacity ({most})"
    elif pile.opening_stock < pile.minimum:
        yield f"has an opening stock ({opening}) below its minimum ({least})"


def _change_faults(scenario: ScenarioData) -> Iterator[Fault]:
    arcs = KnownNames([arc.name for arc in scenario.arcs])
    for index, change in enumerate(scenario.capacity_changes):
        if change.arc not in arcs:
            cause = f"the capacity change is on an unknown arc, {arcs.with_hint(change.arc)}"
            yield Fault(cause, "capacity_changes", index)
        for cause in (*amount_causes(change.capacity), *_change_causes(scenario, change)):
            yield Fault(f"the capacity change on '{change.arc}' {cause}", "capacity_changes", index)


def _change_causes(scenario: ScenarioData, change: CapacityChange) -> Iterator[str]:
    if unusable := _period_causes(scenario, {"start": change.start, "finish": change.finish}):
        yield from unusable
    elif change.finish < change.start:
        yield f"finishes before it starts ({scenario.describe_start(change.start)})"
    elif change.every is None:
        if change.until is not None:
            yield "has 'until', which is for a change that repeats: give it 'every' too"
    elif is_whole(change.until) and change.until < change.start:
        yield "has its 'until' before its first start"
    elif not (_is_number(change.every) and 0 < change.every <= 2 * limits.MAX_HORIZON):
        yield f"repeats every {change.every!r}; that must be a number of periods above 0"
    elif change.every < (length := change.finish - change.start + 1):
        yield f"lasts {scenario.describe_length(length)}, and so repeats before it has finished"


def _answer_faults(scenario: ScenarioData) -> Iterator[Fault]:
    jobs = KnownNames([job.name for job in scenario.jobs])
    earlier: dict[str, list[Answer]] = {}
    for index, row in enumerate(scenario.answers):
        before = earlier.setdefault(row.job, [])
        if row.job not in jobs:
            cause = f"there is an answer for an unknown job, {jobs.with_hint(row.job)}"
            yield Fault(cause, "answers", index)
        elif cause := _answer_cause(scenario, row, before):
            yield Fault(f"job '{row.job}' {cause}", "answers", index)
        before.append(row)


def _answer_cause(scenario: ScenarioData, row: Answer, before: list[Answer]) -> str:
    """What is wrong with this answer, given the job's earlier ones; empty if nothing is."""
    if row.answer not in ANSWERS:
        return f"has the answer {row.answer!r}; it must be asked, agreed or refused"
    if any(a.answer != REFUSED or row.start in (None, a.start) for a in before):
        return "has a second answer. Only a refusal may be followed by one, for another start"
    duration = scenario.job(row.job).duration
    if row.answer != REFUSED and is_whole(row.start) and is_whole(duration):
        fits = 1 <= row.start <= scenario.horizon - duration + 1
        return "" if fits else f"is {row.answer} for a start that puts it outside the horizon"
    return ""


def is_whole(value: object) -> TypeGuard[int]:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def _size_faults(scenario: ScenarioData) -> Iterator[Fault]:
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
        (len(scenario.stock_readings), limits.MAX_STOCK_READINGS, "stock readings"),
    ):
        if count > most:
            yield Fault(f"the scenario has {count:,} {what}; the limit is {most:,}")
    if scenario.calendar and not _has_date(scenario.calendar, scenario.horizon + 1):
        yield Fault("the horizon ends after the year 9999")


def _has_date(calendar: Calendar, period: int) -> bool:
    try:
        calendar.begins(period)
    except OverflowError:
        return False
    return True


def _table_size_faults(scenario: ScenarioData) -> Iterator[Fault]:
    levels = {
        (arc, job.reduction) for job in scenario.jobs if job.reduction < 1 for arc in job.arcs
    }
    rows = len(scenario.arcs) + len(levels) + len(job_limits(scenario))
    windows = sum(
        len(scenario.arcs_of(job))
        * (min(job.latest_finish, scenario.horizon) - max(job.earliest_start, 1) + 1)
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


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def amount_causes(amount: object, what: str = "capacity") -> Iterator[str]:
    article = "an" if what[0] in "aeiou" else "a"
    if not _is_number(amount):
        yield f"has {article} {what} that is not a number: {amount!r}"
    elif amount < 0:
        yield f"has a negative {what}: {amount}"
    elif amount and not limits.MIN_CAPACITY <= amount <= limits.MAX_CAPACITY:
        yield (
            f"has {what} {amount}; it must be 0 or lie between "
            f"{limits.MIN_CAPACITY:g} and {limits.MAX_CAPACITY:g}"
        )


def _period_causes(scenario: ScenarioData, times: dict[str, int]) -> list[str]:
    return [
        f"has an unusable {what}, {value!r}: it must be a whole number of periods within the limits"
        for what, value in times.items()
        if not is_whole(value)
        or abs(value) > 2 * limits.MAX_HORIZON
        or (scenario.calendar and not _has_date(scenario.calendar, value))
    ]
