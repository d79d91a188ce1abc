"""A list of jobs as a plan: read as any list is, and then only its starts are taken."""

from dataclasses import replace

from solver.formats.cells.text import Names, as_text
from solver.formats.findings import Findings, Note
from solver.formats.options import ImportOptions
from solver.formats.reading import Imported, Opened
from solver.formats.tables.headers import guess_table
from solver.formats.tables.table import Table
from solver.model import Fault, Scenario

# Of all that reading a list assumes, only these bear on its starts.
_ABOUT_STARTS = ("date_order", "encoding", "time_zone")


def lists_starts(table: Table, options: ImportOptions) -> bool:
    """Whether it is a whole list of jobs, with no column of new starts beside the planned ones."""
    if table.kind != "jobs" or table.missing or "start" in options.columns:
        return False
    plan = guess_table(table.sheet, {}, "plan", table.header_row)
    is_apart = plan.columns.get("start") != table.columns.get("planned_start")
    said = plan.header("start")
    return not (said == "newstart" or (said == "start" and is_apart and not table.foreign))


def starts_on(scenario: Scenario, listed: Scenario) -> dict[str, int]:
    """A list's starts as periods of the scenario, whose calendar may be another."""
    if not (scenario.calendar and listed.calendar):
        return listed.current_plan
    begins, period_at = listed.calendar.begins, scenario.calendar.period_at
    return {job: period_at(begins(start)) for job, start in listed.current_plan.items()}


def listed_starts(
    opened: Opened, scenario: Scenario, options: ImportOptions
) -> tuple[dict[str, int], tuple[Note, ...]]:
    """A row may have a fault, or be for some other job, as long as it is not the scenario's."""
    lenient = replace(options, skip_faulty=True, skip_unknown=True, skip_outside=True)
    imported = opened.build(replace(lenient, add_jobs=False))
    findings, names = Findings(), Names(job.name for job in scenario.jobs)
    file = Fault("", file=opened.tables[0].sheet.file)
    if imported.scenario.calendar and not scenario.calendar:
        findings.fault(file, "it has dates, but the scenario has no calendar")
    starts, numbered = {}, _numbered_names(opened, imported)
    for job, start in starts_on(scenario, imported.scenario).items():
        if not (name := names.find(job) or names.find(numbered.get(job, job))):
            findings.note("Jobs that the scenario lacks are passed over", about=job)
        elif 1 <= start <= scenario.horizon:
            starts[name] = start
        else:
            findings.fault(file, f"job '{name}' starts outside the horizon")
    for fate in imported.rows:
        if (name := names.find(fate.job)) and name not in starts:
            cause = f"job '{name}' gets no start from this row: {fate.reason}"
            findings.fault(Fault("", file=fate.sheet, row=fate.row), cause)
    if not starts and not findings.faults and any(table.rows for table in opened.tables):
        findings.fault(file, "it has none of the scenario's jobs")
    findings.raise_faults()
    for name in names.exact:
        if name not in starts:
            findings.note("Jobs that the plan lacks keep their current start", about=name)
    assumed = (note for note in imported.notes if note.option in _ABOUT_STARTS)
    return starts, (*assumed, *findings.notes)


def _numbered_names(opened: Opened, imported: Imported) -> dict[str, str]:
    """Tasks of one name are told apart by their IDs, but a part of the list may hold just one."""
    ids = {
        (table.sheet.label, row.number): as_text(table.cell(row, "id"))
        for table in opened.tables
        for row in table.rows
    }
    return {fate.job: f"{fate.job} #{ids.get((fate.sheet, fate.row))}" for fate in imported.rows}
