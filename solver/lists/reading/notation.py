"""Numbers and dates, read in the notation that their table as a whole shows."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property

from solver.formats.cells import dates, units, zones
from solver.formats.cells.numbers import number_readings, split_quantity
from solver.formats.cells.text import Cell, CellError, as_text, short_text
from solver.formats.findings import Findings
from solver.formats.options import DATE_ORDERS, DECIMALS, ImportOptions
from solver.lists.reading.table import CLOCKS, Table
from solver.lists.reading.vocabulary import JOB_TIMES
from solver.model.data import SHEETS
from solver.model.fields import MOMENTS, Kind, fields_of


def _columns_of(*kinds: Kind) -> list[str]:
    return [f.column for table in SHEETS.values() for f in fields_of(table.rows) if f.kind in kinds]


TIME_COLUMNS = tuple(dict.fromkeys((*JOB_TIMES, *_columns_of(*MOMENTS), "date")))
_NUMBERS = (Kind.COUNT, Kind.SHARE, Kind.AMOUNT, Kind.LENGTH, Kind.RATE, Kind.REPEAT)
_NUMBER_COLUMNS = (*TIME_COLUMNS, *_columns_of(*_NUMBERS))


class Unsettled(CellError):
    """The value can be read in two ways; `option` chooses among `choices`."""

    def __init__(self, option: str, choices: Mapping[str, str], cause: str = "") -> None:
        super().__init__(cause or f"could be {' or '.join(choices.values())}")
        self.option, self.choices = option, choices


def _plain_number(cell: Cell) -> int | None:
    """The cell as a number if it is up to 7 digits: the commonest case, and never a date."""
    is_plain = isinstance(cell, str) and len(cell) < 8 and cell.isascii() and cell.isdigit()
    return int(str(cell)) if is_plain else None


def notations_shown(readings: Iterable[Mapping[str, object]]) -> set[str]:
    """The date orders or decimal marks that some cell must have, given each cell's readings."""
    return {next(iter(reading)) for reading in readings if len(reading) == 1} - {""}


