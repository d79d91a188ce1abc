"""A scenario as rows of plain values in the user's terms, for editors, workbooks and CSV."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from solver.formats.cells.rules import describe_days, describe_hours
from solver.formats.cells.text import Cell, fold
from solver.formats.cells.units import HOUR, describe_period
from solver.formats.scenario_json import record_json
from solver.formats.versions import version_of
from solver.model import Crew, Link, Scenario
from solver.model.data import OPTIONAL_TABLES, PLAIN_SETTINGS, SHEETS
from solver.model.fields import Field, Kind, fields_of
from solver.model.series import numbers_due, occurrence, split_name

Record = dict[str, Any]

CLEARED = "none"  # in the row of an occurrence, where an empty cell would follow its series

# The columns that every such table has. One that came in a later format is written only where it
# is used, so that earlier releases can still open the other files.
COLUMNS = {
    **{
        name: tuple(f.column for f in fields_of(table.rows) if f.column and f.since <= table.since)
        for name, table in SHEETS.items()
    },
    "plan": ("job", "start"),
    "settings": ("setting", "value"),
}
_HOW_TO_TYPE = {
    Kind.NAMES: "Separate several with |.",
    Kind.SHARE: "Write it as 40%.",
    Kind.DAYS: "Write them as Mon-Fri.",
    Kind.HOURS: "Write them as 06:00-14:00.",
}


def how_to_type(field: Field) -> str:
    """The field's help, and how a cell of its kind is written, for the template and the editor."""
    return f"{field.help} {_HOW_TO_TYPE.get(field.kind, '')}".strip()


def start_cell(scenario: Scenario, period: int) -> datetime | int:
    return scenario.calendar.begins(period) if scenario.calendar else period


def finish_cell(scenario: Scenario, period: int) -> datetime | int:
    return scenario.calendar.ends(period) if scenario.calendar else period


def length_cell(scenario: Scenario, periods: int) -> float:
    """Hours with a calendar, and otherwise periods."""
    hours = periods * scenario.calendar.period / HOUR if scenario.calendar else periods
    return int(hours) if hours == int(hours) else hours


def link_cell(scenario: Scenario, link: Link) -> str:
    """Such as "J1 SS" or "J1 FS+72h", and never the name of a job."""
    sign, unit = "-" if link.lag < 0 else "+", "h" if scenario.calendar else ""
    length = f"{length_cell(scenario, abs(link.lag)):.12g}{unit}"
    text = f"{link.job} {link.kind}{sign}{length}" if link.lag else f"{link.job} {link.kind}"
    while scenario.has_job(text):
        text, length = f"{link.job} {link.kind}{sign}0{length}", f"0{length}"
    return text


def cell_of(scenario: Scenario, record: object, field: Field) -> Cell:
    """The field's value as a table shows it: dates and hours, and None for its default."""
    value = getattr(record, field.name)
    if field.kind is Kind.FLAG:
        return bool(value)
    if value is None or (value == field.default and field.kind is not Kind.COUNT):
        return None
    # The last start that `until` allows is shown, since a start at that very time counts.
    write = start_cell if field.name == "until" else _WRITERS.get(field.kind)
    return write(scenario, value) if write else value


def _every_cell(scenario: Scenario, periods: float) -> float | str:
    """Hours with a calendar, unless no number of hours would read back as exactly the same."""
    period = scenario.calendar.period if scenario.calendar else None
    if period is None:
        return int(periods) if periods.is_integer() else periods
    exact = periods * (period / HOUR)
    for hours in (float(f"{exact:.12g}"), exact):
        if hours < 1e9 and hours * HOUR / period == periods:
            return int(hours) if hours.is_integer() else hours
    return f"{periods!r} periods"


_WRITERS: dict[Kind, Callable[[Scenario, Any], Cell]] = {
    Kind.START: start_cell,
    Kind.FINISH: finish_cell,
    Kind.LENGTH: length_cell,
    Kind.REPEAT: lambda scenario, every: _every_cell(scenario, float(every)),
    Kind.NAMES: lambda _, names: "|".join(names),
    Kind.DAYS: lambda _, days: describe_days(days),
    Kind.HOURS: lambda _, hours: describe_hours(hours),
}
# The columns of jobs that hold more than one field.
_JOINED: dict[str, Callable[[Scenario, Any], Cell]] = {
    "latest_finish": lambda scenario, job: finish_cell(scenario, job.latest_finish),
    "crew": lambda _, job: "|".join(job.crews) or None,
    "after": lambda s, job: "|".join((*job.after, *(link_cell(s, k) for k in job.links))) or None,
}


