"""The blocks of the horizon: which to solve next, when to merge two, and the bound they give."""

import math
import threading
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from solver.algorithms.bounding.lagrangian import BlockDual, Border, Decomposition
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.bounding.tree import Leaf, Tree
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Incumbent, Run
from solver.flow.arrays import Ints

_BLOCK_IN_WINDOWS = 2
# In starts, and as many again for every ten minutes allowed. A larger MIP takes a thread from the
# annealing without getting past its first LP.
_LARGEST_BLOCK = 8_000
_PATIENCE_UNDER_A_CAP = 8  # the one block is then large, and its MIP closes where a tree does not


def _largest_block(run: Run) -> float:
    return _LARGEST_BLOCK * (1 + run.settings.time_limit / 600)


def may_be_solvable(run: Run) -> bool:
    """Whether a usual block, with the jobs that reach into it, is near enough to small."""
    problem = run.problem
    share = min(1.0, (_BLOCK_IN_WINDOWS + 1) * problem.mean_span / problem.horizon)
    return share * len(problem.all_starts) <= 2 * _largest_block(run)


@dataclass(eq=False)
class Block:
    left: Border
    right: Border
    dual: BlockDual
    lower_bound: float  # no plan's loss in these periods, with its multipliers, is lower
    solved: bool = False  # `lower_bound` is the optimum, so only a merger can raise it
    merges_left: bool = False
    jobs: set[int] = field(default_factory=set)  # found to matter, beyond those with reduced costs
    cuts: list[tuple[int, Ints]] = field(default_factory=list)  # found wanting: period and slices
    attempts: int = 0  # turns that have not solved it
    tree: Tree | None = None  # once a MIP of the whole block has proved too slow
    patience: float = 1.0  # how long its MIPs may take, as a multiple of the first
    optimum: Ints | None = None  # a plan whose value is the tree's ceiling
    busy: bool = False
    last_valued: tuple[Incumbent | None, float] = None, 0.0

    @property
    def periods(self) -> range:
        return range(self.left.period, self.right.period)


