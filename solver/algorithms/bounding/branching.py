"""Branch and bound on the relaxation, by splitting the windows of the weightiest jobs.

Spread over its whole window, a long outage hides in a stockpile or behind many other outages at
once. Held to a part of the window, it cannot.
"""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.problem import Problem
from solver.backends.interface import Deadline
from solver.flow.arrays import Floats
from solver.flow.live_plan import LivePlan

# Longer windows slow the blocks' MIPs. With more cells, a tree could afford only a few nodes.
_LONG_WINDOW, _MOST_CELLS = 100, 50_000
_MOST_SPLITS = 100
_ROUNDS_A_NODE, _STEPS_A_ROUND = 2, 100
_LEAST_SPREAD = 1e-3
# Pseudocosts: a job's weight follows what splitting it has gained. A split is expected to gain only
# a part of what the job costs alone, so gains are scaled up to compare with untried jobs.
_MEMORY, _GAIN_SCALE = 0.3, 5.0


def suits_branching(problem: Problem) -> bool:
    cells = (problem.closes - problem.opens).sum()
    return problem.mean_span > _LONG_WINDOW and cells <= _MOST_CELLS


def branch(root: Relaxation, bound: float, deadline: Deadline, hull_jobs: int) -> Iterator[float]:
    """The bound after each split. Every plan lies in some leaf, so it is the highest of theirs."""

    def solve(node: Relaxation, bound: float) -> tuple[float, int, Relaxation]:
        for _ in range(_ROUNDS_A_NODE):
            node.add_cuts(deadline, hull_jobs)
            bound = min(bound, node.improve(deadline, _STEPS_A_ROUND))
        return -bound, next(order), node

    order, weights = count(), _losses_alone(root.problem) / root.problem.duration
    leaves = [(-bound, next(order), root)]
    for _ in range(_MOST_SPLITS):
        lowered, _, leaf = heapq.heappop(leaves)
        running = leaf.running(leaf.point.shares)
        spread = np.bincount(leaf.cells.job, running * (1 - running), len(weights))
        if spread.max(initial=0) < _LEAST_SPREAD:
            return
        job = int(np.argmax(np.where(spread >= _LEAST_SPREAD, weights * spread, -1)))
        first, second = (solve(half, -lowered) for half in leaf.halves(job))
        gain = (first[0] + second[0]) / 2 - lowered
        weights[job] += (1 - _MEMORY) * (_GAIN_SCALE * gain / spread[job] - weights[job])
        heapq.heappush(leaves, first)
        heapq.heappush(leaves, second)
        yield -leaves[0][0]


def _losses_alone(problem: Problem) -> Floats:
    live, jobs = LivePlan(problem.network), np.arange(len(problem.duration))
    return live.total(np.full(len(jobs), -1)) - live.totals_with(jobs, problem.opens)