def table_rows(scenario: Scenario, name: str) -> list[Record]:
    """One of the `SHEETS`, as rows by column. The jobs are its `job_rows`."""
    if name != "jobs":
        records = _crews(scenario) if name == "crews" else getattr(scenario, name)
        return rows_of(scenario, name, records)
    jobs, series = scenario.job_rows, {row.name: row for row in scenario.series}
    own = {place: row for place, job in enumerate(jobs) if (row := scenario.series_of(job.name))}
    numbers = {place: split_name(jobs[place].name)[1] for place in own}
    usual = [occurrence(row, numbers[place], series) for place, row in own.items()]
    rows = rows_of(scenario, name, (*jobs, *usual))
    for (place, row), given in zip(own.items(), rows[len(jobs) :], strict=True):
        is_extra = numbers[place] not in numbers_due(row, scenario.horizon)
        rows[place] = _own_cells(rows[place], given, is_extra)
    return rows[: len(jobs)]


def _own_cells(row: Record, given: Record, is_extra: bool) -> Record:
    """An occurrence's row, with only the cells that differ from those that its series gives it.

    One that the series would not have keeps its window too, so that its row is seen to add work.
    """
    kept = ("job", *(("earliest_start", "latest_finish") if is_extra else ()))
    own = {column: row[column] for column in kept}
    for column in (column for column in row if row[column] != given[column]):
        empty = 1 if column == "reduction" else CLEARED
        own[column] = empty if row[column] is None else row[column]
    return dict.fromkeys(row) | own


def rows_of(scenario: Scenario, name: str, records: Sequence[Any]) -> list[Record]:
    """These records of one of the `SHEETS`, with every cell of theirs."""
    rows: list[Record] = [{} for _ in records]
    for field in fields_of(SHEETS[name].rows):
        if field.column in COLUMNS[name] or (field.column and any(map(field.is_set, records))):
            write = _JOINED.get(field.column) if name == "jobs" else None
            for row, record in zip(rows, records, strict=True):
                row[field.column] = (
                    write(scenario, record) if write else cell_of(scenario, record, field)
                )
    return rows


def _crews(scenario: Scenario) -> list[Crew]:
    """A name with a bar in it must be listed, or it would read back as two crews."""
    listed = {crew.name for crew in scenario.crews}
    unlisted = (name for name in scenario.crew_limits if "|" in name and name not in listed)
    return [*scenario.crews, *map(Crew, unlisted)]


def settings_records(scenario: Scenario) -> list[Record]:
    calendar, freeze = scenario.calendar, scenario.freeze_before
    entries: list[tuple[str, Cell]] = [
        ("format_version", version_of(scenario)),
        ("name", scenario.name),
        ("description", scenario.description or None),
        ("start", calendar.start if calendar else None),
        ("period", describe_period(calendar.period) if calendar else None),
        ("horizon", scenario.horizon),
        ("unit", scenario.unit or None),
        *(("source", node) for node in scenario.sources),
        *(("sink", node) for node in scenario.sinks),
        ("freeze_before", freeze and start_cell(scenario, freeze)),
        *(
            (field.name, cell_of(scenario, scenario, field))
            for field in PLAIN_SETTINGS
            if field.since == 1 or field.is_set(scenario)
        ),
        *(("stage_limit", f"{stage}={most}") for stage, most in scenario.stage_limits),
        *(("list_choice", choice) for choice in scenario.list_choices),
        *(("stockpile_to_be", record_json(pile)) for pile in scenario.stockpiles_to_be),
    ]
    crews = {crew.name for crew in scenario.crews} | set(scenario.crew_limits)
    spelled = scenario.nodes, crews, scenario.shared_machines
    if any(len(set(map(fold, names))) < len(names) for names in spelled):
        entries.append(("match_case", True))
    return [{"setting": key, "value": value} for key, value in entries]


def to_tables(scenario: Scenario) -> dict[str, list[Record]]:
    """Every table, with rows or without. An empty cell is None."""
    return {name: table_rows(scenario, name) for name in SHEETS}


def to_sheets(scenario: Scenario, but: Collection[str] = ()) -> dict[str, list[Record]]:
    """The tables and the settings: all that it takes to read the scenario back."""
    sheets = {name: table_rows(scenario, name) for name in SHEETS if name not in but}
    sheets |= {} if "settings" in but else {"settings": settings_records(scenario)}
    return {name: rows for name, rows in sheets.items() if rows or name not in OPTIONAL_TABLES}


def columns_of(sheets: Mapping[str, list[Record]]) -> dict[str, tuple[str, ...]]:
    """The headers to write for each sheet, whether or not it has rows."""
    return {name: tuple(rows[0]) if rows else COLUMNS[name] for name, rows in sheets.items()}
