"""Which row of a list each of a scenario's jobs is.

Jobs and rows are grouped by the name in the row, such as an order's number or "Rail grinding".
Where several share a name, the evidence is tried from the strongest to the weakest: an ID or
operation; a description or machine that only one of them has; the date; and last their place in the
list.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from solver.formats.cells.text import Names, fold
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.reading.opening import Imported
from solver.lists.source_list import (
    RowMark,
    SourceList,
    job_or_series,
    job_rows,
    listed_rows,
    mark_of,
)
from solver.model import Job, Plan, Scenario
from solver.model.identity import same_jobs
from solver.model.series import is_block, split_name
from solver.model.series_edits import main_rows

_NEAREST = 3  # rows on either side of a job's date that it may have become

# What the reader adds to a name to tell namesakes apart: " (Loader 1)", " #2" or both.
_QUALIFIER = re.compile(r"(?= (?:\(.*\)(?: #\d+)?|#\S+)$)")


@dataclass(eq=False, slots=True)
class Work:
    """What is compared between a job and a row. Dates are periods of the new list."""

    mark: RowMark
    arcs: frozenset[str]
    description: str
    duration: int
    start: int | None


@dataclass(eq=False, slots=True)
class Ours(Work):
    """A job as last week's list had it, or else as the scenario has it."""

    key: str
    dates: tuple[int | None, int | None, int | None]  # listed, current and proposed
    by_hand: bool


@dataclass(eq=False, slots=True)
class Theirs(Work):
    """The rows of one job of the new list, or a row that is left out."""

    row: ListedRow
    is_news: bool  # it is left out, and is not known to have been so last week


Pairs = dict[Ours, Theirs]


def _buckets(
    jobs: Iterable[Ours], rows: Iterable[Theirs], key: Callable[[Work], Hashable]
) -> Iterator[tuple[list[Ours], list[Theirs]]]:
    """The groups of jobs and rows that agree on `key`. An empty key matches nothing."""
    found: dict[Hashable, tuple[list[Ours], list[Theirs]]] = defaultdict(lambda: ([], []))
    for job in jobs:
        found[key(job)][0].append(job)
    for row in rows:
        found[key(row)][1].append(row)
    return (bucket for value, bucket in found.items() if value)


def _only_pairs(
    jobs: Iterable[Ours], rows: Iterable[Theirs], key: Callable[[Work], Hashable]
) -> Pairs:
    """The pairs where just one job and one row agree on `key`."""
    return {js[0]: rs[0] for js, rs in _buckets(jobs, rows, key) if len(js) == len(rs) == 1}


