"""From edited tables and settings back to a scenario, and what that does beyond what was typed."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from pages.edit.columns import empty_job_cells
from pages.edit.grid import WAS, Rows, is_blank, visible_cells
from pages.edit.series_rows import editor_rows, on_other_periods, series_notes, with_occurrences
from pages.shared.wording.text import count
from solver.formats.cells.text import as_text, clean
from solver.formats.scenario_tables import Record, cell_of, settings_records
from solver.lists.choices import with_renamed_equipment
from solver.lists.reading.opening import from_tables
from solver.lists.updating import carry_plan
from solver.model import Calendar, Fault, InputError, Job, Plan, Scenario, Stockpile
from solver.model.data import PLAIN_SETTINGS, PlainSettings
from solver.model.errors import similar_names
from solver.model.fields import fields_of
from solver.model.formatting import joined
from solver.model.identity import same_jobs
from solver.model.negotiation import with_frozen_agreements


@dataclass(frozen=True)
class FormSettings(PlainSettings):
    """The settings as their inputs hold them: with dates, if the scenario has a calendar."""

    calendar: Calendar | None
    horizon: datetime | int
    freeze_before: datetime | int | None
    unit: str
    description: str
    sources: tuple[str, ...]  # none means those that the arcs imply
    sinks: tuple[str, ...]
    stage_limits: tuple[tuple[str, int], ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "FormSettings":
        calendar, freeze = scenario.calendar, scenario.freeze_before
        tails, heads = {arc.tail for arc in scenario.arcs}, {arc.head for arc in scenario.arcs}
        return cls(
            calendar,
            calendar.ends(scenario.horizon) if calendar else scenario.horizon,
            calendar.begins(freeze) if calendar and freeze else freeze,
            scenario.unit,
            scenario.description,
            () if set(scenario.sources) == tails - heads else scenario.sources,
            () if set(scenario.sinks) == heads - tails else scenario.sinks,
            scenario.stage_limits,
            **{field.name: cell_of(scenario, scenario, field) for field in PLAIN_SETTINGS},
        )


def rebuild(
    scenario: Scenario,
    tables: Mapping[str, Rows],
    settings: FormSettings,
    follow: Callable[[Job], Job] = lambda job: job,
) -> Scenario:
    """The scenario with these tables and settings. Raises `InputError` if they have faults.

    When the calendar changes, rows keep their dates. When one is added or removed, they keep their
    period numbers. `follow` gives occurrences any new names of their equipment and crews.
    """
    sheets = {table: list(map(visible_cells, rows)) for table, rows in tables.items()}
    if "jobs" in tables:
        for cells, row in zip(sheets["jobs"], tables["jobs"], strict=True):
            if not is_blank(cells):
                cells.update(_identity(scenario, row))
    sheets["settings"] = _settings_table(scenario, settings)
    try:
        built = _read(scenario, sheets, settings, follow)
    except InputError as error:
        faults = _asking_for_cells(error.faults, sheets.get("jobs", []), scenario)
        raise InputError(_by_label(fault, sheets["settings"]) for fault in faults) from None
    arcs = {row[WAS]: _text(row, "arc") for row in tables.get("arcs", ()) if WAS in row}
    exact: dict[str, Any] = {
        "calendar": settings.calendar,
        "description": settings.description,
        "list_choices": with_renamed_equipment(scenario, arcs),
        "stockpiles_to_be": _piles_to_be(scenario, built, arcs),
    }
    if settings.freeze_before != FormSettings.of(scenario).freeze_before:
        _check_freeze(built, settings.freeze_before)
    if FormSettings.of(built).freeze_before != FormSettings.of(scenario).freeze_before:
        built = with_frozen_agreements(built)
    is_exact = all(getattr(built, name) == value for name, value in exact.items())
    return built if is_exact else replace(built, **exact)


def _read(
    scenario: Scenario,
    sheets: dict[str, Rows],
    settings: FormSettings,
    follow: Callable[[Job], Job],
) -> Scenario:
    if not scenario.series:
        return from_tables(sheets, like=scenario, decimal="point")  # as the pages write numbers
    sheets = {t: sheets.get(t) or editor_rows(scenario, t) for t in ("jobs", "answers")} | sheets
    calendar, end = settings.calendar, settings.horizon
    if calendar and calendar != scenario.calendar and isinstance(end, datetime):
        return on_other_periods(scenario, sheets, calendar.start, end)
    return with_occurrences(scenario, sheets, follow)


def _by_label(fault: Fault, settings: Rows) -> Fault:
    """A setting's fault, which names it as a file does, with the label that its input has."""
    if fault.table != "settings" or fault.index is None:
        return fault
    key = settings[fault.index]["setting"]
    label = next((field.label for field in fields_of(Scenario) if field.name == key), key)
    return replace(fault, cause=fault.cause.replace(key, f"{label}:", 1).replace(":'", "'"))


def _check_freeze(built: Scenario, typed: datetime | int | None) -> None:
    last = built.last_reading or 1
    if isinstance(typed, datetime):
        typed = built.calendar.period_at(typed) if built.calendar else None
    if (typed or 1) < last:
        raise InputError(
            f"The time before {built.describe_start(last)} stays frozen, as the plan goes on from "
            "the stock measured then. To free it, remove those rows under Stock readings."
        )


