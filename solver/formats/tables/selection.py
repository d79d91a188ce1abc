"""Which tables make up the scenario, and whether they have the columns they need."""

from collections.abc import Sequence

from solver.formats.cells.units import is_unit
from solver.formats.files import check_row_count
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.tables.table import Table
from solver.formats.tables.vocabulary import WORK_CENTRES, split_header, squash


def select_tables(
    tables: Sequence[Table], options: ImportOptions, findings: Findings
) -> list[Table]:
    """A table on its own replaces the scenario's of that kind; a workbook's spare sheets drop."""
    complete = [table for table in tables if table.kind and not table.missing]
    known = {table.sheet.file for table in tables if table.kind}
    chosen = []
    for table in tables:
        neighbours = [other for other in complete if other.sheet.file == table.sheet.file]
        same_kind = any(other.kind == table.kind for other in neighbours)
        if not table.kind or table.missing:
            is_likely = table.kind and len(table.missing) == 1 and not same_kind
            beside_tables = neighbours or (not table.kind and table.sheet.file in known)
            if table.sheet.title and beside_tables and not is_likely:
                findings.note(
                    "Sheets that hold no known table are ignored", about=table.sheet.title
                )
            else:
                check_columns(table, findings)
            continue
        replaced = any(other.kind == table.kind and not other.in_scenario for other in complete)
        kept = table.kind == "settings" or (table.kind == "jobs" and options.add_jobs)
        if kept or not (table.in_scenario and replaced):
            check_row_count(table.sheet.label or None, table.kind, len(table.rows))
            chosen.append(table)
            check_columns(table, findings)
    findings.raise_faults()
    return chosen


def check_columns(table: Table, findings: Findings) -> None:
    """Reports the columns that are missing or doubled, and notes how the rest were read."""
    found = ", ".join(f"'{header:.40}'" for header in table.headers[:20] if header)
    if table.kind is None:
        cause = (
            "this is no table that outageflow knows: arcs need the headers arc, from, to and "
            "capacity, and jobs need job, arc, duration, earliest_start and latest_finish"
        )
        findings.ask(table.place(), f"{cause}; it has {found}", "columns", subject="COLUMN")
    for group in table.missing:
        window = ", nor 'earliest_start' and 'latest_finish'" * (group[0] == "planned_start")
        cause = f"the {table.kind} table has no column '{group[0]}'{window}; it has {found}"
        findings.ask(table.place(), cause, "columns", subject=group[0])
    if table.header_row is None or table.missing:
        return
    used = {table.headers[index]: index for index in table.columns.values()}
    for index, header in enumerate(table.headers):
        if header in used and index not in table.columns.values():
            if any(row.cell(index) != row.cell(used[header]) for row in table.rows):
                findings.fault(table.place(), f"two different columns are headed '{header}'")
        elif squash(header) in WORK_CENTRES and table.kind == "jobs" and not table.header("crew"):
            text = f"'{header}' is not read as the crew, since no crews table gives its limits"
            findings.note(f"{text}; name it as the crew column to use it all the same")
        elif header and header not in used:
            findings.note(f"{table.sheet.label}: these columns are not used", about=header)
    for column in ("capacity", "duration"):
        if (unit := table.unit(column)) and not is_unit(unit):
            text = f"{table.sheet.label}: '{unit}' is no known unit, so {column} is read as if bare"
            findings.note(text)
    renamed = [
        f"'{table.headers[index]}' as {column}"
        for column, index in sorted(table.columns.items(), key=lambda pair: pair[1])
        if split_header(table.headers[index])[0] != squash(column)
    ]
    if renamed:
        findings.note(f"{table.sheet.label}: read {', '.join(renamed)}", "columns")