class Namesakes:
    """Pairs the jobs and the rows that share one name.

    `pairs` has each job's likeliest row, and `doubts` the candidates of each job that is in doubt.
    """

    def __init__(self, jobs: Sequence[Ours], rows: Sequence[Theirs], is_same_list: bool) -> None:
        self.jobs, self.rows = jobs, rows
        self.pairs: Pairs = {}
        self.doubts: dict[Ours, list[Theirs]] = {}
        self._live = [row for row in rows if not row.row.why]
        self._by_label = {row.mark.label: row for row in (*rows, *self._live)}
        self._has_same_labels = {j.mark.label for j in jobs} == {r.mark.label for r in self._live}
        if len(jobs) == len(rows) == len(self._live) == 1:
            self.pairs = {jobs[0]: rows[0]}
        elif is_same_list and self._has_same_labels and len(jobs) == len(self._live):
            self.pairs = {job: self._by_label[job.mark.label] for job in jobs}
        else:
            self._by_ids()
            if is_same_list:
                self._take(self._by_qualifier())
            self._by_content()
            self._by_dates()
            self._by_place()

    def _rest(self) -> tuple[list[Ours], list[Theirs]]:
        taken = set(self.pairs.values())
        jobs = [job for job in self.jobs if job not in self.pairs]
        return jobs, [row for row in self.rows if row not in taken]

    def _take(self, pairs: Pairs) -> None:
        taken = set(self.pairs.values())
        self.pairs |= {
            j: row for j, row in pairs.items() if j not in self.pairs and row not in taken
        }

    def _doubt(self, job: Ours, *rows: Theirs) -> None:
        self.doubts[job] = list(dict.fromkeys((*self.doubts.get(job, ()), *rows)))

    def _by_ids(self) -> None:
        self._take(_only_pairs(self.jobs, self.rows, lambda work: work.mark.unique_ids))
        for end in (0, -1):  # operations leave an order from the front, and join it at the back
            self._take(_only_pairs(self.jobs, self._live, lambda w: w.mark.operations[end:][:1]))  # noqa: B023

    def _by_qualifier(self) -> Pairs:
        """Pairs by what the reader added to a name, as in "Grinding (Loader 1)".

        That holds only within one list, as some systems renumber their IDs.
        """
        rows = (r for r in self._live if r.mark.label != r.mark.order and not r.row.is_counted)
        return _only_pairs(self.jobs, rows, lambda work: work.mark.label)

    def _by_content(self) -> None:
        """Pairs by a description or machine that only one job and one row have.

        This comes before dates: if weekly work slips a week, each row has the next one's old date.
        """
        rows = [row for row in self.rows if not row.row.why or row.row.is_unread]
        certain = set(self.pairs)
        self._take(
            _only_pairs(self.jobs, rows, lambda w: w.description and (w.arcs, w.description))
        )
        self._take(_only_pairs(self.jobs, rows, lambda work: work.description))
        self._take(_only_pairs(self.jobs, rows, lambda work: work.arcs))
        unexplained = {row.start: row for row in self._rest()[1] if not row.row.why}
        for job, row in self.pairs.items():
            if job not in certain and row.start not in job.dates and job.start in unexplained:
                self._doubt(job, row, unexplained[job.start])

    def _by_dates(self) -> None:
        """Pairs by start: the list shows its old dates, or has taken over ours."""
        readings = [self._on_dates(which) for which in range(3)]
        order = sorted(range(3), key=lambda i: (-len(readings[i]), -_in_place(readings[i])))
        best = readings[order[0]]
        holders = {row: job for job, row in best.items()}
        for reading in readings if len(best) < len(self._rest()[0]) else ():
            for job, row in reading.items():
                if holders.get(row, job) is not job:
                    self._doubt(job, row, *filter(None, [best.get(job)]))
                    self._doubt(holders[row], row)
        for job, row in best.items() if self._has_same_labels else ():
            # With no list to say otherwise, its date may be one that was accepted here.
            if job.dates[0] is None and job.mark.label != row.mark.label:
                self._doubt(job, row, self._by_label[job.mark.label])
        for which in order:
            self._take(self._on_dates(which))

    def _on_dates(self, which: int) -> Pairs:
        def date(work: Work) -> tuple[int, ...]:
            start = work.dates[which] if isinstance(work, Ours) else work.start
            return () if start is None else (start,)

        def whole(work: Work) -> Hashable:
            return date(work) and (date(work), work.arcs, work.duration, work.description)

        jobs, rows = self._rest()
        pairs: Pairs = {}
        for alike_jobs, alike_rows in _buckets(jobs, rows, whole):
            if len(alike_jobs) == len(alike_rows):
                pairs.update(zip(alike_jobs, alike_rows, strict=True))
        for key in (lambda work: date(work) and (date(work), work.arcs), date):
            taken = set(pairs.values())
            jobs, rows = [j for j in jobs if j not in pairs], [r for r in rows if r not in taken]
            pairs |= _only_pairs(jobs, rows, key)
        return pairs

    def _by_place(self) -> None:
        """Pairs the rest, which were re-dated or have left the list while other rows joined."""
        jobs, rows = self._rest()
        live = [row for row in rows if not row.row.why]
        news = [row for row in rows if row.is_news]
        free = set(rows)
        placed = {j: r for j in jobs if (r := self._by_label.get(j.mark.label)) and r in free}
        if len(self.jobs) == len(self._live) == len(jobs) == 1:
            placed, is_in_place = {jobs[0]: live[0]}, True
        else:
            is_in_place = len(set(placed.values())) == len(jobs) and not any(
                j.by_hand for j in jobs
            )
            is_in_place &= _in_place(self.pairs) == len(self.pairs)
        near = _nearest(jobs, live)
        if is_in_place and {*live, *news} <= set(placed.values()):
            self.pairs |= placed
            for job, row in placed.items():
                if not row.row.why and near[job][0] is not row:
                    self._doubt(job, row, *near[job])
            return
        self._take(placed if is_in_place else self._likeliest(near))
        unread = [row for row in rows if row.row.is_unread]
        for job in jobs:
            # Any row that could not be read may be the job's own, so the job is not given up.
            holding = [row for row in unread if row.is_news or job.mark.is_held]
            out = [*holding, *news, *(row for row in rows[-1:] if not row.row.is_unread)]
            out = [row for row in out if row.row.why and (len(self.jobs) == 1 or not job.by_hand)]
            if live:
                self._doubt(job, *near[job], *holding[:_NEAREST])
            if job not in self.pairs and out:
                self.pairs[job] = out[0]

    def _likeliest(self, near: dict[Ours, list[Theirs]]) -> Pairs:
        """Pairs each job with the nearest free row in time, on the same machine if possible."""
        first = min(job.start or 0 for job in self.jobs)
        last = max(job.start or 0 for job in self.jobs)

        def is_likely(job: Ours, row: Theirs) -> bool:
            ids = [{*work.mark.unique_ids, *work.mark.operations} for work in (job, row)]
            # In a list of routine work, the first row drops off as another joins at the end.
            has_rolled = job.start == first < last < (row.start or 0) and bool(self.pairs)
            return not (job.by_hand or has_rolled or (all(ids) and ids[0].isdisjoint(ids[1])))

        options = [(job, row) for job, rows in near.items() for row in rows if is_likely(job, row)]
        pairs: Pairs = {}
        taken = set()
        for job, row in sorted(options, key=lambda pair: _distance(*pair)):
            if job not in pairs and row not in taken:
                pairs[job] = row
                taken.add(row)
        return pairs


