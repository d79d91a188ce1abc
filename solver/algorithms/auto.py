"""`auto`: annealing for the plan and, beside it, a relaxation, trees and MIPs for the bound.

`anneal` is its first half alone. This module decides what each thread does next.
"""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.coarse import CoarseSearch, begin_annealing
from solver.algorithms.annealing.judged import JudgedSearch
from solver.algorithms.bounding.block_search import work_on
from solver.algorithms.bounding.branching import Branching
from solver.algorithms.bounding.relaxation import Relaxation, RootRounds, coarse_grid
from solver.algorithms.bounding.tiling import Tiling, may_be_solvable
from solver.algorithms.compilation import BOUNDING
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.algorithms.core.stand_in_run import StandInRun, tightest_relaxation, without_the_past
from solver.algorithms.core.tuning import GUIDANCE, JUDGING, TURNS
from solver.algorithms.cuts.hull_cuts import HullOptions
from solver.algorithms.cuts.pool import SLOTS
from solver.algorithms.cuts.time_grid import whole_grid
from solver.algorithms.cuts.verification import CutCopy, absorb, copy_cuts
from solver.algorithms.paper.mip import solve_mip
from solver.backends.interface import Deadline, OutOfTime
from solver.flow.stand_in import estimating
from solver.jit import load_kernels

# Guards the time limit: with more starts than the first number, the relaxation is begun only if the
# time left is the second number of times as long as setting up the run took.
_MANY_STARTS, _SET_UPS_TO_RELAX = 10_000_000, 20


def solve_auto(run: Run, parts: Parts | None = None) -> None:
    parts = parts or Parts()
    with without_the_past(run) as ahead:
        if ahead.problem.network.has_shared_machines:
            on_every_thread(ahead, _SharedAuto(ahead, parts).work)
        else:
            ahead.tighten(ahead.problem.sure_bound)
            on_every_thread(ahead, _Auto(ahead, parts).work)


class _SharedAuto:
    """With shared machines. Half of the threads bound a relaxation, and the others search."""

    def __init__(self, run: Run, parts: Parts) -> None:
        self.run, self.parts, problem = run, parts, run.problem
        self._bounding = thread_count(run) // 2
        self._size = len(problem.all_starts) + problem.horizon * len(problem.network.graph.tail)
        self._relaxation: StandInRun | None = None

    def work(self, thread: int) -> None:
        run = self.run
        if 0 < thread < self._bounding:  # the relaxation's run has a thread in its place
            return
        lone = None if self._bounding else JudgedSearch(run, self.parts, thread)
        if thread == 0 and self._bound_a_relaxation():
            if lone and not run.settings.work_limit:  # the MIP may take all the time that is left
                self._search(lone, run.deadline_for_offers.within(run.clock()))
            with suppress(TooLarge):
                solve_mip(run)
        if not run.deadline_for_offers.passed:
            self._search(lone or JudgedSearch(run, self.parts, thread), run.deadline_for_offers)

    def _search(self, search: JudgedSearch, deadline: Deadline) -> None:
        while not deadline.passed:
            if self._relaxation:
                search.follow(self._relaxation.incumbent.starts)
            if self.run.out_of_work:
                break
            search.step()
        search.share()

    def _bound_a_relaxation(self) -> bool:
        """Gives whether the whole MIP should follow. Only that can close the gap that is left."""
        run, is_small = self.run, self._size <= JUDGING.small_model
        run.tighten(run.problem.sure_bound)
        if run.deadline.passed:
            return False
        relaxation = tightest_relaxation(run, max(1, self._bounding))
        if is_small or not self._bounding:
            seconds = self._size / JUDGING.size_a_second if is_small else math.inf
            relaxation.end_after(JUDGING.bound_share, seconds)
        self._relaxation = relaxation
        relaxation.tighten(relaxation.problem.sure_bound)
        auto = _Auto(relaxation, replace(self.parts, coarsening=False), for_bound=True)
        on_every_thread(relaxation, auto.work)
        is_next = relaxation.settled and self._size <= JUDGING.largest_model
        return (is_small or is_next) and not run.deadline.passed


