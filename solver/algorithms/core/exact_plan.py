"""A plan on a chain with shared machines, whose changes are valued exactly by LPs near them."""

from contextlib import suppress

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.algorithms.core.tuning import JUDGING
from solver.flow.arrays import Floats, Ints
from solver.flow.program import FlowProgram, Unsolved


class ExactPlan:
    """It holds an optimal flow and optimal prices of stock. For one thread, and no stocktakes.

    A change is valued in a stretch of time around it, twice. With the stock at both ends held as
    it is, the gain is no more than the true one. With that stock traded at its price, it is no
    less. The stretch grows until the change is ruled out, or the two agree.
    """

    def __init__(self, problem: Problem, starts: Ints) -> None:
        self._problem, self.starts = problem, starts.copy()
        horizon, piles = problem.horizon, len(problem.network.piles.node)
        self._flow = np.zeros(horizon)
        self._stock = np.zeros((horizon + 1, piles))  # as each period begins
        self._worth = np.zeros((horizon + 1, piles))  # in each period; the last row is a spare
        program, edges = self._program(starts, 0, horizon)
        self.objective = program.solve() - problem.costs.of(starts)
        self._keep(program, edges, program.worth())

    def take_if_better(self, plan: Ints, least_gain: float) -> bool:
        """Take up this plan if its objective is higher by so much. Its rules are not checked."""
        problem, jobs = self._problem, np.flatnonzero(plan != self.starts)
        if not len(jobs):
            return False
        old, new = self.starts[jobs], plan[jobs]
        charge = float((problem.costs.at(jobs, new) - problem.costs.at(jobs, old)).sum())
        first = int(np.minimum(old, new).min())
        end = int((np.maximum(old, new) + problem.duration[jobs]).max())
        margin = max(1, int(JUDGING.margin * (end - first))) * problem.network.has_piles
        while True:
            first, end = max(0, first - margin), min(problem.horizon, end + margin)
            program, edges = self._program(plan, first, end)
            held, ends = float(self._flow[first:end].sum()), self._stock[[first, end]]
            prices = np.array([-self._worth[first - 1], self._worth[end]])
            program.gain[[0, -1], program.above] = prices
            program.gain[[0, -1], program.below] = -prices
            gain = program.solve() - float((prices * ends).sum()) - held - charge
            if gain < least_gain:
                return False
            worth = program.worth()
            is_whole = end - first == problem.horizon or not problem.network.has_piles
            if (
                is_whole
                or self._held_to(program, ends) - held - charge > gain - problem.rounding / 16
            ):
                self.starts[jobs], self.objective = new, self.objective + gain
                self._keep(program, edges, worth)
                return True
            margin = end - first

    def _program(self, plan: Ints, first: int, end: int) -> tuple[FlowProgram, Ints]:
        """The LP of these periods, and its rows' edges. An empty row before them brings stock."""
        network = self._problem.network
        closed, regime = network.closed(plan, first, end), network.regime[first:end]
        changes = (closed[1:] != closed[:-1]).any(axis=1) | (regime[1:] != regime[:-1])
        edges = np.concatenate(([0, 0], 1 + np.flatnonzero(changes), [end - first]))
        rows = edges[:-1]
        program = FlowProgram(network, regime[rows], np.diff(edges), edges[1:] < end - first)
        program.open(network.left(closed[rows], first + rows))
        program.least[0], program.most[0] = -np.inf, np.inf
        program.upper[:, program.above] = network.piles.room
        program.upper[:, program.below] = network.piles.reserve
        program.upper[0] *= first > 0
        program.upper[-1, program.above.start :] *= end < network.horizon
        return program, first + edges[1:]

    def _held_to(self, program: FlowProgram, ends: Floats) -> float:
        """The most flow that begins and ends with this stock."""
        for side, amounts in ((program.above, ends), (program.below, -ends)):
            program.gain[[0, -1], side] = 0.0
            program.lower[[0, -1], side] = program.upper[[0, -1], side] = np.maximum(amounts, 0.0)
        with suppress(Unsolved):
            return program.solve()
        return -np.inf

    def _keep(self, program: FlowProgram, edges: Ints, worth: Floats) -> None:
        values, lengths, arcs = program.values(), np.diff(edges), slice(len(program.arcs))
        first, end, piles = edges[0], edges[-1], self._problem.network.piles.node
        delivered = (program.gain[1:, arcs] * values[1:, arcs]).sum(axis=1)
        self._flow[first:end] = np.repeat(delivered / lengths, lengths)
        self._worth[first:end] = np.repeat(worth[1:, piles], lengths, axis=0)
        for pile, levels in enumerate(program.stock(values).T):
            self._stock[first : end + 1, pile] = np.interp(np.arange(first, end + 1), edges, levels)
