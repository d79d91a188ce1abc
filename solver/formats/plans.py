"""Reading a plan from any file that holds one."""

import re
from collections.abc import Sequence
from typing import Any

from solver.formats.cells.text import Cell
from solver.formats.events import event_starts
from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings, Note
from solver.formats.opening import is_json
from solver.formats.options import ImportOptions
from solver.formats.scenario_json import from_json, parse_json
from solver.formats.scenario_tables import start_cell
from solver.formats.sheets.delimited import read_csv
from solver.formats.sheets.encoding import decode
from solver.formats.sheets.workbook import is_workbook, read_workbook
from solver.formats.tables.headers import count_headers, guess_table
from solver.formats.tables.plan_rows import read_starts
from solver.formats.tables.selection import check_columns
from solver.formats.tables.table import Table, table_of
from solver.model import Scenario

# Where the report keeps its plan.
PLAN_ELEMENT = '<script type="application/json" id="plan">'


def read_plan(
    source: InputFile | Table, scenario: Scenario, options: ImportOptions | None = None
) -> tuple[dict[str, int], tuple[Note, ...]]:
    """The start period of each job that the file lists, and what was assumed."""
    options, findings = options or ImportOptions(), Findings()
    table = (
        source if isinstance(source, Table) else _plan_table(source, scenario, options, findings)
    )
    if table.missing:
        check_columns(table, findings)
        findings.raise_faults()
    starts = read_starts(table, scenario, options, findings)
    findings.raise_faults()
    return starts, findings.notes


def holds_only_a_plan(file: InputFile) -> bool:
    """Whether this is a result, calendar or report that outageflow wrote."""
    head = file.data[:200].lstrip()
    is_result = head.startswith(b"{") and b'"starts"' in file.data and b'"arcs"' not in file.data
    return is_result or _is_report(file) or head.startswith(b"BEGIN:VCALENDAR")


def _is_report(file: InputFile) -> bool:
    return file.data[:200].lstrip().startswith(b"<") and PLAN_ELEMENT.encode() in file.data


def plan_beside(files: Sequence[InputFile], scenario: Scenario) -> dict[str, int] | None:
    """The whole plan that an exported workbook holds beside its scenario, if it is that."""
    if len(files) != 1 or not is_workbook(files[0]):
        return None
    for sheet in read_workbook(files[0], _plan_sheets):
        starts, _ = read_plan(guess_table(sheet, {}, "plan"), scenario)
        return {**scenario.current_plan, **starts}
    return None


def _plan_sheets(titles: Sequence[str]) -> list[str]:
    return [title for title in titles if title.lower() == "plan"]


def _plan_table(
    file: InputFile, scenario: Scenario, options: ImportOptions, findings: Findings
) -> Table:
    if is_workbook(file):
        sheets = read_workbook(file, lambda titles: _plan_sheets(titles) or titles)
        tables = [guess_table(sheet, options.columns, "plan") for sheet in sheets]
        if not tables:
            raise refusal(file.name, "the workbook is empty")
        return min(tables, key=lambda table: len(table.missing))
    # A report's plan is in ASCII, whatever a mail program has done to the text around it.
    text = decode(file, "latin-1" if _is_report(file) else options.encoding, findings)
    if not text.strip():
        raise refusal(file.name, "the file is empty")
    if text.lstrip().startswith("<") and PLAN_ELEMENT in text:
        pairs = _json_starts(file.name, text.partition(PLAN_ELEMENT)[2].partition("</script>")[0])
    elif re.match(r"\s*BEGIN:VCALENDAR", text, re.IGNORECASE):
        pairs = event_starts(file.name, text, scenario, findings)
    elif is_json(file, text):
        pairs = _json_starts(file.name, text)
    else:
        return guess_table(read_csv(file.name, text, count_headers), options.columns, "plan")
    rows = [(number, {"job": job, "start": start}) for number, (job, start) in enumerate(pairs, 1)]
    return table_of(file.name, "plan", rows, numbered=False)


def _json_starts(file: str, text: str) -> list[tuple[Cell, Cell]]:
    """From a result, a bare object of starts, or a scenario's current plan."""
    document: Any = parse_json(text, file)
    if isinstance(document, dict) and isinstance(document.get("arcs"), list):
        saved = from_json(text, file)
        return [(job, start_cell(saved, start)) for job, start in saved.current_plan.items()]
    if isinstance(document, dict) and isinstance(document.get("starts"), dict):
        if document.get("status") in ("infeasible", "unknown"):
            raise refusal(file, f"this result holds no plan: its status is {document['status']}")
        document = document["starts"]
    if not isinstance(document, dict):
        raise refusal(file, 'a plan in JSON looks like {"starts": {"J1": 6}}')
    return [
        (_whole_text(job), None if s is None else _whole_text(s)) for job, s in document.items()
    ]


def _whole_text(value: object) -> str:
    """JSON can hold half a surrogate pair, which no message could show."""
    return str(value).encode(errors="replace").decode()