def _in_place(pairs: Pairs) -> int:
    return sum(job.mark.label == row.mark.label for job, row in pairs.items())


def _distance(job: Ours, row: Theirs) -> tuple[bool, int]:
    gaps = (abs(date - (row.start or 0)) for date in job.dates if date is not None)
    return job.arcs != row.arcs, min(gaps, default=0)


def _nearest(jobs: Sequence[Ours], rows: Sequence[Theirs]) -> dict[Ours, list[Theirs]]:
    """For each job, the few rows that are nearest to it, the likeliest first."""
    rows = sorted(rows, key=lambda row: row.start or 0)
    starts = [row.start or 0 for row in rows]
    near = {}
    for job in jobs:
        place = bisect_left(starts, job.start or 0)
        around = rows[max(0, place - _NEAREST) : place + _NEAREST]
        near[job] = sorted(around, key=lambda row: _distance(job, row))
    return near


@dataclass(frozen=True)
class Matches:
    """The result of `match_jobs`.

    `rows` has each matched job's first row, by the job's key; for a job in doubt, the likeliest.
    Jobs that were deleted by hand are among them, if last week's list is known. A series is matched
    as one, and its occurrences then go by their numbers.
    """

    rows: Mapping[str, ListedRow]
    doubts: Mapping[str, Sequence[ListedRow]]  # by key: the job may be any of these rows, or none
    ahead: Mapping[str, int]  # by key: how many occurrences the list's row for a series has passed
    occurrences: Mapping[str, str]  # by key: the reader's name, with a row of its own or without
    numbered: Collection[str]  # the reader's names for the rows that are one occurrence each

    def labels(self, scenario: Scenario) -> dict[str, str]:
        """From the scenario's name for a job to the reader's, where the list gives that job."""
        rows = ((job.name, self.rows.get(job.key)) for job in scenario.jobs)
        implied = {j.name: label for j in scenario.jobs if (label := self.occurrences.get(j.key))}
        return implied | {name: row.job for name, row in rows if row and not row.why}


def stems(name: str) -> list[str]:
    """The name, and what its row may have said: "Grinding #2" also gives "Grinding"."""
    cuts = [match.start() for match in _QUALIFIER.finditer(name[:1000])]
    return [name, *(name[:cut] for cut in reversed(cuts))]


