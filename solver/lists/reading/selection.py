"""Which tables make up the scenario, and whether they have the columns they need."""

from collections.abc import Sequence

from solver.formats.cells.units import is_unit, tonnes_in
from solver.formats.files import check_row_count
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.lists.reading.headers import could_be_changes, is_titled
from solver.lists.reading.reader import data_rows
from solver.lists.reading.systems import listed
from solver.lists.reading.table import Table, distinct_headers
from solver.lists.reading.vocabulary import WORK_CENTRES, squash
from solver.model.data import OPTIONAL_TABLES

_SPARE = (None, *OPTIONAL_TABLES)
_OFTEN_REPEATED = ("description", "status", "crew", "arc", "owner")


def select_tables(
    tables: Sequence[Table], options: ImportOptions, findings: Findings
) -> list[Table]:
    """The tables to read, once their columns are checked.

    A table that is given on its own replaces the scenario's table of that kind, unless it adds to
    a record. A workbook's sheets that hold no known table are passed over.
    """
    complete = [table for table in tables if table.kind and not table.missing]
    known = {table.sheet.file for table in tables if table.kind not in _SPARE}
    unused = [table for table in complete if _is_unused_sheet(table, findings)]
    given = (table for table in complete if not table.in_scenario and table not in unused)
    replacing = {table.kind for table in given if not _is_added(table)}
    chosen = []
    for table in (table for table in tables if table not in unused):
        neighbours = [other for other in complete if other.sheet.file == table.sheet.file]
        same_kind = any(other.kind == table.kind for other in neighbours)
        if not table.kind or table.missing:
            is_likely = table.kind and len(table.missing) == 1 and not same_kind
            if table.kind in OPTIONAL_TABLES:
                is_likely = is_titled(table)
            if table.kind == "answers" and any(other.foreign for other in neighbours):
                is_likely = is_likely and "job" in table.columns  # or it is a sheet of questions
            beside_tables = neighbours or (table.kind in _SPARE and table.sheet.file in known)
            if table.sheet.title and beside_tables and not is_likely:
                findings.note(
                    "Sheets that hold no known table are ignored", about=table.sheet.title
                )
            else:
                check_columns(table, findings)
            continue
        kept = table.kind == "settings" or (table.kind == "jobs" and options.add_jobs)
        if kept or not (table.in_scenario and table.kind in replacing):
            if table.kind != "links":
                check_row_count(table.sheet.label or None, table.kind, len(table.rows))
            chosen.append(table)
            check_columns(table, findings)
    findings.raise_faults()
    for kind in OPTIONAL_TABLES:
        _note_sources([t for t in complete if t.kind == kind and t not in unused], findings)
    return chosen


def _is_added(table: Table) -> bool:
    """Answers and readings pile up week by week. A table of no readings clears them, though."""
    return table.kind == "answers" or (table.kind == "stock_readings" and bool(table.rows))


def _is_unused_sheet(table: Table, findings: Findings) -> bool:
    """Whether it is an optional sheet left blank, which is not meant to clear that table."""
    is_spare = table.kind in OPTIONAL_TABLES and bool(table.sheet.title)
    return is_spare and next(data_rows(table, findings), None) is None


def _note_sources(tables: Sequence[Table], findings: Findings) -> None:
    """Where the rows of an optional table come from, and which of the scenario's they replace."""
    if not (new := [table for table in tables if not table.in_scenario]):
        return
    what = str(new[0].kind).replace("_", " ")
    text = f"The {what} are those in {' and then '.join(table.sheet.label for table in new)}"
    if own := sum(len(table.rows) for table in tables if table.in_scenario):
        text += f", {'added to' if _is_added(new[0]) else 'in place of'} the scenario's {own:,}"
    findings.note(text)


def check_columns(table: Table, findings: Findings) -> None:
    """Reports the columns that are missing or doubled, and notes how the rest were read."""
    _ask_for_missing(table, findings)
    if table.header_row is None or table.missing:
        return
    label, titles = table.sheet.label, distinct_headers(table)
    if table.system.name:
        findings.note(f"{label} is read as a list from {table.system.name}")
    used = {index for column in table.columns for index in table.places(column)}
    for index, title in enumerate(titles):
        if index not in used:
            _note_unused(table, index, title, findings)
    if table.kind == "jobs" and could_be_changes(table):
        header = table.headers[table.columns.get("job", table.columns.get("id", 0))]
        text = f"{label} is read as jobs, since '{header}' names them"
        findings.note(f"{text}; without that column it would be capacity changes")
    for column in ("capacity", "duration", "opening", "minimum"):
        unit = table.unit(column)
        if unit and not is_unit(unit) and not (table.kind == "stockpiles" and tonnes_in(unit)):
            findings.note(f"{label}: '{unit}' is no known unit, so {column} is read as if bare")
    places = sorted((i, column) for column in table.columns for i in table.places(column))
    renamed = [
        f"'{titles[index]}' as {column}"
        for index, column in places
        if table.names[index] != squash(column)
    ]
    if renamed:
        findings.note(f"{label}: read {', '.join(renamed)}", "columns")


def _ask_for_missing(table: Table, findings: Findings) -> None:
    found = ", ".join(f"'{header:.40}'" for header in table.headers[:20] if header)
    if table.kind is None:
        cause = (
            "this is no table that outageflow knows: arcs need the headers arc, from, to and "
            "capacity; jobs need job, arc, duration, earliest_start and latest_finish; stockpiles "
            "need stockpile and capacity; and capacity changes need arc, start, finish and capacity"
        )
        findings.ask(table.place(), f"{cause}; it has {found}", "columns", subject="COLUMN")
    for group in table.missing:
        window = ", nor 'earliest_start' and 'latest_finish'" * (group[0] == "planned_start")
        kind = str(table.kind).replace("_", " ")
        cause = f"the {kind} table has no column '{group[0]}'{window}; it has {found}"
        findings.ask(table.place(), cause, "columns", subject=group[0])


def _note_unused(table: Table, index: int, title: str, findings: Findings) -> None:
    header, name, label = table.headers[index], table.names[index], table.sheet.label
    twins = [column for column, i in table.columns.items() if header and table.headers[i] == header]
    is_slip = twins and not (table.system.name or (table.foreign and twins[0] in _OFTEN_REPEATED))
    if is_slip and any(row.cell(index) != table.cell(row, twins[0]) for row in table.rows):
        findings.fault(table.place(), f"two different columns are headed '{header}'")
    elif name in WORK_CENTRES and table.kind == "jobs" and not table.header("crew"):
        text = f"'{header}' is not read as the crew, since no crews table gives its limits"
        findings.note(f"{text}; name it as the crew column to use it all the same")
    elif name in map(squash, listed(table.system.computed)):
        text = f"{label}: these columns are not used, as {table.system.name} works them out itself"
        findings.note(text, about=header, in_full=True)
    elif header or any(row.cell(index) is not None for row in table.rows):
        text = f"{label}: these columns are not used"
        findings.note(text, about=title, in_full=True)