def _text(row: Record, column: str) -> str:
    return as_text(clean(row.get(column)))


def _identity(scenario: Scenario, row: Record) -> Record:
    """A job's hidden columns, from the saved scenario, since a paste does not move them."""
    for name in (row.get(WAS, ""), _text(row, "job")):
        job = scenario.job(name) if scenario.has_job(name) else scenario.series_by_name.get(name)
        if job:
            return {"identity": job.key, "by_hand": job.by_hand}
    return {"by_hand": True}


def _piles_to_be(old: Scenario, new: Scenario, arcs: Mapping[str, str]) -> tuple[Stockpile, ...]:
    """The unconnected stockpiles, each under the new name of its place if that was renamed."""
    heads = {arc.name: arc.head for arc in new.arcs if arc.head not in old.nodes}
    places = {
        a.head: heads.get(arcs.get(a.name, a.name)) for a in old.arcs if a.head not in new.nodes
    }
    return tuple(replace(p, name=places.get(p.name) or p.name) for p in old.stockpiles_to_be)


def _asking_for_cells(faults: Sequence[Fault], jobs: Rows, scenario: Scenario) -> list[Fault]:
    """The faults, with those of a half-typed job as one line that names its empty cells."""
    asked = []
    for fault in faults:
        index = fault.index if jobs and fault.table == "jobs" else None
        if index is not None and (empty := empty_job_cells(jobs[index], scenario)):
            fault = replace(fault, cause=f"to finish this row, fill in {joined(empty)}", kind="")
        asked.append(fault)
    return list(dict.fromkeys(asked))


def _settings_table(scenario: Scenario, settings: FormSettings) -> Rows:
    values: dict[str, list[Any]] = {
        "horizon": [settings.horizon],
        "freeze_before": [settings.freeze_before],
        "unit": [settings.unit or None],
        "source": list(settings.sources),
        "sink": list(settings.sinks),
        "stage_limit": [f"{stage}={most}" for stage, most in settings.stage_limits],
        **{field.name: [getattr(settings, field.name)] for field in PLAIN_SETTINGS},
    }
    if scenario.calendar and settings.calendar:
        minutes = settings.calendar.period // timedelta(minutes=1)
        values |= {"start": [settings.calendar.start], "period": [f"{minutes} min"]}
    kept = [row for row in settings_records(scenario) if row["setting"] not in values]
    return kept + [{"setting": key, "value": value} for key in values for value in values[key]]


def surprises(before: Scenario, after: Scenario, plan: Plan) -> Iterator[str]:
    """Notes on times that were rounded, and on a misspelt crew. `plan` is for `before`."""
    yield from _rounding(before, after, plan)
    yield from series_notes(before, after)
    if after.freeze_before != before.freeze_before and before.calendar == after.calendar:
        measured = {row.time for row in after.stock_readings}
        if after.freeze_before in measured.difference(row.time for row in before.stock_readings):
            until = after.describe_start(after.freeze_before or 1)
            yield f"Everything before {until} is now frozen."
    known = {*before.crew_limits, *(crew.name for crew in after.crews)}
    if crew := next((crew for crew in after.crew_limits if crew not in known), None):
        text = f"'{crew}' is not under Crews, so it does one job at a time."
        if any(mark in crew for mark in ",;+&/"):
            text += " Separate several with |."
        elif likely := similar_names(crew, known):
            text += f" Did you mean '{likely[0]}'?"
        yield text


def _rounding(before: Scenario, after: Scenario, plan: Plan) -> Iterator[str]:
    """Counts the times that do not fall on the new periods, in the one line that the page has."""
    old, new = before.calendar, after.calendar
    if old is None or new is None or old == new:
        return

    def differs(was: int | None, now: int | None) -> bool:
        return bool(was and now and old.begins(was) != new.begins(now))

    carried, jobs = carry_plan(plan, before, after), same_jobs(before.jobs, after.jobs)
    rounded: Counter[str] = Counter()
    lost = 0
    for was, job in ((was, jobs[was.name]) for was in before.jobs if was.name in jobs):
        proposed = plan.get(was.name, was.current_start)
        is_moved = carried[job.name] != job.current_start
        lost += proposed != was.current_start and not is_moved
        rounded["planned start"] += differs(was.current_start, job.current_start)
        rounded["proposed start"] += is_moved and differs(proposed, carried[job.name])
        rounded["length"] += was.duration * old.period != job.duration * new.period
        opens_apart = differs(was.earliest_start, job.earliest_start)
        rounded["window"] += opens_apart or differs(was.latest_finish + 1, job.latest_finish + 1)
        lags = {link.lag * new.period for link in job.predecessors}
        rounded["lag"] += sum(link.lag * old.period not in lags for link in was.links)
    rounded["capacity change"] = sum(
        differs(was.start, now.start) or differs(was.finish + 1, now.finish + 1)
        for was, now in zip(before.capacity_changes, after.capacity_changes, strict=False)
    )
    rounded["stock reading"] = sum(
        differs(was.time, now.time)
        for was, now in zip(before.stock_readings, after.stock_readings, strict=False)
    )
    if lost:
        yield f"Rounding drops {count(lost, 'proposed move')}."
    if counts := [count(number, noun) for noun, number in rounded.items() if number]:
        yield f"Rounded: {', '.join(counts)}."
