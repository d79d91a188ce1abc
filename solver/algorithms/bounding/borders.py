"""Cutting the horizon into blocks whose least losses add up to a bound.

A job that crosses a border has a copy on each side, and the copies may disagree. To discourage
that, the left block is paid a transfer for each start of the job and the right block pays it. The
transfers cancel in any real plan, so the bound is valid whatever they are.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.bounding.saddle import price_cells
from solver.algorithms.core.run import Incumbent
from solver.flow.arrays import Floats, Ints


@dataclass(frozen=True)
class Border:
    period: int  # the first on its right
    transfers: dict[int, Floats]  # by job, for each of its allowed starts


class BlockPrices(NamedTuple):
    """A block's objective, its loss plus its transfers, and what the relaxation knows of it."""

    transfers: dict[int, Floats]  # by job, net of both borders
    least: float
    excess: dict[int, Floats]  # by job: how far above `least` each start puts the objective


class Pricing:
    """The relaxation's cut weights, read as a price on each job in each period."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.problem = relaxation, relaxation.problem
        cuts, weights = relaxation.cuts, relaxation.point.weights
        prices = np.zeros(len(relaxation.cells.job))
        price_cells(relaxation.game, weights, prices)
        self._prices = np.split(prices, relaxation.cells.first[1:-1])
        self._constants = np.bincount(cuts.period, weights * cuts.constant, self.problem.horizon)
        self._jobs = relaxation.game.jobs
        self._toll = float(relaxation.point.toll[0])

    def _priced_jobs(self, first: int, end: int) -> list[int]:
        problem, jobs = self.problem, self._jobs
        return jobs[(problem.opens[jobs] < end) & (problem.closes[jobs] > first)].tolist()

    def _cost(self, job: int, first: int, end: int) -> Floats:
        """What each start of the job costs within these periods."""
        problem = self.problem
        so_far = np.concatenate(([0.0], np.cumsum(self._prices[job])))
        begins, opens = problem.starts[job], problem.opens[job]
        low, high = (
            np.clip(np.clip(t, first, end) - opens, 0, len(so_far) - 1)
            for t in (begins, begins + problem.duration[job])
        )
        return so_far[high] - so_far[low]

    def border(self, period: int) -> Border:
        """Transfers that leave each side a share of every crossing job's whole cost."""
        problem, transfers = self.problem, {}
        for job in self._priced_jobs(period, period):
            share = (period - problem.opens[job]) / (problem.closes[job] - problem.opens[job])
            transfer = self._cost(job, 0, period) - share * self._cost(job, 0, problem.horizon)
            transfer -= transfer[np.argmin(self._cost(job, 0, problem.horizon))]
            # On the flows' own grid, they let each block's bound be rounded up to it.
            step = problem.step
            transfers[job] = np.round(transfer / step) * step if step else transfer
        return Border(period, transfers)

    def block(self, left: Border, right: Border) -> BlockPrices:
        transfers = dict(left.transfers)
        for job, transfer in right.transfers.items():
            transfers[job] = transfers.get(job, 0.0) - transfer
        least, excess = float(self._constants[left.period : right.period].sum()), {}
        # There is a toll only under a cap on moves, and then one block is the whole horizon.
        problem = self.problem
        least -= self._toll * problem.rules.max_moves
        for job in self._priced_jobs(left.period, right.period):
            cost = self._cost(job, left.period, right.period) + transfers.get(job, 0.0)
            cost += self._toll * (problem.starts[job] != problem.rules.current[job])
            least += cost.min()
            excess[job] = cost - cost.min()
        return BlockPrices(transfers, least, excess)

    def doubt(self, best: Incumbent) -> Floats:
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
        doubt = np.bincount(cells.period, np.minimum(left, whole - left), problem.horizon)
        return doubt.astype(float)


def choose_borders(doubt: Floats, length: int) -> Ints:
    """Borders of little doubt, between two thirds and four thirds of `length` apart."""
    horizon, shortest = len(doubt), max(1, 2 * length // 3)
    cost, before = np.full(horizon + 1, np.inf), np.zeros(horizon + 1, np.int64)
    cost[0] = 0.0
    for period in range(shortest, horizon + 1):
        low = max(0, period - 2 * shortest)
        before[period] = low + np.argmin(cost[low : period - shortest + 1])
        cost[period] = cost[before[period]] + (doubt[period] if period < horizon else 0.0)
    borders = [horizon]
    while borders[-1]:
        borders.append(int(before[borders[-1]]))
    return np.array(borders[::-1])
