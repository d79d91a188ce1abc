"""A workbook to fill in: a small example that solves as it is, and what each column means."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from solver.formats import to_tables, workbook_bytes
from solver.formats.scenario_tables import Record, how_to_type
from solver.formats.versions import version_of
from solver.lists.reading.reader import EXAMPLE
from solver.model import (
    Answer,
    Arc,
    Calendar,
    CapacityChange,
    Crew,
    Job,
    Scenario,
    Stockpile,
    StockReading,
)
from solver.model.data import OPTIONAL_TABLES, PLAIN_SETTINGS, SHEETS
from solver.model.fields import Field, Kind, fields_of

_INTRODUCTION = "Replace the example's rows with your own, then import this file. * is needed."
# What the declarations do not say, as it holds only for a workbook.
_ADVICE = {
    "duration": "In hours, or with a unit: 3 days.",
    "earliest_start": "With no window, it may move some days either side of its planned start.",
    "planned_start": "It is needed if the job has no window.",
    "after": "WO-2 FS+72h starts 72 h after WO-2 finishes, and FS-4h from 4 h before. WO-2 SS "
    "starts no sooner than WO-2 starts, and FF is the same for finishes.",
    "every": "Write it as daily, 6 weeks or 36 h. A tide's 12.42 h suits only a capacity change.",
    "until": "A date with no time includes that day.",
    "job": "A row named Service #3 changes the third of the series Service, and its empty cells "
    "follow the series.",
    "shared_machine": "A job may name it as its arc, to stop the whole machine.",
}
_BLANK_COLUMNS = {
    "arcs": ("shared_machine",),
    "jobs": ("owner", "move_cost", "every", "until", "min_gap", "max_gap"),
    "capacity_changes": ("until",),
}
_OWN_SETTINGS = {
    "start": "When the plan begins. Empty is midnight on the first job's day.",
    "period": "The step of the plan: 1h, 12h or 1d.",
    "horizon": "The last day, or a number of periods. Empty is the last finish.",
    "freeze_before": "Nothing before this time changes.",
    "stage_limit": "The most jobs under way in a stage, as Car dumpers=1. Add a row for each.",
}
# With its unit in the header, a rate stays right when the user changes the period.
_UNITS = {Kind.RATE: " (t/h)", Kind.AMOUNT: " (t)"}


def _example() -> Scenario:
    arcs = (
        Arc("Main line", "Mines", "Port", 6000, stage="Rail"),
        Arc("Car dumper 1", "Port", "Stockyard", 3400, stage="Car dumpers"),
        Arc("Car dumper 2", "Port", "Stockyard", 3400, stage="Car dumpers"),
        Arc("Ship loader", "Stockyard", "Ships", 6000, stage="Ship loaders"),
    )
    jobs = (
        Job("WO-1", ("Main line",), 24, 31, 31, pinned=True, description="Track renewal"),
        Job("WO-2", ("Car dumper 1",), 12, 1, 157, crew="Fitters", start_days=(0, 1, 2, 3, 4)),
        Job("WO-3", ("Car dumper 2",), 8, 1, 161, crew="Fitters", after=("WO-2",)),
        Job("WO-4", ("Ship loader",), 16, 1, 153, reduction=0.4),
    )
    calendar = Calendar(datetime(2027, 3, 1), timedelta(hours=1))
    scenario = Scenario(
        arcs,
        jobs,
        168,
        crews=(Crew("Fitters", 1),),
        calendar=calendar,
        stockpiles=(Stockpile("Stockyard", 120_000, opening=60_000, minimum=10_000),),
        capacity_changes=(
            CapacityChange("Ship loader", 97, 144, 3000),
            CapacityChange("Ship loader", 4, 5, 0, every=12.42),
        ),
        stock_readings=(StockReading("Stockyard", 25, 45_000),),
        answers=(Answer("WO-4", "agreed", start=31, note="If the track is shut as well"),),
    )
    return scenario.with_current_plan({"WO-1": 31, "WO-2": 79, "WO-3": 103, "WO-4": 127})


def template_workbook() -> bytes:
    example = _example()
    sheets = to_tables(example)
    sheets["capacity_changes"][-1]["every"] = "12.42 h"
    for name, columns in _BLANK_COLUMNS.items():
        sheets[name] = [row | dict.fromkeys(columns) for row in sheets[name]]
    for name, rows in sheets.items():
        fields = fields_of(SHEETS[name].rows)
        if name in OPTIONAL_TABLES:  # or they would apply to any network that shares a name
            rows = [row | {fields[0].column: EXAMPLE + row[fields[0].column]} for row in rows]
        headers = {field.column: _header(field) for field in fields}
        sheets[name] = [{headers[column]: cell for column, cell in row.items()} for row in rows]
    settings = {"format_version": version_of(example), "name": "My port", "unit": "t"}
    settings |= dict.fromkeys((*_OWN_SETTINGS, *(field.name for field in PLAIN_SETTINGS)))
    settings["period"] = "1h"
    sheets["settings"] = [{"setting": key, "value": value} for key, value in settings.items()]
    guide = [dict(zip(("sheet", "column", "meaning"), row, strict=True)) for row in _guide(sheets)]
    return workbook_bytes({"read me": guide, **sheets})


def _header(field: Field) -> str:
    return field.column + _UNITS.get(field.kind, "")


def _guide(sheets: Mapping[str, list[Record]]) -> Iterator[tuple[str, str, str]]:
    """The rows of the "read me" sheet: a sheet's name, a column and its meaning."""
    yield "", "", _INTRODUCTION
    for name, table in SHEETS.items():
        optional = f" Optional. Rows that begin with {EXAMPLE}are not read: type over them."
        yield name, "", table.help + optional * (name in OPTIONAL_TABLES)
        for field in fields_of(table.rows):
            if field.column and not field.is_bookkeeping:
                is_window = field.column in ("earliest_start", "latest_finish")
                star = " *" * (field.is_required and not is_window)
                advice = [how_to_type(field), _ADVICE.get(field.column, "") * (name != "answers")]
                advice += ["Add this column to use it."] * (_header(field) not in sheets[name][0])
                yield name, _header(field) + star, " ".join(filter(None, advice))
    yield from (("settings", name, meaning) for name, meaning in _OWN_SETTINGS.items())
    yield from (("settings", field.name, how_to_type(field)) for field in PLAIN_SETTINGS)
