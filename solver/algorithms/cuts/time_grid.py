"""The intervals of time on which the relaxation and its cuts are written.

A cut holds in every period of its interval, so the relaxation needs only the share of an interval
in which each job runs. Longer intervals make it smaller and a little weaker, and never invalid.
"""

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.flow.arrays import Flags, Floats, Ints, offsets, spans
from solver.jit import Struct


class Cells(Struct):
    """A *cell* is one job in one interval in which it may run. A job's cells are consecutive.

    With intervals of 4 periods, a job that may run in periods 2 to 9 has three cells.
    """

    first: Ints  # of each job
    job: Ints
    interval: Ints
    undecided: Flags  # the job may also not run in it


class Starts(Struct):
    """The allowed starts at which the job begins or ends at an interval's border.

    Any other start covers the intervals as a mix of two of these does, and so can be left out.
    """

    first: Ints  # of each job
    job: Ints
    period: Ints
    allowed: Ints  # its place among all of the problem's starts
    joined: Flags  # some starts between this and the next are left out
    begin_cell: Ints
    begin_part: Floats  # of that cell, before the job begins
    end_cell: Ints
    end_part: Floats


class TimeGrid:
    """Covers the periods from the first of `borders` to before the last, and the jobs in them."""

    def __init__(self, problem: Problem, borders: Ints, kept: Flags) -> None:
        self.problem, self.borders, self.kept = problem, borders, kept
        self.lengths = np.diff(borders)
        self.periods = range(int(borders[0]), int(borders[-1]))
        inside = problem.may_run_in(self.periods)
        self.jobs = np.flatnonzero(inside)
        self._interval_of = np.repeat(np.arange(len(self.lengths)), self.lengths)
        self._opening = self.interval_of(problem.opens)
        self.cells = self._cells(
            inside * (self.interval_of(problem.closes - 1) + 1 - self._opening)
        )
        self.starts = self._starts(np.where(inside, np.diff(problem.start_first), 0))
        allowed = np.maximum(1, np.diff(problem.start_first))
        # For each job, about how many of its starts run in one of its cells.
        self.covering = np.diff(self.starts.first) * np.minimum(1, problem.duration / allowed)

    @property
    def exact(self) -> bool:
        """Whether every interval is one period."""
        return len(self.lengths) == len(self.periods)

    def interval_of(self, periods: Ints) -> Ints:
        """A period outside the grid counts to the nearest interval."""
        return self._interval_of[np.clip(periods - self.periods.start, 0, len(self.periods) - 1)]

    def cell_of(self, jobs: Ints, periods: Ints) -> Ints:
        """A period outside the job's window counts to its nearest cell."""
        first, end = self.cells.first[jobs], self.cells.first[jobs + 1]
        return np.clip(first + self.interval_of(periods) - self._opening[jobs], first, end - 1)

    def places(self, jobs: Ints, periods: Ints) -> tuple[Ints, Floats]:
        """The cell in which each of these periods begins, and the part of the cell before it."""
        cells = self.cell_of(jobs, periods)
        intervals = self.cells.interval[cells]
        return cells, np.clip((periods - self.borders[intervals]) / self.lengths[intervals], 0, 1)

    def starts_of(self, job: int) -> slice:
        return slice(self.starts.first[job], self.starts.first[job + 1])

    def under_starts(self, cell_values: Floats, job: int | None = None) -> Floats:
        """For each start, the values of the cells that it runs in, added up. Or for one job's."""
        starts, before = self.starts, np.cumsum(cell_values) - cell_values
        own, first = (
            (slice(None), 0) if job is None else (self.starts_of(job), self.cells.first[job])
        )
        begin, end = starts.begin_cell[own] - first, starts.end_cell[own] - first
        until_end = before[end] + cell_values[end] * starts.end_part[own]
        return until_end - before[begin] - cell_values[begin] * starts.begin_part[own]

    def running(self, plan: Ints) -> Floats:
        """How much of each cell runs under a plan."""
        job, interval = self.cells.job, self.cells.interval
        first, end = self.borders[interval], self.borders[interval + 1]
        finishes = plan + self.problem.duration
        overlap = np.minimum(end, finishes[job]) - np.maximum(first, plan[job])
        return np.maximum(0, overlap) / (end - first)

    def part(self, first: int, end: int) -> "TimeGrid":
        """The grid of these intervals alone. A job that reaches into them keeps all its starts."""
        return TimeGrid(self.problem, self.borders[first : end + 1], self.kept)

    def _cells(self, counts: Ints) -> Cells:
        problem, first = self.problem, offsets(counts)
        job = np.repeat(np.arange(len(counts)), counts)
        interval = spans(self._opening, counts)
        latest, sure_end = problem.latest, problem.opens + problem.duration
        period = self.borders[interval]
        return Cells(first, job, interval, (period < latest[job]) | (period >= sure_end[job]))

    def _starts(self, counts: Ints) -> Starts:
        problem, job = self.problem, np.repeat(np.arange(len(counts)), counts)
        allowed = spans(problem.start_first[:-1], counts)
        job, allowed = job[self.kept[allowed]], allowed[self.kept[allowed]]
        period = problem.all_starts[allowed]
        return Starts(
            offsets(np.bincount(job, minlength=len(counts))),
            job,
            period,
            allowed,
            np.diff(allowed, append=0) > 1,
            *self.places(job, period),
            *self.places(job, period + problem.duration[job]),
        )


def whole_grid(problem: Problem, length: int = 1, edges: Ints | None = None) -> TimeGrid:
    """The horizon in intervals of this length, split too at `edges` and where capacities change."""
    network, starts = problem.network, problem.all_starts
    border = np.arange(problem.horizon + 1) % length == 0
    border[[] if edges is None else edges] = True
    border[1:-1] |= (np.diff(network.regime) != 0) | (np.diff(network.peaks) != 0)
    latest, sure_end = problem.latest, problem.opens + problem.duration
    border[latest[latest < sure_end]] = border[sure_end[latest < sure_end]] = border[-1] = True
    job = np.repeat(np.arange(len(latest)), np.diff(problem.start_first))
    kept = border[starts] | border[starts + problem.duration[job]]
    kept |= (starts == problem.rules.current[job]) | (starts == problem.costs.sent[job])  # cheaper
    gaps = np.flatnonzero((np.diff(starts) != 1) | (np.diff(job) != 0))
    kept[gaps] = kept[gaps + 1] = kept[:1] = kept[-1:] = True
    return TimeGrid(problem, np.flatnonzero(border), kept)
