"""Reading a list onto a scenario's own periods, in a horizon that holds the jobs of both."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from solver.formats import ImportOptions, Note
from solver.formats.cells.text import as_text, fold
from solver.formats.files import refusal
from solver.lists.matching import stems
from solver.lists.reading.opening import Imported, Opened
from solver.lists.reading.table import Table
from solver.lists.source_list import ListReading, SourceList, source_list, with_choices
from solver.model import InputError, Scenario
from solver.model.data import OPTIONAL_TABLES

_THE_SCENARIOS_OWN = ("arcs", "settings", *OPTIONAL_TABLES)


@dataclass(frozen=True)
class NextList:
    source: SourceList
    imported: Imported
    columns: Collection[str]  # those that it has: it says nothing about the others


def read_next_list(scenario: Scenario, reading: ListReading, parsed: Opened) -> NextList:
    """Reads the list onto the scenario. Raises `InputError` if it cannot be used to update it."""
    opened, notes = _only_the_list(scenario, reading.corrected(parsed), reading)
    imported = opened.build(reading.options)
    _check_periods(scenario, imported.scenario, reading)
    options = _holding_both(scenario, imported.scenario, reading.options)
    if options != reading.options:
        reading, imported = replace(reading, options=options), opened.build(options)
    imported = with_choices(replace(imported, notes=(*notes, *imported.notes)), reading, parsed)
    source = source_list(reading, opened, imported)
    assert source is not None
    columns = {name for table in opened.tables if table.kind == "jobs" for name in table.columns}
    return NextList(source, imported, columns)


def shares_jobs(scenario: Scenario, tables: Sequence[Table]) -> bool:
    """Whether a list names any of the scenario's jobs, as far as can be told before it is read."""
    jobs = (*scenario.jobs, *scenario.series)
    names = {fold(name) for job in jobs for name in (job.name, *stems(job.key))}
    lists = (table for table in tables if table.kind == "jobs")
    return any(fold(as_text(t.cell(row, "job"))) in names for t in lists for row in t.rows)


def _only_the_list(
    scenario: Scenario, opened: Opened, reading: ListReading
) -> tuple[Opened, Sequence[Note]]:
    def is_passed_over(table: Table) -> bool:
        return table.kind in _THE_SCENARIOS_OWN and not table.missing

    tables = [replace(t, in_scenario=False) for t in opened.tables if not is_passed_over(t)]
    if all(table.kind not in ("jobs", None) and not table.missing for table in tables):
        raise refusal(
            reading.files[0].name, "there is no table of jobs to update the scenario with"
        )
    notes = [
        Note(f"An update takes only jobs and crews, so {table.sheet.label} is not used")
        for table in opened.tables
        if is_passed_over(table)
    ]
    onto = scenario
    if scenario.answers or scenario.stock_readings:  # the merge has those
        onto = replace(scenario, answers=(), stock_readings=())
    return replace(opened, tables=tables, scenario=onto, scenario_file=scenario.name), notes


def _check_periods(scenario: Scenario, read: Scenario, reading: ListReading) -> None:
    ours, theirs = scenario.calendar, read.calendar
    if theirs and not ours and scenario.jobs:
        cause = (
            "the list has dates, but the scenario has no calendar. Give the scenario a start date, "
            "or import the list as a new one"
        )
        raise refusal(reading.files[0].name, cause)
    if ours and theirs and ours.period != theirs.period:
        raise InputError("an update cannot change the length of a period")
    if ours and theirs and reading.options.start and (ours.start - theirs.start) % ours.period:
        raise InputError("an update can move the start only by whole periods")


def _holding_both(scenario: Scenario, read: Scenario, options: ImportOptions) -> ImportOptions:
    """The options, with a horizon that holds the scenario's past as well as the list's jobs."""
    ours, theirs = scenario.calendar, read.calendar
    if not (ours and theirs):
        shrinks = read.horizon < scenario.horizon and options.horizon is None
        return replace(options, horizon=scenario.horizon) if shrinks and not theirs else options
    start = theirs.start if options.start else ours.begins(min(1, ours.period_at(theirs.start)))
    end = theirs.ends(read.horizon)
    if options.horizon is None:
        end = max(end, ours.ends(scenario.horizon))
    if (start, end) == (theirs.start, theirs.ends(read.horizon)):
        return options
    return replace(options, start=f"{start}", horizon=-((start - end) // ours.period))
