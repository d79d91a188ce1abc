"""The master's LP relaxation, by cutting planes: PDHG in turn with separation."""

import copy
from dataclasses import replace

import numpy as np

from solver.algorithms.annealing.state import SearchState
from solver.algorithms.bounding.cuts import Cuts, join_cuts, lay_out_cells
from solver.algorithms.bounding.pdhg import (
    Iterate,
    SaddlePointProblem,
    dual_function,
    run_pdhg,
    spread_over_cells,
)
from solver.algorithms.bounding.separation import separate
from solver.algorithms.bounding.stock import new_funnel
from solver.algorithms.core.problem import Problem
from solver.backends.interface import Deadline
from solver.flow.arrays import Floats, Ints, ints, offsets
from solver.jit import load_kernels

# Tuned: the steps are twice the safe ones, and lean towards the cuts' duals.
_JOB_STEP, _PERIOD_STEP = 0.4, 10.0
# Such steps diverge on some networks, so they shrink each time that a round gives up this share of
# the loss already proven.
_SETBACK = 0.02
_STEP_SCALES = (1.0, 0.7, 0.5)
_MOVE_WEIGHT = 0.1  # of a job in the cap's row, as a share of what the cuts charge a typical job
_STOCK_UNIT = 1.0  # the piles' rises together weigh in a cut as this share of the greatest flow
_IDLE_ROUNDS = 2  # a cut that has had a zero dual for longer is dropped
_PERIODS_BETWEEN_CHECKS = 250
_WORK_BETWEEN_CHECKS = 3_000_000