def match_jobs(
    scenario: Scenario,
    listed: Imported,
    last: SourceList | None = None,
    plan: Plan | None = None,
    settled: Mapping[str, ListedRow | None] | None = None,
    *,
    is_same_list: bool = False,
) -> Matches:
    """Finds each job's row.

    `last` is the list that the jobs came from. `plan` is the proposal, whose dates the list may
    have taken over. `settled` has the user's answers, by key. With `is_same_list`, this is the
    list that the jobs came from, though its dates may have been changed.
    """
    settled, (rows, numbered) = settled or {}, _apart_from_occurrences(scenario, listed)
    orders = Names(row.order for row in rows if row.order)
    jobs: dict[str | None, list[Ours]] = defaultdict(list)
    for job, names in _ours(scenario, listed.scenario, last, plan or {}):
        if job.key not in settled:
            jobs[next(filter(None, map(orders.find, names)), None)].append(job)
    answers = {key: row for key, row in settled.items() if row}
    theirs: dict[str, list[Theirs]] = defaultdict(list)
    taken = {row.job for row in answers.values() if not row.why}
    # A row that was left out last week too is no job's, unless that job was waiting for it.
    waiting = {order for order, group in jobs.items() if any(job.mark.is_held for job in group)}
    out = [row for row in rows if row.why and row.order in jobs]
    out = [row for row in out if row.order in waiting or not (last and last.has_seen(row))]
    for parts in (*job_rows(rows).values(), *([row] for row in out)):
        if parts[0].why or parts[0].job not in taken:
            theirs[parts[0].order].append(_theirs(parts, listed.scenario, last))
    pairs: Pairs = {}
    doubts: dict[Ours, list[Theirs]] = {}
    for order, namesakes in jobs.items():
        if order in theirs:
            found = Namesakes(namesakes, theirs[order], is_same_list)
            pairs |= found.pairs
            doubts |= found.doubts
    _across_names([job for group in jobs.values() for job in group], theirs, pairs, doubts)
    matched = {job.key: row.row for job, row in pairs.items()} | answers
    options = {job.key: [row.row for row in rows] for job, rows in doubts.items()}
    return _with_occurrences(scenario, listed.scenario, last, matched, options, numbered)


def _with_occurrences(
    scenario: Scenario,
    read: Scenario,
    last: SourceList | None,
    rows: dict[str, ListedRow],
    doubts: Mapping[str, Sequence[ListedRow]],
    numbered: Mapping[str, ListedRow],
) -> Matches:
    """The matches of jobs and series, and then each occurrence's by its number."""
    ahead, occurrences = {}, {}
    for series in scenario.series:
        row = rows.get(series.key)
        label = row.job if row and not row.why else series.name
        ahead[series.key] = _repeats_passed(scenario, series, last, read, label)
        for number, job in scenario.occurrences[series.name].items():
            own = f"{label} #{number - ahead[series.key]}"
            rows |= {job.key: numbered[own]} if own in numbered else {}
            if read.has_job(own) and (own in numbered or (row and read.series_of(own))):
                occurrences[job.key] = own
    return Matches(rows, doubts, ahead, occurrences, numbered)


def _apart_from_occurrences(
    scenario: Scenario, listed: Imported
) -> tuple[list[ListedRow], dict[str, ListedRow]]:
    """The list's rows, and apart from them and by name those such as "Service #3"."""
    rows = listed_rows(listed)
    renamed = {fold(job.key) for job in main_rows(scenario) if job.identity}
    numbered = {
        row.job: row
        for row in rows
        if listed.scenario.series_of(row.job) or scenario.series_of(row.order)
        if fold(row.job) not in renamed
    }
    return [row for row in rows if row.job not in numbered], numbered


