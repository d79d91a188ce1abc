"""The least change to some borders' multipliers that leaves no known rival a gain.

A *rival* is a plan that beats the best one in one block, by moving jobs that cross its borders. The
change to a job's multipliers is a running sum of slopes, over the starts at which the job straddles
the border. Finding the slopes is training a structured support vector machine.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.algorithms.bounding.lagrangian import Border
from solver.algorithms.core.problem import Problem
from solver.flow.arrays import Floats, FloatTable, Ints, ints, spans
from solver.jit import load_kernels, optional_kernel

_SLACK = 0.15  # the slope of a block's own slack, which makes it some 40 times as dear as a job's
_PASSES = 40  # over the rivals, from where the last fit ended
_MARGINS, _ROUNDINGS = 3, 12  # fits with ever wider margins, and ways of rounding each
_LATEST = 10


@optional_kernel
def _hildreth(rows: FloatTable, needs: Floats, weights: Floats, slopes: Floats) -> None:
    """Go on towards the shortest `slopes` with rows @ slopes >= needs. It is weights @ rows."""
    for _ in range(_PASSES):
        for i in range(len(needs)):
            row, norm, lack = rows[i], 0.0, needs[i]
            for k in range(len(slopes)):
                norm += row[k] * row[k]
                lack -= row[k] * slopes[k]
            change = max(-weights[i], lack / norm)
            weights[i] += change
            for k in range(len(slopes)):
                slopes[k] += change * row[k]


class BorderFit:
    """Block i lies left of border i. Arrays go by border, crossing job and allowed start."""

    def __init__(self, problem: Problem, borders: Sequence[Border], best: Ints) -> None:
        load_kernels([__name__], optional=True)
        self._problem, self._borders, self._best = problem, borders, best
        jobs = ints(job for border in borders for job in border.multipliers)
        counts = np.diff(problem.start_first)[jobs]
        sides = np.repeat(np.arange(len(borders)), [len(b.multipliers) for b in borders])
        self._job, self._border = np.repeat(jobs, counts), np.repeat(sides, counts)
        self._allowed = spans(problem.start_first[jobs], counts)
        self._start = start = problem.all_starts[self._allowed]
        self._taken = np.repeat(np.flatnonzero(start == best[self._job]), counts)
        period = ints(border.period for border in borders)[self._border]
        self._sloped = np.flatnonzero(
            (start > problem.opens[self._job])
            & (start + problem.duration[self._job] > period)
            & (problem.all_starts[self._allowed - 1] < period)
        )
        self._change = np.zeros(len(start))
        self._slopes = np.zeros(len(self._sloped) + len(borders) + 1)
        self._rows = np.zeros((0, len(self._sloped)))
        self._gains, self._margins, self._weights = np.zeros((3, 0))
        self._blocks = ints(())
        self._plans: list[Ints] = []
        self.gap = 0.0  # what the rivals still gain: the sum of each block's most

    def borders(self) -> list[Border]:
        """With the change made. One that has none is the same object as before."""
        changed = []
        for index, border in enumerate(self._borders):
            own = self._border == index
            change, jobs = self._change[own], self._job[own]
            multipliers = {j: old + change[jobs == j] for j, old in border.multipliers.items()}
            changed.append(replace(border, multipliers=multipliers) if change.any() else border)
        return changed

    def surcharges(self, block: int) -> Floats:
        """What the change adds to the block's cost of each of the problem's starts."""
        changes = self._signs(block) * self._change
        return np.bincount(self._allowed, changes, len(self._problem.all_starts)).astype(float)

    def rivals(self, block: int) -> list[Ints]:
        return [self._plans[i] for i in np.flatnonzero(self._blocks == block)]

    def crosses(self, block: int, plan: Ints) -> bool:
        """Whether a neighbour could tell this plan from the best one."""
        return bool(self._row(block, plan).any())

    def add(self, block: int, plan: Ints, gain: float) -> bool:
        """Take in a rival that gains so much after the change so far. Says whether it is new."""
        row = self._row(block, plan)
        gain += float(row @ np.diff(self._change, prepend=0.0)[self._sloped])
        if ((self._rows == row).all(axis=1) & (self._gains > gain - self._problem.noise)).any():
            return False
        self._plans.append(plan)
        self._rows = np.vstack((self._rows, row))
        self._blocks, self._gains = np.append(self._blocks, block), np.append(self._gains, gain)
        self._margins = np.append(self._margins, 2 * _SLACK**2 * max(0.0, gain))  # for the slack
        self._weights = np.append(self._weights, 0.0)
        return True

    def refit(self, rng: np.random.Generator) -> None:
        """The change is rounded to the step. Rivals that gain only by that then get a margin."""
        step, size, fits = self._problem.step, len(self._sloped), []
        members = self._blocks[:, None] == np.arange(len(self._borders) + 1)
        rows = np.column_stack((self._rows, _SLACK * members))
        for _ in range(_MARGINS):
            _hildreth(rows, self._gains + self._margins, self._weights, self._slopes)
            changes = self._roundings(rng)
            left = self._gains - np.diff(changes, prepend=0.0)[:, self._sloped] @ self._rows.T
            gaps = (left[:, :, None] * members).max(axis=1, initial=0).sum(axis=1)
            fits.append((gaps.min(), changes[gaps.argmin()]))
            unpaid = left[gaps.argmin()] > self._problem.noise
            if not unpaid.any() or _SLACK * self._slopes[size:].sum() >= step:
                break
            self._margins[unpaid & (self._margins < step)] += step / 4
        self.gap, self._change = min(fits, key=lambda fit: fit[0])

    def chief_rivals(self, block: int) -> list[Ints]:
        """Those that hold the fit in place, and the latest."""
        own = np.flatnonzero(self._blocks == block)
        return [self._plans[i] for i in np.union1d(own[self._weights[own] > 0], own[-_LATEST:])]

    def matching_rivals(self, rng: np.random.Generator) -> Ints:
        """A rival that strains the fit, joined to one of another block that nearly agrees."""
        one = rng.choice(len(self._plans), p=self._weights / self._weights.sum())
        plan, others = self._plans[one], np.flatnonzero(self._blocks != self._blocks[one])
        if not len(others):
            return plan
        misfits = np.abs(self._rows[others] + self._rows[one]).sum(axis=1)
        other = others[np.argmin(misfits * rng.uniform(1, 1.5, len(others)))]
        return np.where(plan != self._best, plan, self._plans[other])

    def _roundings(self, rng: np.random.Generator) -> FloatTable:
        """The slopes' change to the nearest step, and then rounded up or down at random by job."""
        step, size = self._problem.step, len(self._sloped)
        slopes = np.bincount(self._sloped, self._slopes[:size], len(self._start))
        change = np.cumsum(slopes, dtype=float)
        change -= change[self._taken]
        if not step:
            return change[None]
        nudges = rng.uniform(0.1, 0.9, (_ROUNDINGS, len(self._best)))
        nudges[0] = 0.5
        return np.floor(change / step + nudges[:, self._job]) * step

    def _signs(self, block: int) -> Floats:
        return (self._border == block - 1) - (self._border == block).astype(float)

    def _row(self, block: int, plan: Ints) -> Floats:
        """How much more of each slope the plan pays than the best one does."""
        begun, usual = (self._start <= starts[self._job] for starts in (plan, self._best))
        return (self._signs(block) * (begun - usual.astype(float)))[self._sloped]
