"""Branch and bound on a relaxation, by splitting the windows of the weightiest jobs.

Spread over its whole window, a long outage hides in a stockpile or behind many other outages at
once. Held to a part of the window, it cannot.
"""

import copy
import heapq
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from solver.algorithms.bounding.lagrangian import Decomposition
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.run import Run
from solver.algorithms.core.tuning import HULLS, TREES
from solver.algorithms.cuts.pool import CutPool
from solver.flow.arrays import Floats
from solver.jit import load_kernels

_LEAST_SCORE = 1e-6  # a job that scores less is not worth splitting


@dataclass(eq=False)
class Leaf:
    lower_bound: float
    relaxation: Relaxation
    ripe: bool = False  # it has had the round that precedes a split
    closed: bool = False  # its bound will not rise


class Tree:
    """A best-first tree. Every plan lies in some leaf, so the lowest leaf bounds the loss.

    Several threads may work on it at once. One that is `proving` gets more memory, and more steps
    at each node. Its bounds are rounded up if every plan's value is in `whole_steps`.
    """

    def __init__(
        self, run: Run, root: Leaf, hull: bool, *, proving: bool = False, whole_steps: bool = False
    ) -> None:
        self._run, self._hull_jobs = run, HULLS.tree_jobs * hull
        self._proving, self._whole_steps = proving, whole_steps
        share = len(root.relaxation.grid.periods) / run.problem.horizon
        share *= TREES.more_for_a_proof if proving else 1
        self._most_leaves = max(2, int(share * TREES.bytes_for_leaves / root.relaxation.size))
        self._leaves: list[tuple[float, int, Leaf]] = []
        self._closed: list[Leaf] = []
        self._whole = True  # no leaf has been given up
        self._in_hand: set[Leaf] = set()
        self._order = count(step=-1)  # of equal leaves the newest is first, so that it dives
        self._gains, self._scores = np.zeros((2, len(run.problem.duration)))
        self._lock = threading.Lock()
        self.ceiling = math.inf  # the least bound of the closed leaves
        self.first_bound = self.lower_bound = root.lower_bound
        self.steps = 0
        self._add([root])
        with run.clock.paused():  # `losses_alone` needs them
            load_kernels(["solver.flow"], lambda: run.deadline.passed, optional=True)

    @property
    def can_grow(self) -> bool:
        with self._lock:
            return self._has_a_leaf()

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not (self._in_hand or self._has_a_leaf())

    def lowest(self) -> Relaxation | None:
        """A copy of the relaxation in the lowest leaf that is waiting."""
        with self._lock:
            return copy.copy(self._leaves[0][2].relaxation) if self._leaves else None

    def work_on_lowest(self, work: Callable[[Leaf], list[Leaf]]) -> None:
        """Replace the lowest leaf with those that `work` makes of it."""
        with self._lock:
            if not self._has_a_leaf():
                return
            *_, leaf = heapq.heappop(self._leaves)
            self._in_hand.add(leaf)
        grown = [leaf]
        try:
            grown = work(leaf)
        finally:
            with self._lock:
                self._in_hand.remove(leaf)
                self._add(grown)

    def repriced(self, change: Floats, whole_steps: bool) -> "Tree | None":
        """The same splits, with this added to the cost of each of the problem's starts.

        None if a leaf has been given up. No thread may be working on the tree.
        """
        if not self._whole:
            return None
        tree, leaves = copy.copy(self), [leaf for *_, leaf in self._leaves] + self._closed
        tree._leaves, tree._closed, tree.ceiling, tree._whole_steps = [], [], math.inf, whole_steps
        grown = []
        for leaf in self._run.deadline.watch(leaves):
            node, least_change = leaf.relaxation.repriced(change)
            bound = max(self._rounded_up(leaf.lower_bound) + least_change, node.lower_bound)
            node.shrink()
            grown.append(Leaf(bound, node))
        tree._add(grown)
        return tree

    def grow(self, pool: CutPool, leaf: Leaf) -> list[Leaf]:
        """Give the leaf after one more round or, if it has had that, its two halves.

        The list is empty if no job is left to split.
        """
        self.steps += 1
        if not leaf.ripe:
            return [self._solved(pool, leaf.relaxation, leaf.lower_bound, ripe=True)]
        scores = self._scores_of(leaf.relaxation)
        if scores.max(initial=0) < _LEAST_SCORE:
            return []
        usual = (self._gains.sum() + _LEAST_SCORE) / (self._scores.sum() + _LEAST_SCORE)
        prior = TREES.prior * scores + _LEAST_SCORE
        job = int(np.argmax(scores * (self._gains + usual * prior) / (self._scores + prior)))
        halves = [self._solved(pool, h, leaf.lower_bound) for h in leaf.relaxation.halves(job)]
        gains = np.array([half.lower_bound - leaf.lower_bound for half in halves])
        self._gains[job] += math.sqrt((gains + TREES.lopsided * gains.mean()).prod())
        self._scores[job] += scores[job]
        return halves

    def _solved(self, pool: CutPool, node: Relaxation, known: float, ripe: bool = False) -> Leaf:
        self._run.count(nodes=1)
        node.add_cuts(pool, self._run.deadline, self._hull_jobs)
        # Near a proof, the last unit counts for more than another split.
        bound = node.improve(self._run.deadline, TREES.steps_a_node * (3 if self._proving else 1))
        node.shrink()
        return Leaf(max(known, bound), node, ripe)

    def _rounded_up(self, bound: float) -> float:
        return self._run.problem.round_up(bound) if self._whole_steps else bound

    def _has_a_leaf(self) -> bool:
        return bool(self._leaves) and self._leaves[0][0] < self.ceiling

    def _add(self, grown: list[Leaf]) -> None:
        leaves = self._leaves
        for leaf in grown:
            bound = self._rounded_up(leaf.lower_bound)
            if leaf.closed:
                self._closed.append(leaf)
                self.ceiling = min(self.ceiling, bound)
            else:
                heapq.heappush(leaves, (bound, next(self._order), leaf))
        if len(leaves) + len(self._closed) > self._most_leaves:
            self._closed, self._whole = [], False
        if len(leaves) > self._most_leaves:  # the highest would be the last to matter
            leaves.sort()
            self.ceiling = min(self.ceiling, leaves.pop()[0])
        in_hand = (leaf.lower_bound for leaf in self._in_hand)
        self.lower_bound = min([self.ceiling, *(bound for bound, *_ in leaves[:1]), *in_hand])

    def _scores_of(self, node: Relaxation) -> Floats:
        """How much splitting each job promises: most if it is long, costly and spread widely."""
        grid, shares, jobs = node.grid, node.point.shares, len(self._gains)
        cells, starts, running = grid.cells, grid.starts, node.running(shares)
        undecided = running * (1 - running)
        periods = np.bincount(cells.job, undecided * grid.lengths[cells.interval], jobs)
        charged = np.bincount(cells.job, undecided * node.prices(), jobs)
        mean = np.bincount(starts.job, shares * starts.period, jobs)
        variance = np.bincount(starts.job, shares * (starts.period - mean[starts.job]) ** 2, jobs)
        # A job that costs nothing alone may still cost much beside another.
        alone = np.maximum(self._run.problem.losses_alone, 0.05 * charged)
        return np.sqrt(alone * periods * charged * np.sqrt(variance)) * node.divisible()


