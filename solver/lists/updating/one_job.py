"""Merging what the scenario and the new list say about one job.

With last week's row, a value follows the list when the list has changed it, unless it is a rule
that the scheduler typed. Without, the list settles dates, lengths and equipment, and a rule that
the scenario has is taken to be typed.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solver.lists.updating.report import PLAIN_RULES, JobChange, describe_window
from solver.model import Job, Link, Scenario
from solver.model.fields import Field, without
from solver.model.identity import with_links
from solver.model.rules import START_FIELDS, start_rules
from solver.model.series import SERIES_FIELDS, numbers_left_out, with_left_out

_FACTS = ("arcs", "duration")
_REPEATS = ("every", "until")  # they give dates, so they are facts where the list has them
_WINDOW_COLUMNS = ("earliest_start", "latest_start", "latest_finish", "constraint_date")


@dataclass(frozen=True)
class DefaultWindows:
    """Recognises the windows that came from "may move by N days", and that nobody typed.

    Such a window moves with the job's new date. `first` and `last` are the periods of the horizon.
    """

    reach: float  # in periods
    first: int
    last: int

    def made(self, job: Job) -> bool:
        """Whether the job's window reaches N days either way, or to an end of the horizon."""
        start, room = job.current_start, self.last - job.duration + 1
        if job.planned_start is None or not job.earliest_start <= start <= job.latest_start:
            return False
        slack = 1 if self.reach % 1 else 0.5  # windows round inward
        if 0 <= 2 * self.reach - (job.latest_start - job.earliest_start) < 2 * slack:
            return True
        ends = max(start - self.reach, self.first), min(start + self.reach, room)
        return abs(ends[0] - job.earliest_start) <= 1 and abs(ends[1] - job.latest_start) <= 1


