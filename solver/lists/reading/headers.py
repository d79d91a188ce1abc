"""Guessing a sheet's header row, its kind and its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from solver.formats.cells.text import Cell, as_text, is_placeholder, short_text
from solver.formats.cells.units import is_unit_or_mass
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.lists.reading.jobs.columns import is_date, settle_times
from solver.lists.reading.systems import OWN, PLAIN, SYSTEMS, listed
from solver.lists.reading.table import Table
from solver.lists.reading.vocabulary import (
    DATE_WORDS,
    HEADERS,
    LIST_COLUMNS,
    SIDE_HEADERS,
    TIME_WORDS,
    ranks,
    recognise,
    split_header,
    squash,
)
from solver.model.data import OPTIONAL_TABLES
from solver.model.series import SERIES_FIELDS

_MOST_TITLE_ROWS = 50
_LAST_SERVED = ("description", "operation", "other_start", "other_finish")
_LAST_NAMES = ("outage", "shutdown", "ref", "reference")  # of jobs, if nothing else names them
_SPARE_SHEETS = {squash(title) for system in SYSTEMS for title in listed(system.spare_sheets)}
_ASSIGNMENTS = {squash(title) for system in SYSTEMS for title in listed(system.assignment_sheets)}
_ROWS_SAMPLED = 50
# Machines, crews and plans have owners too, and capacity changes repeat.
_NO_SIGN_OF_JOBS = {*LIST_COLUMNS, "owner", *SERIES_FIELDS}
_NEVER_OPTIONAL = ("from", "to", "earliest_start", "latest_start", "latest_finish")


def _match(kind: str, cells: Sequence[Cell], chosen: Mapping[str, str]) -> dict[str, int]:
    """The place of each column among these headers: the user's choices, then the likeliest."""
    headers = [as_text(cell) for cell in cells]
    names = [split_header(header[:200], kind)[0] for header in headers]
    known = ranks(kind, recognise(names) if kind == "jobs" else OWN)
    columns = {
        column: index
        for column, wanted in chosen.items()
        for index, header in enumerate(headers)
        if wanted and column in HEADERS.get(kind, ())
        if squash(wanted) in (squash(header), split_header(header)[0])
    }
    pairs = sorted(
        (column in _LAST_SERVED, rank, "utc" in headers[index].lower(), index, column)
        for index, name in enumerate(names)
        for rank, column in known.get(name, ())
    )
    for *_, index, column in pairs:
        if column not in columns and index not in columns.values() and chosen.get(column) != "":
            columns[column] = index
    if kind == "capacity_changes":  # with no column of dates beside it, "Start time" holds them
        for column in ("start", "finish"):
            if column not in columns and f"{column}_time" in columns:
                columns[column] = columns.pop(f"{column}_time")
        if "finish" not in columns and "until" in columns.keys() - chosen:  # as in "From, Until"
            columns["finish"] = columns.pop("until")
        if "every" not in columns and "until" not in chosen:
            columns.pop("until", None)
    return columns


def count_headers(cells: Sequence[Cell]) -> int:
    return max(len(_match(kind, cells, {})) for kind in (*HEADERS, *SIDE_HEADERS))


def guess_table(
    sheet: Sheet, chosen: Mapping[str, str], kind: str | None = None, header_row: int | None = None
) -> Table:
    """The best reading of the sheet, with its kind or header row where those are known."""
    table = _read_as(sheet, chosen, kind, header_row)
    if kind:
        return table
    if squash(sheet.title) in _SPARE_SHEETS:
        return replace(table, kind=None, columns={})
    if table.kind == "arcs" and ("capacity",) in table.missing:
        jobs = _read_as(sheet, chosen, "jobs", header_row)
        table = jobs if "planned_start" in jobs.columns else table
    if side := _side_table(table, header_row):
        return side
    return _likeliest(table, [_read_as(sheet, chosen, k, header_row) for k in OPTIONAL_TABLES])


def _side_table(usual: Table, header_row: int | None) -> Table | None:
    """The sheet as the links between a list's jobs, or as their resources."""
    is_titled = squash(usual.sheet.title) in _ASSIGNMENTS
    is_timed = not usual.columns.keys().isdisjoint(("duration", "planned_start", "earliest_start"))
    if not is_titled and (usual.kind not in ("jobs", None) or is_timed):
        return None
    table = _read_as(usual.sheet, {}, "assignments" if is_titled else "links", header_row)
    return None if table.missing else table


