"""The scenario with the new list's jobs, and what that changes."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from solver.analysis.updating.alignment import period_offset, renamed, shifted, with_links
from solver.analysis.updating.begun_work import released_from_rules
from solver.analysis.updating.next_list import NextList
from solver.analysis.updating.one_job import DefaultWindows, JobMerge
from solver.analysis.updating.report import (
    KINDS,
    JobChange,
    describe_job,
    describe_move,
    describe_window,
    differences,
    sentence,
)
from solver.analysis.updating.settings import in_new_horizon
from solver.formats import RowFate
from solver.formats.cells.text import Names
from solver.formats.list_choices import from_list_choices
from solver.formats.options import DEFAULT_MOVE_DAYS
from solver.formats.source_list import SourceList
from solver.model import Job, Scenario

# Why a row is left out, where that is the list's doing and no choice or fault of the reader's.
_DROPPED = re.compile(r"cancel|inactive|not active|milestone|summary", re.IGNORECASE)
_COLUMNS = {"crews": "crew", "predecessors": "after", "description": "description"}


@dataclass(frozen=True)
class ScenarioUpdate:
    before: Scenario
    scenario: Scenario
    source: SourceList  # to keep, as last week's list for the next update
    changes: Sequence[JobChange]
    typed: Mapping[str, int]  # how many windows, pins and so on stay that the list does not have
    spellings: Mapping[str, str]  # from the scenario's name for a job to the list's, if they differ

    @property
    def changes_nothing(self) -> bool:
        return self.scenario == self.before

    def of(self, kind: str) -> list[JobChange]:
        return [change for change in self.changes if change.kind == kind]

    def describe_typed(self) -> str:
        return ", ".join(f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in self.typed.items())


def update_scenario(
    scenario: Scenario, new: NextList, last: SourceList | None = None
) -> ScenarioUpdate:
    """Matches jobs by name. `last` is the list that the scenario's jobs came from, if known."""
    return _Merge(scenario, new, last if last and last.progress else None).update()


