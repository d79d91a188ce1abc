"""Reading a plan from any file that holds one.

That may be a table of jobs and starts, any file that `solve` writes, or a whole list of jobs, which
is read as any list is before only its starts are taken.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from solver.formats.calendar_events import event_starts
from solver.formats.cells.text import Cell
from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings, Note, asks_for
from solver.formats.options import DATE_ORDERS, ImportOptions
from solver.formats.scenario_json import from_json, parse_json
from solver.formats.scenario_tables import start_cell
from solver.formats.sheets.containers import is_workbook, read_workbook
from solver.formats.sheets.delimited import read_csv
from solver.formats.sheets.encoding import decode
from solver.formats.sheets.sheet import Sheet
from solver.formats.sheets.web_page import PLAN_ELEMENT, is_report
from solver.lists.matching import match_jobs, period_on
from solver.lists.reading.headers import count_headers, guess_table
from solver.lists.reading.opening import Opened, is_json
from solver.lists.reading.plan_rows import read_starts
from solver.lists.reading.selection import check_columns
from solver.lists.reading.table import Table, table_of
from solver.lists.recall import recall
from solver.lists.source_list import SourceList
from solver.model import Fault, InputError, Scenario

# The sheet of a workbook that holds only moved jobs; P6 insists on its own name.
MOVES_SHEET, P6_SHEET = "Moves", "TASK"

PlanRead = tuple[dict[str, int], tuple[Note, ...]]

# Of all that reading a list assumes, only these bear on its starts.
_ABOUT_STARTS = ("date_order", "encoding", "time_zone")


def read_plan(
    source: InputFile | Table,
    scenario: Scenario,
    options: ImportOptions | None = None,
    last: SourceList | None = None,
) -> PlanRead:
    """The start period of each job that the file lists, and what was assumed.

    `last` is the list that the jobs came from, which helps if the file is that list, re-dated.
    """
    options = options or ImportOptions()
    try:
        return _read(source, scenario, options, last)
    except InputError as error:
        if not asks_for(error, "date_order"):
            raise
        readings = {}
        for order in ("dmy", "mdy"):
            with suppress(InputError):
                readings[order] = _read(source, scenario, replace(options, date_order=order), last)
        if len(readings) != 1:
            raise
    ((order, (starts, notes)),) = readings.items()
    text = f"Dates are read {DATE_ORDERS[order]}, as only then do they lie within the horizon"
    return starts, (Note(text, "date_order"), *notes)


def _read(
    source: InputFile | Table, scenario: Scenario, options: ImportOptions, last: SourceList | None
) -> PlanRead:
    opened, how = _opened(source, scenario, options)
    if not any(_is_whole_list(table, options) for table in opened.tables):
        return _plain_starts(source, opened, scenario, options)
    try:
        return _listed_starts(opened, scenario, how, last)
    except InputError:
        # Its starts may be sound though the rest is not, as when the equipment has been renamed.
        if not any(map(_says_more_of_starts, opened.tables)):
            with suppress(InputError):
                return _plain_starts(source, opened, scenario, options)
        raise


def _says_more_of_starts(table: Table) -> bool:
    return "start_time" in table.columns or "constraint_date" in table.columns


def _opened(
    source: InputFile | Table, scenario: Scenario, options: ImportOptions
) -> tuple[Opened, ImportOptions]:
    """The file opened as a list, with the remembered choices; no tables if it is not one."""
    if isinstance(source, Table):
        return Opened([source], scenario), options
    with suppress(InputError):
        is_ours = read_workbook(source, _plan_sheets) if is_workbook(source) else is_report(source)
        if not is_ours:
            reading, parsed = recall([source], options, scenario)
            return reading.corrected(parsed), reading.options
    return Opened([]), options


def _plain_starts(
    source: InputFile | Table, opened: Opened, scenario: Scenario, options: ImportOptions
) -> PlanRead:
    """The starts in a table that has a column of jobs and one of starts."""
    findings = Findings()
    if isinstance(source, Table):
        is_plan = source.kind == "plan"
        table = source if is_plan else guess_table(source.sheet, options.columns, "plan")
    elif sheets := [t.sheet for t in opened.tables if t.sheet.container not in ("", "csv")]:
        table = _likeliest(sheets, options)
    else:
        table = _plan_table(source, scenario, options, findings)
    if table.missing:
        check_columns(table, findings)
        findings.raise_faults()
    starts = read_starts(table, scenario, options, findings)
    findings.raise_faults()
    return starts, findings.notes


def _likeliest(sheets: Sequence[Sheet], options: ImportOptions) -> Table:
    tables = [guess_table(sheet, options.columns, "plan") for sheet in sheets]
    return min(tables, key=lambda table: len(table.missing))


def holds_only_a_plan(file: InputFile) -> bool:
    """Whether this is a result, calendar, report or list of moves that outageflow wrote."""
    head = file.data[:200].lstrip()
    is_result = head.startswith(b"{") and b'"starts"' in file.data and b'"arcs"' not in file.data
    is_moves = re.match(rb"[^\n]*current.start,new.start", head, re.IGNORECASE) or _is_moves(file)
    return bool(is_result or is_moves or is_report(file) or head.startswith(b"BEGIN:VCALENDAR"))


def _is_moves(file: InputFile) -> bool:
    """Whether it is our workbook of moved jobs. As a list, it would drop all the other jobs."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        author, book = (
            archive.open(part).read(10_000) for part in ("docProps/core.xml", "xl/workbook.xml")
        )
        titles = (f'name="{title}"'.encode() for title in (MOVES_SHEET, P6_SHEET))
        return b">outageflow</dc:creator>" in author and any(title in book for title in titles)
    return False


