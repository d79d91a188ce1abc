"""`auto`: annealing for the plan and, beside it, a relaxation and block MIPs for the bound."""

import time
from contextlib import suppress
from itertools import islice

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.learning import CutCopy, absorb, copy_cuts
from solver.algorithms.annealing.threads import on_every_thread, thread_count
from solver.algorithms.bounding.block_search import search_block
from solver.algorithms.bounding.blocks import Blocks
from solver.algorithms.bounding.branching import branch, suits_branching
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.compilation import BOUNDING
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.backends.interface import Deadline, OutOfTime
from solver.jit import load_kernels

_RELAXATION_SHARE = 0.3  # of the time limit, at most
_BRANCHING_SHARE = 0.7  # of the time that is then left, at most
_HELPING_SHARE = 0.2  # of the time left, at most, for one block on a thread that also anneals
_PLAIN_ROUNDS, _MOST_ROUNDS = 3, 60
_HULL_JOBS = 12  # each one more doubles the work of finding a cut
_STEPS_A_ROUND = 100
_STALL = 0.02  # the share of the gap that two rounds must close for another to follow
_IDLE_SPLITS = 16  # must close as much
_IDLE_WORK = 3_000_000


def solve_auto(run: Run, parts: Parts | None = None) -> None:
    run.tighten(run.problem.sure_bound)
    on_every_thread(run, _Auto(run, parts or Parts()).work)


class _Auto:
    """Thread 0 works on the bound. The others anneal, and help with blocks when that stalls."""

    def __init__(self, run: Run, parts: Parts) -> None:
        self.run, self.parts = run, parts
        self.alone = thread_count(run) == 1
        # Blocks of long windows seldom close, so only thread 0 tries them, between anneals.
        self._blocks_first = not suits_branching(run.problem)
        self.blocks: Blocks | None = None
        self._pools: dict[int, CutCopy] = {}

    def work(self, thread: int) -> None:
        run = self.run
        annealer = Annealer(run, self.parts, thread)
        bounds_only = thread == 0 and not self.alone
        if not bounds_only:
            annealer.begin()
            self._trade_cuts(thread, annealer)
        # On a new install the first plan thus shows before the bound has been compiled.
        with run.clock.paused():
            load_kernels(BOUNDING, lambda: run.deadline.passed)
            if run.problem.network.has_piles or suits_branching(run.problem):
                load_kernels((*BOUNDING, "solver.flow"), lambda: run.deadline.passed, optional=True)
        if thread == 0 and not run.deadline.passed:
            with suppress(OutOfTime), run.working_on("master"):
                relaxation = self._relax(annealer)
                self._go_beyond(relaxation)
        next_trade = 1.0
        while not (run.deadline.passed or run.out_of_work):
            if run.iterations >= next_trade:  # pools fill early, so they trade ever more rarely
                next_trade = 1.5 * run.iterations + 1
                self._trade_cuts(thread, annealer)
            stalled = annealer.work > _IDLE_WORK + 1.5 * annealer.work_at_gain
            if bounds_only and self._blocks_first and self._solve_a_block(annealer, 1.0):
                continue
            began = time.monotonic()
            if (stalled and not bounds_only) if self._blocks_first else thread == 0:
                self._solve_a_block(annealer, _HELPING_SHARE)
            self._anneal(annealer, (time.monotonic() - began) * (0.5 if self._blocks_first else 2))

    def _go_beyond(self, relaxation: Relaxation) -> None:
        run, problem = self.run, self.run.problem
        if self.parts.blocks:
            blocks = Blocks(run, relaxation, self.parts.splitting)
            # With piles it is dear to value every new plan block by block, so there must be a use.
            if blocks.any_solvable() or not problem.network.has_piles:
                self.blocks = blocks
            else:
                run.refutes_a_term = lambda _: False
        if self.parts.branching and suits_branching(problem):
            self._branch(relaxation)

    def _branch(self, root: Relaxation) -> None:
        run, bounds = self.run, [self.run.bound]
        deadline = self._share_of_time(_BRANCHING_SHARE)
        splits = branch(root, run.bound, deadline, _HULL_JOBS * self.parts.hull)
        for bound in islice(splits, run.settings.work_limit):
            run.count(nodes=2)
            run.tighten(bound)
            bounds.append(bound)
            enough = _STALL * (bound - run.incumbent.total)
            if len(bounds) > _IDLE_SPLITS and bounds[-1 - _IDLE_SPLITS] - bound <= enough:
                return

    def _anneal(self, annealer: Annealer, seconds: float) -> None:
        """One step at least, and more to make up for time that this thread gave to a block."""
        until = self.run.deadline.within(0 if self.run.settings.work_limit else seconds)
        while True:
            annealer.step(self.blocks.open_periods() if self.blocks else ())
            if until.passed:
                return

    def _relax(self, annealer: Annealer) -> Relaxation:
        run, deadline = self.run, self._share_of_time(_RELAXATION_SHARE)
        relaxation = Relaxation(run.problem, annealer.state)
        with suppress(OutOfTime):
            bounds = [self._round(relaxation, deadline, hull=False) for _ in range(_PLAIN_ROUNDS)]
            self._rounds_until_stalled(relaxation, deadline, bounds)
            # Spread thin, an outage never binds where a machine beside it has room to spare. Only
            # real plans show such cuts, and this thread's pool has seen none.
            if self.parts.sharing and not self.alone:
                while not (self._pools or deadline.passed):
                    time.sleep(0.005)
                self._trade_cuts(0, annealer)
                self._rounds_until_stalled(relaxation, deadline, bounds)
            run.tighten(relaxation.improve(deadline, 3 * _STEPS_A_ROUND))
        return relaxation

    def _rounds_until_stalled(
        self, relaxation: Relaxation, deadline: Deadline, bounds: list[float]
    ) -> None:
        run = self.run
        for count in range(_MOST_ROUNDS):
            bounds.append(self._round(relaxation, deadline, hull=self.parts.hull))
            enough = max(_STALL * (bounds[-1] - run.incumbent.total), run.problem.closing_gap / 2)
            if count > 1 and bounds[-3] - bounds[-1] < enough:
                return

    def _round(self, relaxation: Relaxation, deadline: Deadline, *, hull: bool) -> float:
        with self.run.working_on("subproblem"):
            relaxation.add_cuts(deadline, _HULL_JOBS if hull else 0)
        self.run.cuts = len(relaxation.cuts.period)
        bound = relaxation.improve(deadline, _STEPS_A_ROUND)
        self.run.tighten(bound)
        return bound

    def _solve_a_block(self, annealer: Annealer, most_of_the_time: float) -> bool:
        blocks = self.blocks
        if not (blocks and (taken := blocks.take())):
            return False
        block, share = taken
        try:
            with self.run.working_on("master"):
                search_block(
                    blocks, block, annealer, self._share_of_time(min(share, most_of_the_time))
                )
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
