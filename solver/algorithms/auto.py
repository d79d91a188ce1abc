"""`auto`: annealing for the plan and, beside it, a relaxation and block MIPs for the bound."""

import math
from contextlib import suppress

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.pool import CutCopy, absorb, copy_cuts
from solver.algorithms.bounding.block_search import search_block
from solver.algorithms.bounding.blocks import Blocks
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.algorithms.core.threads import on_every_thread
from solver.backends.interface import Deadline, OutOfTime

X = dict(most=12, steps=100, stall=0.02, idle=3e6, pat=0.5, big=14)
_PLAIN_ROUNDS = 3
_RELAXATION_SHARE = 0.3  # of the time limit, at most


def solve_auto(run: Run, parts: Parts | None = None) -> None:
    run.tighten(run.problem.sure_bound())
    on_every_thread(run, _Auto(run, parts or Parts()).work)


class _Auto:
    """Thread 0 relaxes while the others anneal. Then any thread solves blocks, once annealing stalls."""

    def __init__(self, run: Run, parts: Parts) -> None:
        self.run, self.parts = run, parts
        self.blocks: Blocks | None = None
        self._cuts: dict[int, CutCopy] = {}

    def work(self, thread: int) -> None:
        run = self.run
        annealer = Annealer(run, self.parts, thread)
        leads_bound = thread == 0 and run.settings.threads > 1
        if not leads_bound:
            annealer.begin()
        if thread == 0:
            self._relax(annealer)
        if leads_bound:
            annealer.measure_stakes()
        while not (run.deadline.passed or run.out_of_work):
            self._trade_cuts(thread, annealer)
            idle = annealer.work - annealer.work_at_gain
            stalled = idle > X["idle"] + X["pat"] * annealer.work_at_gain
            if not ((leads_bound or stalled) and self._solve_a_block(annealer)) or not leads_bound:
                annealer.step(self.blocks.open_periods() if self.blocks else ())

    def _trade_cuts(self, thread: int, annealer: Annealer) -> None:
        """Pools fill early, so they are traded ever more rarely."""
        if (
            self.parts.sharing
            and self.run.settings.threads > 1
            and annealer.next_trade <= self.run.iterations
        ):
            annealer.next_trade = 1.5 * self.run.iterations + 1
            self._cuts[thread] = copy_cuts(annealer.state.pool)
            for other, cuts in list(self._cuts.items()):
                if other != thread:
                    absorb(annealer.state.pool, cuts)

    def _share_of_time(self, share: float) -> Deadline:
        deadline = self.run.deadline
        return (
            deadline
            if self.run.settings.work_limit
            else deadline.within(share * deadline.remaining)
        )

    def _relax(self, annealer: Annealer) -> None:
        run, deadline = self.run, self._share_of_time(_RELAXATION_SHARE)
        with run.working_on("master"):
            relaxation = Relaxation(run.problem, annealer.state)
            bounds = [math.inf] * 3
            with suppress(OutOfTime):
                for count in range(60):
                    plain = count < _PLAIN_ROUNDS or not self.parts.hull
                    with run.working_on("subproblem"):
                        missed = relaxation.add_cuts(deadline, 0 if plain else X["most"])
                    relaxation.improve(deadline, X["steps"])
                    run.tighten(relaxation.bound)
                    run.cuts = len(relaxation.cuts.period)
                    bounds.append(relaxation.bound)
                    gap = relaxation.bound - run.incumbent.total
                    if count > _PLAIN_ROUNDS + 1 and bounds[-3] - bounds[-1] < max(
                        X["stall"] * gap, run.problem.closing_gap / 2
                    ):
                        break
                relaxation.improve(deadline, 3 * X["steps"])
                run.tighten(relaxation.bound)
            from solver.algorithms.bounding.block_search import LOG

            if LOG[0]:
                print("  relaxed", count, relaxation.bound, run.progress())
            if self.parts.blocks:
                self.blocks = Blocks(run, relaxation, self.parts.splitting)

    def _solve_a_block(self, annealer: Annealer) -> bool:
        taken = self.blocks and self.blocks.take()
        if not (self.blocks and taken):
            return False
        block, share = taken
        try:
            with self.run.working_on("master"):
                search_block(self.blocks, block, annealer, self._share_of_time(share))
        except (TooLarge, OutOfTime):
            block.attempts += 1
            return False
        finally:
            self.blocks.give_back(block)
        return True