def could_be_changes(table: Table) -> bool:
    return not _read_as(table.sheet, {}, "capacity_changes", table.header_row).missing


def _read_as(
    sheet: Sheet, chosen: Mapping[str, str], kind: str | None, header_row: int | None
) -> Table:
    """The sheet as a table of this kind; with no kind, as the best fit that is not optional."""
    kinds = [kind] if kind else [k for k in HEADERS if k not in OPTIONAL_TABLES]
    top = [row for row in sheet.rows[:_MOST_TITLE_ROWS] if row.number >= (header_row or 0)]
    top = (top[:1] if header_row else top) or [SheetRow(1, [])]
    guesses = [(row, k, _match(k, row.cells, chosen)) for row in top for k in kinds]
    row, guessed, columns = max(guesses, key=lambda guess: len(guess[2].keys() - _NO_SIGN_OF_JOBS))
    if len(columns) < 2:
        row = max(top, key=lambda row: sum(cell is not None for cell in row.cells))
        columns = _match(kind, row.cells, chosen) if kind else {}
    else:
        kind = guessed
    header, subheader = _header_pair(sheet, row, kind) if kind else (row, None)
    if kind == "jobs" and (pair := _stacked_pair(sheet, row)):
        header, subheader = pair
        columns = _match(kind, header.cells, chosen)
    elif kind and header is not row:
        columns = {**columns, **_match(kind, header.cells, chosen)}
    headers = [as_text(cell) for cell in header.cells]
    rows = [r for r in sheet.rows if r.number > (subheader or header).number]
    if not sheet.delimiter:  # a sheet's columns stay in line, with a header or without
        headers += [""] * (max((len(r.cells) for r in rows), default=0) - len(headers))
    subheaders = [as_text(cell) for cell in subheader.cells] if subheader else ()
    if subheader and _holds_only_units(subheader):
        subheaders = [
            f"({text.strip('()[]')})" if is_unit_or_mass(short_text(text).strip("()[]")) else ""
            for text in subheaders
        ]
    elif kind and subheader:
        others = _match(kind, subheader.cells, chosen).items()
        columns = {c: i for c, i in others if i not in columns.values()} | columns
    headers += [""] * (max(columns.values(), default=-1) + 1 - len(headers))
    if kind == "jobs" and "id" in columns and "job" not in columns:
        columns["job"] = columns.pop("id")
    elif kind == "jobs" and "job" not in {*columns, *chosen}:
        named = [index for index, header in enumerate(headers) if squash(header) in _LAST_NAMES]
        columns |= {"job": named[0]} if named else {}
    if columns.get("id") is not None and split_header(headers[columns["job"]])[0] == "job":
        del columns["id"]
    table = Table(sheet, kind, headers, columns, rows, header.number, subheaders)
    return settle_times(table, chosen) if kind == "jobs" else table


def _near(sheet: Sheet, found: SheetRow) -> dict[int, SheetRow]:
    return {row.number - found.number: row for row in sheet.rows[: _MOST_TITLE_ROWS + 1]}


def _stacked_pair(sheet: Sheet, found: SheetRow) -> tuple[SheetRow, SheetRow] | None:
    """Two rows of headers joined into one, and an empty row; None if they say more apart."""
    near = _near(sheet, found)
    for upper, lower in ((near[at], near[at + 1]) for at in (0, -1) if {at, at + 1} <= near.keys()):
        if headers := _stacked(upper, lower):
            apart = max(len(_match("jobs", row.cells, {})) for row in (upper, lower))
            has_times = upper is found and any(
                squash(as_text(c)) in TIME_WORDS for c in lower.cells
            )
            if has_times or len(_match("jobs", headers, {})) > apart:
                return SheetRow(upper.number, headers), SheetRow(lower.number, [])
    return None


def _header_pair(sheet: Sheet, found: SheetRow, kind: str) -> tuple[SheetRow, SheetRow | None]:
    """The row of headers, and any second one below it: P6's, or a row of units."""

    def is_header(row: SheetRow) -> bool:
        least = 3 if kind == "jobs" else 2
        is_listed = kind in ("jobs", *SIDE_HEADERS)
        return is_listed and _is_words(row) and len(_match(kind, row.cells, {})) >= least

    near = _near(sheet, found)
    if 1 in near and (is_header(near[1]) or _holds_only_units(near[1])):
        return found, near[1]
    if -1 in near and is_header(near[-1]):
        return near[-1], found
    return found, None


