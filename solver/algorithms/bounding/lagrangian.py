"""Lagrangian decomposition of the horizon into blocks, whose lower bounds add up to a bound.

A job that crosses a border has a copy on each side. The constraint that the copies agree is
relaxed, with a multiplier for each start: the right block adds it, and the left subtracts it. The
multipliers cancel in any real plan, so the bound is valid whatever they are. Stock that
crosses a border is likewise sold by the left block and bought by the right.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.algorithms.bounding.pdhg import least_stock_cost, stock_charges
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Incumbent
from solver.flow.arrays import Floats, Ints, ints


@dataclass(frozen=True)
class Border:
    period: int  # the first on its right
    multipliers: dict[int, Floats]  # by job, for each of its allowed starts
    stock_prices: Floats  # by pile
    fractional: bool = False  # some multipliers lie between two steps

    def tells_apart(self, problem: Problem, one: Ints, other: Ints) -> bool:
        """Whether some priced job lies differently across it in the two plans."""
        jobs = ints(self.multipliers)
        wholly_left = self.period - problem.duration[jobs]
        first, second = (np.clip(plan[jobs], wholly_left, self.period) for plan in (one, other))
        return bool((first != second).any())


class BlockDual(NamedTuple):
    """What the relaxation's duals prove about a block, which minimises loss plus multipliers."""

    multipliers: dict[int, Floats]  # by job, net of both borders, and with its starts' own costs
    lower_bound: float
    reduced_costs: dict[int, Floats]  # by job: how far above the bound each start puts the block