class _Auto:
    """Thread 0 works on the bound. The others anneal, and help with the bound when that stalls."""

    def __init__(self, run: Run, parts: Parts, *, for_bound: bool = False) -> None:
        self.run, self.parts = run, parts
        self.alone = thread_count(run) == 1
        self._must_search = self.alone and not for_bound  # nobody else is finding plans
        self._long_windows = run.problem.long_windows
        # Laying out so many starts takes gigabytes, in NumPy calls that hold up the clock's thread.
        is_vast = len(run.problem.all_starts) > _MANY_STARTS
        self._can_relax = not is_vast or run.deadline.remaining > _SET_UPS_TO_RELAX * run.clock()
        self._coarse = CoarseSearch.if_useful(run) if parts.coarsening else None
        self.tiling: Tiling | None = None
        self.branching: Branching | None = None
        self._unsplit: Relaxation | None = None  # the root, until it is split into blocks
        self._root: Relaxation | None = None  # as soon as it is fit to guide the annealing
        self._pools: dict[int, CutCopy] = {}

    def work(self, thread: int) -> None:
        run = self.run
        if thread > 0 or self.alone:
            annealer = begin_annealing(run, self.parts, thread, self._coarse)
            self._trade_cuts(thread, annealer)
        else:
            annealer = Annealer(run, self.parts, thread)
        # On a new install the first plan thus shows before the bound has been compiled.
        with run.clock.paused():
            load_kernels(BOUNDING, lambda: run.deadline.passed)
            if run.problem.network.has_piles:
                load_kernels((*BOUNDING, "solver.flow"), lambda: run.deadline.passed, optional=True)
        if thread == 0 and self._can_relax and not run.deadline.passed:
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
        bounds_only = thread == 0 and not self._must_search
        if thread == 0:
            self._split_into_blocks(annealer)
        if bounds_only and self._solve_a_block(annealer):
            return
        began = time.monotonic()
        if not bounds_only and (_stalled(annealer) or self._must_share(annealer)):
            self._solve_a_block(annealer)
        self._anneal(annealer, (time.monotonic() - began) / 2)

    def _must_share(self, annealer: Annealer) -> bool:
        """Whether a lone thread should turn to the bound although its plan is still gaining."""
        return self.alone and annealer.work > TURNS.work_before_sharing

    def _turn_with_trees(self, thread: int, annealer: Annealer, turn: int) -> None:
        pays, seconds = self.branching is not None and self.branching.pays, 0.0
        # With few moves the relaxation is nearly a plan, and the search has most to gain from it.
        root = self._root if self.parts.guidance and self.run.problem.favours_staying else None
        bounds_only = thread == 0 and not self._must_search and not root
        if pays and bounds_only and self._branch(annealer, 1):
            return
        if thread == 0 and not pays:
            self._split_into_blocks(annealer)
            began = time.monotonic()
            self._solve_a_block(annealer)
            seconds = time.monotonic() - began
        if pays or thread == 0:
            stalled = _stalled(annealer) and not root
            steps = TURNS.steps_when_stalled if stalled else int(thread == 0)
            self._branch(annealer, steps)
        if root:
            takes_all = (turn + 1) % GUIDANCE.turns_a_full_search == 0
            with annealer.narrowed_to(root.leaving() | takes_all):
                self._anneal(annealer, 2 * seconds)
                self._follow_the_root(annealer, root, turn)
        else:
            self._anneal(annealer, 2 * seconds)
            self._follow_a_tree(annealer, turn)

    def _follow_the_root(self, annealer: Annealer, root: Relaxation, turn: int) -> None:
        if self.run.problem.capped:  # there is then a single tree
            leaf = self.branching.trees[0].lowest() if self.branching and turn % 2 else None
            annealer.trade_moves((leaf or root).rounded)
        elif turn % 2:
            annealer.lean_to(root.preferences(), ())
        else:
            self._follow_a_tree(annealer, turn // 2)

    def _follow_a_tree(self, annealer: Annealer, turn: int) -> None:
        if self.branching and self.parts.guidance:
            trees = self.branching.trees
            if node := trees[turn % len(trees)].lowest():
                annealer.follow(node.rounded, node.grid.periods)

    def _branch(self, annealer: Annealer, steps: int) -> bool:
        """Take so many steps of branching. Gives False if the trees ran out of leaves first."""
        with self.run.working_on("master"):
            branching = self.branching
            return branching is not None and all(
                branching.step(annealer.state.pool) for _ in range(steps)
            )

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
                RootRounds(run, relaxation, annealer.state.pool, self.parts.hull).until_stalled()
            tiling = Tiling(run, relaxation, self.parts)
            # With piles it is dear to value every new plan block by block, so there must be a use.
            if tiling.any_solvable() or not run.problem.network.has_piles:
                self.tiling = tiling
            else:
                run.refutes_a_term = lambda _: False

    def _anneal(self, annealer: Annealer, seconds: float) -> None:
        """Anneal for one step at least, and on for `seconds` to make up for time on a block."""
        until = self.run.deadline.within(0 if self.run.settings.work_limit else seconds)
        while True:
            focus = self.tiling.open_periods() if self.tiling else ()
            annealer.step(focus)
            if self.tiling and self.parts.guidance and not self._long_windows:
                annealer.lean_to(self.tiling.preferences, focus)
            if until.passed:
                return

    def _relax(self, annealer: Annealer) -> Relaxation:
        run, coarse = self.run, self._long_windows and self.parts.intervals
        relaxation = Relaxation(coarse_grid(run) if coarse else whole_grid(run.problem))
        relaxation.hull_options = options = HullOptions(self.parts.staging, self.parts.learning)
        rounds = RootRounds(run, relaxation, annealer.state.pool, self.parts.hull)
        rounds.with_single_cuts()
        rounds.until_stalled(lambda: self._pools)
        self._root = relaxation
        # Spread thin, an outage never binds where a machine beside it has room to spare. Only real
        # plans show such cuts, and this thread's pool has seen none.
        if self.parts.sharing and not self.alone:
            while not (self._pools or self._coarse or run.deadline.passed):
                time.sleep(0.005)
            self._trade_cuts(0, annealer)
            relaxation.hull_options = options  # with more cuts there may be more to learn
            rounds = RootRounds(run, relaxation, annealer.state.pool, self.parts.hull)
            rounds.until_stalled()
        rounds.settle()
        return relaxation

    def _solve_a_block(self, annealer: Annealer) -> bool:
        """Take a turn at the next block or border. Gives False if none could be worked on."""
        tiling = self.tiling
        if not (tiling and (blocks := tiling.take())):
            return False
        try:
            with self.run.working_on("master"):
                work_on(tiling, blocks, annealer)
        except (TooLarge, OutOfTime):
            blocks[0].attempts += 1
            return False
        finally:
            tiling.give_back(blocks)
        return True

    def _trade_cuts(self, thread: int, annealer: Annealer) -> None:
        if self.parts.sharing and not self.alone:
            self._pools[thread] = copy_cuts(annealer.state.pool)
            for other, cuts in list(self._pools.items()):
                if other != thread:
                    absorb(annealer.state.pool, cuts)


def _stalled(annealer: Annealer) -> bool:
    return annealer.work > TURNS.idle_work + TURNS.idle_factor * annealer.work_at_gain


def find_first_plan(run: Run) -> None:
    """Try for a plan that keeps the rules, when there is none to start from."""
    problem = run.problem.ahead
    if problem.network.has_shared_machines:
        problem = problem.on(estimating(problem.evaluator.scenario))
    if problem is run.problem:
        Annealer(run, Parts()).begin()
    else:
        with (stand_in := StandInRun(run, problem)).handing_over():
            Annealer(stand_in, Parts()).begin()


def solve_anneal(run: Run) -> None:
    def work(thread: int) -> None:
        if ahead.problem.network.has_shared_machines:
            search = JudgedSearch(ahead, Parts(), thread)
            _until_stalled(ahead, search.step, ahead.deadline_for_offers)
            search.share()
        else:
            _until_stalled(
                ahead, begin_annealing(ahead, Parts(), thread, coarse).step, ahead.deadline
            )

    with without_the_past(run) as ahead:
        ahead.tighten(ahead.problem.sure_bound)
        coarse = (
            None if ahead.problem.network.has_shared_machines else CoarseSearch.if_useful(ahead)
        )
        on_every_thread(ahead, work)


def _until_stalled(run: Run, step: Callable[[], None], deadline: Deadline) -> None:
    """With no bound to meet, end after far more steps without a gain than with them."""
    steps = steps_at_gain = 0
    while steps < TURNS.idle_steps + TURNS.patience * steps_at_gain:
        if deadline.passed or run.out_of_work:
            return
        before = run.incumbent.objective
        step()
        steps += 1
        steps_at_gain = steps if run.incumbent.objective > before else steps_at_gain


def thread_count(run: Run) -> int:
    entries = run.problem.horizon * (len(run.problem.network.graph.tail) + SLOTS)
    return min(run.settings.threads, TURNS.most_threads, max(1, TURNS.most_pool_entries // entries))


def on_every_thread(run: Run, work: Callable[[int], None]) -> None:
    """Call `work` with each thread's number, and wait. A failure on one thread ends them all."""
    errors: list[Exception] = []

    def guarded(number: int) -> None:
        try:
            work(number)
        except OutOfTime:
            pass
        except Exception as error:
            errors.append(error)
            run.ended = True

    others = [
        threading.Thread(target=guarded, args=(n,), daemon=True)
        for n in range(1, thread_count(run))
    ]
    for thread in others:
        thread.start()
    guarded(0)
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
