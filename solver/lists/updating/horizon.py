"""Putting a scenario into the horizon that the new list needs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from solver.formats import ImportOptions
from solver.lists.reading.stock_rows import CARRIED_FORWARD, from_the_new_start
from solver.lists.updating.report import JobChange
from solver.model import Job, Scenario
from solver.model.data import SHEETS
from solver.model.fields import shifted
from solver.model.rules import quote_names


def period_offset(before: Scenario, after: Scenario) -> int | None:
    """How period numbers shift between the calendars; None if their periods do not line up."""
    if before.calendar is None or after.calendar is None:
        return 0
    periods, rest = divmod(before.calendar.start - after.calendar.start, after.calendar.period)
    return periods if before.calendar.period == after.calendar.period and not rest else None


def in_new_horizon(
    before: Scenario,
    read: Scenario,
    jobs: Iterable[Job],
    options: ImportOptions,
    changes: list[JobChange],
) -> Scenario:
    """The scenario `before` with these jobs, in the horizon of `read`; `changes` is told of that.

    `read` is the new list as it was read onto `before`, so it has the scenario's own settings, and
    any that `options` override. The answers are left to `with_lasting_answers`.
    """
    offset = period_offset(before, read) or 0
    freeze = read.freeze_before
    if options.freeze_before is None and before.freeze_before is not None:
        freeze = min(max(before.freeze_before + offset, 1), read.horizon + 1)
    own_crews = {crew.name for crew in before.crews}
    tables: dict[str, Any] = {
        name: [shifted(record, offset) for record in getattr(before, name)]
        for name in SHEETS
        if name not in ("jobs", "answers")
    }
    tables["crews"] += (crew for crew in read.crews if crew.name not in own_crews)
    if any(row.time < 1 for row in tables["stock_readings"]):
        tables["stock_readings"] = from_the_new_start(tables["stock_readings"])
        changes.append(JobChange("check", "", f"{CARRIED_FORWARD}. Enter a new one if you can"))
    scenario = replace(
        read,
        **tables,
        jobs=tuple(jobs),
        series=(),
        answers=(),
        name=options.name or before.name,
        description=before.description,
        freeze_before=freeze,
    )
    changes += _horizon_changes(before, scenario, offset)
    return scenario


def _horizon_changes(before: Scenario, after: Scenario, offset: int) -> Iterable[JobChange]:
    when = after.describe_start
    if offset:
        yield JobChange("changed", "", f"The horizon begins at {when(1)}")
        if len(after.stockpiles) > sum(row.time == 1 for row in after.stock_readings):
            yield JobChange("check", "", f"The opening stocks are taken as those at {when(1)}")
    if after.horizon != before.horizon + offset:
        last = when(after.horizon + bool(after.calendar))
        yield JobChange("changed", "", f"The horizon ends at {last}")
    to_the_end = (c.arc for c in before.capacity_changes if c.finish == before.horizon)
    if (arcs := tuple(dict.fromkeys(to_the_end))) and after.horizon > before.horizon + offset:
        detail = f"Capacity changes still stop at the horizon's old end, on {quote_names(arcs)}"
        yield JobChange("check", "", detail)
