"""Work that repeats: from one row to its occurrences, and back.

A row with `every` is a *series*. A scenario keeps that row in `series`, and has an ordinary job for
each occurrence in `jobs`, so that only code which reads or writes rows need know of series at all.
An occurrence belongs to its series by its name, such as "Service #3".
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

from solver.model.fields import shifted, without
from solver.model.identity import with_links
from solver.model.limits import MAX_HORIZON, MAX_JOBS, MAX_OCCURRENCES
from solver.model.records import Job, Link

SERIES_FIELDS = ("every", "until", "min_gap", "max_gap", "left_out")
_NUMBERED = re.compile(r"(.*) #([1-9][0-9]{0,8})", re.DOTALL)


@dataclass(frozen=True)
class Gap(Link):
    """The least or the most time between two occurrences, as a link from start to start.

    The most is a link backwards: the earlier occurrence may start at most so long before the later.
    """

    is_most: bool = False


class Unfolded(NamedTuple):
    jobs: tuple[Job, ...]
    series: tuple[Job, ...]
    rows: tuple[int, ...]  # for each job, the place of the row that it came from


def split_name(name: object) -> tuple[str, int]:
    """The series and the number that a name such as "Service #3" stands for, or else ("", 0)."""
    match = _NUMBERED.fullmatch(name) if isinstance(name, str) else None
    return (match[1], int(match[2])) if match else ("", 0)


def numbers_due(row: Job, horizon: int) -> range:
    """The numbers of the occurrences that lie in the horizon, with any that are left out.

    It is empty if the row's times are not usable, which the checks then report.
    """
    if not (_has_usable_times(row) and isinstance(horizon, Integral)):
        return range(0)
    until = horizon if row.until is None else row.until
    every, last = row.every or 1, min(until, horizon - row.duration + 1)
    first = max(0, -((row.current_start - 1) // every))
    return range(first + 1, (last - row.current_start) // every + 2)


def _has_usable_times(row: Job) -> bool:
    times = row.every, row.duration, row.earliest_start, row.latest_start, row.current_start
    until = 0 if row.until is None else row.until
    return all(isinstance(n, Integral) for n in (*times, until)) and (row.every or 0) >= 1


def numbers_left_out(row: Job) -> set[int]:
    return {int(number) for number in re.findall(r"[0-9]{1,9}", str(row.left_out))}


def with_left_out(row: Job, numbers: Iterable[int]) -> Job:
    return replace(row, left_out=", ".join(map(str, sorted(numbers))))


def with_only(row: Job, numbers: Iterable[int], horizon: int) -> Job:
    """The row, with every other occurrence that is due left out."""
    return with_left_out(row, set(numbers_due(row, horizon)).difference(numbers))


def leaves_out_numbers(row: Job) -> bool:
    """Whether `left_out` is a plain list. "3-7" is not: it would be misread as 3 and 7."""
    return bool(re.fullmatch(r"[0-9#,;.|\s]*", str(row.left_out)))


def _takes_place(row: Job, number: int) -> bool:
    return number in numbers_due(row, MAX_HORIZON) and number not in numbers_left_out(row)


def occurrence(row: Job, number: int, series: Mapping[str, Job]) -> Job:
    """That occurrence as the row gives it. Of a series, it waits for its like, if any."""
    job = shifted(without(row, *SERIES_FIELDS), (number - 1) * (row.every or 0))
    links = (
        replace(k, job=f"{k.job} #{number}") if k.job in series else k
        for k in job.predecessors
        if k.job not in series or _takes_place(series[k.job], number)
    )
    return replace(
        with_links(job, tuple(links)),
        name=f"{row.name} #{number}",
        identity=f"{row.key} #{number}",
        earliest_start=max(1, job.earliest_start),
    )


def unfolded(rows: Sequence[Job], series: Iterable[Job], horizon: int) -> Unfolded:
    """The jobs that these rows stand for, given the series that were unfolded before.

    A row that has an occurrence's name takes that one's place. A series whose row is faulty stays
    as it is, for the checks to find. A series with no occurrence left is forgotten.
    """
    names = {row.name for row in rows}
    spelled_out = {split_name(name)[0] for name in names}
    new: dict[str, Job] = {}
    room = MAX_JOBS
    for row in rows:
        if (
            not (row.every and _has_usable_times(row) and leaves_out_numbers(row))
            or row.name in new
        ):
            continue
        count = len(numbers_due(row, horizon))
        # Occurrences with dates of their own may be all that is left of a series.
        if count <= min(MAX_OCCURRENCES, room) and (
            _numbers(row, horizon) or row.name in spelled_out
        ):
            new[row.name], room = row, room - count
    known = {row.name: row for row in series if row.name not in names} | new
    jobs: list[tuple[Job, int]] = []
    own_rows = {row.name: (row, place) for place, row in reversed(list(enumerate(rows)))}
    taken = {f"{name} #{n}" for name, row in new.items() for n in _numbers(row, horizon)}
    for place, row in enumerate(rows):
        if new.get(row.name) is row and own_rows[row.name][1] == place:
            made = (occurrence(row, number, known) for number in _numbers(row, horizon))
            jobs += (own_rows.get(job.name, (job, place)) for job in made)
        elif row.name not in taken or own_rows[row.name][1] != place:
            jobs.append((row, place))
    present = numbers_by_series((job for job, _ in jobs), known)
    kept = (with_only(known[name], numbers, horizon) for name, numbers in present.items())
    return Unfolded(tuple(job for job, _ in jobs), tuple(kept), tuple(place for _, place in jobs))


def _numbers(row: Job, horizon: int) -> list[int]:
    return sorted(set(numbers_due(row, horizon)) - numbers_left_out(row))


def numbers_by_series(jobs: Iterable[Job], series: Mapping[str, Job]) -> dict[str, dict[int, Job]]:
    """Each series' occurrences among these jobs, by number and in that order."""
    found: dict[str, dict[int, Job]] = {}
    for job in jobs if series else ():
        name, number = split_name(job.name)
        if name in series and number:
            found.setdefault(name, {})[number] = job
    return {name: dict(sorted(own.items())) for name, own in found.items()}