@dataclass
class JobMerge:
    """Merges `ours`, the scenario's job, with `theirs` from the list, given `last` week's row."""

    ours: Job
    theirs: Job
    last: Job | None
    has_begun: bool
    had_begun: bool
    stated: Collection[str]  # the columns that the list has, or has values for
    unread: Collection[str]  # jobs whose rows are left out, and with them the links to them
    scenario: Scenario  # for its dates
    default_windows: tuple[DefaultWindows, DefaultWindows]  # last week's and this week's
    remarks: list[JobChange] = field(default_factory=list)

    def job(self) -> Job:
        values: dict[str, Any] = {name: self._fact(name) for name in _FACTS}
        values |= {rule.name: self._rule(rule) for rule in PLAIN_RULES if rule.name not in _REPEATS}
        if "description" in self.stated and (self.last or self.theirs.description):
            values["description"] = self._fact("description")
        values |= {"crew": None, "resources": self._crews(), "after": (), "links": self._links()}
        values |= {name: self._fact(name) for name in _REPEATS if name in self.stated}
        job = replace(self.ours, **values, pinned=self._pinned(), planned_start=self._start())
        job = with_left_out(job, self._left_out()) if job.every else without(job, *SERIES_FIELDS)
        return self._with_window(job)

    def _left_out(self) -> set[int]:
        ours, theirs = map(numbers_left_out, (self.ours, self.theirs))
        last = numbers_left_out(self.last) if self.last else set()
        # Rows of cancelled work drop off a list in time, so only this column can put one back.
        return (ours | (theirs - last)) - (last - theirs if "left_out" in self.stated else set())

    def _remark(self, kind: str, detail: str) -> None:
        self.remarks.append(JobChange(kind, self.ours.name, detail))

    def _fact(self, name: str) -> Any:
        """The list's value, unless the list still says what it said last week."""
        is_unchanged = self.last and getattr(self.last, name) == getattr(self.theirs, name)
        return getattr(self.ours if is_unchanged else self.theirs, name)

    def _rule(self, rule: Field) -> Any:
        """The list's value, unless the scheduler has typed another over last week's."""
        ours, theirs = getattr(self.ours, rule.name), getattr(self.theirs, rule.name)
        last = getattr(self.last, rule.name) if self.last else rule.default
        if rule.column not in self.stated or theirs in (ours, last):
            return ours
        if ours == last:
            return theirs
        self._remark("kept", f"Your {rule.label.lower()}, where the list has another")
        return ours

    def _crews(self) -> tuple[str, ...]:
        ours, theirs = self.ours.crews, self.theirs.crews
        last = self.last.crews if self.last else ()
        if (
            "crew" not in self.stated
            or theirs == last
            or (theirs and set(theirs) <= set(ours) and not last)
        ):
            return ours
        if ours == last or (last and set(last) <= set(ours)):
            return (*theirs, *(crew for crew in ours if crew not in last))
        if ours != theirs:
            named = ", ".join(theirs) or "none"
            self._remark("kept", f"Your crew, {', '.join(ours) or 'none'}: the list has {named}")
        return ours

    def _links(self) -> tuple[Link, ...]:
        ours, theirs = self.ours.predecessors, self.theirs.predecessors
        if "after" not in self.stated:
            return ours
        last = self.last.predecessors if self.last else ()
        kept = [k for k in ours if k in theirs or k not in last or k.job in self.unread]
        return tuple(dict.fromkeys((*kept, *(link for link in theirs if link not in last))))

    @property
    def _is_pinned_by_hand(self) -> bool:
        return self.ours.pinned and not (self.last or self.theirs).pinned

    def _pinned(self) -> bool:
        ours, theirs, last = self.ours.pinned, self.theirs.pinned, self.last
        if self.has_begun or not last:
            return ours or theirs
        if self.had_begun and "status" in self.stated:
            return theirs
        can_unpin = not {"pinned", "constraint_type"}.isdisjoint(self.stated)
        return theirs if theirs != last.pinned and (theirs or can_unpin) else ours

    def _start(self) -> int | None:
        ours, theirs, when = self.ours, self.theirs, self.scenario.describe_start
        listed = theirs.current_start
        if listed == ours.current_start:
            return listed if ours.planned_start or theirs.planned_start else None
        if self.has_begun:
            if self._is_pinned_by_hand and self.last:
                self._remark("check", f"It began at {when(listed)}, so your pin moves there")
            return listed
        if theirs.planned_start is None:  # the list gives only a window
            is_inside = listed <= ours.current_start <= theirs.latest_start
            is_same = self.last and self.last.current_start == listed
            if ours.pinned:
                return ours.current_start
            return ours.planned_start if is_inside or is_same else None
        is_old_date = self.last is not None and self.last.current_start == listed
        if self._is_pinned_by_hand and not is_old_date:
            held = f"Your pin holds it at {when(ours.current_start)}"
            self._remark("check", f"{held}, but the list has it at {when(listed)}")
        elif is_old_date:
            ahead = f"Your date, {when(ours.current_start)}: the list still has {when(listed)}"
            self._remark("kept", ahead)
        else:
            return listed
        return ours.current_start

    def _with_window(self, job: Job) -> Job:
        ours, theirs = self.ours, self.theirs
        follows = self._window_follows(job)
        source = theirs if follows else ours
        # The editor shows a latest finish, so that is what holds when the length changes.
        earliest, latest = source.earliest_start, source.latest_finish - job.duration + 1
        job = replace(job, earliest_start=earliest, latest_start=max(earliest, latest))
        if latest < earliest:
            window = describe_window(self.scenario, job)
            self._remark("check", f"Its window was too short for it, so it is widened: {window}")
        start = job.current_start
        if job.earliest_start <= start <= job.latest_start or (follows and not job.pinned):
            return job
        if follows and start == theirs.current_start:
            return job  # the list contradicts itself, which the broken rules will show
        if follows or self.has_begun:
            if not follows:
                self._remark("check", "It began outside your window, which is widened to hold it")
            first, last = min(job.earliest_start, start), max(job.latest_start, start)
            return replace(job, earliest_start=first, latest_start=last)
        if (start, job.duration) != (ours.current_start, ours.duration):
            when, window = self.scenario.describe_start(start), describe_window(self.scenario, job)
            self._remark("check", f"From {when} it lies outside your window, {window}")
        return job

    def _window_follows(self, job: Job) -> bool:
        """Whether the job takes the list's window. One that the scheduler typed is kept."""
        ours, theirs, last = self.ours, self.theirs, self.last
        was_default, is_default = (windows.made for windows in self.default_windows)
        has_windows = not set(_WINDOW_COLUMNS).isdisjoint(self.stated)
        if _same_window(ours, theirs):
            return ours.duration != job.duration
        if last and _same_window(theirs, last):
            return False
        if last and _same_window(ours, last):
            return has_windows or was_default(last)
        if not last and was_default(ours):
            return True
        if is_default(theirs) or not has_windows:
            return False
        start = theirs.current_start if job.planned_start is None else job.current_start
        is_narrowed = (
            theirs.earliest_start <= ours.earliest_start <= ours.latest_start <= theirs.latest_start
        )
        if not (last or is_narrowed or ours.earliest_start <= start <= ours.latest_start):
            return True
        if not (last or is_narrowed) and theirs.planned_start is None:
            return True
        if not is_narrowed:
            window = describe_window(self.scenario, theirs)
            self._remark("kept", f"Your window, where the list has {window}")
        return False


def _same_window(one: Job, other: Job) -> bool:
    closes = one.latest_start == other.latest_start or one.latest_finish == other.latest_finish
    return one.earliest_start == other.earliest_start and closes


def released_from_rules(
    jobs: Mapping[str, Job],
    begun: Collection[str],
    touched: Collection[str],
    before: Mapping[str, Job],
    dates: Scenario,
    changes: list[JobChange],
) -> dict[str, Job]:
    """The jobs, without the links and start rules that those that have `begun` now break.

    Work that has begun is a fact, so the rules give way to it. That holds only for jobs that this
    update has `touched`: a rule that was broken before is the scheduler's to settle.
    """

    def is_broken(job: Job, link: Link) -> bool:
        earlier = jobs[link.job]
        first = earlier.current_start + link.start_gap(earlier.duration, job.duration)
        return job.current_start < first and (job.name in touched or link.job in touched)

    released = dict(jobs)
    for job in (job for job in jobs.values() if job.name in begun):
        broken = [link for link in job.predecessors if is_broken(job, link)]
        for link in broken:
            if job.name in before and link in before[job.name].predecessors:
                detail = f"It began without waiting for '{link.job}', so that link is dropped"
                changes.append(JobChange("check", job.name, detail))
        job = with_links(job, tuple(link for link in job.predecessors if link not in broken))
        for rule, kept in start_rules(dates, job, np.array([job.current_start])):
            if rule in START_FIELDS and rule != "pinned" and not kept[0] and job.name in touched:
                job = without(job, rule)
                detail = f"It began outside its {rule.replace('_', ' ')}, so they are dropped"
                changes.append(JobChange("check", job.name, detail))
        released[job.name] = job
    return released
