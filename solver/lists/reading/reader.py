"""Reading a table's rows of data cell by cell, and going on past each fault to find them all."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import zip_longest
from typing import TypeVar

from solver.formats.cells.dates import is_no_date, moment_of, time_of_day
from solver.formats.cells.text import Cell, CellError, as_text, is_placeholder, short_text
from solver.formats.cells.units import DAY
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.sheets.sheet import SheetRow, UnsavedFormula
from solver.lists.reading.notation import Notation, Unsettled
from solver.lists.reading.table import Table
from solver.lists.reading.vocabulary import JOB_TIMES
from solver.model.data import OPTIONAL_TABLES

T = TypeVar("T")
When = datetime | int

NO_DATE = datetime.max  # for SAP's 31.12.9999 and the like
EXAMPLE = "e.g. "  # begins the rows of the template that are not to be read
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|合计|总计)\b.*")


class TableReader(Notation):
    def __init__(
        self, table: Table, options: ImportOptions, findings: Findings, *, serials: bool = False
    ) -> None:
        super().__init__(table, options, findings, serials=serials)
        self.failures = 0
        self._asked: set[str] = set()
        self._clock = lru_cache(maxsize=None, typed=True)(self._read_clock)

    def rows(self) -> Iterator[SheetRow]:
        table = self.table
        used = {*table.columns.values(), *table.places("status")}
        for row in data_rows(table, self.findings):
            if UnsavedFormula in map(type, row.cells):
                for index in sorted(used):
                    self._is_unsaved(row, index)
            yield row

    def _is_unsaved(self, row: SheetRow, index: int) -> bool:
        if not isinstance(cell := row.cell(index), UnsavedFormula):
            return False
        header = self.table.headers[index]
        if self.table.foreign and index == self.table.columns.get("owner"):  # as a failed look-up
            self.findings.note("These cells have no value, and so name no owner", about=f"{cell}")
        else:
            self.fail(row, f"cell {cell}{f', under {header:.40},' * bool(header)} {cell.problem}")
        return True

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
        if type(cell) is UnsavedFormula and self._is_unsaved(row, self.table.columns[column]):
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
        return self.timing(row, column, clock, end=end, needed=needed)[0]

    def timing(
        self, row: SheetRow, column: str, clock: str, *, end: bool = False, needed: bool = False
    ) -> tuple[When | None, bool]:
        """The `moment`, and whether it is a date with no time of day."""
        if not needed and is_no_date(self.table.cell(row, column)):
            return None, False
        when = self.get(row, column, self.when, needed=needed)
        if not isinstance(when, date):
            return when, False
        time = self.get(row, clock, self._clock)
        is_day = time is None and not isinstance(when, datetime)
        if end and is_day:
            self.findings.note("A finish date with no time means the end of that day")
        if when.year > 9000:
            return NO_DATE, False
        if is_day:
            return moment_of(when, end=end), True
        moment = moment_of(when)
        if time:  # 00:00 beside a date that has a time of its own is only a default
            moment = datetime(when.year, when.month, when.day) + time
        return self._rounded(moment, column), False

    def next_time(self, row: SheetRow, clock: str, start: datetime) -> datetime | None:
        """When the time of day in the column `clock` first comes, from `start` on."""
        if (time := self.get(row, clock, self._clock)) is None:
            return None
        moment = self._rounded(moment_of(start.date()) + time, clock)
        return moment + DAY * (moment < start)

    def _read_clock(self, cell: Cell) -> timedelta:
        return time_of_day(cell) % (2 * DAY) + self.zone_shift(cell)

    def _rounded(self, moment: datetime, column: str) -> datetime:
        """The moment, with 23:59 read as 24:00, which some systems cannot write."""
        is_last = moment.minute == 59 and (moment.second == 59 or moment.hour == 23)
        if not (is_last and self.table.foreign) or column == "latest_start":
            return moment
        self.findings.note("A time such as 23:59 or 23:59:59 means the end of that hour")
        return moment.replace(second=0, microsecond=0) + timedelta(minutes=1)

    def fail(self, row: SheetRow, cause: str) -> None:
        self.failures += 1
        self.findings.fault(self.table.place(row), cause)

    def _quote(self, column: str, cell: Cell) -> str:
        header = self.table.headers[self.table.columns[column]] or column
        return f"{header:.40} '{as_text(cell):.60}'"


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(short_text(name)))


def note_skipped(table: Table, row: SheetRow, findings: Findings) -> None:
    text = f"{table.sheet.label}: these rows hold no data, and are skipped"
    findings.note(text, about=f"row {row.number}")
    findings.skipped[table.sheet.label, row.number] = "A heading, a total or a remark"


def data_rows(table: Table, findings: Findings) -> Iterator[SheetRow]:
    is_typed = table.header_row is not None
    for row, following in zip_longest(table.rows, table.rows[1:]):
        if is_typed and _is_example(table, row):
            text = f"{table.sheet.label}: rows that begin with '{EXAMPLE.strip()}' are not read"
            findings.note(text)
            continue
        if is_typed and _is_remark(table, row) and not _adds_equipment(table, row, following):
            note_skipped(table, row, findings)
            continue
        if len(row.cells) > len(table.headers):
            cause = (
                f"the row has {len(row.cells)} cells, but there are {len(table.headers)} "
                f"headers: put quotes round any value that holds {table.sheet.delimiter!r}"
            )
            findings.fault(table.place(row), cause)
        yield row


def _is_example(table: Table, row: SheetRow) -> bool:
    return table.kind in OPTIONAL_TABLES and as_text(row.cell(0)).startswith(EXAMPLE)


def _adds_equipment(table: Table, row: SheetRow, following: SheetRow | None) -> bool:
    """Whether a row with only equipment belongs to the job above, as merged cells leave it."""
    equipment = table.cell(row, "arc")
    is_alone = equipment is not None and row.cells.count(None) == len(row.cells) - 1
    if not (table.foreign and is_alone and table.columns["arc"] > table.columns.get("job", 0)):
        return False
    is_heading = following is not None and table.cell(following, "arc") == equipment
    return row is not table.rows[0] and not is_heading and not is_total(as_text(equipment))


def _is_plainly_data(table: Table, row: SheetRow) -> bool:
    """A quick test that spares nearly every row of a long list the closer look."""
    name, equipment = table.text(row, "job"), table.text(row, "arc")
    is_named = name[-1:].isdigit() and name != table.headers[table.columns["job"]]
    return is_named and bool(equipment) and len(row.cells) - row.cells.count(None) > 2


def _is_heading(table: Table, row: SheetRow, filled: list[str]) -> bool:
    """Whether the row is a heading such as "Week 3", or a sum that SAP marks with stars."""
    if len(filled) == 1 and (" " in filled[0] or filled[0].isalpha()):
        return True
    keys = (table.text(row, column).strip("*") for column in ("job", "id", "arc", *JOB_TIMES))
    return not any(keys) and all(row.cell(index) is None for index in table.places("arc")[1:])


def _is_remark(table: Table, row: SheetRow) -> bool:
    if _is_plainly_data(table, row):
        return False
    filled = [as_text(cell) for cell in row.cells if cell is not None]
    if filled == [header for header in table.headers if header]:
        return True
    if all(is_placeholder(text) or not text.strip("-=_*`~ ") for text in filled):
        return True
    if filled[0].startswith("#") and len(filled) == 1:
        return True
    if table.foreign and _is_heading(table, row, filled):
        return True
    key = {"arcs": "to", "jobs": "arc", "capacity_changes": "start"}.get(table.kind or "")
    if key and table.cell(row, key) is None and is_total(filled[0]):
        return True
    is_last = row.number >= table.rows[-3:][0].number
    return is_last and len(filled) == 1 and len(filled[0].split()) > 2
