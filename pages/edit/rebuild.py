"""From edited tables and the settings form back to a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from pages.edit.grid import NUMBER, Rows
from solver.formats import from_tables
from solver.formats.tables.settings import settings_records
from solver.model import Calendar, Scenario


@dataclass(frozen=True)
class FormSettings:
    """`horizon` and `freeze_before` are dates if the scenario being edited has a calendar."""

    calendar: Calendar | None
    horizon: datetime | int
    freeze_before: datetime | int | None
    max_moves: int | None
    unit: str
    description: str
    sources: tuple[str, ...]  # none means those that the arcs imply
    sinks: tuple[str, ...]
    max_jobs_at_once: int | None
    stage_limits: tuple[tuple[str, int], ...]
    no_overlap: bool

    @classmethod
    def of(cls, scenario: Scenario) -> "FormSettings":
        calendar, freeze = scenario.calendar, scenario.freeze_before
        tails, heads = {arc.tail for arc in scenario.arcs}, {arc.head for arc in scenario.arcs}
        return cls(
            calendar,
            calendar.ends(scenario.horizon) if calendar else scenario.horizon,
            calendar.begins(freeze) if calendar and freeze else freeze,
            scenario.max_moves,
            scenario.unit,
            scenario.description,
            () if set(scenario.sources) == tails - heads else scenario.sources,
            () if set(scenario.sinks) == heads - tails else scenario.sinks,
            scenario.max_jobs_at_once,
            scenario.stage_limits,
            scenario.no_overlap,
        )


def rebuild(scenario: Scenario, tables: Mapping[str, Rows], settings: FormSettings) -> Scenario:
    """When a calendar changes, rows keep their dates; when one comes or goes, their periods."""
    sheets = {
        table: [{name: row[name] for name in row if name != NUMBER} for row in rows]
        for table, rows in tables.items()
    }
    sheets["settings"] = _settings_table(scenario, settings)
    built = from_tables(sheets, like=scenario, decimal="point")  # as the pages write numbers
    exact: dict[str, Any] = {
        "calendar": settings.calendar,
        "description": settings.description,
        "list_choices": scenario.list_choices,
    }
    is_exact = all(getattr(built, name) == value for name, value in exact.items())
    return built if is_exact else replace(built, **exact)


def _settings_table(scenario: Scenario, settings: FormSettings) -> Rows:
    values: dict[str, list[Any]] = {
        "horizon": [settings.horizon],
        "freeze_before": [settings.freeze_before],
        "max_moves": [settings.max_moves],
        "unit": [settings.unit or None],
        "source": list(settings.sources),
        "sink": list(settings.sinks),
        "max_jobs_at_once": [settings.max_jobs_at_once],
        "stage_limit": [f"{stage}={most}" for stage, most in settings.stage_limits],
        "no_overlap": [settings.no_overlap],
    }
    if scenario.calendar and settings.calendar:
        minutes = settings.calendar.period // timedelta(minutes=1)
        values |= {"start": [settings.calendar.start], "period": [f"{minutes} min"]}
    kept = [row for row in settings_records(scenario) if row["setting"] not in values]
    return kept + [{"setting": key, "value": value} for key in values for value in values[key]]
