"""The master's LP relaxation, solved in rounds: each adds cuts, and then takes steps of PDHG."""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver.algorithms.bounding.pdhg import (
    Iterate,
    SaddlePointProblem,
    dual_function,
    new_funnel,
    price_cells,
    run_pdhg,
    spread_over_cells,
)
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Run
from solver.algorithms.core.tuning import GUIDANCE, HULLS, RELAXING
from solver.algorithms.cuts.hull_cuts import HullOptions
from solver.algorithms.cuts.pool import CutPool
from solver.algorithms.cuts.separation import Cuts, join_cuts, separate
from solver.algorithms.cuts.time_grid import TimeGrid, whole_grid
from solver.backends.interface import Deadline, OutOfTime
from solver.flow.arrays import Flags, Floats, FloatTable, Ints, ints, offsets, spans
from solver.jit import load_kernels


class Relaxation:
    """Minimises the grid's loss and the starts' costs, with each job spread over its starts.

    Links are left out, and resources count only in the hull cuts. That weakens the bound, but keeps
    it valid. A block's relaxation has other costs on its starts, and prices for the stock at its
    two borders.
    """

    def __init__(
        self,
        grid: TimeGrid,
        start_cost: Floats | None = None,
        border_prices: FloatTable | None = None,
    ) -> None:
        self.grid, self.problem = grid, grid.problem
        starts, piles, count = grid.starts, len(self.problem.network.piles.node), len(grid.lengths)
        if piles:
            load_kernels([__package__], optional=True)
        own_cost = self.problem.costs.at(starts.job, starts.period)
        self._start_cost = own_cost if start_cost is None else start_cost
        self._border_prices = np.zeros((piles, 2)) if border_prices is None else border_prices
        stays = np.flatnonzero(starts.period == self.problem.rules.current[starts.job])
        self._stay = np.full(len(starts.first) - 1, -1, np.int64)
        self._stay[starts.job[stays]] = stays
        no_terms = np.zeros(count + 1, np.int64)
        self.cuts = Cuts(
            np.arange(count), np.zeros(count), no_terms[1:], no_terms, ints(()), np.zeros(0)
        )
        shares = 1.0 / np.diff(starts.first)[starts.job]
        self.point = Iterate(shares, np.ones(count), np.zeros(1), *np.zeros((2, piles, count + 2)))
        self.first, self.end = starts.first[:-1], starts.first[1:]  # the starts left to each job
        self._setbacks, self._proven_loss = int(piles > 0), -math.inf
        self._idle = np.zeros(count, np.int64)
        self.hull_options = HullOptions()
        self._saddle: SaddlePointProblem | None = None

    @property
    def saddle(self) -> SaddlePointProblem:
        self._saddle = self._saddle or self._new_saddle()
        return self._saddle

    @property
    def size(self) -> int:
        """About how many bytes a copy takes."""
        return 16 * len(self.point.shares) + 8 * len(self.cuts.cell) + 24 * len(self.first)

    @property
    def lower_bound(self) -> float:
        """A bound on the loss and the starts' costs, at the present multipliers."""
        return dual_function(self.saddle, self.point)

    def running(self, shares: Floats) -> Floats:
        running = np.zeros(len(self.grid.cells.job))
        spread_over_cells(self.saddle, self.grid.jobs, shares, running)
        return np.clip(running, 0, 1)

    def prices(self) -> Floats:
        """What the cuts charge for running all through each cell."""
        prices = np.zeros(len(self.grid.cells.job))
        price_cells(self.saddle, self.point.duals, prices)
        return prices

    def losses(self, running: Floats) -> Floats:
        """The loss in a period of each interval, as far as the cuts know."""
        values = self.cuts.values(running, self._mean_rises())
        return np.maximum.reduceat(values, self.saddle.cut_first[:-1])

    def add_cuts(self, pool: CutPool, deadline: Deadline, hull_jobs: int) -> None:
        """Add the cuts that the present point violates, and drop those that have long been idle."""
        running, rises = self.running(self.point.shares), self._mean_rises()
        needed = self.losses(running) + 1e-5 * self.problem.network.peak
        cuts = join_cuts([self.cuts, *self._separate(pool, deadline, hull_jobs, running)])
        old, count = len(self.cuts.interval), len(self.grid.lengths)
        duals = np.concatenate((self.point.duals, np.zeros(count)))
        idle = np.concatenate((np.where(duals[:old] > 0, 0, self._idle + 1), np.zeros(count, int)))
        useful = idle <= RELAXING.idle_rounds
        useful[old:] = cuts.values(running, rises)[old:] > needed
        kept = np.flatnonzero(useful)
        kept = kept[np.argsort(cuts.interval[kept], kind="stable")]
        self.cuts, self._idle, self._saddle = cuts.take(kept), idle[kept], None
        self.point = replace(self.point, duals=duals[kept])

    def _separate(
        self, pool: CutPool, deadline: Deadline, hull_jobs: int, running: Floats
    ) -> list[Cuts]:
        """The deepest cut of each interval, in batches."""
        grid, rises = self.grid, self._mean_rises()
        cells, found, count, learnt = self._open_cells(), [], len(grid.lengths), 0
        ends = offsets(np.bincount(grid.cells.interval[cells], minlength=count))
        for first in deadline.watch(range(0, count, RELAXING.intervals_a_call), every=1):
            intervals = range(first, min(first + RELAXING.intervals_a_call, count))
            theirs, options = cells[ends[first] : ends[intervals.stop]], self.hull_options
            cuts, new = separate(pool, grid, theirs, running, rises, intervals, hull_jobs, options)
            found.append(cuts)
            learnt += new
            if hull_jobs and learnt < HULLS.worth_learning * intervals.stop:
                self.hull_options = options._replace(learning=False)
        return found

    def improve(self, deadline: Deadline, steps: int) -> float:
        """Restart PDHG from the present point. Gives a lower bound on the loss and costs."""
        anchor = self.point
        point, after = anchor.copy(), anchor.copy()
        batch = max(1, RELAXING.entries_a_call // (len(anchor.shares) + len(self.cuts.cell) + 1))
        for done in deadline.watch(range(0, steps, batch), every=1):
            run_pdhg(self.saddle, anchor, point, after, done, min(batch, steps - done))
        self.point = after
        loss = self.lower_bound
        set_back = loss < self._proven_loss - RELAXING.setback * abs(self._proven_loss)
        if set_back and self._setbacks < len(RELAXING.step_scales) - 1:
            self._setbacks, self._saddle = self._setbacks + 1, None
        self._proven_loss = max(self._proven_loss, loss)
        return loss

    def reduced_costs(self) -> tuple[float, Floats]:
        """The present lower bound, and how far above it each start is: infinitely, if left out."""
        saddle, starts = self.saddle, self.grid.starts
        bound = dual_function(saddle, self.point)
        priced = np.isin(starts.job, saddle.jobs)
        costs = np.where(priced, saddle.start_values - saddle.cheapest[starts.job], 0.0)
        return bound, np.where(self._starts_left(), costs, np.inf)

    def rounded(self, plan: Ints, rng: np.random.Generator) -> Ints:
        """This plan, with each job that the cuts mention at a start drawn by its shares."""
        starts, so_far, rounded = self.grid.starts, np.cumsum(self.point.shares), plan.copy()
        jobs = np.unique(self.grid.cells.job[self.cuts.cell])
        first, last = self.first[jobs], self.end[jobs] - 1
        drawn = np.searchsorted(so_far, so_far[last] - rng.uniform(0.1, 0.9))
        rounded[jobs] = starts.period[np.clip(drawn, first, last)]
        return rounded

    def preferences(self) -> Floats:
        """For each of the problem's starts, its share as a multiple of an even share.

        A job with four starts and shares 1/2, 1/2, 0, 0 has the preferences 2, 2, 0, 0.
        """
        starts, problem = self.grid.starts, self.problem
        preferences = self.point.shares * np.diff(starts.first)[starts.job]
        found = np.interp(np.arange(len(problem.all_starts)), starts.allowed, preferences)
        return np.where(
            np.repeat(np.diff(starts.first) > 0, np.diff(problem.start_first)), found, 1.0
        )

    def leaving(self) -> Flags:
        """The jobs that it takes, at least in part, from where their owners expect them."""
        starts, sent = self.grid.starts, self.problem.costs.sent
        away = self.point.shares * (starts.period != sent[starts.job])
        return np.bincount(starts.job, away, len(sent)) > GUIDANCE.least_leaving

    def shrink(self) -> None:
        """Drop the cuts that have no multiplier, to save memory while a leaf waits."""
        kept = np.flatnonzero(self.point.duals > 0)
        self.cuts, self._idle, self._saddle = self.cuts.take(kept), self._idle[kept], None
        self.point = replace(self.point, duals=self.point.duals[kept])

    def divisible(self) -> Flags:
        """Which jobs `halves` can narrow."""
        joined = np.append(self.grid.starts.joined, False)
        return self.end - self.first >= 2 + joined[self.first]

    def halves(self, job: int) -> tuple["Relaxation", "Relaxation"]:
        """Two copies, with the job's starts divided between them at its mean start."""
        first, end, starts = self.first[job], self.end[job], self.grid.starts
        periods = starts.period[first:end]
        last = first + np.searchsorted(
            periods[1:-1], periods @ self.point.shares[first:end], "right"
        )
        last += last == first and starts.joined[last]
        # A start that the grid leaves out is a mix of its two neighbours: one half must have both.
        return (
            self._narrowed(job, first, last + 1),
            self._narrowed(job, last + 1 - starts.joined[last], end),
        )

    def repriced(self, change: Floats) -> tuple["Relaxation", float]:
        """A copy with this added to each start's cost, and the least that it adds to any plan."""
        node, starts = copy.copy(self), self.grid.starts
        change = change[starts.allowed]
        node._start_cost = self._start_cost + change
        node._proven_loss, node._saddle = -math.inf, None
        possible = np.where(self._starts_left(), change, np.inf)
        return node, float(np.minimum.reduceat(possible, starts.first[self.grid.jobs]).sum())

    def _starts_left(self) -> Flags:
        job = self.grid.starts.job
        return (self.first[job] <= np.arange(len(job))) & (np.arange(len(job)) < self.end[job])

    def _narrowed(self, job: int, first: int, end: int) -> "Relaxation":
        branch = copy.copy(self)
        branch.first = self.first.copy()
        branch.end = self.end.copy()
        branch.point = self.point.copy()
        branch.first[job], branch.end[job] = first, end
        kept = self.point.shares[first:end] + 1e-9
        branch.point.shares[self.first[job] : self.end[job]] = 0.0
        branch.point.shares[first:end] = kept / kept.sum()
        branch._proven_loss, branch._saddle = -math.inf, None
        return branch

    def take_over(self, whole: "Relaxation") -> None:
        """Go on from the cuts and point of a relaxation whose intervals contain this one's."""
        grid, source, point = self.grid, whole.grid, whole.point
        old = source.interval_of(grid.borders[:-1])
        counts = np.diff(whole.saddle.cut_first)[old]
        chosen = spans(whole.saddle.cut_first[old], counts)
        cuts, interval = whole.cuts.take(chosen), np.repeat(np.arange(len(old)), counts)
        jobs = source.cells.job[cuts.cell]
        periods = grid.borders[interval.repeat(np.diff(cuts.first))]
        cells = grid.cell_of(jobs, periods)
        # A job's window may end within a long interval, and so miss some of its parts.
        slopes = cuts.slope * (grid.cells.interval[cells] == grid.interval_of(periods))
        self.cuts = replace(cuts, interval=interval, cell=cells, slope=slopes).without_zeros()
        self._idle, self._setbacks, self._saddle = whole._idle[chosen], whole._setbacks, None
        self.hull_options = whole.hull_options

        theirs = spans(source.starts.first[grid.jobs], np.diff(source.starts.first)[grid.jobs])
        shares = np.zeros(len(grid.starts.job))
        shares[source.kept[grid.starts.allowed]] = point.shares[theirs]
        rises = np.pad(whole._mean_rises()[:, old] * grid.lengths, ((0, 0), (1, 1)))
        rises[:, 0] = point.rises[:, : old[0] + 1].sum(axis=1)
        rises[:, -1] = point.rises[:, old[-1] + 2 :].sum(axis=1)
        prices = np.pad(point.stock_prices[:, 1 + old], ((0, 0), (1, 1)))
        self.point = Iterate(
            shares,
            point.duals[chosen],
            point.move_multiplier.copy(),
            np.ascontiguousarray(rises),
            np.ascontiguousarray(prices),
        )

    def _mean_rises(self) -> FloatTable:
        return self.point.rises[:, 1:-1] / self.grid.lengths

    def _open_cells(self) -> Ints:
        """By interval, the undecided cells that the starts left can reach."""
        cells, starts, jobs = self.grid.cells, self.grid.starts, self.grid.jobs
        first, last = starts.begin_cell[self.first[jobs]], starts.end_cell[self.end[jobs] - 1]
        reached = spans(first, last - first + (starts.end_part[self.end[jobs] - 1] > 0))
        reached = reached[cells.undecided[reached]]
        return reached[np.argsort(cells.interval[reached], kind="stable")]

    def _new_saddle(self) -> SaddlePointProblem:
        """With diagonal preconditioning: steps go by the matrix's inverse row and column sums."""
        problem, cuts, grid = self.problem, self.cuts, self.grid
        cells, starts, piles = grid.cells, grid.starts, problem.network.piles
        cut_first = offsets(np.bincount(cuts.interval, minlength=len(grid.lengths)))
        term_job = cells.job[cuts.cell]
        jobs = np.flatnonzero(np.bincount(np.append(term_job, starts.job[self._start_cost != 0])))
        term_cut = np.repeat(np.arange(len(cuts.interval)), np.diff(cuts.first))
        cut_sums = np.bincount(term_cut, cuts.slope * grid.covering[term_job], len(cuts.interval))
        stock_unit = RELAXING.stock_unit * problem.network.peak / max(1, len(piles.node))
        # In a short interval, the same rise of stock is a steeper one.
        stock_sums = stock_unit * len(piles.node) * grid.lengths.mean() / grid.lengths
        row_sums = np.maximum.reduceat(cut_sums, cut_first[:-1]) + stock_sums
        cell_sums = (
            np.bincount(cuts.cell, cuts.slope, len(cells.job)) * grid.lengths[cells.interval]
        )
        column_sums = np.zeros(len(self.first))
        column_sums[grid.jobs] = np.maximum.reduceat(
            grid.under_starts(cell_sums.astype(float)), starts.first[grid.jobs]
        )
        move_weight = problem.capped * RELAXING.move_weight * column_sums.sum() / max(1, len(jobs))
        scale, tiny = RELAXING.step_scales[self._setbacks], 1e-3 * problem.network.peak
        balance = min(RELAXING.most_balance, math.sqrt(grid.lengths.mean()))
        primal, dual = scale * RELAXING.job_step * balance, scale * RELAXING.interval_step / balance
        return SaddlePointProblem(
            jobs=jobs,
            starts=starts,
            start_first=self.first,
            start_end=self.end,
            start_cost=self._start_cost,
            cell_first=cells.first,
            lengths=grid.lengths,
            cuts=cuts,
            cut_first=cut_first,
            stay=self._stay,
            max_moves=problem.rules.max_moves,
            piles=piles,
            border_prices=self._border_prices,
            rise_first=int(grid.periods.start == 0),
            rise_end=len(grid.lengths) + 1 + (grid.periods.stop < problem.horizon),
            stock_step=float(primal * stock_unit * grid.lengths.mean() / 2),
            funnel=new_funnel(len(grid.lengths) + 2),
            rises_ahead=np.zeros_like(self.point.rises),
            job_step=primal / (column_sums + move_weight + tiny),
            interval_step=dual / (row_sums + tiny),
            move_step=float(dual * move_weight / max(1, len(jobs))),
            cell_values=np.zeros(len(cells.job)),
            cell_sums=np.zeros(len(cells.job)),
            start_values=np.zeros(len(starts.job)),
            cheapest=np.zeros(len(self.first)),
        )


def coarse_grid(run: Run) -> TimeGrid:
    """The grid for long windows. The more time the run has, the shorter its intervals."""
    problem, seconds = run.problem, min(run.settings.time_limit, RELAXING.most_seconds)
    cells = (problem.closes - problem.opens).sum()
    length = (cells / max(1, RELAXING.cells_a_second * seconds)) ** RELAXING.coarsening
    longest = problem.mean_span / RELAXING.intervals_a_window
    edges = None
    if problem.favours_staying:
        # Each border adds a cell for every job whose window it falls in.
        most = RELAXING.edge_cells_a_second * seconds * problem.horizon / cells
        edges = _edges_of_staying_jobs(problem)[: int(most)]
    return whole_grid(problem, max(1, int(min(length, longest))), edges)


def _edges_of_staying_jobs(problem: Problem) -> Ints:
    """Where jobs begin and end if they stay put: each period once, and the weightiest jobs' first.

    Within an interval, the relaxation may overlap outages as it likes. Unless intervals end at
    these periods, it thus gains much by rearranging jobs that it has not paid to move.
    """
    starts = np.column_stack((problem.costs.sent, problem.costs.current))
    edges = np.hstack((starts, starts + problem.duration[:, None]))
    edges = edges[np.argsort(-problem.weights, kind="stable")].ravel()
    return edges[np.sort(np.unique(edges, return_index=True)[1])]


class RootRounds:
    """Rounds on the whole horizon's relaxation, each of which gives the run a bound."""

    def __init__(self, run: Run, relaxation: Relaxation, pool: CutPool, hull: bool) -> None:
        self._run, self._relaxation, self._pool = run, relaxation, pool
        self._hull_jobs = HULLS.root_jobs * hull
        self._bounds: list[float] = []
        share, problem = RELAXING.time_share, run.problem
        if problem.long_windows and problem.favours_staying and run.settings.threads > 1:
            share = RELAXING.time_share_with_edges
        self._deadline = run.turn_of(share * run.deadline.remaining)

    def with_single_cuts(self) -> None:
        with suppress(OutOfTime):
            for _ in range(RELAXING.plain_rounds):
                self._round(0)

    def until_stalled(self, interrupted: Callable[[], object] = lambda: False) -> None:
        bounds = self._bounds
        with suppress(OutOfTime):
            for done in range(RELAXING.most_rounds):
                self._round(self._hull_jobs)
                if interrupted() or (done > 1 and bounds[-3] - bounds[-1] < self._least_gain()):
                    return

    def settle(self) -> None:
        with suppress(OutOfTime):
            self._improve(3 * RELAXING.steps_a_round)

    def _least_gain(self) -> float:
        problem, bound = self._run.problem, self._bounds[-1]
        if problem.long_windows and not self._run.settings.work_limit:
            gain = RELAXING.stall_with_long_windows * (problem.ideal - bound)
        else:
            gain = RELAXING.stall * (bound - self._run.incumbent.objective)
        return max(gain, problem.closing_gap / 2)

    def _round(self, hull_jobs: int) -> None:
        with self._run.working_on("subproblem"):
            self._relaxation.add_cuts(self._pool, self._deadline, hull_jobs)
        self._run.cuts = len(self._relaxation.cuts.interval)
        self._improve(RELAXING.steps_a_round)

    def _improve(self, steps: int) -> None:
        bound = self._run.problem.sum_of_peaks - self._relaxation.improve(self._deadline, steps)
        self._bounds.append(bound)
        self._run.tighten(bound)
