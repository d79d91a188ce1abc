"""`auto`: annealing for the plan and, beside it, a relaxation and block MIPs for the bound."""

import math
import time
from contextlib import suppress
from itertools import count

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.learning import CutCopy, absorb, copy_cuts
from solver.algorithms.annealing.threads import on_every_thread, thread_count
from solver.algorithms.bounding.block_search import BlockSearch
from solver.algorithms.bounding.blocks import Blocks, may_be_solvable
from solver.algorithms.bounding.branching import Branching
from solver.algorithms.bounding.grid import Grid, whole_grid
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.compilation import BOUNDING
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.backends.interface import Deadline, OutOfTime
from solver.jit import load_kernels

_RELAXATION_SHARE = 0.3  # of the time limit, at most
_PLAIN_ROUNDS, _MOST_ROUNDS = 3, 60
_HULL_JOBS = 12  # each one more doubles the work of finding a cut
_STEPS_A_ROUND = 100
_STALL = 0.02  # the share of the gap that two rounds must close for another to follow
_IDLE_WORK = 3_000_000
_LONG_WINDOW = 100  # periods: beyond it, blocks' MIPs seldom close, and branching comes first
_STEPS_WHEN_STALLED = 4  # steps of branching for each one of annealing
# Long windows get intervals of sqrt(cells / seconds / this), but at least so many to a window.
_CELLS_A_SECOND, _INTERVALS_A_WINDOW, _MOST_SECONDS = 120, 15, 600


def solve_auto(run: Run, parts: Parts | None = None) -> None:
    run.tighten(run.problem.sure_bound)
    on_every_thread(run, _Auto(run, parts or Parts()).work)


