"""Reading the columns and settings that need no code of their own, by their declared kind."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from solver.formats.cells import rules
from solver.formats.cells.dates import is_no_date, moment_of
from solver.formats.cells.text import Cell, CellError, as_text, short_text
from solver.formats.cells.units import HOUR, frequency
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.amounts import scaled, unit_factor
from solver.lists.reading.reader import TableReader
from solver.model import Calendar, Fault
from solver.model.fields import Field, Kind, optional_fields
from solver.model.limits import MAX_HORIZON

_MONTHS = re.compile(r"month|mths?\b|\dmo\b|quarter|year|annual|\byrs?\b|monat|jahr|jährlich|月|年")


class Scale(NamedTuple):
    """What turns times into periods, and amounts into the network's unit.

    It is known only once every table has been read. So a cell such as "3 days" or "20 kt" is first
    read as a function of the scale, and `settled` calls that later.
    """

    calendar: Calendar | None
    period: timedelta
    unit: str
    has_dates: bool  # the tables have, so a length with no unit is in hours and not in periods


def parse_cell(reader: TableReader, field: Field, cell: Cell) -> Any:
    """The field's value, or a function of the `Scale` that gives it. Raises `CellError`."""
    match field.kind:
        case Kind.TEXT | Kind.NAME:
            return as_text(cell)
        case Kind.FLAG:
            return rules.yes_or_no(cell)
        case Kind.COUNT:
            return reader.whole(cell)
        case Kind.DAYS:
            return rules.start_days(cell)
        case Kind.HOURS:
            return rules.start_hours(cell)
        case Kind.SHARE:
            return _share(reader, field, cell)
        case Kind.AMOUNT:
            value, word = reader.quantity(cell)
            if value < 0:
                raise CellError("is negative")
            said = word or reader.table.unit(field.column)
            return lambda scale: scaled(value, unit_factor(reader, cell, said, scale.unit))
        case Kind.LENGTH:
            length = reader.length(cell, column=field.column)
            if (length / HOUR if isinstance(length, timedelta) else length) < 0:
                raise CellError("is negative")
            return partial(_periods, length)
        case Kind.START | Kind.FINISH:
            when = None if is_no_date(cell) else reader.when(cell)
            if when is None or (isinstance(when, date) and when.year > 9000):  # SAP's "never"
                return None
            # A repeat may start at the very time that `until` gives, or on any part of its day.
            if field.name == "until" and isinstance(when, datetime):
                is_day = as_text(cell).isdigit()  # a whole serial number, beside some with times
                return in_periods(when.date() if is_day else when, is_day)
            return in_periods(when, field.kind is Kind.FINISH)
    raise TypeError(f"'{field.name}' is of the kind {field.kind.name}, so it needs its own reader")


def time_apart(reader: TableReader, column: str, dated: bool, cell: Cell) -> timedelta | float:
    """The time from one repeat to the next. A bare number is hours if `dated`, or else periods."""
    text, header = short_text(cell).removeprefix("every "), reader.table.unit(column)
    if _MONTHS.search(f"{text} {header}"):
        raise CellError("is no fixed length, as months and years vary: give weeks or days")
    counted = re.fullmatch(r"(?:(\d{1,4})[- ]?(?=\w+ly$))?(\D+)", text)  # "weekly", "6-weekly"
    if counted and (length := frequency(counted[2])):
        return int(counted[1] or 1) * length
    if text.endswith(("period", "periods")):
        return reader.number(text.removesuffix("s").removesuffix("period"))
    apart = reader.length(text if isinstance(cell, str) else cell, column=column)
    if isinstance(apart, timedelta) or header == "periods":
        return apart
    if header:
        raise CellError(f"is in {header}: give hours, days or weeks")
    if dated and reader.table.header_row is not None:
        reader.findings.note("A time between repeats with no unit is in hours")
    return apart * HOUR if dated else apart


def _share(reader: TableReader, field: Field, cell: Cell) -> float:
    value, unit = reader.quantity(cell)
    if unit not in ("", "%"):
        raise CellError("is not a share, such as 0.4 or 40%")
    return round(value / 100, 12) if unit or reader.table.unit(field.column) == "%" else value


def _periods(length: timedelta | float, scale: Scale) -> int:
    """Rounded up, as a job's duration is."""
    if not isinstance(length, timedelta):
        length = length * (HOUR if scale.has_dates else scale.period)
    return -(-timedelta(minutes=round(length.total_seconds() / 60)) // scale.period)


def in_periods(when: date | int, is_finish: bool = False) -> Any:
    """A period's number as it is, or for a date the function of the `Scale` that gives it."""
    return partial(_period, when, is_finish) if isinstance(when, date) else when


def _period(when: date, is_finish: bool, scale: Scale) -> int:
    """The period that holds a start, or the one in which a finish is reached."""
    if scale.calendar is None:
        raise CellError("is a date, but the scenario has no calendar")
    since = moment_of(when, end=is_finish) - scale.calendar.start
    if abs(since // scale.period) >= 2 * MAX_HORIZON:
        raise CellError(f"lies too far from the plan's dates: is {when:%Y} the right year?")
    return -(-since // scale.period) if is_finish else since // scale.period + 1


class PlainColumns:
    """Reads a record's optional fields from its table, but for those that the caller names."""

    def __init__(self, reader: TableReader, record: type, *but: str) -> None:
        self._reader = reader
        self._parsers = [
            (field, partial(parse_cell, reader, field))
            for field in optional_fields(record, *but)
            if field.column in reader.table.columns
        ]

    def values(self, row: SheetRow) -> dict[str, Any]:
        """Keyword arguments for the record, from the cells that are not empty."""
        values = {}
        for field, parse in self._parsers:
            if field.kind is Kind.TEXT:
                value = self._reader.text(row, field.column) or None
            else:
                value = self._reader.get(row, field.column, parse)
            if value is not None:
                values[field.name] = value
        return values


def settled(
    record: object, fields: Iterable[Field], scale: Scale, place: Fault, findings: Findings
) -> Mapping[str, Any]:
    """The values of those of the record's fields that were waiting for the scale."""
    values = {}
    for field in fields:
        waiting: Callable[[Scale], Any] = getattr(record, field.name)
        if callable(waiting):
            try:
                values[field.name] = waiting(scale)
            except (CellError, OverflowError) as error:
                cause = error if isinstance(error, CellError) else "is out of range"
                findings.fault(place, f"{field.column} {cause}")
                values[field.name] = field.default
    return values