def _repeats_passed(
    scenario: Scenario, series: Job, last: SourceList | None, read: Scenario, label: str
) -> int:
    """How many whole repeats later the list's row starts, as it does if it shows the next one due.

    That is the same series, and it keeps its numbers. A campaign whose end moves too is put off.
    """
    for job in last.scenario.series if last else ():
        if last and job.key == series.key:
            scenario, series = last.scenario, job
    row = read.series_by_name.get(label)
    if not (row and row.every and row.every == series.every):
        return 0
    later = row.current_start - period_on(read, scenario, series.current_start)
    is_put_off = is_block(row) and row.until != (
        series.until and period_on(read, scenario, series.until)
    )
    return 0 if later < 0 or later % row.every or is_put_off else later // row.every


def _across_names(
    jobs: Sequence[Ours],
    theirs: Mapping[str, Sequence[Theirs]],
    pairs: Pairs,
    doubts: dict[Ours, list[Theirs]],
) -> None:
    """Pairs what is left across names: a task may be renamed, or an order raised again."""
    taken = set(pairs.values())
    rows = [row for group in theirs.values() for row in group if not (row.row.why or row in taken)]
    jobs = [job for job in jobs if job not in pairs or pairs[job].row.why]
    same = _only_pairs(jobs, rows, lambda w: w.mark.unique_ids and (w.mark.unique_ids, w.arcs))
    pairs |= same
    taken = set(same.values())
    jobs, rows = [job for job in jobs if job not in same], [row for row in rows if row not in taken]
    for job, row in _only_pairs(jobs, rows, lambda w: (w.arcs, w.duration, w.start)).items():
        if job not in pairs or not pairs[job].row.is_unread:
            doubts[job] = list(dict.fromkeys((row, *doubts.get(job, ()))))


def period_on(read: Scenario, scenario: Scenario, period: int) -> int:
    """A period of `scenario`, as the period of `read` in which it begins."""
    if read.calendar and scenario.calendar and read.calendar != scenario.calendar:
        return read.calendar.period_at(scenario.calendar.begins(period))
    return period


def starts_on(scenario: Scenario, listed: Scenario) -> dict[str, int]:
    """The starts in `listed`, under the job names and in the periods of `scenario`."""
    return {
        job.name: period_on(scenario, listed, listed.job(name).current_start)
        for name, job in same_jobs(listed.jobs, scenario.jobs).items()
    }


def _ours(
    scenario: Scenario, read: Scenario, last: SourceList | None, plan: Plan
) -> Iterator[tuple[Ours, Sequence[str]]]:
    """Each job, deleted ones too, with the names that its row may have, the likeliest first."""
    known, marks = (last.progress, last.marks) if last else ({}, {})
    listed = {job.key: job for job in main_rows(last.scenario) if job.key in known} if last else {}
    own = {job.key: job for job in main_rows(scenario)}
    series = {row.key for row in scenario.series}
    for key, job in (own | listed).items():
        now: Job | None = own.get(key)
        dates = (
            period_on(read, last.scenario, job.current_start) if last and key in listed else None,
            period_on(read, scenario, now.current_start) if now else None,
            period_on(read, scenario, plan.get(now.name, now.current_start)) if now else None,
        )
        by_hand = key not in known and (bool(known) or job.by_hand or job.breakdown)
        name = (now or job).name
        mark = marks.get(key) or RowMark(key, name if by_hand else key)
        names = [name, key] if by_hand else [mark.order, key] if key in marks else stems(key)
        names = [key] if split_name(key)[0] in series else names  # it was one of its occurrences
        start = dates[1] if dates[0] is None else dates[0]
        arcs, description = frozenset(job.arcs), fold(job.description)
        ours = Ours(mark, arcs, description, job.duration, start, key, dates, by_hand)
        yield ours, [*names, name]


def _theirs(parts: Sequence[ListedRow], read: Scenario, last: SourceList | None) -> Theirs:
    row, duration = parts[0], 0
    if not row.why:
        job = job_or_series(read, row.job)
        duration = job.duration
        start: int | None = job.current_start
    elif isinstance(row.start, datetime):
        start = read.calendar.period_at(row.start) if read.calendar else None
    else:
        start = row.start
    if last and last.left_out is not None:
        is_news = bool(row.why) and not last.has_seen(row)
    else:
        is_news = row.is_unread
    arcs, description = frozenset(row.arcs), fold(row.description)
    return Theirs(mark_of(parts), arcs, description, duration, start, row, is_news)