class _Auto:
    """Thread 0 works on the bound. The others anneal, and help with the bound when that stalls."""

    def __init__(self, run: Run, parts: Parts) -> None:
        self.run, self.parts = run, parts
        self.alone = thread_count(run) == 1
        self._long_windows = run.problem.mean_span > _LONG_WINDOW
        self.blocks: Blocks | None = None
        self.branching: Branching | None = None
        self._unsplit: Relaxation | None = None  # the root, until it is split into blocks
        self._pools: dict[int, CutCopy] = {}

    def work(self, thread: int) -> None:
        run = self.run
        annealer = Annealer(run, self.parts, thread)
        if thread > 0 or self.alone:
            annealer.begin()
            self._trade_cuts(thread, annealer)
        # On a new install the first plan thus shows before the bound has been compiled.
        with run.clock.paused():
            load_kernels(BOUNDING, lambda: run.deadline.passed)
            if run.problem.network.has_piles:
                load_kernels((*BOUNDING, "solver.flow"), lambda: run.deadline.passed, optional=True)
        if thread == 0 and not run.deadline.passed:
            with suppress(OutOfTime), run.working_on("master"):
                self._unsplit = self._relax(annealer)
                if self._long_windows and self.parts.branching:
                    hull, split = self.parts.hull, self.parts.splitting
                    self.branching = Branching(run, self._unsplit, hull=hull, split=split)
        next_trade = 1.0
        for turn in count():
            if run.deadline.passed or run.out_of_work:
                return
            if run.iterations >= next_trade:  # pools fill early, so they trade ever more rarely
                next_trade = 1.5 * run.iterations + 1
                self._trade_cuts(thread, annealer)
            if self._long_windows:
                self._turn_with_trees(thread, annealer, turn)
            else:
                self._turn_with_blocks(thread, annealer)

    def _turn_with_blocks(self, thread: int, annealer: Annealer) -> None:
        bounds_only = thread == 0 and not self.alone
        if thread == 0:
            self._split_into_blocks(annealer)
        if bounds_only and self._solve_a_block(annealer):
            return
        began = time.monotonic()
        if _stalled(annealer) and not bounds_only:
            self._solve_a_block(annealer)
        self._anneal(annealer, (time.monotonic() - began) / 2)

    def _turn_with_trees(self, thread: int, annealer: Annealer, turn: int) -> None:
        pays, seconds = self.branching is not None and self.branching.pays, 0.0
        if pays and thread == 0 and not self.alone:
            self._branch(annealer, 1)
            return
        if thread == 0 and not pays:
            self._split_into_blocks(annealer)
            began = time.monotonic()
            self._solve_a_block(annealer)
            seconds = time.monotonic() - began
        if pays or thread == 0:
            self._branch(annealer, _STEPS_WHEN_STALLED if _stalled(annealer) else thread == 0)
        self._anneal(annealer, 2 * seconds)
        if self.branching and self.parts.rounding:
            trees = self.branching.trees
            if node := trees[turn % len(trees)].lowest():
                annealer.follow(node.rounded, node.grid.periods)

    def _branch(self, annealer: Annealer, steps: int) -> None:
        with suppress(OutOfTime), self.run.working_on("master"):
            for _ in range(steps):
                if not (self.branching and self.branching.step(annealer.state)):
                    return

    def _split_into_blocks(self, annealer: Annealer) -> None:
        run, relaxation, self._unsplit = self.run, self._unsplit, None
        if not (relaxation and self.parts.blocks):
            return
        with suppress(OutOfTime), run.working_on("master"):
            if not relaxation.grid.exact:
                if not may_be_solvable(run):
                    return
                coarse, relaxation = relaxation, Relaxation(whole_grid(run.problem))
                relaxation.take_over(coarse)
                with suppress(OutOfTime):
                    deadline = self._share_of_time(_RELAXATION_SHARE)
                    self._rounds_until_stalled(relaxation, annealer, deadline, [])
            blocks = Blocks(run, relaxation, self.parts)
            # With piles it is dear to value every new plan block by block, so there must be a use.
            if blocks.any_solvable() or not run.problem.network.has_piles:
                self.blocks = blocks
            else:
                run.refutes_a_term = lambda _: False

    def _anneal(self, annealer: Annealer, seconds: float) -> None:
        """One step at least, and more to make up for time that this thread gave to a block."""
        until = self.run.deadline.within(0 if self.run.settings.work_limit else seconds)
        while True:
            annealer.step(self.blocks.open_periods() if self.blocks else ())
            if until.passed:
                return

    def _grid(self) -> Grid:
        problem, seconds = self.run.problem, min(self.run.settings.time_limit, _MOST_SECONDS)
        if not (self._long_windows and self.parts.intervals):
            return whole_grid(problem)
        cells = (problem.closes - problem.opens).sum()
        length = math.sqrt(cells / max(1, _CELLS_A_SECOND * seconds))
        return whole_grid(
            problem, max(1, int(min(length, problem.mean_span / _INTERVALS_A_WINDOW)))
        )

    def _relax(self, annealer: Annealer) -> Relaxation:
        deadline, relaxation = self._share_of_time(_RELAXATION_SHARE), Relaxation(self._grid())
        with suppress(OutOfTime):
            bounds = [self._round(relaxation, annealer, deadline, 0) for _ in range(_PLAIN_ROUNDS)]
            self._rounds_until_stalled(relaxation, annealer, deadline, bounds)
            # Spread thin, an outage never binds where a machine beside it has room to spare. Only
            # real plans show such cuts, and this thread's pool has seen none.
            if self.parts.sharing and not self.alone:
                while not (self._pools or deadline.passed):
                    time.sleep(0.005)
                self._trade_cuts(0, annealer)
                self._rounds_until_stalled(relaxation, annealer, deadline, bounds)
            self._improve(relaxation, deadline, 3 * _STEPS_A_ROUND)
        return relaxation

    def _rounds_until_stalled(
        self, relaxation: Relaxation, annealer: Annealer, deadline: Deadline, bounds: list[float]
    ) -> None:
        run = self.run
        for done in range(_MOST_ROUNDS):
            bounds.append(self._round(relaxation, annealer, deadline, _HULL_JOBS * self.parts.hull))
            enough = max(_STALL * (bounds[-1] - run.incumbent.total), run.problem.closing_gap / 2)
            if done > 1 and bounds[-3] - bounds[-1] < enough:
                return

    def _round(
        self, relaxation: Relaxation, annealer: Annealer, deadline: Deadline, hull_jobs: int
    ) -> float:
        with self.run.working_on("subproblem"):
            relaxation.add_cuts(annealer.state, deadline, hull_jobs)
        self.run.cuts = len(relaxation.cuts.interval)
        return self._improve(relaxation, deadline, _STEPS_A_ROUND)

    def _improve(self, relaxation: Relaxation, deadline: Deadline, steps: int) -> float:
        bound = self.run.problem.sum_of_peaks - relaxation.improve(deadline, steps)
        self.run.tighten(bound)
        return bound

    def _solve_a_block(self, annealer: Annealer) -> bool:
        blocks = self.blocks
        if not (blocks and (block := blocks.take())):
            return False
        try:
            with self.run.working_on("master"):
                BlockSearch(blocks, block, annealer).run()
        except (TooLarge, OutOfTime):
            block.attempts += 1
            return False
        finally:
            blocks.give_back(block)
        return True

    def _trade_cuts(self, thread: int, annealer: Annealer) -> None:
        if self.parts.sharing and not self.alone:
            self._pools[thread] = copy_cuts(annealer.state.pool)
            for other, cuts in list(self._pools.items()):
                if other != thread:
                    absorb(annealer.state.pool, cuts)

    def _share_of_time(self, share: float) -> Deadline:
        deadline = self.run.deadline
        if self.run.settings.work_limit:  # the clock must not steer a run that is to be repeatable
            return deadline
        return deadline.within(share * deadline.remaining)


def _stalled(annealer: Annealer) -> bool:
    return annealer.work > _IDLE_WORK + 1.5 * annealer.work_at_gain
