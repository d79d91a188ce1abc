"""Reading a table cell by cell, and going on past each fault so that all are found."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from typing import TypeVar

from solver.formats.cells.dates import moment_of, time_of_day
from solver.formats.cells.text import Cell, CellError, as_text, is_placeholder
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.sheets.sheet import SheetRow
from solver.formats.tables.data_rows import data_rows
from solver.formats.tables.notation import Notation, Unsettled
from solver.formats.tables.table import Table

T = TypeVar("T")
When = datetime | int

NO_DATE = datetime.max  # for SAP's 31.12.9999 and the like


class TableReader(Notation):
    def __init__(
        self, table: Table, options: ImportOptions, findings: Findings, *, serials: bool = False
    ) -> None:
        super().__init__(table, options, findings, serials=serials)
        self.failures = 0
        self._asked: set[str] = set()

    def rows(self) -> Iterator[SheetRow]:
        return data_rows(self.table, self.findings)

    def text(self, row: SheetRow, column: str) -> str:
        return as_text(self.table.cell(row, column))

    def get(
        self, row: SheetRow, column: str, parse: Callable[[Cell], T], *, needed: bool = False
    ) -> T | None:
        """The parsed cell; None if it is empty, or wrong and so added to the findings."""
        cell = self.table.cell(row, column)
        if cell is None:
            if needed:
                self.fail(row, f"{column} is empty")
            return None
        if not needed and is_placeholder(cell):
            self.findings.note("These cells count as empty", about=as_text(cell))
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

    def moment(
        self, row: SheetRow, column: str, clock: str, *, end: bool = False, needed: bool = False
    ) -> When | None:
        """A period number, or a date with any time of day that the column `clock` gives.

        With `end`, a date with no time is the end of that day.
        """
        when = self.get(row, column, self.when, needed=needed)
        if not isinstance(when, date):
            return when
        time = self.get(row, clock, time_of_day)
        ends_day = end and time is None and not isinstance(when, datetime)
        if ends_day:
            self.findings.note("A finish date with no time means the end of that day")
        if when.year > 9000:
            return NO_DATE
        if time is None:
            return moment_of(when, end=ends_day)
        return datetime(when.year, when.month, when.day) + time % timedelta(days=2)

    def fail(self, row: SheetRow, cause: str) -> None:
        self.failures += 1
        self.findings.fault(self.table.place(row), cause)

    def _quote(self, column: str, cell: Cell) -> str:
        header = self.table.headers[self.table.columns[column]] or column
        return f"{header:.40} '{as_text(cell):.60}'"