def folded(jobs: Sequence[Job], series: Mapping[str, Job], horizon: int) -> tuple[Job, ...]:
    """The fewest rows that give these jobs: each series, and then its occurrences that differ."""
    rows: list[Job] = []
    waiting = dict(series)
    for job in jobs:
        name, number = split_name(job.name)
        if name in waiting:
            rows.append(waiting.pop(name))
        row = series.get(name)
        if not (row and number in numbers_due(row, horizon)) or _differs(
            job, occurrence(row, number, series)
        ):
            rows.append(job)
    return tuple(rows)


def _differs(job: Job, usual: Job) -> bool:
    return job != usual or (job.key, job.by_hand) != (usual.key, usual.by_hand)


def is_block(row: Job) -> bool:
    """Whether the series is a campaign: its gaps are equal, so that it moves only as a whole."""
    return row.min_gap is not None and row.min_gap == row.max_gap


def is_done(job: Job, row: Job) -> bool:
    """Whether the occurrence is pinned in a window that holds no other start, unlike its series."""
    is_fixed = job.pinned and job.earliest_start == job.latest_start
    return is_fixed and not (row.pinned and row.earliest_start == row.latest_start)


def is_history(job: Job, row: Job, frozen_before: int) -> bool:
    return job.current_start < frozen_before or is_done(job, row)


def gaps(row: Job, occurrences: Mapping[int, Job], frozen_before: int) -> Iterator[tuple[Job, Gap]]:
    """The links that keep a series' gaps, each with the job that it is a link of.

    An occurrence that is left out still counts for a gap. Two that are both history have none.
    """
    for (first, earlier), (second, later) in pairwise(occurrences.items()):
        if all(is_history(job, row, frozen_before) for job in (earlier, later)):
            continue
        if row.min_gap is not None:
            yield later, Gap(earlier.name, "SS", (second - first) * row.min_gap)
        if row.max_gap is not None:
            yield earlier, Gap(later.name, "SS", (first - second) * row.max_gap, is_most=True)
