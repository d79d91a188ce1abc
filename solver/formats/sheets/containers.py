"""Telling a file's container by its content, whatever its name says."""

from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings
from solver.formats.sheets import xer_tables
from solver.formats.sheets.encoding import beginning, decode_markup
from solver.formats.sheets.markup import root_name
from solver.formats.sheets.project_xml import project_grids
from solver.formats.sheets.sheet import Grid, Sheet
from solver.formats.sheets.web_page import CountHeaders, archive_pages, is_web_archive, web_grids
from solver.formats.sheets.workbook import (
    Choose,
    chosen_sheets,
    is_workbook,
    read_workbook,
    xml_workbook,
)
from solver.formats.sheets.xer import xer_grids


def read_container(
    file: InputFile,
    choose: Choose,
    encoding: str | None,
    findings: Findings,
    count_headers: CountHeaders,
) -> list[Sheet] | None:
    """The sheets that `choose` picks; None if the file is plain text, such as CSV or JSON."""
    if is_workbook(file):
        return read_workbook(file, choose, findings)
    head = beginning(file.data)
    if head.startswith(xer_tables.MARK):
        grids = xer_grids(file, encoding, findings)
    elif is_web_archive(head):
        pages = archive_pages(file, encoding, findings)
        grids = web_grids(file.name, pages, count_headers, findings)
    elif head.startswith("<"):
        text = decode_markup(file, encoding, findings)
        grids = _markup_grids(file.name, text, findings, count_headers)
    else:
        return None
    # One table with no title is like a CSV file, to which a choice of sheets does not apply.
    untitled = [grid.title for grid in grids] == [""]
    return chosen_sheets(file.name, grids, list if untitled else choose, findings)


def _markup_grids(
    file: str, text: str, findings: Findings, count_headers: CountHeaders
) -> list[Grid]:
    root = root_name(text)
    if root == "Project":
        return project_grids(file, text, findings)
    if root == "APIBusinessObjects":
        raise refusal(file, "this is P6's XML: export the project as XER, or as a spreadsheet")
    if (grids := xml_workbook(file, text)) is not None:
        return grids
    return web_grids(file, {"": text}, count_headers, findings)