class Blocks:
    """Threads `take` a block, work on it and `give_back` it; the blocks always tile the horizon."""

    def __init__(self, run: Run, relaxation: Relaxation, parts: Parts) -> None:
        self.run, self.relaxation, self.parts, problem = run, relaxation, parts, run.problem
        # On the flows' own grid, the multipliers let each block's bound be rounded up to it.
        self._decomposition = decomposition = Decomposition(relaxation, problem.step)
        length = max(2, int(_BLOCK_IN_WINDOWS * problem.mean_span))
        periods = decomposition.split(run.incumbent, length if parts.splitting else problem.horizon)
        borders = [decomposition.border(period) for period in run.deadline.watch(periods, every=1)]
        self._blocks = [self._block(left, right) for left, right in pairwise(borders)]
        self._lock = threading.Lock()
        run.refutes_a_term = self.refuted_by
        self.report()

    def value(self, block: Block, plan: Incumbent) -> float:
        """The block's objective under a plan."""
        valued, value = block.last_valued
        if valued is not plan:
            value = self._value_of(block, plan.starts)
            block.last_valued = plan, value
        return value

    def _value_of(self, block: Block, starts: Ints) -> float:
        problem, first, end = self.run.problem, block.left.period, block.right.period
        profile = problem.evaluator.profile(starts)
        value = float((problem.network.peaks[first:end] - profile.flow[first:end]).sum())
        # The last period's stock is 0, and stands in for that before the first.
        value += float(block.left.stock_prices @ profile.stock[first - 1])
        value -= float(block.right.stock_prices @ profile.stock[end - 1])
        for job, values in block.dual.multipliers.items():
            value += values[np.searchsorted(problem.starts[job], starts[job])]
        return value

    def refuted_by(self, plan: Incumbent) -> bool:
        """Block by block: in the sum, a bound that is too high could hide behind another's gap."""
        noise = self.run.problem.noise
        return any(b.lower_bound > self.value(b, plan) + noise for b in list(self._blocks))

    def tolerance(self, block: Block) -> float:
        """How far below a value the block's optimum must be, to differ from it."""
        problem = self.run.problem
        return problem.closing_gap * (1 if problem.step else len(block.periods) / problem.horizon)

    def raise_lower_bound(self, block: Block, bound: float) -> None:
        problem = self.run.problem
        if math.isfinite(bound):
            rounded_up = -problem.round_down(-bound) if problem.step else bound
            block.lower_bound = max(block.lower_bound, rounded_up)

    def report(self) -> None:
        with self._lock:
            least_loss = math.fsum(block.lower_bound for block in self._blocks)
            self.run.tighten(self.run.problem.sum_of_peaks - least_loss)

    def open_periods(self) -> list[range]:
        """Where the best plan is not yet known to be the best."""
        with self._lock:
            return [block.periods for block in self._open()]

    def any_solvable(self) -> bool:
        return any(self._can_solve([block]) for block in self._blocks)

    def take(self) -> Block | None:
        """The easiest block with a gap, or a merger if none is left."""
        with self._lock:
            best, still_open = self.run.incumbent, self._open()
            offers = [[block] for block in still_open if not block.solved]
            offers += [
                self._merger(block)
                for block in still_open
                if block.solved and len(self._blocks) > 1
            ]
            offers = [parts for parts in offers if self._can_solve(parts)]
            if not offers or self.run.refuted:
                return None
            parts = min(offers, key=lambda parts: self._difficulty(parts, best))
            block = parts[0] if len(parts) == 1 else self._merge(*parts)
            block.busy = True
            return block

    def plant_tree(self, block: Block) -> Tree:
        root = Leaf(*self._decomposition.relaxed_block(block.left, block.right))
        return Tree(self.run, root, self.parts.hull, self.run.problem.step)

    def mark_solved(self, block: Block, optimum: Ints) -> None:
        """Find which half of the optimum beats the best plan: that border is the one to remove."""
        problem, best = self.run.problem, self.run.incumbent
        on_left = problem.opens + problem.closes < block.periods.start + block.periods.stop
        halves = (np.where(half, optimum, best.starts) for half in (on_left, ~on_left))
        values = [self._value_of(block, starts) for starts in halves]
        block.solved, block.merges_left = True, values[0] < values[1]

    def give_back(self, block: Block) -> None:
        block.busy = False
        self.report()

    def _open(self) -> list[Block]:
        best = self.run.incumbent
        return [
            b
            for b in self._blocks
            if self.value(b, best) - b.lower_bound > 1.001 * self.tolerance(b)
        ]

    def _block(self, left: Border, right: Border) -> Block:
        dual = self._decomposition.block(left, right)
        block = Block(left, right, dual, -math.inf)
        block.patience *= _PATIENCE_UNDER_A_CAP if self.run.problem.capped else 1
        self.raise_lower_bound(block, dual.lower_bound)
        return block

    def _can_solve(self, parts: list[Block]) -> bool:
        size = sum(len(costs) for part in parts for costs in part.dual.reduced_costs.values())
        return size <= _largest_block(self.run) and not any(part.busy for part in parts)

    def _difficulty(self, parts: list[Block], best: Incumbent) -> tuple[int, float]:
        gap = sum(self.value(part, best) - part.dual.lower_bound for part in parts)
        return max(part.attempts for part in parts), gap * sum(len(part.periods) for part in parts)

    def _merger(self, block: Block) -> list[Block]:
        index = self._blocks.index(block)
        leftward = index == len(self._blocks) - 1 or (index > 0 and block.merges_left)
        return (
            self._blocks[max(0, index - 1) : index + 1]
            if leftward
            else self._blocks[index : index + 2]
        )

    def _merge(self, first: Block, second: Block) -> Block:
        merged = self._block(first.left, second.right)
        merged.lower_bound = max(merged.lower_bound, first.lower_bound + second.lower_bound)
        merged.jobs, merged.cuts = first.jobs | second.jobs, first.cuts + second.cuts
        index = self._blocks.index(first)
        self._blocks[index : index + 2] = [merged]
        return merged
