"""Telling one file's kind by its content, and taking out its scenario or its tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from solver.formats.benchmark import benchmark_tables
from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.formats.scenario_json import from_json
from solver.formats.sheets.containers import read_container
from solver.formats.sheets.delimited import read_csv
from solver.formats.sheets.encoding import beginning, decode
from solver.formats.tables.headers import count_headers, guess_table
from solver.formats.tables.table import Table
from solver.model import Scenario

# What an exported workbook holds beside the scenario.
LIST_SHEET = "packed list"
_OTHER_SHEETS = ("summary", "plan", "moves", "flow", "read me", LIST_SHEET)
_REPORT_MARK = b'<script type="application/json" id="plan">'


def open_file(
    file: InputFile, options: ImportOptions, findings: Findings
) -> Scenario | list[Table]:
    if _REPORT_MARK in file.data and beginning(file.data).startswith("<"):
        raise refusal(file.name, "this report holds only a plan: give its scenario's file here")
    choose = partial(_scenario_sheets, file.name, options.sheets)
    sheets = read_container(file, choose, options.encoding, findings, count_headers)
    if sheets is not None:
        sheets = [sheet for sheet in sheets if sheet.rows]
        if not sheets:
            raise refusal(file.name, "the workbook is empty")
        tables = [guess_table(sheet, options.columns) for sheet in sheets]
        whole = {"settings", "arcs"} <= {table.kind for table in tables}
        return [replace(table, in_scenario=whole) for table in tables]
    text = decode(file, options.encoding, findings)
    if is_json(file, text):
        return from_json(text, file.name)
    if text.lstrip().startswith(("%PDF", "BEGIN:VCALENDAR")):
        raise refusal(file.name, "this is not a table: save it from Excel as .xlsx or CSV")
    if (found := benchmark_tables(file.name, text, findings)) is not None:
        return found
    sheet = read_csv(file.name, text, count_headers)
    if not sheet.rows:
        raise refusal(file.name, "the file is empty")
    return [guess_table(sheet, options.columns)]


def is_json(file: InputFile, text: str) -> bool:
    return text.lstrip().startswith("{") or file.name.lower().endswith(".json")


def _scenario_sheets(file: str, wanted: Sequence[str], titles: Sequence[str]) -> list[str]:
    if wanted:
        named = set(map(str.lower, wanted))
        if chosen := [title for title in titles if title.lower() in named]:
            return chosen
        raise refusal(file, f"it has none of the sheets named; it has {', '.join(titles)}")
    ours = "jobs" in map(str.lower, titles)
    return [title for title in titles if not (ours and title.lower() in _OTHER_SHEETS)]
