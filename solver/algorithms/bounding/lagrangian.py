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

from solver.algorithms.bounding.pdhg import price_cells, stock_charges
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.bounding.stock import least_stock_cost
from solver.algorithms.core.run import Incumbent
from solver.flow.arrays import Floats, Ints


@dataclass(frozen=True)
class Border:
    period: int  # the first on its right
    multipliers: dict[int, Floats]  # by job, for each of its allowed starts
    stock_prices: Floats  # by pile


class BlockDual(NamedTuple):
    """A block minimises its loss plus its multipliers. This is what the relaxation knows of it."""

    multipliers: dict[int, Floats]  # by job, net of both borders
    lower_bound: float
    reduced_costs: dict[int, Floats]  # by job: how far above the bound each start puts the block


class Decomposition:
    """Takes the borders' multipliers, and each block's first bound, from the relaxation's duals."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.problem = relaxation, relaxation.problem
        cuts, duals = relaxation.cuts, relaxation.point.duals
        prices = np.zeros(len(relaxation.cells.job))
        price_cells(relaxation.saddle, duals, prices)
        self._prices = np.split(prices, relaxation.cells.first[1:-1])
        self._constants = np.bincount(cuts.period, duals * cuts.constant, self.problem.horizon)
        self._charges, self._stock_prices = stock_charges(relaxation.saddle, relaxation.point)
        self._jobs = relaxation.saddle.jobs
        self._move_multiplier = float(relaxation.point.move_multiplier[0])

    def _priced_jobs(self, first: int, end: int) -> list[int]:
        problem, jobs = self.problem, self._jobs
        return jobs[(problem.opens[jobs] < end) & (problem.closes[jobs] > first)].tolist()

    def _cost(self, job: int, first: int, end: int) -> Floats:
        """The Lagrangian cost of each start of the job, within these periods."""
        problem = self.problem
        so_far = np.concatenate(([0.0], np.cumsum(self._prices[job])))
        begins, opens = problem.starts[job], problem.opens[job]
        low, high = (
            np.clip(np.clip(t, first, end) - opens, 0, len(so_far) - 1)
            for t in (begins, begins + problem.duration[job])
        )
        return so_far[high] - so_far[low]

    def border(self, period: int) -> Border:
        """Multipliers that leave each side a share of every crossing job's whole cost."""
        problem, multipliers = self.problem, {}
        for job in self._priced_jobs(period, period):
            share = (period - problem.opens[job]) / (problem.closes[job] - problem.opens[job])
            whole = self._cost(job, 0, problem.horizon)
            values = self._cost(job, 0, period) - share * whole
            values -= values[np.argmin(whole)]
            # On the flows' own grid, they let each block's bound be rounded up to it.
            step = problem.step
            multipliers[job] = np.round(values / step) * step if step else values
        return Border(period, multipliers, np.round(self._stock_prices[:, period]))

    def block(self, left: Border, right: Border) -> BlockDual:
        problem, multipliers = self.problem, dict(left.multipliers)
        for job, values in right.multipliers.items():
            multipliers[job] = multipliers.get(job, 0.0) - values
        # Under a cap on moves one block is the whole horizon; with none, its multiplier is 0.
        terms = [
            self._constants[left.period : right.period].sum(),
            -self._move_multiplier * problem.rules.max_moves,
            self._stock_cost(left, right),
        ]
        reduced_costs = {}
        for job in self._priced_jobs(left.period, right.period):
            cost = self._cost(job, left.period, right.period) + multipliers.get(job, 0.0)
            cost += self._move_multiplier * (problem.starts[job] != problem.rules.current[job])
            terms.append(cost.min())
            reduced_costs[job] = cost - cost.min()
        return BlockDual(multipliers, math.fsum(terms), reduced_costs)

    def _stock_cost(self, left: Border, right: Border) -> float:
        prices = self._stock_prices[:, left.period : right.period + 2].copy()
        if left.period > 0:
            prices[:, 0] = left.stock_prices
        if right.period < self.problem.horizon:
            prices[:, -1] = right.stock_prices
        charges = self._charges[:, left.period : right.period]
        return least_stock_cost(self.problem.network.piles, charges, prices)

    def disagreement(self, best: Incumbent) -> Floats:
        """For a border before each period, how far the relaxation and best plan differ on it."""
        relaxation, problem = self.relaxation, self.problem
        cells = relaxation.cells
        apart = np.abs(
            relaxation.running(relaxation.point.shares)
            - relaxation.running(relaxation.shares_of(best.starts))
        )
        weighted = apart * np.concatenate(self._prices)
        so_far = np.cumsum(weighted)
        left = so_far - weighted - (so_far - weighted)[cells.first[:-1]][cells.job]
        whole = np.bincount(cells.job, weighted, len(problem.duration))[cells.job]
        lesser_side = np.minimum(left, whole - left)
        return np.bincount(cells.period, lesser_side, problem.horizon).astype(float)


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
