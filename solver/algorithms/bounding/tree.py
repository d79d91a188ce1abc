"""Branch and bound on a relaxation, by splitting the windows of the weightiest jobs.

Spread over its whole window, a long outage hides in a stockpile or behind many other outages at
once. Held to a part of the window, it cannot.
"""

import heapq
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solver.algorithms.bounding.relaxation import Relaxation
from solver.flow.arrays import Floats

_LEAST_SCORE = 1e-6
_PRIOR = 0.3  # the weight of all jobs' mean gain in a job's pseudocost, as a share of one split
_LOPSIDED = 0.1  # of the mean gain, added to each half's before they are multiplied


@dataclass(order=True)
class Leaf:
    lower_bound: float
    relaxation: Relaxation = field(compare=False)
    ripe: bool = field(default=False, compare=False)  # it has had the round that precedes a split


class Tree:
    """Best first. Every plan lies in some leaf, so the lowest leaf bounds the loss."""

    def __init__(self, root: Leaf, losses_alone: Floats, most_leaves: int) -> None:
        self._leaves, self._losses_alone, self._most_leaves = [root], losses_alone, most_leaves
        self._in_hand: dict[int, float] = {}  # the bounds of the leaves that threads have taken
        self._ceiling = math.inf  # the least bound of the leaves that were given up
        self._gains, self._scores = np.zeros((2, len(losses_alone)))
        self._lock = threading.Lock()
        self.first_bound = self.lower_bound = root.lower_bound
        self.steps = 0

    @property
    def can_grow(self) -> bool:
        with self._lock:
            return self._has_a_leaf()

    def step(self, solve: Callable[[Relaxation], float]) -> None:
        """Give the lowest leaf one more round of `solve` or, if it has had that, split it."""
        with self._lock:
            if not self._has_a_leaf():
                return
            leaf = heapq.heappop(self._leaves)
            self._in_hand[id(leaf)] = leaf.lower_bound
            self.steps += 1
        if leaf.ripe:
            grown = self._split(leaf, solve)
        else:
            grown = [Leaf(max(leaf.lower_bound, solve(leaf.relaxation)), leaf.relaxation, True)]
        for new in grown:
            new.relaxation.shrink()
        with self._lock:
            del self._in_hand[id(leaf)]
            self._add(grown, math.inf if grown else leaf.lower_bound)

    def _has_a_leaf(self) -> bool:
        return bool(self._leaves) and self._leaves[0].lower_bound < self._ceiling

    def _add(self, grown: list[Leaf], given_up: float) -> None:
        leaves = self._leaves
        for leaf in grown:
            heapq.heappush(leaves, leaf)
        if len(leaves) > self._most_leaves:  # the highest would be the last to matter
            leaves.sort()
            given_up = min(given_up, leaves.pop().lower_bound)
        self._ceiling = min(self._ceiling, given_up)
        lowest = [leaf.lower_bound for leaf in leaves[:1]]
        self.lower_bound = min([self._ceiling, *lowest, *self._in_hand.values()])

    def _split(self, leaf: Leaf, solve: Callable[[Relaxation], float]) -> list[Leaf]:
        scores = self._scores_of(leaf.relaxation)
        if scores.max(initial=0) < _LEAST_SCORE:
            return []
        usual = (self._gains.sum() + _LEAST_SCORE) / (self._scores.sum() + _LEAST_SCORE)
        prior = _PRIOR * scores + _LEAST_SCORE
        job = int(np.argmax(scores * (self._gains + usual * prior) / (self._scores + prior)))
        halves = [Leaf(max(leaf.lower_bound, solve(h)), h) for h in leaf.relaxation.halves(job)]
        gains = np.array([half.lower_bound - leaf.lower_bound for half in halves])
        self._gains[job] += math.sqrt((gains + _LOPSIDED * gains.mean()).prod())
        self._scores[job] += scores[job]
        return halves

    def _scores_of(self, node: Relaxation) -> Floats:
        """High for a long and costly job that is spread widely, where the cuts charge for it."""
        grid, shares, jobs = node.grid, node.point.shares, len(self._losses_alone)
        cells, starts, running = grid.cells, grid.starts, node.running(shares)
        undecided = running * (1 - running)
        periods = np.bincount(cells.job, undecided * grid.lengths[cells.interval], jobs)
        charged = np.bincount(cells.job, undecided * node.prices(), jobs)
        mean = np.bincount(starts.job, shares * starts.period, jobs)
        variance = np.bincount(starts.job, shares * (starts.period - mean[starts.job]) ** 2, jobs)
        # A job that costs nothing alone may still cost much beside another.
        alone = np.maximum(self._losses_alone, 0.05 * charged)
        return np.sqrt(alone * periods * charged * np.sqrt(variance)) * node.divisible()