class Notation:
    """Parses a table's cells. A number for a time is a period, or with `serials` a date."""

    def __init__(
        self, table: Table, options: ImportOptions, findings: Findings, *, serials: bool = False
    ) -> None:
        self.table, self.options, self.findings = table, options, findings
        self._serials = serials
        # A long list has few different texts in a column, on many rows.
        self._readings = cache(dates.date_readings)
        self.zone_of = cache(dates.zone_of)
        self._whens: dict[str, date | int] = {}

    def _cells(self, columns: tuple[str, ...]) -> Iterator[Cell]:
        indices = [self.table.columns[name] for name in columns if name in self.table.columns]
        return (
            cell for row in self.table.rows for i in indices if (cell := row.cell(i)) is not None
        )

    @cached_property
    def _decimals_shown(self) -> set[str]:
        texts = {cell for cell in self._cells(_NUMBER_COLUMNS) if isinstance(cell, str)}
        readings = (number_readings(split_quantity(t)[0]) for t in texts if not self._readings(t))
        return notations_shown(readings)

    @cached_property
    def _orders_shown(self) -> set[str]:
        texts = {cell for cell in self._cells(TIME_COLUMNS) if isinstance(cell, str)}
        return notations_shown(map(self._readings, texts))

    def quantity(self, cell: Cell) -> tuple[float, str]:
        """A number and the unit that follows it."""
        if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            return cell, ""
        if (plain := _plain_number(cell)) is not None:
            return plain, ""
        text, unit = split_quantity(cell)
        readings = number_readings(text) if isinstance(cell, str) else {}
        if not readings:
            raise CellError("is not a number")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values())), unit
        return readings[self.options.decimal or self._decimal(text, readings)], unit

    def _decimal(self, text: str, readings: Mapping[str, float]) -> str:
        shown, delimiter = self._decimals_shown, self.table.sheet.delimiter
        if len(shown) == 1:
            return next(iter(shown))
        # Semicolons go with either mark; commas between cells go with the decimal point.
        if shown or delimiter == ";" or ("," in text and delimiter != ","):
            raise Unsettled("decimal", {mark: f"{readings[mark]:g}" for mark in DECIMALS})
        if self.table.header_row is not None:
            text = f"{self.table.sheet.label}: 1,250 is read as 1250, and 1.250 as 1.25"
            self.findings.note(text, "decimal")
        return "point"

    def number(self, cell: Cell) -> float:
        value, unit = self.quantity(cell)
        if unit:
            raise CellError("is not a number")
        return value

    def whole(self, cell: Cell) -> int:
        if isinstance(cell, str) and self.table.sheet.delimiter == ";" and not self.options.decimal:
            whole = {int(v) for v in number_readings(short_text(cell)).values() if v == int(v)}
            if len(whole) == 1:  # "1.250" cannot be 1.25 here
                return whole.pop()
        value = self.number(cell)
        if value != int(value):
            raise CellError("is not a whole number")
        return int(value)

    def length(
        self, cell: Cell, unit_cell: Cell = None, column: str = "duration"
    ) -> timedelta | float:
        """A duration; a bare number, where neither the cell nor its header has a unit."""
        if isinstance(cell, timedelta):
            return cell
        if isinstance(cell, time):
            return dates.time_of_day(cell)
        is_spelled = isinstance(cell, str) and _plain_number(cell) is None
        if is_spelled and (length := units.compound_length(short_text(cell))):
            return length
        value, word = self.quantity(cell)
        word = word or short_text(unit_cell)
        unit = units.time_unit(word or self.table.unit(column))
        if word and not unit:
            raise CellError("is not a length of time, such as 12, 12 h or 3 days")
        if unit and unit > units.HOUR:
            self.findings.note("In durations, a day is 24 hours and a week is 7 days")
        return value * unit if unit else value

    @cached_property
    def _serial_numbers(self) -> list[float]:
        """The numbers in the time columns, if every one of them could be a date in Excel."""
        numbers = []
        for cell in set(self._cells(TIME_COLUMNS)) if self._serials else ():
            readings = [] if isinstance(cell, date) else self._as_serials(cell)
            if readings and not (self._readings(cell) or dates.is_no_date(cell)):
                numbers.append(min(readings, key=lambda value: int(value) not in dates.SERIALS))
                if int(numbers[-1]) not in dates.SERIALS:
                    return []
        return numbers

    def _as_serials(self, cell: Cell) -> list[float]:
        numbers = number_readings(short_text(cell)).values()
        return [dates.serial_from_1900(number, self.table.sheet.date1904) for number in numbers]

    @cached_property
    def _zones(self) -> Counter[str]:
        cells = self._cells((*TIME_COLUMNS, *CLOCKS.values()))
        return Counter(filter(None, map(self.zone_of, cells)))

    @cached_property
    def _local_zone(self) -> str:
        """The zone to read all times in: the commonest other than UTC. Empty if all agree."""
        offsets = {zone: zones.zone_offset(zone) for zone in self._zones}
        if len(set(offsets.values())) < 2:
            return ""
        return max(offsets, key=lambda zone: (bool(offsets[zone]), self._zones[zone]))

    def zone_shift(self, cell: Cell) -> timedelta:
        """What brings the cell's time to the one zone in which the table is read."""
        if not (zone := self.zone_of(cell)):
            return timedelta()
        if not (local := self._local_zone):
            self.findings.note("Time zones are ignored: times are taken as they are written")
            return timedelta()
        if zones.is_ambiguous(zone, set(self._zones)):
            raise CellError("is in a time zone that has several meanings: write it as +08:00")
        text = f"{self.table.sheet.label}: the time zones differ, so all times are converted to"
        self.findings.note(f"{text} {local.upper()}")
        return zones.zone_offset(local) - zones.zone_offset(zone)

    @cached_property
    def _serials_are_days(self) -> bool:
        return all(number == int(number) for number in self._serial_numbers)

    def when(self, cell: Cell) -> date | int:
        """A period number, a whole day or a moment."""
        if isinstance(cell, date):
            return cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        if not isinstance(cell, str):
            return self._when(cell)
        if cell not in self._whens:
            self._whens[cell] = self._when(cell)
        return self._whens[cell]

    def _when(self, cell: Cell) -> date | int:
        text = as_text(cell)
        plain = _plain_number(text)
        is_early = dates.serial_from_1900(plain or 0, self.table.sheet.date1904) < dates.SERIALS[0]
        if plain is not None and (is_early or not self._serial_numbers):
            return plain
        year_first = self.options.date_order == "ymd"
        if (
            readings := self._readings(text, year_first=True)
            if year_first
            else self._readings(text)
        ):
            when = readings[""] if "" in readings else self._day_or_month(text, readings)
            return when + self.zone_shift(cell)
        if not (numbers := self._as_serials(cell)):
            raise CellError("is neither a date nor a period number")
        if not self._serial_numbers:
            return self.whole(cell)
        self.findings.note(f"{self.table.sheet.label}: numbers such as 46450 are Excel's dates")
        moment = dates.from_serial(next(n for n in numbers if int(n) in dates.SERIALS))
        return moment.date() if self._serials_are_days else moment

    def _day_or_month(self, text: str, readings: Mapping[str, date]) -> date:
        order, shown = self.options.date_order, self._orders_shown
        if order is None and len(shown) > 1:
            cause = "is among dates of which some have the day first and some the month"
            raise Unsettled("date_order", {key: DATE_ORDERS[key] for key in ("dmy", "mdy")}, cause)
        if order is None and (shown or re.search(r"\d\. ?\d+\. ?\d", text)):  # dots: day first
            order = next(iter(shown), "dmy" if "dmy" in readings else "mdy")
            label = self.table.sheet.label
            self.findings.note(f"{label}: dates are read {DATE_ORDERS[order]}", "date_order")
        if order is None and len(set(readings.values())) > 1:
            spelled = {key: f"{day.day} {day:%B %Y}" for key, day in readings.items()}
            raise Unsettled("date_order", spelled)
        if order is not None and order not in readings:
            raise CellError(f"is not a date with the {DATE_ORDERS[order]}")
        return readings[order or next(iter(readings))]
