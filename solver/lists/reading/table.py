"""A sheet with a meaning: which kind of table it is, and which column holds what."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from solver.formats.cells.text import Cell, as_text
from solver.formats.sheets.sheet import Sheet, SheetRow, UnsavedFormula
from solver.lists.reading.systems import OWN, System, listed
from solver.lists.reading.vocabulary import (
    HEADERS,
    JOB_TIMES,
    LIST_COLUMNS,
    ranks,
    recognise,
    split_header,
    squash,
)
from solver.model import Fault

# For each column of dates, the one that may hold their times of day.
CLOCKS = {column: f"{column}_time" for column in JOB_TIMES}
CLOCKS |= {"planned_start": "start_time", "planned_finish": "finish_time"}
_WINDOW_OPENS = ("earliest_start", "planned_start", "constraint_date")
_WINDOW_CLOSES = ("latest_finish", "latest_start", "planned_start", "constraint_date")
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "arcs": [("arc",), ("from",), ("to",), ("capacity",)],
    "jobs": [
        ("job", "id"),
        ("arc",),
        ("duration", "planned_finish", "finish_time"),
        _WINDOW_OPENS,
        _WINDOW_CLOSES,
    ],
    "crews": [("crew",), ("limit",)],
    "stockpiles": [("stockpile",), ("capacity",)],
    "capacity_changes": [("arc",), ("start",), ("finish",), ("capacity",)],
    "answers": [("job",), ("answer",)],
    "stock_readings": [("stockpile",), ("time", "date"), ("stock",)],
    "plan": [("job",), ("start",)],
    "links": [("predecessor",), ("successor",)],
    "assignments": [("job",), ("resource",)],
    "settings": [("setting",), ("value",)],
}


@dataclass(frozen=True)
class Table:
    """A sheet, with our guess at its kind and its columns. Correct that with `replace`."""

    sheet: Sheet
    kind: str | None  # a key of `HEADERS`, or None if it is not clear
    headers: Sequence[str]
    columns: Mapping[str, int]  # from our name for a column to its place among the headers
    rows: Sequence[SheetRow] = field(repr=False)
    header_row: int | None = None  # None where the user sees no headers
    subheaders: Sequence[str] = ()  # P6 has a second row of them, with the units
    in_scenario: bool = False  # part of a whole scenario, which other files may amend
    numbered: bool = True  # the rows have numbers that the user sees
    spares: Mapping[str, Sequence[int]] = field(default_factory=dict)  # read after a column
    assigned: Mapping[str, str] = field(default_factory=dict, repr=False)  # resources, by job

    @cached_property
    def names(self) -> list[str]:
        """The headers in lower case, without spaces, punctuation or units."""
        return [split_header(header[:200], self.kind)[0] for header in self.headers]

    @cached_property
    def system(self) -> System:
        if self.kind != "jobs":
            return OWN
        return recognise([*self.names, *(split_header(h[:200])[0] for h in self.subheaders)])

    @cached_property
    def foreign(self) -> bool:
        """Whether it is not our own table but a list, which may hold more than outages."""
        return self.system is not OWN

    @cached_property
    def has_constraints(self) -> bool:
        return any("constraint" in column for column in self.columns)

    @property
    def _names_arcs_by_ends(self) -> bool:
        """Whether arcs may be named after their ends, as no unused column could hold names."""
        spare = set(range(len(self.headers))) - set(self.columns.values())
        texts = (as_text(row.cell(index)) for row in self.rows[:50] for index in spare)
        return self.kind == "arcs" and not any(text[:1].isalpha() for text in texts)

    @property
    def missing(self) -> list[tuple[str, ...]]:
        """Each group of columns of which the table needs one, and has none."""
        groups = _NEEDED[self.kind] if self.kind else []
        missing = [group for group in groups if not any(name in self.columns for name in group)]
        if missing == [("arc",)] and self._names_arcs_by_ends:
            return []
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
        units = [split_header(row[index], self.kind)[1] for row in rows]
        header = self.header(column)
        units += (u for u, text in self.system.units.items() if header in map(squash, listed(text)))
        return next(filter(None, units), "")

    def fitting(self, column: str) -> list[int]:
        """The places of all the headers that could be the column, the likeliest first."""
        known = ranks(self.kind, self.system) if self.kind else {}
        subheaders = [split_header(header[:200])[0] for header in self.subheaders]
        fits = sorted(
            (rank, index)
            for names in (self.names, subheaders[: len(self.names)])
            for index, name in enumerate(names)
            for rank, fitted in known.get(name, ())
            if fitted == column
        )
        return list(dict.fromkeys(index for _, index in fits))

    def places(self, column: str) -> list[int]:
        """The column's place, and then those of other columns to try for the same thing."""
        if column not in self.columns:
            return []
        return list(dict.fromkeys((self.columns[column], *self.spares.get(column, ()))))

    def lists_resources(self, index: int) -> bool:
        """Whether the column mixes machines and crews, several to a cell."""
        return self.names[index].startswith(
            ("resource", "ressource", "nomsress", "nombresde", "资源")
        )

    def text(self, row: SheetRow, column: str) -> str:
        cell = self.cell(row, column)
        return "" if cell is None or isinstance(cell, UnsavedFormula) else as_text(cell)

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
    headers = [header for header in HEADERS[kind] if header not in LIST_COLUMNS]
    cells = [SheetRow(number, [record.get(name) for name in headers]) for number, record in rows]
    columns = {name: index for index, name in enumerate(headers) if name not in ("id", "summary")}
    return Table(Sheet(file, cells), kind, headers, columns, cells, **flags)


def distinct_headers(table: Table) -> list[str]:
    """The headers, with a blank or repeated one told by its place: "Start (column 4)"."""
    repeats = Counter(table.headers)
    return [
        header if header and repeats[header] == 1 else f"{header} (column {place})".strip()
        for place, header in enumerate(table.headers, 1)
    ]
