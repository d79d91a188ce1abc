"""The scenario with the new list's jobs, and what that changes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

from solver.formats import Note
from solver.formats.cells.text import fold
from solver.formats.findings import Findings
from solver.formats.options import DEFAULT_MOVE_DAYS
from solver.lists.choices import from_list_choices, on_renamed_equipment
from solver.lists.matching import Matches, match_jobs, period_on, stems
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.reading.jobs.series_rows import (
    as_done,
    with_left_out,
    without_links_to_the_absent,
)
from solver.lists.source_list import SourceList, job_or_series, job_rows, listed_rows, mark_of
from solver.lists.updating.answers import under_the_freeze, with_lasting_answers
from solver.lists.updating.horizon import in_new_horizon, period_offset
from solver.lists.updating.naming import name_jobs
from solver.lists.updating.next_list import NextList
from solver.lists.updating.one_job import DefaultWindows, JobMerge, released_from_rules
from solver.lists.updating.questions import REMOVED, STAYS, MatchQuestion, RowAnswers
from solver.lists.updating.report import (
    KINDS,
    JobChange,
    describe_job,
    describe_move,
    describe_window,
    differences,
    new_rows_left_out,
    sentence,
    typed_values,
)
from solver.lists.updating.series import (
    counted_from_earlier,
    following_their_rows,
    occurrence_names,
)
from solver.model import Job, Plan, Scenario
from solver.model.fields import shifted
from solver.model.identity import with_links, with_names
from solver.model.series import (
    SERIES_FIELDS,
    is_done,
    numbers_due,
    occurrence,
    split_name,
    unfolded,
)
from solver.model.series_edits import main_rows, usual_occurrence

_DATES = ("earliest_start", "latest_start", "planned_start")
_COLUMNS = {"crews": "crew", "predecessors": "after", "description": "description"}


@dataclass(frozen=True)
class ScenarioUpdate:
    before: Scenario
    scenario: Scenario
    source: SourceList  # to keep, as last week's list for the next update
    changes: Sequence[JobChange]
    typed: Mapping[str, int]  # how many windows, pins and so on stay that the list does not have
    spellings: Mapping[str, str]  # from a job's name before to its name after, if they differ
    questions: Sequence[MatchQuestion] = ()  # those still open, each of which is also a "check"
    notes: Sequence[Note] = ()  # what reading the list assumed, with the scenario's names for jobs

    @property
    def changes_nothing(self) -> bool:
        return self.scenario == self.before

    def of(self, kind: str) -> list[JobChange]:
        return [change for change in self.changes if change.kind == kind]

    def frozen_before(self, period: int) -> "ScenarioUpdate":
        changes = list(self.changes)
        scenario = under_the_freeze(replace(self.scenario, freeze_before=period), changes)
        return replace(self, scenario=scenario, changes=changes)

    def describe_typed(self) -> str:
        return ", ".join(f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in self.typed.items())


def update_scenario(
    scenario: Scenario,
    new: NextList,
    last: SourceList | None = None,
    plan: Plan | None = None,
    answers: Mapping[str, str] | None = None,
    *,
    is_same_list: bool = False,
) -> ScenarioUpdate:
    """Finds each job's row in the new list, and merges the two.

    `last` is the list that the scenario's jobs came from, if known, and `plan` the proposal.
    `answers` settle `ScenarioUpdate.questions`, by job name; one that makes no sense raises
    `InputError`. `is_same_list` says that `new` is itself the list that the jobs came from.
    """
    last = last if last and last.progress else None
    row_answers = RowAnswers(new.imported)
    settled = row_answers.settled(scenario, answers or {})
    matches = match_jobs(scenario, new.imported, last, plan, settled, is_same_list=is_same_list)
    return _Merge(scenario, new, last, matches).update(matches.doubts, row_answers)


class _Merge:
    """One update in the making. In here, every job has the name that it will have afterwards.

    A series is merged as one row, like any job. Its occurrences then follow that row, and last any
    rows that the list has for them.
    """

    def __init__(
        self,
        before: Scenario,
        new: NextList,
        last: SourceList | None,
        matches: Matches,
    ) -> None:
        self.before, self.new, self.last, self.read = before, new, last, new.source.scenario
        self.parts = job_rows(listed_rows(new.imported))
        known, marks = (last.progress, last.marks) if last else ({}, {})
        listed = [(job_or_series(self.read, name), parts[0]) for name, parts in self.parts.items()]
        single = [(job, row) for job, row in listed if job.name not in matches.numbered]
        names, self.labels = name_jobs(before, single, matches.rows, marks, known)
        implied = self._name_occurrences(names, matches)
        self.names, self.keys = names, {name: key for key, name in names.items()}
        self.rows = {names[key]: row for key, row in matches.rows.items() if key in names}
        self.left_out = {name: row for name, row in self.rows.items() if row.why}
        ours = (*before.series, *before.jobs)
        self.spellings = {j.name: names[j.key] for j in ours if names[j.key] != j.name}
        in_list = self.spellings | implied | self.labels  # a partial list may link to our own jobs
        self.listed = {
            (name := self.labels[job.name]): counted_from_earlier(
                with_names(job, in_list), matches.ahead.get(self.keys[name], 0)
            )
            for job, _ in listed
        }
        self.progress: dict[str, str] = {self.labels[job.name]: row.progress for job, row in listed}
        self._undated = {self.labels[job.name] for job, row in listed if row.is_undated}
        self.ours = self._aligned(before, self.spellings)
        self.last_progress = {names[key]: state for key, state in known.items() if key in names}
        self.last_jobs: dict[str, Job] = {}
        if last:
            # No name holds a bar, so one that is gone cannot be taken for another job.
            jobs = (*last.scenario.series, *last.scenario.jobs)
            then = {job.name: names.get(job.key, f"|{job.key}") for job in jobs}
            self.last_jobs = self._aligned(last.scenario, then)
        self.windows = self._default_windows(before), self._default_windows(self.read)
        self.changes: list[JobChange] = []

    def _name_occurrences(self, names: dict[str, str], matches: Matches) -> dict[str, str]:
        """Adds the occurrences to `names` and `labels`. Returns the names of all the list's."""
        before, keys = self.before, {name: key for key, name in names.items()}
        ours = {row.name: (names[row.key], 0) for row in before.series}
        theirs = ours | {
            row.name: (name, matches.ahead.get(keys[name], 0))
            for row in self.read.series
            if (name := self.labels.get(row.name))
        }
        own = occurrence_names((job.name for job in before.jobs), ours)
        names |= {before.job(old).key: name for old, name in own.items()}
        implied = occurrence_names((job.name for job in self.read.jobs), theirs)
        named = set(names.values())
        for label, name in implied.items():
            series, number = split_name(name)
            if name not in named:
                name = implied[label] = names.setdefault(f"{keys[series]} #{number}", name)
            if label in self.parts:
                self.labels.setdefault(label, name)
        return implied

    def _aligned(self, scenario: Scenario, names: Mapping[str, str]) -> dict[str, Job]:
        if (offset := period_offset(scenario, self.read)) is None:
            return {}
        jobs = on_renamed_equipment((*scenario.series, *scenario.jobs), self.before)
        return {(job := with_names(shifted(old, offset), names)).name: job for old in jobs}

    def _say(self, kind: str, job: str, detail: str) -> None:
        self.changes.append(JobChange(kind, job, detail))

    def update(
        self, doubts: Mapping[str, Sequence[ListedRow]], answers: RowAnswers
    ) -> ScenarioUpdate:
        questions = [q for key, rows in doubts.items() if (q := self._question(key, rows, answers))]
        self.changes += new_rows_left_out(self.new.imported, self.last, self.left_out.values())
        rows = list(self._within_horizon([*self._known(), *self._new()]))
        series = [self._identified(row) for row in rows if row.every]
        if series:
            rows = list(self._with_occurrences(rows))
        jobs = _without_loose_links({job.name: job for job in rows})
        touched = {name for name, job in jobs.items() if job != self.ours.get(name)}
        begun = {name for name, state in self.progress.items() if state}
        jobs = released_from_rules(jobs, begun, touched, self.ours, self.read, self.changes)
        options, known = self.new.source.options, self._as_rows(series, jobs)
        scenario = in_new_horizon(self.before, self.read, known, options, self.changes)
        for job in (*scenario.series, *scenario.jobs):
            if self._is_worth_describing(job, scenario):
                self._describe(job)
        about = self.spellings, self.progress, self.changes
        scenario = with_lasting_answers(
            self.before, scenario, *about, knows_last_list=self.last is not None
        )
        changes = sorted(self.changes, key=lambda change: list(KINDS).index(change.kind))
        typed = sum((self._kept(job, scenario) for job in scenario.job_rows), Counter[str]())
        source = self._source(scenario)
        names = {row.job: name for name, row in self.left_out.items()} | self.labels
        notes = [note.renamed(names) for note in self.new.imported.notes]
        return ScenarioUpdate(
            self.before, scenario, source, changes, typed, self.spellings, questions, notes
        )

    @cached_property
    def _series(self) -> set[str]:
        """The names of the rows that repeat, in the scenario or in the list."""
        return {job.name for job in (*self.ours.values(), *self.listed.values()) if job.every}

    def _with_occurrences(self, rows: Sequence[Job]) -> Iterator[Job]:
        """The jobs that these merged rows stand for, with what the list says of any occurrence."""
        offset, horizon = period_offset(self.before, self.read) or 0, self.read.horizon
        rows = list(map(self._identified, rows))
        made = following_their_rows(self.before, self.ours, offset, rows, horizon)
        repeating, present = {row.name for row in rows if row.every}, {job.name for job in made}
        for job in made:
            row = self.left_out.get(job.name)
            if job.every:
                self._lose(job, "None of its occurrences is left", is_expected=True)
            elif split_name(job.name)[0] not in repeating:
                yield job
            elif job.name in self.listed:
                yield from self._within_horizon([self._merged_occurrence(job)])
            elif row and not row.is_unread:
                self._lose_to(job, row)
            else:
                yield from self._within_horizon([job])
        for name, job in (self.listed | self.ours).items():
            if name in present or split_name(name)[0] not in repeating:
                continue
            if name in self.listed and (self.progress[name] or name not in self.last_progress):
                yield self.listed[name]
            elif row := self.left_out.get(name):
                self._lose_to(job, row)
            elif name in self.ours:
                self._lose(job, "No longer in its series", is_expected=True)

    def _merged_occurrence(self, ours: Job) -> Job:
        if ours.name not in self.ours:
            return replace(self.listed[ours.name], identity=ours.key, by_hand=ours.by_hand)
        theirs = self.listed[ours.name]
        if ours.name in self._undated:  # so "done" means done when it was planned here
            theirs = replace(theirs, **{name: getattr(ours, name) for name in _DATES})
        job = self._merged(ours, theirs, self.last_jobs.get(ours.name))
        return as_done(job) if self.progress[job.name] else job

    def _as_rows(self, series: Sequence[Job], jobs: Mapping[str, Job]) -> Iterator[Job]:
        """The jobs, each series' row before its first, and with those that are gone left out."""
        waiting = _without_loose_links({**{row.name: row for row in series}, **jobs})
        waiting = {row.name: waiting[row.name] for row in series}
        repeating = set(waiting)
        for job in jobs.values():
            stem = split_name(job.name)[0]
            if row := waiting.pop(stem, None):
                due = numbers_due(row, self.read.horizon)
                yield with_left_out(row, (n for n in due if f"{stem} #{n}" not in jobs))
            yield job if stem in repeating else self._identified(job)

    def _is_worth_describing(self, job: Job, scenario: Scenario) -> bool:
        """What an occurrence merely takes from its series' row is told once, of that row."""
        row = scenario.series_of(job.name)
        if row is None or job.name in self.listed:
            return True
        was = self.ours.get(row.name)
        return job.name not in self.ours and bool(was and was.every)

    def _identified(self, job: Job) -> Job:
        listed, key = self.listed.get(job.name), self.keys[job.name]
        by_hand = listed.by_hand if listed else self._is_by_hand(job) and not job.breakdown
        is_right = (job.key, job.by_hand) == (key, by_hand)
        return job if is_right else replace(job, identity=key, by_hand=by_hand)

    def _is_by_hand(self, job: Job) -> bool:
        is_unlisted = self.last is not None and not self._was_listed(job.name)
        was_occurrence = self.names.get(split_name(job.key)[0]) in self._series  # until renamed
        return job.by_hand or job.breakdown or is_unlisted or was_occurrence

    def _was_listed(self, name: str) -> bool:
        return name in self.left_out or name in self.last_progress

    def _source(self, scenario: Scenario) -> SourceList:
        """The list to keep for next week. A job that it lacks stays as the last list gave it."""
        jobs, progress = dict(self.listed), dict(self.progress)
        marks = {name: mark_of(self.parts[label]) for label, name in self.labels.items()}
        for job in (job for job in main_rows(scenario) if job.name not in self.listed):
            name, old = job.name, self.last_jobs.get(job.name)
            if self._was_listed(name):
                progress[name] = self.last_progress.get(name, "")
                if row := self.left_out.get(name):
                    marks[name] = mark_of([row])
                elif self.last and job.key in self.last.marks:
                    marks[name] = self.last.marks[job.key]
            if old and name in self.last_progress and _fits(old, self.read):
                jobs[name] = old
            elif self.new.source.options.add_jobs:  # the list may have links to it
                jobs[name] = _without_rules(job)
        by_key = {self.keys[name]: with_names(job, self.keys) for name, job in jobs.items()}
        linked = _without_loose_links(by_key, self.read.horizon).values()
        keyed = tuple(replace(job, identity="") if job.identity else job for job in linked)
        is_as_read = keyed == self.read.job_rows and not any(job.identity for job in self.read.jobs)
        rows = without_links_to_the_absent(keyed, self.read.horizon, Findings())
        return replace(
            self.new.source,
            scenario=self.read if is_as_read else replace(self.read, jobs=tuple(rows), series=()),
            progress={self.keys[name]: state for name, state in progress.items()},
            marks={self.keys[name]: mark for name, mark in marks.items()},
        )

    def _last_of(self, name: str) -> Job | None:
        return self.last_jobs.get(name) if name in self.last_progress else None

    @cached_property
    def _stated(self) -> set[str]:
        filled = (
            c for f, c in _COLUMNS.items() if any(getattr(j, f) for j in self.listed.values())
        )
        return {*self.new.columns, *filled}

    def _merged(self, ours: Job, theirs: Job, last: Job | None) -> Job:
        name = ours.name
        begun = bool(self.progress[name]), bool(self.last_progress.get(name))
        merge = JobMerge(
            ours, theirs, last, *begun, self._stated, self.left_out, self.read, self.windows
        )
        job = merge.job()
        self.changes += merge.remarks
        return job

    def _known(self) -> Iterator[Job]:
        for name in (self.names[job.key] for job in main_rows(self.before)):
            if (ours := self.ours.get(name)) is None:
                continue
            row = self.left_out.get(name)
            if name in self.listed:
                yield self._merged(ours, self.listed[name], self._last_of(name))
            elif row and row.is_unread:
                detail = f"Its row, {row.row}, is left out ({row.reason}), so it stays as it was"
                self._say("check", name, detail)
                yield ours
            elif row:
                self._lose_to(ours, row)
            elif self._stays_unlisted(ours):
                yield ours
            else:
                self._lose(ours, "Not in the list")

    def _stays_unlisted(self, job: Job) -> bool:
        """A series stays too if the list names any of its occurrences."""
        rows = listed_rows(self.new.imported) if job.every else ()
        is_named = any(split_name(fold(r.job))[0] in (fold(job.name), fold(job.key)) for r in rows)
        return is_named or self._is_by_hand(job) or self.new.source.options.add_jobs

    def _lose_to(self, job: Job, row: ListedRow) -> None:
        is_over = row.progress == "done"
        self._lose(job, "Done" if is_over else row.reason, is_expected=is_over)

    def _lose(self, job: Job, reason: str, *, is_expected: bool = False) -> None:
        """Says that the job is gone, and names all that was typed for it."""
        typed = ", ".join(self._at_stake(job))
        if typed and not is_expected:
            self._say("check", job.name, f"It is gone ({reason}), and with it {typed}")
        self._say(
            "gone", job.name, reason + f". With it goes {typed}" * bool(typed and is_expected)
        )

    def _at_stake(self, job: Job) -> list[str]:
        """What the scheduler typed for the job, in words; with no last list, every rule."""
        last = self._last_of(job.name)
        if (row := self.ours.get(split_name(job.name)[0])) and row.every:
            last = occurrence(row, split_name(job.name)[1], {})
        is_own = not self.windows[0].made(job) and (not last or _window(job) != _window(last))
        values = [
            text for _, text in typed_values(self.read, job, last or _without_rules(job), is_own)
        ]
        if last and last.current_start != job.current_start and not job.pinned:
            values.append(f"your date, {self.read.describe_start(job.current_start)}")
        return values

    @cached_property
    def _typed_links_to(self) -> dict[str, list[str]]:
        followers = defaultdict(list)
        for job in self.ours.values():
            last = self._last_of(job.name)
            for link in job.predecessors:
                if not last or link not in last.predecessors:
                    followers[link.job].append(job.name)
        return followers

    def _question(
        self, key: str, candidates: Sequence[ListedRow], answers: RowAnswers
    ) -> MatchQuestion | None:
        """The question which row a job is; None if nothing of the user's hangs on the answer."""
        if (job := self.ours.get(self.names.get(key, ""))) is None:
            return None
        own = self._old_names.get(job.name, job.name)
        typed = self._at_stake(job)
        typed += (f"the link from '{name}'" for name in self._typed_links_to[job.name])
        typed += ["the name that you gave it"] * (stems(own)[-1] != stems(job.key)[-1])
        if self._is_by_hand(job):
            stake, if_none = "You added it by hand", "the job stays, beside the list's jobs"
        elif typed:
            stake = f"It has {', '.join(typed)}"
            if_none = STAYS if self._stays_unlisted(job) else REMOVED
        else:
            return None
        row = self.rows.get(job.name)
        rows = dict.fromkeys(filter(None, (row, *candidates)))
        choices = answers.choices(rows, if_none)
        guess, text = answers.answer(row), f"{describe_job(self.read, job)}. {stake}"
        likeliest = choices[guess]
        self._say("check", job.name, f"Its row is in doubt. The likeliest is taken. {likeliest}")
        return MatchQuestion(own, text, choices, guess)

    @cached_property
    def _old_names(self) -> dict[str, str]:
        return {new: old for old, new in self.spellings.items()}

    def _default_windows(self, scenario: Scenario) -> DefaultWindows:
        days = from_list_choices(scenario.list_choices)[0].move_days
        span = timedelta(days=DEFAULT_MOVE_DAYS if days is None else days)
        reach = span / scenario.calendar.period if scenario.calendar else 0
        offset = period_offset(scenario, self.read) or 0
        return DefaultWindows(reach, 1 + offset, scenario.horizon + offset)

    def _new(self) -> Iterator[Job]:
        for name, job in self.listed.items():
            if name in self.ours or split_name(name)[0] in self._series:
                continue
            if self._as_listed_last.get(self.keys[name]) == (job.arcs, job.current_start):
                self._say("kept", name, "You deleted it, and its row is as it was, so it stays out")
            else:
                yield job

    @cached_property
    def _as_listed_last(self) -> dict[str, tuple[tuple[str, ...], int]]:
        """Each job's arcs and start in the last list, in the new periods, by its key."""
        if (last := self.last) is None:
            return {}
        return {
            job.key: (job.arcs, period_on(self.read, last.scenario, job.current_start))
            for job in on_renamed_equipment(main_rows(last.scenario), self.before)
            if job.key in last.progress
        }

    def _within_horizon(self, jobs: Sequence[Job]) -> Iterator[Job]:
        """The jobs, cut to the horizon. Only a start or an end from the user can exclude any."""
        for job in jobs:
            room = self.read.horizon - job.duration + 1
            if job.every and numbers_due(job, self.read.horizon):
                yield job
            elif not job.every and 1 <= job.current_start <= room and job.earliest_start <= room:
                first = max(job.earliest_start, 1)
                yield replace(job, earliest_start=first, latest_start=max(job.latest_start, first))
            elif job.name in self.listed:
                self._say("check", job.name, "It lay outside the horizon, so the list's dates hold")
                theirs = self.listed[job.name]
                times = ("duration", *_DATES, *SERIES_FIELDS)
                yield replace(job, **{name: getattr(theirs, name) for name in times})
            else:
                self._lose(job, "Outside the horizon", is_expected=True)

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
        """Whether the job's window is a default one that has merely grown with the horizon."""
        return self.windows[1].made(job) and self.windows[0].reach == self.windows[1].reach

    def _kept(self, job: Job, scenario: Scenario) -> Counter[str]:
        """What was typed for the job. For an occurrence, only what its series does not give it."""

        def beyond(theirs: Job) -> Counter[str]:
            is_own = _window(job) != _window(theirs) and not self.windows[0].made(job)
            return Counter(noun for noun, _ in typed_values(self.read, job, theirs, is_own))

        theirs = self.listed.get(job.name)
        if row := scenario.series_of(job.name):
            usual = job if is_done(job, row) else usual_occurrence(scenario, job.name)
            return beyond(usual) & beyond(theirs or usual)
        return (
            beyond(theirs) if theirs else Counter(["added job"] * (not self._was_listed(job.name)))
        )


def _without_loose_links(jobs: Mapping[str, Job], horizon: int = 0) -> dict[str, Job]:
    """The jobs, without their links to any that are not among them, nor repeat in the `horizon`."""
    series = [job for job in jobs.values() if job.every]
    known = {*jobs, *(job.name for job in unfolded(series, (), horizon).jobs)}
    return {
        name: with_links(job, tuple(link for link in job.predecessors if link.job in known))
        for name, job in jobs.items()
    }


def _window(job: Job) -> tuple[int, int]:
    return job.earliest_start, job.latest_finish


def _fits(job: Job, scenario: Scenario) -> bool:
    starts = job.earliest_start, job.current_start
    arcs = set(scenario.equipment)
    is_inside = min(starts) >= 1 and max(starts) + job.duration - 1 <= scenario.horizon
    is_inside = bool(numbers_due(job, scenario.horizon)) if job.every else is_inside
    return is_inside and arcs.issuperset(job.arcs)


def _without_rules(job: Job) -> Job:
    times = job.duration, job.earliest_start, job.latest_start
    dates = {name: getattr(job, name) for name in ("planned_start", "every", "until")}
    return Job(job.name, job.arcs, *times, **dates, description=job.description)
