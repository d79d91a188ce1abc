"""A digest of a scenario, by which a study notices that its data have changed."""

import hashlib
from collections.abc import Iterator
from numbers import Real

from solver.model.data import SHEETS
from solver.model.fields import fields_of
from solver.model.job_limits import job_limits
from solver.model.records import Job
from solver.model.scenario import Scenario


def fingerprint(scenario: Scenario) -> str:
    """A digest of all that affects the result.

    Saved studies hold it, so it must never change for a scenario that an earlier release could
    read. That is why the fields of format versions 1 and 2 are spelled out, just as they were
    released, and why a later field counts only where it is set.
    """
    arcs = [(arc.name, arc.tail, arc.head, float(arc.capacity)) for arc in scenario.arcs]
    jobs = [
        (
            (job.name, job.arcs, job.duration, job.earliest_start, job.latest_start),
            (job.current_start, float(job.reduction), job.pinned, job.crew, job.after),
            (job.start_days, [str(moment) for moment in job.start_hours or ()]),
        )
        for job in scenario.jobs
    ]
    calendar = scenario.calendar and (str(scenario.calendar.start), scenario.calendar.period_hours)
    rules = scenario.crew_limits, scenario.freeze_before, scenario.max_moves, calendar
    data = [arcs, jobs, scenario.horizon, scenario.sources, scenario.sinks, rules]
    piles = [
        (pile.name, float(pile.capacity), float(pile.opening_stock), float(pile.minimum))
        for pile in scenario.stockpiles
    ]
    changes = [
        (c.arc, int(c.start), int(c.finish), float(c.capacity), float(c.every or 0))
        for c in scenario.capacity_changes
    ]
    if piles or changes:
        data += [piles, changes]
    limits = [(k.rule, k.name, int(k.most), [j.name for j in k.jobs]) for k in job_limits(scenario)]
    links = [(job.name, k.job, k.kind, int(k.lag)) for job in scenario.jobs for k in job.links]
    if links or any(j.resources for j in scenario.jobs) or any(k[0] != "crew" for k in limits):
        data += [limits, links]
    data += sorted(_later_values(scenario))
    return hashlib.sha256(repr(tuple(data)).encode()).hexdigest()[:16]


def _later_values(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """The table, the name and the values of each field that came after version 2."""
    tables = [(name, t.rows, getattr(scenario, name), t.since) for name, t in SHEETS.items()]
    tables.append(("series", Job, scenario.series, 1))
    for name, record_type, records, since in (*tables, ("", Scenario, [scenario], 1)):
        for field in fields_of(record_type):
            counts = field.affects_result and not field.is_bookkeeping and field.rows is None
            if counts and max(field.since, since) > 2 and any(map(field.is_set, records)):
                values = (getattr(record, field.name) for record in records)
                yield (
                    name,
                    field.name,
                    repr([float(v) if isinstance(v, Real) else v for v in values]),
                )