def _plan_sheets(titles: Sequence[str]) -> list[str]:
    return [title for title in titles if title.lower() == "plan"]


def _plan_table(
    file: InputFile, scenario: Scenario, options: ImportOptions, findings: Findings
) -> Table:
    if is_workbook(file):
        sheets = read_workbook(file, lambda titles: _plan_sheets(titles) or titles)
        if not sheets:
            raise refusal(file.name, "the workbook is empty")
        return _likeliest(sheets, options)
    # A report's plan is in ASCII, whatever a mail program has done to the text around it.
    text = decode(file, "latin-1" if is_report(file) else options.encoding, findings)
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
    """The jobs and starts in a result, a bare object of starts, or a scenario's file."""
    document: Any = parse_json(text, file)
    if isinstance(document, dict) and isinstance(document.get("arcs"), list):
        saved = from_json(text, file)
        starts = saved.current_plan | (document.get("proposal") or {})
        return [(_whole_text(job), start_cell(saved, start)) for job, start in starts.items()]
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
    """The value as text, without the half surrogate pairs that JSON allows and print refuses."""
    return str(value).encode(errors="replace").decode()


def _is_whole_list(table: Table, options: ImportOptions) -> bool:
    """Whether it is a whole list of jobs, with no column of new starts beside the planned ones."""
    if table.kind != "jobs" or table.missing or "start" in options.columns:
        return False
    plan = guess_table(table.sheet, {}, "plan", table.header_row)
    is_apart = plan.columns.get("start") != table.columns.get("planned_start")
    said = plan.header("start")
    return not (said == "newstart" or (said == "start" and is_apart and not table.foreign))


def _listed_starts(
    opened: Opened, scenario: Scenario, options: ImportOptions, last: SourceList | None
) -> PlanRead:
    """The starts in a whole list. Faulty rows matter only if they are the scenario's jobs."""
    lenient = replace(options, skip_faulty=True, skip_unknown=True, skip_outside=True)
    imported = opened.build(replace(lenient, add_jobs=False))
    findings, listed = Findings(), imported.scenario
    file = Fault("", file=opened.tables[0].sheet.file)
    if listed.calendar and not scenario.calendar:
        findings.fault(file, "it has dates, but the scenario has no calendar")
    matches = match_jobs(scenario, imported, last, is_same_list=True)
    starts, labels = {}, matches.labels(scenario)
    for job in scenario.jobs:
        row = matches.rows.get(job.key)
        if job.key in matches.doubts:
            text = "Several rows could be these jobs, so check their starts"
            findings.note(text, about=job.name)
        if row and row.why:
            cause = f"job '{job.name}' gets no start from this row: {row.reason}"
            findings.fault(Fault("", file=row.sheet, row=row.row), cause)
        if not listed.has_job(label := labels.get(job.name, "")):
            continue
        starts[job.name] = period_on(scenario, listed, listed.job(label).current_start)
        if not 1 <= starts[job.name] <= scenario.horizon:
            findings.fault(file, f"job '{job.name}' starts outside the horizon")
    ours = set(labels.values())
    for job in listed.jobs:
        if job.name not in ours:
            findings.note("Jobs that the scenario lacks are passed over", about=job.name)
    if not starts and not findings.faults and any(table.rows for table in opened.tables):
        findings.fault(file, "it has none of the scenario's jobs")
    findings.raise_faults()
    for name in scenario.current_plan:
        if name not in starts:
            findings.note("Jobs that the plan lacks keep their current start", about=name)
    assumed = (note for note in imported.notes if note.option in _ABOUT_STARTS)
    return starts, (*assumed, *findings.notes)
