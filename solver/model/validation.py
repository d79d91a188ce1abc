"""The checks that make a `Scenario` valid. Each reports every fault it finds."""

from collections.abc import Iterator, Sequence

from solver.model.data import ScenarioData
from solver.model.errors import Fault
from solver.model.limits import MAX_HORIZON
from solver.model.records import LINK_KINDS, Arc, Crew, Job, Stockpile
from solver.model.routes import route_faults, thin_capacity_faults
from solver.model.size import is_whole, size_faults, table_size_faults
from solver.model.values import KnownNames, amount_causes, is_name, is_number, period_causes
from solver.model.yard_checks import change_faults, stockpile_faults


def find_faults(scenario: ScenarioData) -> list[Fault]:
    if blocking := list(size_faults(scenario)):
        return blocking
    faults = [*_name_faults("arcs", scenario.arcs), *_arc_faults(scenario.arcs)]
    changes = list(change_faults(scenario))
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
    faults += (
        *_name_faults("stockpiles", scenario.stockpiles),
        *stockpile_faults(scenario),
        *changes,
    )
    faults += _setting_faults(scenario)
    return faults or list(table_size_faults(scenario))


def _name_faults(table: str, records: Sequence[Arc | Job | Crew | Stockpile]) -> Iterator[Fault]:
    kind = table.removesuffix("s")
    seen = set()
    for index, record in enumerate(records):
        if not is_name(record.name):
            yield Fault(f"the {kind} has no name", table, index)
            continue
        if record.name in seen:
            yield Fault(f"the {kind} name '{record.name}' is repeated", table, index)
        elif "|" in record.name and table in ("arcs", "jobs"):
            cause = f"the {kind} name '{record.name}' holds '|', which separates names in lists"
            yield Fault(cause, table, index)
        seen.add(record.name)


def _arc_faults(arcs: Sequence[Arc]) -> Iterator[Fault]:
    for index, arc in enumerate(arcs):
        for cause in _arc_causes(arc):
            yield Fault(f"arc '{arc.name}' {cause}", "arcs", index)


def _arc_causes(arc: Arc) -> Iterator[str]:
    if not (is_name(arc.tail) and is_name(arc.head)):
        yield "needs both a 'from' and a 'to' node"
    elif arc.tail == arc.head:
        yield f"starts and ends at the same node, '{arc.tail}'"
    yield from amount_causes(arc.capacity)


def _reference_faults(scenario: ScenarioData) -> Iterator[Fault]:
    arcs = KnownNames([arc.name for arc in scenario.arcs])
    jobs = KnownNames([job.name for job in scenario.jobs])
    for index, job in enumerate(scenario.jobs):
        if not job.arcs:
            yield Fault(f"job '{job.name}' names no arc", "jobs", index)
        for arc in job.arcs:
            if arc not in arcs:
                cause = f"job '{job.name}' is on an unknown arc, {arcs.with_hint(arc)}"
                yield Fault(cause, "jobs", index)
        for link in job.predecessors:
            if link.job not in jobs:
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
    if unusable := period_causes(scenario, times):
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
        if start is not None and start < 1:
            yield f"has its {what} before the horizon begins ({scenario.describe_start(1)})"
        elif start is not None and start + job.duration - 1 > scenario.horizon:
            yield (
                f"cannot finish within the horizon ({scenario.describe_length(scenario.horizon)}) "
                f"from its {what}, {scenario.describe_start(start)}"
            )


def _rule_causes(scenario: ScenarioData, job: Job) -> Iterator[str]:
    if not is_number(job.reduction) or not 0 <= job.reduction <= 1:
        yield f"has reduction {job.reduction!r}; it must lie between 0 and 1 (0% and 100%)"
    if any(link.job == job.name for link in job.predecessors):
        yield "comes after itself"
    for link in job.links:
        if link.kind not in LINK_KINDS:
            yield f"has a link of kind {link.kind!r}; the kinds are {', '.join(LINK_KINDS)}"
        if not is_whole(link.lag) or abs(link.lag) > MAX_HORIZON:
            yield f"has a lag of {link.lag!r}; it must be whole periods, up to {MAX_HORIZON:,}"
    if not all(map(is_name, job.resources)):
        yield "needs a resource that has no name"
    if any(day not in range(7) for day in job.start_days):
        yield "has start days other than 0 (Monday) to 6 (Sunday)"
    if job.identity != "" and not (is_name(job.identity) and "|" not in job.identity):
        yield f"has the identity {job.identity!r}; it must be a name without '|'"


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
    stages = KnownNames([arc.stage for arc in scenario.arcs if arc.stage])
    for stage, most in (("", scenario.max_jobs_at_once), *scenario.stage_limits):
        if most is not None and not (is_whole(most) and most >= 0):
            where = f" in stage '{stage}'" if stage else ""
            yield Fault(
                f"the limit on jobs at once{where} must be a whole number from 0, not {most!r}"
            )
    for stage, most in scenario.stage_limits:
        if stage not in stages:
            yield Fault(
                f"there is a limit on jobs at once for an unknown stage, {stages.with_hint(stage)}"
            )
        elif most is None:
            yield Fault(f"the limit on jobs at once in stage '{stage}' is empty")
