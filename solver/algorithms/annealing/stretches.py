"""Which jobs a neighbourhood must take, for a series to be able to move in it."""

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.algorithms.core.spacing import NONE, Spacing
from solver.flow.arrays import Flags, Ints

_LONGEST = 12  # occurrences that lead a neighbourhood, unless they are a campaign


class Stretches:
    """The sets of jobs that it gives are in order of time, and hold none that has no choice."""

    def __init__(self, problem: Problem, spacing: Spacing) -> None:
        self._problem, self._rigid = problem, spacing.rigid
        self._movable = problem.movable_jobs()
        is_movable = np.diff(problem.start_first) > 1
        self._number = np.full(len(is_movable), NONE)  # of each job's series
        self.series: list[Ints] = []  # the movable jobs of each that has several
        for number, job in enumerate(spacing.firsts.tolist()):
            jobs = spacing.series_from(job)
            self._number[jobs] = number
            if is_movable[jobs].sum() > 1:
                self.series.append(jobs[is_movable[jobs]])

    def draw(self, rng: np.random.Generator) -> Ints:
        """A whole campaign, or some consecutive occurrences of another series."""
        jobs = self.series[rng.integers(len(self.series))]
        if self._rigid[jobs[0]]:
            return jobs
        count = rng.integers(2, min(len(jobs), _LONGEST) + 1)
        return jobs[rng.integers(len(jobs) - count + 1) :][:count]

    def around(self, jobs: Ints, old: Ints, new: Ints) -> Flags:
        """Which jobs may run while one of these does, in either of two plans that it differs in."""
        problem, busy = self._problem, np.zeros(self._problem.horizon + 1, np.int64)
        for job in jobs[old[jobs] != new[jobs]]:
            for start in (old[job], new[job]):
                busy[start + 1 : start + 1 + problem.duration[job]] = 1
        so_far = np.cumsum(busy)
        return so_far[np.minimum(problem.closes, problem.horizon)] > so_far[problem.opens]

    def with_campaigns(self, jobs: Ints) -> Ints:
        """These jobs, and the rest of any campaign that they are part of."""
        return self._with(jobs, jobs[self._rigid[jobs]])

    def with_series(self, jobs: Ints) -> Ints:
        return self._with(jobs, jobs[self._number[jobs] != NONE])

    def _with(self, jobs: Ints, members: Ints) -> Ints:
        if not self.series:
            return jobs
        chosen = np.isin(self._number, self._number[members])
        chosen[jobs] = True
        return self._movable[chosen[self._movable]]
