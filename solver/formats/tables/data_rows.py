"""Telling a table's data from what people put among it: totals, comments, repeated headers."""

import re
from collections.abc import Iterator

from solver.formats.cells.text import as_text, is_placeholder, short_text
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import SheetRow
from solver.formats.tables.table import Table
from solver.formats.versions import OPTIONAL_TABLES

EXAMPLE = "e.g. "  # begins the rows of the template that are not to be read
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|合计|总计)\b.*")


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(short_text(name)))


def note_skipped(table: Table, row: SheetRow, findings: Findings) -> None:
    text = f"{table.sheet.label}: these rows hold no data, and are skipped"
    findings.note(text, about=f"row {row.number}")
    findings.skipped[table.sheet.label, row.number] = "A heading, a total or a remark"


def data_rows(table: Table, findings: Findings) -> Iterator[SheetRow]:
    is_typed = table.header_row is not None
    for row in table.rows:
        if is_typed and _is_example(table, row):
            text = f"{table.sheet.label}: rows that begin with '{EXAMPLE.strip()}' are not read"
            findings.note(text)
            continue
        if is_typed and _is_remark(table, row):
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


def _is_remark(table: Table, row: SheetRow) -> bool:
    filled = [as_text(cell) for cell in row.cells if cell is not None]
    if filled == [header for header in table.headers if header]:
        return True
    if all(is_placeholder(text) or not text.strip("-=_*`~ ") for text in filled):
        return True
    if filled[0].startswith("#") and len(filled) == 1:
        return True
    if table.kind == "jobs" and table.foreign and len(filled) == 1 and " " in filled[0]:
        return True  # a subheading, such as "Week 3"
    key = {"arcs": "to", "jobs": "arc", "capacity_changes": "start"}.get(table.kind or "")
    if key and table.cell(row, key) is None and is_total(filled[0]):
        return True
    is_last = row.number >= table.rows[-3:][0].number
    return is_last and len(filled) == 1 and len(filled[0].split()) > 2
