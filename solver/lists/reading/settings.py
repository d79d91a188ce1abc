"""The scenario's settings: from a settings table, or from the user's options."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from solver.formats.cells.dates import SERIALS, from_serial, moment_of, serial_from_1900
from solver.formats.cells.numbers import number_readings
from solver.formats.cells.rules import yes_or_no
from solver.formats.cells.text import Cell, CellError, as_text, clean, short_text
from solver.formats.cells.units import period_length
from solver.formats.findings import Findings, flag
from solver.formats.options import ImportOptions
from solver.formats.scenario_json import record_from_json
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.formats.versions import VERSION, check_version
from solver.lists.reading.plain_columns import parse_cell
from solver.lists.reading.reader import TableReader
from solver.lists.reading.table import Table
from solver.lists.reading.vocabulary import squash
from solver.model import Stockpile
from solver.model.data import PLAIN_SETTINGS, PlainSettings
from solver.model.fields import Kind

_AMOUNT_SETTINGS = [field.name for field in PLAIN_SETTINGS if field.kind is Kind.AMOUNT]


@dataclass(frozen=True)
class ScenarioSettings(PlainSettings):
    """What a settings table, or the options, say. None or empty means that nothing was said."""

    name: str | None = None
    description: str | None = None
    start: datetime | None = None
    period: timedelta | None = None
    horizon: int | datetime | None = None
    least_horizon: int | None = None
    unit: str | None = None
    source: tuple[str, ...] = ()
    sink: tuple[str, ...] = ()
    freeze_before: int | datetime | None = None
    stage_limit: tuple[tuple[str, int], ...] = ()
    list_choice: tuple[str, ...] = ()
    stockpile_to_be: tuple[Stockpile, ...] = ()
    format_version: int | None = None
    match_case: bool | None = None  # nodes or crews differ only by case, on purpose

    def over(self, other: "ScenarioSettings") -> "ScenarioSettings":
        """These settings, with those of `other` wherever these say nothing."""
        said = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) not in (None, ())}
        said["stage_limit"] = other.stage_limit + self.stage_limit
        return replace(other, **said)


def _pile(cell: Cell) -> Stockpile:
    if pile := record_from_json(Stockpile, as_text(cell)):
        return pile
    raise CellError('is not a stockpile, such as {"name": "Pad A", "capacity": 120000}')


def _parsers(reader: TableReader) -> dict[str, Callable[[Cell], Any]]:
    def when(cell: Cell, end: bool = False) -> datetime | int:
        value = reader.when(cell)
        return moment_of(value, end=end) if isinstance(value, date) else value

    def start(cell: Cell) -> datetime:
        for number in number_readings(short_text(cell)).values():
            if int(serial := serial_from_1900(number, reader.table.sheet.date1904)) in SERIALS:
                return from_serial(serial)
        if not isinstance(value := when(cell), datetime):
            raise CellError("is not a date, such as 2027-03-01 or 2027-03-01 06:00")
        return value

    def period(cell: Cell) -> timedelta:
        length = period_length(cell)
        if length <= timedelta(0) or length % timedelta(minutes=1):
            raise CellError("must be a whole number of minutes, at least 1")
        return length

    def stage_limit(cell: Cell) -> tuple[str, int]:
        stage, _, most = as_text(cell).rpartition("=")
        if not stage.strip():
            raise CellError("is not a stage and its limit, such as Ship loaders=2")
        return stage.strip(), reader.whole(most.strip())

    return {
        **dict.fromkeys(("name", "description", "unit", "source", "sink", "list_choice"), as_text),
        **dict.fromkeys(("format_version", "least_horizon"), reader.whole),
        **{field.name: partial(parse_cell, reader, field) for field in PLAIN_SETTINGS},
        "stage_limit": stage_limit,
        "stockpile_to_be": _pile,
        "start": start,
        "period": period,
        "horizon": lambda cell: when(cell, end=True),
        "freeze_before": when,
        "match_case": yes_or_no,
    }


def read_settings(table: Table, options: ImportOptions, findings: Findings) -> ScenarioSettings:
    values: dict[str, Any] = {}
    known = {squash(key): key for key in _parsers(TableReader(table, options, findings))}
    for row in table.rows:
        said = as_text(table.cell(row, "setting"))
        key = known.get(squash(said)) or known.get(squash(said).removesuffix("s"))
        if key is None:
            findings.fault(table.place(row), f"there is no setting called '{said}'")
            continue
        cell = table.cell(row, "value")
        # Messages are to name the setting, so each row is read as a column of that name.
        alone = replace(table, headers=[key], columns={key: 0}, rows=[SheetRow(row.number, [cell])])
        reader = TableReader(alone, options, findings)
        parse = _parsers(reader)[key]
        value = reader.get(alone.rows[0], key, parse, needed=parse is as_text and cell is not None)
        if key == "format_version":
            check_version(VERSION if value is None else value, table.sheet.label)
        if key in ("source", "sink", "stage_limit", "list_choice", "stockpile_to_be"):
            values[key] = values.get(key, ()) + ((value,) if value else ())
        else:
            values[key] = value
    return ScenarioSettings(**values)


def option_settings(options: ImportOptions, findings: Findings) -> ScenarioSettings:
    values: dict[str, Any] = {"name": options.name, "unit": options.unit}
    for key, nodes in (("source", options.sources), ("sink", options.sinks)):
        values[key] = (nodes,) if isinstance(nodes, str) else tuple(nodes)
    values["stage_limit"] = tuple(options.stage_limits.items())
    for key in ("start", "period", "horizon", "freeze_before", *(f.name for f in PLAIN_SETTINGS)):
        row = SheetRow(0, [clean(getattr(options, key))])
        table = Table(Sheet("", []), None, [flag(key)], {key: 0}, [row])
        found = Findings()
        reader = TableReader(table, options, found)
        values[key] = reader.get(row, key, _parsers(reader)[key])
        is_blank = values[key] is None and getattr(options, key) is not None and not found.faults
        if is_blank and key in _AMOUNT_SETTINGS:  # in a cell, "nan" would count as empty
            reader.fail(row, f"{flag(key)} '{getattr(options, key)}' is not a number")
        findings.faults += (replace(fault, row=None) for fault in found.faults)
    return ScenarioSettings(**values)