class Branching:
    """A tree for each block of the horizon, so that their gains add up. Any thread may `step`."""

    def __init__(self, run: Run, root: Relaxation, *, hull: bool, split: bool) -> None:
        self._run, problem, decomposition = run, run.problem, Decomposition(root)
        length = int(TREES.block_windows * problem.mean_span) if split else problem.horizon
        borders = map(decomposition.border, decomposition.split(run.incumbent, length))
        self.trees = [
            Tree(run, Leaf(*decomposition.relaxed_block(left, right)), hull)
            for left, right in run.deadline.watch(pairwise(borders), every=1)
        ]
        self._bounds = [self.bound]  # after each step

    @property
    def bound(self) -> float:
        return self._run.problem.sum_of_peaks - math.fsum(tree.lower_bound for tree in self.trees)

    @property
    def pays(self) -> bool:
        """Whether the trees are young, or still closing enough of the gap to be worth the time."""
        bounds, steps = self._bounds, len(self._bounds) - 1
        enough = TREES.worth_doubling * (bounds[steps] - self._run.incumbent.objective)
        young = steps < TREES.first_steps * len(self.trees)
        gaining = young or bounds[steps // 2] - bounds[steps] > enough
        return gaining and not all(tree.exhausted for tree in self.trees)

    def step(self, pool: CutPool) -> bool:
        """Work on the tree that has gained most for its steps. False if none can grow."""
        if not (trees := [tree for tree in self.trees if tree.can_grow]):
            return False
        usual = sum(tree.lower_bound - tree.first_bound for tree in trees) / len(trees) + 1e-9
        tree = max(trees, key=lambda t: (t.lower_bound - t.first_bound + usual) / (t.steps + 1))
        tree.work_on_lowest(lambda leaf: tree.grow(pool, leaf) or [replace(leaf, closed=True)])
        self._bounds.append(bound := self.bound)
        self._run.tighten(bound)
        return True