class Relaxation:
    """Links are left out, and resources count only in the hull cuts; both just raise the bound."""

    def __init__(self, problem: Problem, state: SearchState) -> None:
        self.problem, self.state = problem, state
        if problem.network.has_piles:
            load_kernels([__package__], optional=True)
        self.cells = lay_out_cells(problem)
        counts = np.diff(problem.start_first)
        self._start_job = np.repeat(np.arange(len(counts)), counts)
        self._start_cell = (
            problem.all_starts + (self.cells.first[:-1] - problem.opens)[self._start_job]
        )
        stays = np.flatnonzero(self.shares_of(problem.rules.current))
        self._stay = np.full(len(counts), -1, np.int64)
        self._stay[self._start_job[stays]] = stays
        horizon = problem.horizon
        no_terms = np.zeros(horizon + 1, np.int64)
        self.cuts = Cuts(
            np.arange(horizon), np.zeros(horizon), no_terms[1:], no_terms, ints(()), np.zeros(0)
        )
        rises, prices = np.zeros((2, len(problem.network.piles.node), horizon))
        self.point = Iterate(
            1.0 / counts[self._start_job], np.ones(horizon), np.zeros(1), rises, prices
        )
        self._first, self._end = problem.start_first[:-1], problem.start_first[1:]
        self._setbacks, self._proven_loss = 0, 0.0
        self._idle = np.zeros(horizon, np.int64)
        self.saddle = self._saddle()

    def running(self, shares: Floats) -> Floats:
        running = np.zeros(len(self.cells.job))
        spread_over_cells(self.saddle, np.arange(len(self.problem.duration)), shares, running)
        return np.clip(running, 0, 1)

    def shares_of(self, starts: Ints) -> Floats:
        return (self.problem.all_starts == starts[self._start_job]).astype(float)

    def losses(self, running: Floats) -> Floats:
        """Each period's loss, as far as the cuts know."""
        return np.maximum.reduceat(
            self.cuts.values(running, self.point.rises), self.saddle.cut_first[:-1]
        )

    def add_cuts(self, deadline: Deadline, hull_jobs: int) -> None:
        """Add the cuts that the present point violates, and drop those that have long been idle."""
        problem = self.problem
        running, rises = self.running(self.point.shares), self.point.rises
        needed = self.losses(running) + 1e-5 * problem.network.peak
        found = [self.cuts]
        for first in deadline.watch(range(0, problem.horizon, _PERIODS_BETWEEN_CHECKS), every=1):
            periods = range(first, min(first + _PERIODS_BETWEEN_CHECKS, problem.horizon))
            found.append(
                separate(self.state, self.cells, running, rises, needed, periods, hull_jobs)
            )
        cuts = join_cuts(found)
        new = len(cuts.period) - len(self.cuts.period)
        duals = np.pad(self.point.duals, (0, new))
        idle = np.pad(np.where(self.point.duals > 0, 0, self._idle + 1), (0, new))
        kept = np.flatnonzero(idle <= _IDLE_ROUNDS)
        kept = kept[np.argsort(cuts.period[kept], kind="stable")]
        self.cuts, self._idle = cuts.take(kept), idle[kept]
        self.point = replace(self.point, duals=duals[kept])
        self.saddle = self._saddle()

    def improve(self, deadline: Deadline, steps: int) -> float:
        """Restart PDHG from the present point, and give the Lagrangian bound that it reaches."""
        anchor = self.point
        point, after = anchor.copy(), anchor.copy()
        batch = max(1, _WORK_BETWEEN_CHECKS // (len(self.cells.job) + len(self.cuts.cell) + 1))
        for done in deadline.watch(range(0, steps, batch), every=1):
            run_pdhg(self.saddle, anchor, point, after, done, min(batch, steps - done))
        self.point = after
        loss = dual_function(self.saddle, after)
        if loss < (1 - _SETBACK) * self._proven_loss and self._setbacks < len(_STEP_SCALES) - 1:
            self._setbacks += 1
            self.saddle = self._saddle()
        self._proven_loss = max(self._proven_loss, loss)
        return self.problem.sum_of_peaks - loss

    def halves(self, job: int) -> tuple["Relaxation", "Relaxation"]:
        """Two copies, with the job's starts divided between them where half of its shares lie."""
        first, end = self._first[job], self._end[job]
        middle = first + 1 + np.searchsorted(np.cumsum(self.point.shares[first : end - 2]), 0.5)
        return self._narrowed(job, first, middle), self._narrowed(job, middle, end)

    def _narrowed(self, job: int, first: int, end: int) -> "Relaxation":
        branch = copy.copy(self)
        branch._first, branch._end, branch.point = (
            self._first.copy(),
            self._end.copy(),
            self.point.copy(),
        )
        branch._first[job], branch._end[job] = first, end
        kept = self.point.shares[first:end] + 1e-9
        branch.point.shares[self._first[job] : self._end[job]] = 0.0
        branch.point.shares[first:end] = kept / kept.sum()
        branch._proven_loss, branch.saddle = 0.0, branch._saddle()
        return branch

    def _saddle(self) -> SaddlePointProblem:
        """With diagonal preconditioning: steps go by the matrix's inverse row and column sums."""
        problem, cuts, cells = self.problem, self.cuts, self.cells
        cut_first = offsets(np.bincount(cuts.period, minlength=problem.horizon))
        term_job = cells.job[cuts.cell]
        jobs = np.flatnonzero(np.bincount(term_job, minlength=len(problem.duration)))
        term_cut = np.repeat(np.arange(len(cuts.period)), np.diff(cuts.first))
        covering = np.minimum(problem.duration, np.diff(problem.start_first))[term_job]
        cut_sums = np.bincount(term_cut, cuts.slope * covering, len(cuts.period))
        piles = problem.network.piles
        stock_unit = _STOCK_UNIT * problem.network.peak / max(1, len(piles.node))
        row_sums = np.maximum.reduceat(cut_sums, cut_first[:-1]) + stock_unit * len(piles.node)
        cell_sums = np.bincount(cuts.cell, cuts.slope, len(cells.job)).astype(float)
        column_sums = self._largest_over_starts(cell_sums)
        move_weight = problem.capped * _MOVE_WEIGHT * column_sums.sum() / max(1, len(jobs))
        scale, tiny = _STEP_SCALES[self._setbacks], 1e-3 * problem.network.peak
        return SaddlePointProblem(
            jobs=jobs,
            duration=problem.duration,
            start_first=self._first,
            start_end=self._end,
            start_cell=self._start_cell,
            cell_first=cells.first,
            cuts=cuts,
            cut_first=cut_first,
            stay=self._stay,
            max_moves=problem.rules.max_moves,
            piles=piles,
            stock_step=scale * _JOB_STEP * stock_unit / 2,
            funnel=new_funnel(problem.horizon),
            rises_ahead=np.zeros_like(self.point.rises),
            job_step=scale * _JOB_STEP / (column_sums + move_weight + tiny),
            period_step=scale * _PERIOD_STEP / (row_sums + tiny),
            move_step=float(scale * _PERIOD_STEP * move_weight / max(1, len(jobs))),
            cell_values=np.zeros(len(cells.job)),
            start_values=np.zeros(len(problem.all_starts)),
            cheapest=np.zeros(len(problem.duration)),
        )

    def _largest_over_starts(self, cell_values: Floats) -> Floats:
        """For each job, the most that the cells under one of its starts add up to."""
        so_far = np.concatenate(([0.0], np.cumsum(cell_values)))
        ends = self._start_cell + self.problem.duration[self._start_job]
        sums = so_far[ends] - so_far[self._start_cell]
        return np.maximum.reduceat(sums, self.problem.start_first[:-1])