def _holds_only_units(row: SheetRow) -> bool:
    words = [short_text(cell).strip("()[]") for cell in row.cells if cell is not None]
    units = [word for word in words if is_unit_or_mass(word)]
    rest = (word for word in words if word not in units)
    blank = all(is_placeholder(word) or word in ("text", "date") for word in rest)
    # A row such as "h,d,t" is names, unless some of it is blank.
    return bool(units) and blank and len(units) < len(row.cells)


def _likeliest(usual: Table, optional: Sequence[Table]) -> Table:
    """`usual` is a sheet's best reading as any other kind, and `optional` its readings as these.

    A list of jobs or arcs may well have spare columns that would make it one of these too, so a
    reading that is already usable gives way only to clear signs.
    """
    optional = [t for t in optional if t.kind != "answers" or _suggests_answers(t)]
    best = max(
        optional, key=lambda table: (not table.missing, is_titled(table), len(table.columns))
    )
    lacks = [group for group in usual.missing if (usual.kind, group) != ("jobs", ("arc",))]
    is_usable = usual.kind is not None and not lacks  # equipment is also found by content
    if best.missing:
        is_nearer = len(best.columns) > max(len(usual.columns), 1)
        is_meant = is_nearer or (is_titled(best) and best.columns)
        return best if is_meant and not is_usable else usual
    taken = set(best.columns.values())
    if any(usual.columns[name] not in taken for name in _NEVER_OPTIONAL if name in usual.columns):
        return usual
    return usual if is_usable and not _is_plainly_meant(best, usual) else best


def _suggests_answers(table: Table) -> bool:
    """Whether a table that can be read as answers is likely to hold them.

    Any list has jobs, starts and notes, and its workbook may have a sheet of queries and responses.
    So a column of answers is enough only in a text file, or beside starts or our own header "job".
    """
    is_likely = not table.sheet.title or "start" in table.columns or table.header("job") == "job"
    return is_titled(table) or (is_likely and not table.missing)


def is_titled(table: Table) -> bool:
    """Whether the sheet, or else the file, is named after the table's kind."""
    title = table.sheet.title or PurePath(table.sheet.file).stem
    return squash(title).removesuffix("s") == squash(table.kind or "").removesuffix("s")


def _is_plainly_meant(table: Table, usual: Table) -> bool:
    if table.kind == "answers":  # with its starts, it would also pass for a plan
        return usual.kind == "plan" or is_titled(table) or table.header("start") == "newstart"
    if table.kind != "capacity_changes":
        return False
    if is_titled(table) or (table.header("every") == "every" and "duration" not in usual.columns):
        return True
    if usual.kind == "arcs":  # "From" and "To" head dates as well as nodes
        cells = [table.cell(row, "start") for row in table.rows[:_ROWS_SAMPLED]]
        return 2 * sum(map(is_date, cells)) > len(cells) - cells.count(None)
    has_own_headers = all(table.header(c) == c for c in ("arc", "start", "finish", "capacity"))
    return has_own_headers and usual.header("job") in ("name", "id")


def _is_words(row: SheetRow) -> bool:
    return all(isinstance(c, str | None) and not as_text(c)[:1].isdigit() for c in row.cells)


def _stacked(upper: SheetRow, lower: SheetRow) -> list[str] | None:
    """The two rows as one; None unless a header of the upper stands over several of the lower."""
    width = max(len(upper.cells), len(lower.cells))
    tops, subs = ([as_text(row.cell(i)) for i in range(width)] for row in (upper, lower))
    spread = [i for i in range(1, width) if subs[i] and tops[i] in ("", tops[i - 1])]
    if not (spread and _is_words(upper) and _is_words(lower)):
        return None
    for index in spread:
        tops[index] = tops[index - 1] if subs[index - 1] else ""
    return [_joined(top, sub) for top, sub in zip(tops, subs, strict=True)]


def _joined(top: str, sub: str) -> str:
    if not (top and sub) or top == sub:
        return top or sub
    both = f"{top} {sub}"
    if _is_known(both) or squash(sub) in TIME_WORDS:
        return both
    if squash(sub) in DATE_WORDS:
        return top
    return sub if _is_known(sub) else both


def _is_known(header: str) -> bool:
    return split_header(header[:200])[0] in ranks("jobs", PLAIN)