class Decomposition:
    """Takes the borders' multipliers, and each block's first bound, from the relaxation's duals.

    With a `step`, multipliers are rounded to multiples of it, and stock prices to whole numbers.
    Each block's value is then a whole number of steps too.
    """

    def __init__(self, relaxation: Relaxation, step: float = 0.0) -> None:
        self.relaxation, self.problem, self._step = relaxation, relaxation.problem, step
        self._grid = grid = relaxation.grid
        cuts, duals = relaxation.cuts, relaxation.point.duals
        self._prices = relaxation.prices()
        self._constants = np.bincount(cuts.interval, duals * cuts.constant) * grid.lengths
        self._charges, self._stock_prices = stock_charges(relaxation.saddle, relaxation.point)
        self._jobs = relaxation.saddle.jobs
        self._move_multiplier = float(relaxation.point.move_multiplier[0])

    def _priced_jobs(self, first: int, end: int) -> list[int]:
        return self._jobs[self.problem.may_run_in(range(first, end))[self._jobs]].tolist()

    def _intervals(self, first: int, end: int) -> slice:
        return slice(*np.searchsorted(self._grid.borders, (first, end)).tolist())

    def _cost(self, job: int, first: int, end: int) -> Floats:
        """The Lagrangian cost of each start of the job, within these periods."""
        grid = self._grid
        cells = slice(grid.cells.first[job], grid.cells.first[job + 1])
        periods = grid.borders[grid.cells.interval[cells]]
        return grid.under_starts(self._prices[cells] * ((first <= periods) & (periods < end)), job)

    def _own_cost(self, job: int) -> Floats:
        """The cost of each start of the job. It falls to the block in which its window opens."""
        return self.problem.costs.at(job, self._grid.starts.period[self._grid.starts_of(job)])

    def border(self, period: int) -> Border:
        """Multipliers that leave each side a share of every crossing job's whole cost."""
        problem, step, multipliers = self.problem, self._step, {}
        for job in self._priced_jobs(period, period):
            share = (period - problem.opens[job]) / (problem.closes[job] - problem.opens[job])
            own = self._own_cost(job)
            whole = self._cost(job, 0, problem.horizon) + own
            values = self._cost(job, 0, period) - share * whole
            starts = self._grid.starts.period[self._grid.starts_of(job)]
            # A side cannot tell apart the starts that lie wholly on the other, and would take the
            # cheapest. So it loses nothing if all cost that, and the other side gains.
            left, right = starts + problem.duration[job] <= period, starts >= period
            values[right] = values[right].max(initial=-np.inf)
            values += own
            values[left] = values[left].min(initial=np.inf)
            values -= values[np.argmin(whole)]
            multipliers[job] = np.round(values / step) * step if step else values
        prices = self._stock_prices[:, self._intervals(0, period).stop]
        return Border(period, multipliers, np.round(prices) if step else prices)

    def block(self, left: Border, right: Border) -> BlockDual:
        problem, starts, multipliers = self.problem, self._grid.starts, dict(left.multipliers)
        for job, values in right.multipliers.items():
            multipliers[job] = multipliers.get(job, 0.0) - values
        # Under a cap on moves one block is the whole horizon; with none, its multiplier is 0.
        terms = [
            self._constants[self._intervals(left.period, right.period)].sum(),
            -self._move_multiplier * problem.rules.max_moves,
            self._stock_cost(left, right),
        ]
        reduced_costs = {}
        for job in self._priced_jobs(left.period, right.period):
            if problem.opens[job] >= left.period and (own := self._own_cost(job)).any():
                multipliers[job] = multipliers.get(job, 0.0) + own
            cost = self._cost(job, left.period, right.period) + multipliers.get(job, 0.0)
            moved = starts.period[self._grid.starts_of(job)] != problem.rules.current[job]
            cost += self._move_multiplier * moved
            terms.append(cost.min())
            reduced_costs[job] = cost - cost.min()
        return BlockDual(multipliers, math.fsum(terms), reduced_costs)

    def relaxed_block(self, left: Border, right: Border) -> tuple[float, Relaxation]:
        """The block's first bound, and its own relaxation, which goes on from the whole one's."""
        intervals = self._intervals(left.period, right.period)
        grid = self._grid.part(intervals.start, intervals.stop)
        costs, dual = np.zeros(len(grid.starts.job)), self.block(left, right)
        for job, values in dual.multipliers.items():
            costs[grid.starts_of(job)] = values
        part = Relaxation(grid, costs, np.column_stack((left.stock_prices, right.stock_prices)))
        part.take_over(self.relaxation)
        return dual.lower_bound, part

    def _stock_cost(self, left: Border, right: Border) -> float:
        intervals = self._intervals(left.period, right.period)
        prices = self._stock_prices[:, intervals.start : intervals.stop + 2].copy()
        if left.period > 0:
            prices[:, 0] = left.stock_prices
        if right.period < self.problem.horizon:
            prices[:, -1] = right.stock_prices
        charges, lengths = self._charges[:, intervals], self._grid.lengths[intervals]
        return least_stock_cost(self.problem.network.piles, charges, prices, lengths)

    def split(self, best: Incumbent, length: int) -> list[int]:
        """Borders about so many periods apart, where the relaxation is most like the best plan."""
        grid, cells = self._grid, self._grid.cells
        if 2 * length > self.problem.horizon or self.problem.capped:
            return [0, self.problem.horizon]  # each block would spend the whole cap on moves
        running = self.relaxation.running(self.relaxation.point.shares)
        weighted = np.abs(running - grid.running(best.starts)) * self._prices
        so_far = np.cumsum(weighted)
        left = so_far - weighted - (so_far - weighted)[cells.first[:-1]][cells.job]
        whole = np.bincount(cells.job, weighted, len(grid.jobs))[cells.job]
        disagreement = np.bincount(
            cells.interval, np.minimum(left, whole - left), len(grid.lengths)
        )
        periods = choose_borders(np.repeat(disagreement, grid.lengths), length)
        return np.unique(grid.borders[np.searchsorted(grid.borders, periods, "right") - 1]).tolist()


def choose_borders(disagreement: Floats, length: int) -> Ints:
    """A shortest path through borders between two thirds and four thirds of `length` apart."""
    horizon, shortest = len(disagreement), max(1, 2 * length // 3)
    cost, before = np.full(horizon + 1, np.inf), np.zeros(horizon + 1, np.int64)
    cost[0] = 0.0
    for period in range(shortest, horizon + 1):
        low = max(0, period - 2 * shortest)
        before[period] = low + np.argmin(cost[low : period - shortest + 1])
        cost[period] = cost[before[period]] + (disagreement[period] if period < horizon else 0.0)
    borders = [horizon]
    while borders[-1]:
        borders.append(int(before[borders[-1]]))
    return np.array(borders[::-1])
