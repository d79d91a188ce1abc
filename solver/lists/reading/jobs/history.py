"""Telling a list's past from the work to plan. No clock is read: a file always reads the same."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from solver.lists.reading.jobs.draft import DONE_UNDATED, HISTORY, STALE, JobDraft

_RECENT = timedelta(days=30)
_LONG_AGO = timedelta(days=180)
_YEAR = timedelta(days=365)


class Horizon(NamedTuple):
    """The dates that the scenario or the user gives, if any."""

    start: datetime | None = None
    end: datetime | None = None
    is_fixed: bool = False  # it starts there, wherever the jobs lie


class _Dated(NamedTuple):
    start: datetime
    finish: datetime
    draft: JobDraft


def leave_out_history(drafts: Sequence[JobDraft], horizon: Horizon) -> None:
    """Leaves out finished work from before the time to plan, and open work from long before."""
    rows = [draft for draft in drafts if draft.table.foreign and not draft.left_out]
    single = (draft for draft in rows if draft.progress == "done" or "every" not in draft.rules)
    dated = sorted(filter(None, map(_dated, single)), key=lambda row: row.start)
    if dated:
        present = _present(dated)
        cutoff = _cutoff(dated, present, horizon)
        stale = min(cutoff, _stale_before(dated, present, cutoff))
        for _, finish, draft in dated:
            if draft.progress == "done" and finish <= cutoff:
                draft.left_out = HISTORY
            elif finish <= stale and _tells_progress(draft):
                draft.left_out = STALE
    for draft in rows:
        if draft.progress == "done" and not draft.left_out and _is_incomplete(draft):
            draft.left_out = DONE_UNDATED


def _dated(draft: JobDraft) -> _Dated | None:
    start, finish = draft.start, draft.finish
    if first := start or finish:
        return _Dated(first, max(first, finish or first), draft)
    return None


def _tells_progress(draft: JobDraft) -> bool:
    return not draft.table.columns.keys().isdisjoint(
        ("status", "actual_start", "actual_finish", "percent_complete")
    )


def _is_incomplete(draft: JobDraft) -> bool:
    if draft.unreadable:
        return bool(draft.faults)  # otherwise it waits for an answer
    return not (draft.length and draft.times)


def _present(dated: Sequence[_Dated]) -> datetime | None:
    """An estimate of the date on which the list was exported; None if all its work is done.

    It is the date that best divides the finished work, before it, from the open work after it.
    """
    best, present, lead = -len(dated) - 1, None, 0
    for start, _, draft in dated:
        if draft.progress != "done" and lead > best:
            best, present = lead, start
        lead += 1 if draft.progress == "done" else -1
    return present


def _cutoff(dated: Sequence[_Dated], present: datetime | None, horizon: Horizon) -> datetime:
    start, end = horizon.start, horizon.end or datetime.max
    if start and horizon.is_fixed:
        return start
    if start and (present is None or present - end < _YEAR):
        live = (row for row in dated if present is None or row.draft.progress != "done")
        if any(start < row.finish and row.start < end for row in live):
            return start
    if present is None or present - dated[0].start < _LONG_AGO:
        return datetime.min
    return present - _RECENT


def _stale_before(dated: Sequence[_Dated], present: datetime | None, cutoff: datetime) -> datetime:
    """The date before which open orders are taken for ones that nobody closed.

    That is 30 days before the list's date, or where a whole year with no open work follows.
    """
    stale, reached = datetime.min, cutoff
    for start, finish, draft in reversed(dated):
        if start < cutoff and draft.progress != "done":
            if reached - finish > _YEAR:
                stale = finish
                break
            reached = start
    return max(stale, present - _RECENT) if present and present.year > 1 else stale
