"""Guessing a sheet's header row, its kind and its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from solver.formats.cells.text import Cell, Names, as_text, is_placeholder, short_text, split_names
from solver.formats.cells.units import is_unit, tonnes_in
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.formats.tables.kinds import likeliest
from solver.formats.tables.table import Table
from solver.formats.tables.vocabulary import HEADERS, RANKS, WORK_CENTRES, split_header, squash
from solver.formats.versions import OPTIONAL_TABLES

_MOST_TITLE_ROWS = 50
_ROWS_SAMPLED = 300


def _match(kind: str, cells: Sequence[Cell], chosen: Mapping[str, str]) -> dict[str, int]:
    """Each header goes to one column, the likeliest pairs first, after those the user chose."""
    headers = [as_text(cell) for cell in cells]
    columns = {
        column: index
        for column, wanted in chosen.items()
        for index, header in enumerate(headers)
        if wanted and column in HEADERS[kind]
        if squash(wanted) in (squash(header), split_header(header)[0])
    }
    pairs = sorted(
        (column == "description", rank, index, column)
        for index, header in enumerate(headers)
        for rank, column in RANKS[kind].get(split_header(header[:200], kind)[0], ())
    )
    for _, _, index, column in pairs:
        if column not in columns and index not in columns.values() and chosen.get(column) != "":
            columns[column] = index
    if kind == "capacity_changes":  # with no column of dates beside it, "Start time" holds them
        for column in ("start", "finish"):
            if column not in columns and f"{column}_time" in columns:
                columns[column] = columns.pop(f"{column}_time")
    return columns


def count_headers(cells: Sequence[Cell]) -> int:
    return max(len(_match(kind, cells, {})) for kind in HEADERS)


def guess_table(
    sheet: Sheet, chosen: Mapping[str, str], kind: str | None = None, header_row: int | None = None
) -> Table:
    """The best reading of the sheet, with its kind or header row where those are known."""
    table = _read_as(sheet, chosen, kind, header_row)
    if kind:
        return table
    return likeliest(table, [_read_as(sheet, chosen, k, header_row) for k in OPTIONAL_TABLES])


def could_be_changes(table: Table) -> bool:
    return not _read_as(table.sheet, {}, "capacity_changes", table.header_row).missing


def _read_as(
    sheet: Sheet, chosen: Mapping[str, str], kind: str | None, header_row: int | None
) -> Table:
    """With no `kind`, as the best of those that are not optional."""
    kinds = [kind] if kind else [k for k in HEADERS if k not in OPTIONAL_TABLES]
    top = [row for row in sheet.rows[:_MOST_TITLE_ROWS] if row.number >= (header_row or 0)]
    top = (top[:1] if header_row else top) or [SheetRow(1, [])]
    guesses = [(row, k, _match(k, row.cells, chosen)) for row in top for k in kinds]
    row, guessed, columns = max(guesses, key=lambda guess: len(guess[2]))
    if len(columns) < 2:
        row = max(top, key=lambda row: sum(cell is not None for cell in row.cells))
        columns = _match(kind, row.cells, chosen) if kind else {}
    else:
        kind = guessed
    header, subheader = _header_pair(sheet, row, kind) if kind else (row, None)
    if kind and header is not row:
        columns = {**columns, **_match(kind, header.cells, chosen)}
    headers = [as_text(cell) for cell in header.cells]
    rows = [r for r in sheet.rows if r.number > (subheader or header).number]
    if not sheet.delimiter:  # a sheet's columns stay in line, with a header or without
        headers += [""] * (max((len(r.cells) for r in rows), default=0) - len(headers))
    subheaders = [as_text(cell) for cell in subheader.cells] if subheader else ()
    if subheader and _holds_only_units(subheader):
        subheaders = [
            f"({text.strip('()[]')})" if _is_any_unit(short_text(text).strip("()[]")) else ""
            for text in subheaders
        ]
    elif kind and subheader:
        others = _match(kind, subheader.cells, chosen).items()
        columns = {c: i for c, i in others if i not in columns.values()} | columns
    headers += [""] * (max(columns.values(), default=-1) + 1 - len(headers))
    if "id" in columns and "job" not in columns:
        columns["job"] = columns.pop("id")
    if columns.get("id") is not None and split_header(headers[columns["job"]])[0] == "job":
        del columns["id"]
    return Table(sheet, kind, headers, columns, rows, header.number, subheaders)


def _header_pair(sheet: Sheet, found: SheetRow, kind: str) -> tuple[SheetRow, SheetRow | None]:
    """The row of headers, and any second one below it: P6's, or a row of units."""

    def is_header(row: SheetRow) -> bool:
        texts = all(
            isinstance(cell, str | None) and not as_text(cell)[:1].isdigit() for cell in row.cells
        )
        return kind == "jobs" and texts and len(_match(kind, row.cells, {})) >= 3

    near = {row.number - found.number: row for row in sheet.rows[: _MOST_TITLE_ROWS + 1]}
    if 1 in near and (is_header(near[1]) or _holds_only_units(near[1])):
        return found, near[1]
    if -1 in near and is_header(near[-1]):
        return near[-1], found
    return found, None


def _is_any_unit(word: str) -> bool:
    return is_unit(word) or bool(tonnes_in(word))


def _holds_only_units(row: SheetRow) -> bool:
    words = [short_text(cell).strip("()[]") for cell in row.cells if cell is not None]
    units = [word for word in words if _is_any_unit(word)]
    rest = (word for word in words if word not in units)
    blank = all(is_placeholder(word) or word in ("text", "date") for word in rest)
    # A row such as "h,d,t" is names, unless some of it is blank.
    return bool(units) and blank and len(units) < len(row.cells)


def _hits(table: Table, index: int, names: Names) -> int:
    texts = (as_text(row.cell(index))[:1000] for row in table.rows[:_ROWS_SAMPLED])
    return sum(any(map(names.find, [text, *split_names(text, "|,;")])) for text in texts)


def refine_jobs(table: Table, chosen: Mapping[str, str], arcs: Names, crews: Names) -> Table:
    """Settles by their content the columns of a jobs table that headers leave in doubt."""
    columns = dict(table.columns)
    if "arc" not in chosen and table.header("arc") != "arc":
        taken = {i for column, i in columns.items() if column not in ("arc", "description")}
        free = [index for index in range(len(table.headers)) if index not in taken]
        best = max(free, key=lambda i: (_hits(table, i, arcs), i == columns.get("arc")), default=0)
        if free and _hits(table, best, arcs):
            columns["arc"] = best
        elif "arc" not in columns and "description" in columns:  # P6 has no equipment column
            columns["arc"] = columns["description"]
    # A work centre runs many jobs at once, so the default limit of 1 would be an invented rule.
    is_centre = "crew" not in chosen and table.header("crew") in WORK_CENTRES
    if is_centre and not _hits(table, columns["crew"], crews):
        del columns["crew"]
    return replace(table, columns=columns)
