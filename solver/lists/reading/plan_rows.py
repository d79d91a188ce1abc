"""The rows of a plan table."""

from datetime import date

from solver.formats.cells.dates import SERIALS, moment_of
from solver.formats.cells.text import Cell, CellError, Names
from solver.formats.findings import Findings
from solver.formats.options import ImportOptions
from solver.lists.reading.reader import TableReader, is_total, note_skipped
from solver.lists.reading.table import Table
from solver.model import Scenario
from solver.model.campaigns import campaigns


def read_starts(
    table: Table, scenario: Scenario, options: ImportOptions, findings: Findings
) -> dict[str, int]:
    calendar, names = scenario.calendar, Names(job.name for job in scenario.jobs)
    # The plan may have been written before a job was renamed.
    first_names = {job.key: job.name for job in scenario.jobs if job.identity}
    serials = calendar is not None and scenario.horizon < SERIALS.start
    reader = TableReader(table, options, findings, serials=serials)

    def period(cell: Cell) -> int:
        when = reader.when(cell)
        if isinstance(when, date):
            if calendar is None:
                raise CellError("is a date, but the scenario has no calendar")
            moment = moment_of(when)
            when = calendar.period_at(moment)
            if (moment - calendar.start) % calendar.period:
                findings.note("A start between periods counts from the period that holds it")
        if not 1 <= when <= scenario.horizon:
            ends = " to ".join(map(scenario.describe_start, (1, scenario.horizon)))
            raise CellError(f"lies outside the horizon ({ends})")
        return when

    starts: dict[str, int] = {}
    for row in reader.rows():
        said = reader.text(row, "job")
        name = names.find(said) or first_names.get(said)
        if name is None and is_total(said):
            note_skipped(table, row, findings)
            continue
        start = reader.get(row, "start", period, needed=True)
        if name is None and (own := scenario.occurrences.get(said)):
            cause = f"'{said}' is a series: name each occurrence, such as '{own[min(own)].name}'"
            reader.fail(row, cause)
        elif name is None:
            reader.fail(row, f"the scenario has no job '{said}'")
        elif name in starts:
            reader.fail(row, f"job '{name}' is listed twice")
        else:
            starts[name] = start or 1
    current = scenario.current_plan
    for name, (first, *_) in campaigns(scenario).items() if "answer" in table.names else ():
        if first in starts:  # an owner's sheet has one row for a campaign
            starts.setdefault(name, current[name] + starts[first] - current[first])
    for job in scenario.jobs:
        if job.name not in starts:
            findings.note("Jobs that the plan lacks keep their current start", about=job.name)
    return starts
