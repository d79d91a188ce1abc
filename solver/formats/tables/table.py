"""A sheet with a meaning: which kind of table it is, and which column holds what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from solver.formats.cells.text import Cell
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.formats.tables.vocabulary import HEADERS, split_header
from solver.model import Fault

_WINDOW_OPENS = ("earliest_start", "planned_start", "constraint_date")
_WINDOW_CLOSES = ("latest_finish", "latest_start", "planned_start", "constraint_date")
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "arcs": [("arc",), ("from",), ("to",), ("capacity",)],
    "jobs": [
        ("job", "id"),
        ("arc",),
        ("duration", "planned_finish"),
        _WINDOW_OPENS,
        _WINDOW_CLOSES,
    ],
    "crews": [("crew",), ("limit",)],
    "stockpiles": [("stockpile",), ("capacity",)],
    "capacity_changes": [("arc",), ("start",), ("finish",), ("capacity",)],
    "plan": [("job",), ("start",)],
    "settings": [("setting",), ("value",)],
}


@dataclass(frozen=True)
class Table:
    """Correct a guess with `dataclasses.replace`."""

    sheet: Sheet
    kind: str | None  # a key of `HEADERS`, or None if it is not clear
    headers: Sequence[str]
    columns: Mapping[str, int]  # from our name for a column to its place among the headers
    rows: Sequence[SheetRow] = field(repr=False)
    header_row: int | None = None  # None where the user sees no headers
    subheaders: Sequence[str] = ()  # P6 has a second row of them, with the units
    in_scenario: bool = False  # part of a whole scenario, which other files may amend
    numbered: bool = True  # the rows have numbers that the user sees

    @cached_property
    def foreign(self) -> bool:
        """From another system, whose lists hold more than outages, in its own notation."""
        return self.header("job") not in ("", "job") or "id" in self.columns

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """Each group of columns of which the table needs one, and has none."""
        groups = _NEEDED[self.kind] if self.kind else []
        missing = [group for group in groups if not any(name in self.columns for name in group)]
        if _WINDOW_OPENS in missing and _WINDOW_CLOSES in missing:  # one column would mend both
            return [*missing[:-2], ("planned_start", "earliest_start")]
        return missing

    def header(self, column: str) -> str:
        """The column's header, squashed; empty if the table lacks it."""
        index = self.columns.get(column)
        return "" if index is None else split_header(self.headers[index], self.kind)[0]

    def unit(self, column: str) -> str:
        index = self.columns.get(column, len(self.headers))
        rows = [headers for headers in (self.subheaders, self.headers) if index < len(headers)]
        return next(filter(None, (split_header(row[index], self.kind)[1] for row in rows)), "")

    def cell(self, row: SheetRow, column: str) -> Cell:
        index = self.columns.get(column)
        return row.cells[index] if index is not None and index < len(row.cells) else None

    def place(self, row: SheetRow | None = None) -> Fault:
        """A fault with no cause yet, at the row or else at the headers."""
        file = self.sheet.label or None
        if row is not None and not self.numbered:
            return Fault("", self.kind, row.number - 1, file)
        return Fault("", self.kind, None, file, self.header_row if row is None else row.number)


def table_of(
    file: str, kind: str, rows: Sequence[tuple[int, Mapping[str, Cell]]], **flags: Any
) -> Table:
    """A table of numbered records that already have our column names."""
    headers = list(HEADERS[kind])
    cells = [SheetRow(number, [record.get(name) for name in headers]) for number, record in rows]
    columns = {name: index for index, name in enumerate(headers) if name not in ("id", "summary")}
    return Table(Sheet(file, cells), kind, headers, columns, cells, **flags)
