"""The jobs of a scenario's tables, from their rows to their places on the calendar."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import timedelta

from solver.formats.cells.text import Names
from solver.formats.cells.units import HOUR
from solver.formats.findings import Findings
from solver.lists.reading.jobs import draft as why
from solver.lists.reading.jobs.constraints import (
    apply_constraints,
    drop_passed_bounds,
    inherit_bounds,
)
from solver.lists.reading.jobs.draft import OUTSIDE, JobDraft
from solver.lists.reading.jobs.equipment import EquipmentMatcher, split_crews
from solver.lists.reading.jobs.grouping import group_rows
from solver.lists.reading.jobs.history import Horizon, leave_out_history
from solver.lists.reading.jobs.lengths import settle_lengths
from solver.lists.reading.jobs.link_dates import ease_links, order_within_days
from solver.lists.reading.jobs.links import link_jobs
from solver.lists.reading.jobs.outline import read_outline
from solver.lists.reading.jobs.rows import JobRows
from solver.lists.reading.jobs.series_rows import find_occurrences, follow_series
from solver.lists.reading.jobs.timeline import Timeline, choose_timeline, stated_end
from solver.lists.reading.reader import TableReader
from solver.lists.reading.table_set import TableSet
from solver.model import Fault, Job
from solver.model.series import SERIES_FIELDS

_MOST_STATUSES = 20  # SAP joins its few codes in hundreds of ways
_LEFT_OUT = {
    why.CANCELLED: "Cancelled work is left out",
    why.INACTIVE: "Work that is inactive or marked for deletion is left out",
    why.MILESTONE: "Milestones, and other rows of no length, are left out",
    why.SUMMARY: "Summary tasks are left out",
    why.STEP: "Tasks are left out where their work order is in the list",
    why.EFFORT: "Levels of effort are left out",
    why.HISTORY: "Work that was done before the time that is planned is left out",
    why.DONE_UNDATED: "Work that is done, and whose dates are missing or wrong, is left out",
    why.STALE: "Work that is still open, but was due long ago, is left out",
}


class JobSet:
    """The jobs of all tables. `drafts` has one for each row of data, even if it is left out."""

    def __init__(self, tables: TableSet) -> None:
        self._tables, self._findings = tables, tables.findings
        inherited = tables.stated.horizon and not (tables.own.horizon or tables.own.start)
        self._movable = bool(tables.new_jobs and inherited) and not tables.options.skip_outside
        is_fixed = bool(tables.given.start) or not self._movable
        horizon = Horizon(tables.settings.start, stated_end(tables.stated), is_fixed)
        self.drafts = _read_drafts(tables, horizon)
        self._drop_replaced()

    def _drop_replaced(self) -> None:
        listed = {d.name for d in self.drafts if not d.table.in_scenario}
        self.drafts = [d for d in self.drafts if not (d.table.in_scenario and d.name in listed)]

    def match(self, equipment: EquipmentMatcher, crews: Names, crew: Callable[[str], str]) -> None:
        kept = [draft for draft in self.drafts if not draft.left_out]
        for draft in kept:
            equipment.match_job(draft)
        split_crews(kept, crews, crew, self._tables.stated.format_version)

    def group(self, known: Collection[str]) -> None:
        for table in self._tables.of("jobs"):
            if table.foreign:
                own = [draft for draft in self.drafts if draft.table is table and not draft.series]
                group_rows(table, own, known, self._findings)
        ours = (draft for draft in self.drafts if draft.table.in_scenario)
        renamed = {
            draft.rules["identity"]: draft.name for draft in ours if "identity" in draft.rules
        }
        listed = [draft for draft in self.drafts if not draft.table.in_scenario] if renamed else []
        taken = {draft.name for draft in listed}
        for draft in listed:  # a row replaces its job, whatever that is called now
            if draft.name in renamed and renamed[draft.name] not in taken:
                draft.rules["identity"], draft.name = draft.name, renamed[draft.name]
        self._drop_replaced()

    def place(self, keep_dates: bool) -> tuple[Timeline, list[tuple[Job, Fault]]]:
        """The calendar, and each job with its row. Call it again after leaving more rows out."""
        tables, findings = self._tables, self._findings
        if tables.options.skip_outside:
            self._leave_out_outside(keep_dates)
        follow_series(self.drafts)
        kept = [draft for draft in self.drafts if draft.is_job]
        period = tables.settings.period
        link_jobs(self.drafts, list(map(tables.reader, tables.of("links"))), period, findings)
        order_within_days(kept, period or HOUR, findings)
        timeline = choose_timeline(
            kept, tables.stated, tables.given, self._movable, keep_dates, findings
        )
        grid, move_days = timeline.grid, tables.options.move_days
        placed = {
            draft: grid.job(draft, span, timeline.horizon, move_days, findings)
            for draft, span in timeline.spans.items()
        }
        jobs = ease_links(placed, grid, findings)
        return timeline, [(jobs.get(draft) or _stand_in(draft), draft.place) for draft in kept]

    def _leave_out_outside(self, keep_dates: bool) -> None:
        tables, kept = self._tables, [draft for draft in self.drafts if draft.is_job]
        trial = choose_timeline(kept, tables.stated, tables.given, False, keep_dates, Findings())
        for draft, span in trial.spans.items():
            if not trial.holds(span):
                draft.left_out = OUTSIDE
        for draft in self.drafts:
            if draft.left_out == OUTSIDE:
                self._findings.note("Work outside the horizon is left out", about=draft.name)


def _stand_in(draft: JobDraft) -> Job:
    """For a job whose times have a fault, so that the other checks go on."""
    rules = {name: value for name, value in draft.rules.items() if name not in SERIES_FIELDS}
    return Job(draft.name, draft.arcs, 1, 1, 1, **rules)


def _read_drafts(tables: TableSet, horizon: Horizon) -> list[JobDraft]:
    findings, period = tables.findings, tables.settings.period or HOUR
    drafts = [d for table in tables.of("jobs") for d in _table_drafts(tables.reader(table), period)]
    find_occurrences(drafts, period)
    leave_out_history(drafts, horizon)
    for draft in drafts:
        if draft.left_out:
            option = "start" if draft.left_out in (why.HISTORY, why.STALE) else ""
            findings.note(_LEFT_OUT[draft.left_out], option, about=draft.name)
        else:
            _keep(draft, findings)
    _note_statuses(drafts, findings)
    return drafts


def _table_drafts(reader: TableReader, period: timedelta) -> list[JobDraft]:
    table = reader.table
    drafts = JobRows(reader, period).drafts()
    settle_lengths(table, drafts, reader.findings)
    for draft in drafts if table.has_constraints else ():
        if not draft.unreadable:
            apply_constraints(draft)
    if table.foreign:
        _continue_rows(drafts)
        read_outline(table, drafts)
    return drafts


def _continue_rows(drafts: list[JobDraft]) -> None:
    """A row with equipment, but no name or times, adds that equipment to the job above it."""
    for index, draft in enumerate(drafts[1:], 1):
        is_bare = not (draft.name or draft.times or draft.faults or draft.left_out)
        if is_bare and draft.length is None and not draft.unreadable and draft.text("arc"):
            above = drafts[index - 1]
            times, rules = dict(above.times), above.rules | draft.rules
            drafts[index] = replace(above, row=draft.row, times=times, rules=rules)
            drafts[index].faults = [replace(f, row=draft.row.number) for f in above.faults]


def _keep(draft: JobDraft, findings: Findings) -> None:
    findings.faults += draft.faults
    draft.rules["description"] = draft.text("description")
    inherit_bounds(draft)
    for text in draft.notes:
        findings.note(text, about=draft.name)
    if draft.progress:
        findings.note("Work that has begun or is done stays where it is", about=draft.name)
        draft.rules["pinned"] = True
        drop_passed_bounds(draft, findings)
    elif draft.text("planned_start").endswith("*") and not draft.table.has_constraints:
        text = "A date marked * has a constraint that the list does not give, so it may move"
        findings.note(text, about=draft.name)


def _note_statuses(drafts: Sequence[JobDraft], findings: Findings) -> None:
    """Names every status, so that one that was taken wrongly can be seen."""
    statuses: dict[str, dict[str, None]] = {}
    for draft in drafts:
        if draft.statuses:
            fate = "pinned" if draft.progress else "kept, and may move"
            fate = "left out" if draft.left_out == why.CANCELLED else fate
            if draft.left_out not in ("", why.CANCELLED):
                fate = "left out for another reason"
            statuses.setdefault(fate, {}).update(dict.fromkeys(draft.statuses))
    for fate, texts in statuses.items():
        codes = (code for text in texts for code in text.split())
        for status in texts if len(texts) <= _MOST_STATUSES else dict.fromkeys(codes):
            findings.note(f"Work with these statuses is {fate}", about=status, in_full=True)
