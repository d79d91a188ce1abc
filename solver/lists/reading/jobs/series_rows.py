"""The row of a series, and the rows such as "Service #3" that change one of its occurrences.

Such a row needs only the cells that differ. An empty cell follows the series, and "none" clears.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from solver.formats.cells.text import Names, fold, is_placeholder, short_text
from solver.formats.findings import Findings
from solver.formats.scenario_tables import CLEARED
from solver.lists.reading.jobs.draft import FAULTY, JobDraft
from solver.lists.reading.table import Table
from solver.model import Job
from solver.model.fields import fields_of
from solver.model.identity import with_links
from solver.model.limits import MAX_OCCURRENCES
from solver.model.series import numbers_due, numbers_left_out, occurrence, split_name, with_left_out

_TIMES = ("duration", "earliest_start", "latest_start", "planned_start")
_CLOSES = {"latest_start", "latest_finish"}


def series_called_for(
    tables: Sequence[Table], chosen: Sequence[Table], findings: Findings
) -> list[Table]:
    """The series of a replaced table of jobs that rows of the new list leave their cells to."""
    lists = [table for table in chosen if table.kind == "jobs"]
    if any(table.in_scenario for table in lists):
        return []
    rows = [(fold(t.text(row, "job")), t.text(row, "arc")) for t in lists for row in t.rows]
    wanted = {split_name(name)[0] for name, arc in rows if not arc} - {name for name, _ in rows}
    kept = []
    for table in (t for t in tables if wanted and t.kind == "jobs" and t.in_scenario):
        own = [
            row
            for row in table.rows
            if table.text(row, "every")
            and wanted & {fold(table.text(row, column)) for column in ("job", "identity")} - {""}
        ]
        kept += [replace(table, rows=own)] if own else []
        for row in own:
            text = "These series are kept, as the list has rows for their occurrences"
            findings.note(text, about=table.text(row, "job"))
    return kept


def find_occurrences(drafts: Sequence[JobDraft], period: timedelta) -> None:
    """Ties each occurrence's row to its series' row, and gives it the times that it lacks."""
    rows = [d for d in drafts if d.text("every") and not is_placeholder(d.text("every"))]
    rows.sort(key=lambda d: (not d.table.in_scenario, not d.left_out))  # the last of a name counts
    series = {d.text("identity"): d for d in rows} | {d.name: d for d in rows}
    names, repeating = Names(filter(None, series)), set(rows)
    for draft in drafts if rows else ():
        name, number = split_name(" ".join(draft.name.split()))
        if draft not in repeating and (found := names.find(name)):
            draft.series, draft.is_undated = series[found], not draft.times
            draft.name = f"{name} #{number}"
            with suppress(OverflowError):  # it then lacks its times, which is told with its row
                _inherit_times(draft, series[found], number, period)


def _inherit_times(draft: JobDraft, series: JobDraft, number: int, period: timedelta) -> None:
    if series.unreadable or series.left_out:
        draft.unreadable = True
        return
    periods, own = (number - 1) * series.rules["every"], set(draft.times)
    own |= {"planned_finish", *(_CLOSES if own & _CLOSES else ())}
    for role, when in series.times.items():
        if role not in own and not _is_cleared(draft, role):
            draft.times[role] = _later(when, periods, period)
            draft.days |= {role} & series.days
    if draft.length is None and "planned_finish" not in draft.times:
        draft.length = series.length or _booked(series)
    if series.rules.get("pinned"):  # it then needs no window
        draft.rules.setdefault("pinned", True)


def _later(when: datetime | int, periods: int, period: timedelta) -> datetime | int:
    return when + periods * period if isinstance(when, datetime) else when + periods


def _booked(draft: JobDraft) -> timedelta | int | None:
    match draft.times.get("planned_start"), draft.times.get("planned_finish"):
        case datetime() as start, datetime() as finish:
            return finish - start
        case int(first), int(last):
            return last - first + 1
    return None


def _is_cleared(draft: JobDraft, column: str) -> bool:
    return short_text(draft.text(column)) == CLEARED


def follow_series(drafts: Sequence[JobDraft]) -> None:
    """Each occurrence's row takes the name that its series now has, and is left out with it."""
    present = set(drafts)
    for draft in drafts:
        if series := draft.series and (draft.series.part_of or draft.series):
            draft.name = f"{series.name} #{split_name(draft.name)[1]}"
            is_replaced = series not in present
            draft.left_out = draft.left_out or series.left_out or FAULTY * is_replaced


def completed(drafts: Sequence[JobDraft], jobs: Sequence[Job]) -> Iterator[Job]:
    """The job of each draft that is one, with its series' values where its cells were empty.

    An occurrence whose row is left out, as cancelled work is, is left out of its series.
    """
    series = {job.name: job for job in jobs if job.every}
    for draft in drafts if series else ():
        name, number = split_name(draft.name)
        if draft.series and draft.left_out not in ("", FAULTY) and name in series:
            series[name] = with_left_out(series[name], {number, *numbers_left_out(series[name])})
    for draft, job in zip((draft for draft in drafts if draft.is_job), jobs, strict=True):
        name, number = split_name(job.name)
        if draft.series and name in series:
            yield _with_own_cells(occurrence(series[name], number, series), draft, job)
        elif draft.series:  # the series has a fault, which is not to be told of this row too
            yield replace(job, arcs=draft.series.arcs)
        else:
            yield replace(job, left_out=series[job.name].left_out) if job.every else job


def without_links_to_the_absent(jobs: Sequence[Job], horizon: int, findings: Findings) -> list[Job]:
    """The rows, without links to occurrences that are left out or lie outside the horizon."""
    series, names = {job.name: job for job in jobs if job.every}, {job.name for job in jobs}

    def is_absent(name: str) -> bool:
        stem, number = split_name(name)
        if name in names or (row := series.get(stem)) is None:
            return False
        is_planned = row.until is None or occurrence(row, number, {}).current_start <= row.until
        due = numbers_due(row, horizon)
        is_faulty = len(due) > MAX_OCCURRENCES  # which is not to be told of the link too
        return is_faulty or (is_planned and number not in due) or number in numbers_left_out(row)

    def kept(job: Job) -> Job:
        gone = [link for link in job.predecessors if is_absent(link.job)]
        for link in gone:
            text = "Links with occurrences that do not take place in the horizon are dropped"
            findings.note(text, about=f"{job.name} with {link.job}")
        return with_links(job, tuple(link for link in job.predecessors if link not in gone))

    return [kept(job) for job in jobs] if series else list(jobs)


def _with_own_cells(usual: Job, draft: JobDraft, job: Job) -> Job:
    stated = {*_TIMES, *(name for name, value in draft.rules.items() if value != "")}
    stated |= {"arcs"} if draft.arcs else set()
    stated |= {"crew", "resources"} if draft.crews or _is_cleared(draft, "crew") else set()
    stated |= {"after", "links"} if draft.links or _is_cleared(draft, "after") else set()
    values = {name: getattr(job, name) for name in stated}
    for field in fields_of(Job):
        if not field.is_required and _is_cleared(draft, field.column):
            values[field.name] = field.default
    job = replace(usual, **values)
    return as_done(job) if draft.progress else job


def as_done(job: Job) -> Job:
    """An occurrence that has begun. A window of one start frees it of gaps to other past work."""
    times: dict[str, Any] = dict.fromkeys(_TIMES[1:], job.current_start)
    return replace(job, **times, pinned=True, start_days=(), start_hours=None)
