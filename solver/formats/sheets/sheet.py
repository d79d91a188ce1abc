"""A grid of cells, with the row numbers that the user sees."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver.formats.cells.text import Cell, clean
from solver.formats.files import refusal
from solver.model import limits

MOST_ROWS = limits.MAX_JOBS + 1000  # with room for titles and totals
MOST_CELLS = 40 * limits.MAX_JOBS
MOST_COLUMNS = 1000


class UnsavedFormula(str):
    """A cell that is not empty, yet has no value to read. Its text is its address, such as "E2".

    `error` is what it shows in place of a value, such as "#N/A"; empty if nothing was saved.
    """

    error = ""

    @property
    def problem(self) -> str:
        """In words that follow "cell E2"."""
        if self.error:
            return f"shows the error {self.error}"
        return "holds a formula with no saved value: open the workbook in Excel and save it"

    def strip(self, chars: str | None = None, /) -> "UnsavedFormula":
        return self  # so that `clean` does not make plain text of it


class MergedRange(NamedTuple):
    """Both ends are included. Rows are as the user numbers them; columns count from 0."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


class SheetRow(NamedTuple):
    number: int
    cells: Sequence[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    """One grid of a file.

    A merged range's value is filled down its first column, in each row that holds anything else.
    It is never filled across, so a title stays one cell: what a header merged over several columns
    means is for the reader of headers to say, from `merged`.

    `container` is "csv", "ruled", "xlsx" (.xlsm too), "xls", "xlsb", "ods", "html" (web archives
    too), "excel-xml", "xer" or "project-xml"; empty for a grid that no file held as such.
    """

    file: str
    rows: Sequence[SheetRow] = field(repr=False)  # without the empty ones
    title: str = ""  # of a workbook's sheet
    delimiter: str = ""  # of a CSV file
    container: str = ""
    date1904: bool = False  # bare serial numbers count from 1904; date cells are already right
    merged: Sequence[MergedRange] = field(default=(), repr=False)

    @property
    def label(self) -> str:
        return f"{self.file}, sheet {self.title}" if self.title else self.file


class RowCollector:
    """Keeps the rows that hold something, and refuses a file as soon as it proves too large."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.cells = 0

    def collect(self, rows: Iterable[tuple[int, Sequence[Any]]]) -> Iterator[SheetRow]:
        kept = 0
        for number, values in rows:
            self.cells += len(values) or 1
            if self.cells > MOST_CELLS:
                raise refusal(self.file, f"the file is over the limit of {MOST_CELLS:,} cells")
            cells = [clean(value) for value in values]
            while cells and cells[-1] is None:
                cells.pop()
            kept += bool(cells)
            if kept > MOST_ROWS:
                raise refusal(self.file, f"the table is over the limit of {limits.MAX_JOBS:,} rows")
            if len(cells) > MOST_COLUMNS:
                cause = f"the row is over the limit of {MOST_COLUMNS:,} columns"
                raise refusal(self.file, cause, number)
            if cells:
                yield SheetRow(number, cells)