class _Merge:
    def __init__(self, before: Scenario, new: NextList, last: SourceList | None) -> None:
        self.before, self.new, self.last, self.read = before, new, last, new.source.scenario
        self.progress = new.source.progress
        self.listed = {name: self.read.job(name) for name in self.progress}
        rows = [row for row in new.imported.rows if row.job and row.job not in self.listed]
        self.left_out = {row.job: row for row in rows}
        self.spellings = _spellings(before, Names([*self.listed, *self.left_out]))
        self.ours = self._aligned(before)
        self.last_jobs = self._aligned(last.scenario) if last else {}
        known = last.progress if last else {}
        self.last_progress = {self.spellings.get(job, job): state for job, state in known.items()}
        self.windows = self._default_windows(before), self._default_windows(self.read)
        self.changes: list[JobChange] = []

    def _aligned(self, scenario: Scenario) -> dict[str, Job]:
        if (offset := period_offset(scenario, self.read)) is None:
            return {}
        jobs = (renamed(shifted(job, offset), self.spellings) for job in scenario.jobs)
        return {job.name: job for job in jobs}

    def _say(self, kind: str, job: str, detail: str) -> None:
        self.changes.append(JobChange(kind, job, detail))

    def update(self) -> ScenarioUpdate:
        jobs = {job.name: job for job in self._within_horizon([*self._known(), *self._new()])}
        jobs = {
            name: with_links(job, tuple(link for link in job.predecessors if link.job in jobs))
            for name, job in jobs.items()
        }
        touched = {name for name, job in jobs.items() if job != self.ours.get(name)}
        begun = {name for name, state in self.progress.items() if state}
        jobs = released_from_rules(jobs, begun, touched, self.ours, self.read, self.changes)
        options = self.new.source.options
        scenario = in_new_horizon(self.before, self.read, jobs.values(), options, self.changes)
        for job in scenario.jobs:
            self._describe(job)
        held = {job: self.last_progress.get(job, "") for job in jobs if self._was_listed(job)}
        source = replace(self.new.source, progress={**held, **self.progress})
        changes = sorted(self.changes, key=lambda change: list(KINDS).index(change.kind))
        typed = +Counter(noun for job in scenario.jobs for noun in self._typed(job))
        return ScenarioUpdate(self.before, scenario, source, changes, typed, self.spellings)

    def _was_listed(self, name: str) -> bool:
        return name in self.left_out or name in self.last_progress

    def _known(self) -> Iterator[Job]:
        stated = {
            *self.new.columns,
            *(c for f, c in _COLUMNS.items() if any(getattr(j, f) for j in self.listed.values())),
        }
        for name, ours in self.ours.items():
            if name in self.listed:
                last = self.last_jobs.get(name) if name in self.last_progress else None
                begun = bool(self.progress[name]), bool(self.last_progress.get(name))
                merge = JobMerge(
                    ours,
                    self.listed[name],
                    last,
                    *begun,
                    stated,
                    self.left_out,
                    self.read,
                    self.windows,
                )
                yield merge.job()
                self.changes += merge.remarks
            elif reason := self._why_gone(name):
                self._say("gone", name, reason)
            else:
                yield ours

    def _default_windows(self, scenario: Scenario) -> DefaultWindows:
        days = from_list_choices(scenario.list_choices)[0].move_days
        span = timedelta(days=DEFAULT_MOVE_DAYS if days is None else days)
        reach = span / scenario.calendar.period if scenario.calendar else 0
        offset = period_offset(scenario, self.read) or 0
        return DefaultWindows(reach, 1 + offset, scenario.horizon + offset)

    def _why_gone(self, name: str) -> str | None:
        if row := self.left_out.get(name):
            if reason := _dropped(row):
                return reason
            self._say(
                "check",
                name,
                f"Its row, {row.row}, is left out ({row.reason}), so it stays as it was",
            )
            return None
        is_by_hand = self.last is not None and name not in self.last_progress
        return None if is_by_hand or self.new.source.options.add_jobs else "Not in the list"

    def _new(self) -> Iterator[Job]:
        for name, job in self.listed.items():
            if name in self.ours:
                continue
            last = self.last_jobs.get(name) if name in self.last_progress else None
            if last and (last.arcs, last.current_start) == (job.arcs, job.current_start):
                self._say("kept", name, "You deleted it, and its row is as it was, so it stays out")
            else:
                yield job

    def _within_horizon(self, jobs: Sequence[Job]) -> Iterator[Job]:
        """Only a start or an end that the user has given leaves any outside."""
        for job in jobs:
            room = self.read.horizon - job.duration + 1
            if 1 <= job.current_start <= room and job.earliest_start <= room:
                first = max(job.earliest_start, 1)
                yield replace(job, earliest_start=first, latest_start=max(job.latest_start, first))
            elif job.name in self.listed:
                self._say("check", job.name, "It lay outside the horizon, so the list's dates hold")
                theirs = self.listed[job.name]
                times = ("duration", "earliest_start", "latest_start", "planned_start")
                yield replace(job, **{name: getattr(theirs, name) for name in times})
            else:
                self._say("gone", job.name, "Outside the horizon")

    def _describe(self, job: Job) -> None:
        name, read = job.name, self.read
        old, state = self.ours.get(name), self.progress.get(name, "")
        if old is None:
            self._say("new", name, describe_job(read, job) + f", already {state}" * bool(state))
            return
        moved = old.current_start != job.current_start
        detail = describe_move(read, old.current_start, job.current_start) if moved else ""
        was = self.last_progress.get(name, state if old.pinned else "")
        others = list(differences(read, old, job))
        if state and (state != was or moved):
            self._say(state, name, detail or f"At {read.describe_start(job.current_start)}")
        elif moved:
            self._say("re-dated", name, detail)
        elif old.pinned != job.pinned:
            others.append("is pinned" if job.pinned else "is free to move")
        elif _window(old) != _window(job) and not self._has_only_grown(job):
            others.append(f"has the window {describe_window(read, job)}")
        if others:
            self._say("changed", name, sentence(others))

    def _has_only_grown(self, job: Job) -> bool:
        """A default window that only grows with the horizon is not worth a line."""
        return self.windows[1].made(job) and self.windows[0].reach == self.windows[1].reach

    def _typed(self, job: Job) -> Iterator[str]:
        if (theirs := self.listed.get(job.name)) is None:
            yield from ["added job"] * (not self._was_listed(job.name))
            return
        yield from ["window"] * (_window(job) != _window(theirs) and not self.windows[0].made(job))
        yield from ["pin"] * (job.pinned and not theirs.pinned)
        yield from ["crew"] * (job.crews != theirs.crews)
        yield from ("link" for link in job.predecessors if link not in theirs.predecessors)
        yield from ["other rule"] * any(
            getattr(job, rule) != getattr(theirs, rule)
            for rule in ("reduction", "start_days", "start_hours")
        )


def _window(job: Job) -> tuple[int, int]:
    return job.earliest_start, job.latest_finish


def _spellings(scenario: Scenario, listed: Names) -> dict[str, str]:
    """Excel drops the zeros before an order's number, and people change case and spacing."""
    ours = Names(job.name for job in scenario.jobs)
    found = ((name, listed.find(name)) for name in ours.exact if name not in listed.exact)
    return {name: other for name, other in found if other and ours.find(other) == name}


def _dropped(row: RowFate) -> str | None:
    if row.progress == "done":
        return "Done"
    is_fault = row.reason.startswith("Fault")
    return row.reason if _DROPPED.search(row.reason) and not is_fault else None
