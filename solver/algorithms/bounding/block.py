"""One block of the horizon, and what is known of it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.algorithms.bounding.lagrangian import BlockDual, Border
from solver.algorithms.bounding.tree import Tree
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Incumbent
from solver.flow.arrays import Floats, Ints


class Rival(NamedTuple):
    """A plan that has beaten the best one in a block, by disagreeing across these borders."""

    plan: Ints
    borders: frozenset[int]


@dataclass(eq=False)
class Block:
    problem: Problem
    left: Border
    right: Border
    dual: BlockDual
    odds: Floats  # of each start: by its tree's lowest leaf when last seen, or else by the root
    lower_bound: float = -math.inf  # no plan has a lower value
    solved: bool = False  # `lower_bound` is the optimum, so only other borders can raise it
    jobs: set[int] = field(default_factory=set)  # found to matter, beyond those with reduced costs
    cuts: list[tuple[int, Ints]] = field(default_factory=list)  # found wanting: period and slices
    attempts: int = 0  # turns that have not solved it
    nodes: int = 0  # that its MIPs have taken
    tree: Tree | None = None  # once a MIP of the whole block has proved too slow
    patience: float = 1.0  # how long its MIPs may take, as a multiple of the first
    rivals: list[Rival] = field(default_factory=list)
    # Of the latest rival: its borders until they are repriced, its value, and its better half.
    disputed: frozenset[int] = frozenset()
    rival_value: float = math.inf
    merges_left: bool = False
    threads: int = 0  # that are working on it
    being_repriced: bool = False
    _last_valued: tuple[Incumbent | None, float] = None, 0.0

    @property
    def periods(self) -> range:
        return range(self.left.period, self.right.period)

    @property
    def size(self) -> int:
        """In starts."""
        return sum(map(len, self.dual.reduced_costs.values()))

    @property
    def tolerance(self) -> float:
        """How far below a value the optimum must be, to differ from it."""
        problem = self.problem
        return problem.closing_gap * (1 if problem.step else len(self.periods) / problem.horizon)

    def value(self, plan: Incumbent) -> float:
        """The objective under a plan: its loss in these periods, and its multipliers."""
        valued, value = self._last_valued
        if valued is not plan:
            value = self._value_of(plan.starts)
            self._last_valued = plan, value
        return value

    def surcharges(self) -> Floats:
        """The multipliers, for each of the problem's starts."""
        first = self.problem.start_first
        surcharges = np.zeros(first[-1])
        for job, values in self.dual.multipliers.items():
            surcharges[first[job] : first[job + 1]] = values
        return surcharges

    def raise_lower_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.lower_bound = max(self.lower_bound, self.problem.round_up(bound))

    def note_rival(self, plan: Ints, best: Incumbent) -> None:
        """If it beats the best plan here, find which half does: that border is in dispute."""
        problem, enough = self.problem, self.value(best) - self.tolerance
        if (value := self._value_of(plan)) >= enough:
            return
        borders = self.left.period, self.right.period
        on_left = problem.opens + problem.closes < sum(borders)
        halves = [np.where(half, plan, best.starts) for half in (on_left, ~on_left)]
        values = [self._value_of(starts) for starts in halves]
        better = int(values[1] <= values[0])
        rival = Rival(plan, frozenset(borders) - {0, problem.horizon})
        if values[better] < enough:
            rival = Rival(halves[better], frozenset([borders[better]]))
        self.rivals.append(rival)
        self.disputed, self.rival_value, self.merges_left = rival.borders, value, not better

    def _value_of(self, starts: Ints) -> float:
        problem, first, end = self.problem, self.left.period, self.right.period
        profile = problem.evaluator.profile(starts)
        value = float((problem.network.peaks[first:end] - profile.flow[first:end]).sum())
        # The last period's stock is 0, and stands in for that before the first.
        value += float(self.left.stock_prices @ profile.stock[first - 1])
        value -= float(self.right.stock_prices @ profile.stock[end - 1])
        for job, values in self.dual.multipliers.items():
            value += values[np.searchsorted(problem.starts[job], starts[job])]
        return value
