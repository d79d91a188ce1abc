"""Reading the cells of one table, in the notation that the table as a whole shows."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import TypeVar

from solver.formats.cells import dates, units
from solver.formats.cells.numbers import number_readings, split_quantity
from solver.formats.cells.text import Cell, CellError, as_text, is_placeholder, short_text
from solver.formats.findings import Findings
from solver.formats.options import DATE_ORDERS, DECIMALS, ImportOptions
from solver.formats.sheets.sheet import Row
from solver.formats.tables.table import Table

T = TypeVar("T")

TIME_COLUMNS = (
    *("earliest_start", "latest_start", "latest_finish", "planned_start", "planned_finish"),
    *("constraint_date", "start"),
)
_NUMBER_COLUMNS = ("capacity", "duration", "reduction", "limit", *TIME_COLUMNS)
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|合计|总计)\b.*")


class Unsettled(CellError):
    """The value can be read in two ways; `option` chooses among `choices`."""

    def __init__(self, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(f"could be {' or '.join(choices.values())}")
        self.option, self.choices = option, choices


class TableReader:
    """Numbers in time columns are periods; with `serials`, they may be Excel's dates."""

    def __init__(
        self, table: Table, options: ImportOptions, findings: Findings, *, serials: bool = False
    ) -> None:
        self.table, self.options, self.findings = table, options, findings
        self.failures = 0
        self._asked: set[str] = set()
        self._serials = serials

    def rows(self) -> Iterator[Row]:
        """The rows that hold data: no repeated headers, comments or totals."""
        table = self.table
        for row in table.rows:
            if table.header_row is None:
                yield row
            elif self._is_remark(row):
                text = f"{table.sheet.label}: these rows hold no data, and are skipped"
                self.findings.note(text, about=f"row {row.number}")
            elif len(row.cells) > len(table.headers):
                cause = (
                    f"the row has {len(row.cells)} cells, but there are {len(table.headers)} "
                    f"headers: put quotes round any value that holds {table.sheet.delimiter!r}"
                )
                self.findings.fault(table.place(row), cause)
                yield row
            else:
                yield row

    def _is_remark(self, row: Row) -> bool:
        table = self.table
        filled = [as_text(cell) for cell in row.cells if cell is not None]
        if filled == [header for header in table.headers if header]:
            return True
        if filled[0].startswith("#") and len(filled) == 1:
            return True
        key = {"arcs": "to", "jobs": "arc"}.get(table.kind or "")
        if key and table.cell(row, key) is None and _TOTAL.fullmatch(short_text(filled[0])):
            return True
        is_last = row.number >= table.rows[-3:][0].number
        return bool(key) and is_last and len(filled) == 1 and len(filled[0].split()) > 2

    def text(self, row: Row, column: str) -> str:
        return as_text(self.table.cell(row, column))

    def get(
        self, row: Row, column: str, parse: Callable[[Cell], T], *, needed: bool = False
    ) -> T | None:
        """The parsed cell; None if it is empty, or wrong and so added to the findings."""
        cell = self.table.cell(row, column)
        if cell is None or (is_placeholder(cell) and not needed):
            if needed:
                self.fail(row, f"{column} is empty")
            return None
        try:
            return parse(cell)
        except Unsettled as doubt:
            self.failures += 1
            if doubt.option not in self._asked:
                self._asked.add(doubt.option)
                cause = f"{self._quote(column, cell)} {doubt}"
                self.findings.ask(self.table.place(row), cause, doubt.option, doubt.choices.items())
        except CellError as error:
            self.fail(row, f"{self._quote(column, cell)} {error}")
        except OverflowError:
            self.fail(row, f"{self._quote(column, cell)} is out of range")
        return None

    def fail(self, row: Row, cause: str) -> None:
        self.failures += 1
        self.findings.fault(self.table.place(row), cause)

    def _quote(self, column: str, cell: Cell) -> str:
        header = self.table.headers[self.table.columns[column]] or column
        return f"{header:.40} '{as_text(cell):.60}'"

    def _cells(self, columns: tuple[str, ...]) -> Iterator[Cell]:
        indices = [self.table.columns[name] for name in columns if name in self.table.columns]
        return (
            cell for row in self.table.rows for i in indices if (cell := row.cell(i)) is not None
        )

    @cached_property
    def _decimals_shown(self) -> set[str]:
        texts = {cell for cell in self._cells(_NUMBER_COLUMNS) if isinstance(cell, str)}
        readings = (
            number_readings(split_quantity(t)[0]) for t in texts if not dates.date_readings(t)
        )
        return {next(iter(reading)) for reading in readings if len(reading) == 1}

    @cached_property
    def _orders_shown(self) -> set[str]:
        texts = {cell for cell in self._cells(TIME_COLUMNS) if isinstance(cell, str)}
        readings = map(dates.date_readings, texts)
        return {next(iter(reading)) for reading in readings if len(reading) == 1} - {""}

    def quantity(self, cell: Cell) -> tuple[float, str]:
        """A number and the unit that follows it."""
        if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            return cell, ""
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
        value = self.number(cell)
        if value != int(value):
            raise CellError("is not a whole number")
        return int(value)

    def length(self, cell: Cell) -> timedelta | float:
        """A duration; a bare number, where neither the cell nor its header has a unit."""
        if isinstance(cell, timedelta):
            return cell
        if isinstance(cell, time):
            return dates.time_of_day(cell)
        if isinstance(cell, str) and (length := units.compound_length(short_text(cell))):
            return length
        value, word = self.quantity(cell)
        unit = units.time_unit(word or self.table.unit("duration"))
        if word and not unit:
            raise CellError("is not a length of time, such as 12, 12 h or 3 days")
        if unit and unit > units.HOUR:
            self.findings.note("In durations, a day is 24 hours and a week is 7 days")
        return value * unit if unit else value

    @cached_property
    def _serial_numbers(self) -> list[float]:
        """The numbers in the time columns, if every one of them could be a date in Excel."""
        numbers = []
        for cell in self._cells(TIME_COLUMNS) if self._serials else ():
            readings = number_readings(short_text(cell)).values()
            if readings and not dates.date_readings(cell):
                numbers.append(min(readings, key=lambda value: int(value) not in dates.SERIALS))
                if int(numbers[-1]) not in dates.SERIALS:
                    return []
        return numbers

    @cached_property
    def _serials_are_days(self) -> bool:
        return all(number == int(number) for number in self._serial_numbers)

    def when(self, cell: Cell) -> date | int:
        """A period number, a whole day or a moment."""
        if isinstance(cell, date):
            return cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        text = as_text(cell)
        if len(text) < 5 and text.isascii() and text.isdigit():
            return int(text)
        if readings := dates.date_readings(cell, year_first=self.options.date_order == "ymd"):
            if dates.has_zone(cell):
                self.findings.note("Time zones are ignored: times are taken as they are written")
            return readings[""] if "" in readings else self._day_or_month(text, readings)
        numbers = number_readings(short_text(cell)).values()
        if not numbers:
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
            doubt = Unsettled("date_order", {key: DATE_ORDERS[key] for key in ("dmy", "mdy")})
            doubt.args = (cause,)
            raise doubt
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
