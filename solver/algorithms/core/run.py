"""The state of one solve, shared by its threads: the best plan, the bound, the counts."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solver.algorithms.core.clock import Clock, latest_end
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.tuning import TURNS
from solver.backends import Backend
from solver.backends.interface import Deadline, Search
from solver.flow.arrays import Ints
from solver.model import Progress, Violation

# Columns and rows together. Measured on SCIP: building, loading and freeing, and memory.
_MODEL_SIZE_A_SECOND = 25_000
_LARGEST_MODEL = 3_000_000
# Slices × periods. The search ends early enough to return needless moves within the time limit.
_TIDIED_A_SECOND = 1_200_000
_JOBS_TIDIED_A_SECOND = 75  # on top of that, where each takes a few small LPs
_MANY_REGIMES = 20
_WINDING_DOWN = 0.5  # seconds, from the search's deadline until its threads are given up
# Beyond both, a plan's flow through piles is found sooner afresh than from the last plan's.
_MANY_PERIODS, _MANY_MOVES = 20_000, 20


def seconds_to_build(size: int) -> float:
    """Infinite for a model that would not fit in memory."""
    return size / _MODEL_SIZE_A_SECOND if size <= _LARGEST_MODEL else math.inf


@dataclass(frozen=True)
class Settings:
    backend: Backend
    time_limit: float = math.inf
    threads: int = 1
    seed: int = 0
    work_limit: int | None = None
    textbook: bool = False  # see `Search`
    cut_selection: str = "all"


class Incumbent(NamedTuple):
    starts: Ints
    total: float  # of its flow
    costs: float = 0.0  # of its starts, as `Tariff` charges them

    @property
    def objective(self) -> float:
        return self.total - self.costs


class Run:
    def __init__(
        self, problem: Problem, settings: Settings, clock: Clock | None = None, valuing: float = 0.0
    ) -> None:
        self.problem, self.settings = problem, settings
        self.valuing = valuing  # the most seconds that finding a plan's flows has taken
        self.clock = clock or Clock()
        tidying = problem.horizon * len(problem.network.graph.tail) / _TIDIED_A_SECOND
        if problem.network.has_piles:  # most of all where changing capacity keeps the stock moving
            tidying *= 6 if len(problem.network.capacities) > _MANY_REGIMES else 2
        if problem.network.has_shared_machines:
            tidying += len(problem.movable_jobs()) / _JOBS_TIDIED_A_SECOND
        self.ended = self._closed = False
        self.deadline = Deadline(
            min(max(0.8 * settings.time_limit, settings.time_limit - tidying), self._search_by),
            lambda: self.ended or self.settled or self.clock() > self._search_by,
            self.clock,
        )
        self.best: Incumbent | None = None
        self.suggestion: Ints | None = None  # a plan to start from, once its clashes are mended
        self.bound = problem.ideal
        # Where the bound is a sum: whether a plan refutes any one of its terms.
        self.refutes_a_term: Callable[[Incumbent], bool] = lambda _: False
        self.refuted = False
        self.conflict: tuple[Violation, ...] = ()
        self.notes: list[str] = []
        self.skipped = False
        self.cuts = self.iterations = self.nodes = 0
        self._busy = {"master": 0.0, "subproblem": 0.0}
        self._tasks: dict[int, tuple[str, float]] = {}
        self._lock = threading.RLock()

    @property
    def tidy_by(self) -> float:
        """When the plan must be final, so that there is time left to find its flows."""
        limit = self.settings.time_limit
        return min(limit + max(0.6, limit / 20), latest_end(limit) - 0.3 - 2 * self.valuing)

    @property
    def deadline_for_offers(self) -> Deadline:
        """When a search on a stand-in must end, for this run to value its last plan in time."""
        spare = min(self.valuing, self.settings.time_limit / 20)
        return replace(self.deadline, moment=self.deadline.moment - spare)

    @property
    def _search_by(self) -> float:
        return self.tidy_by - _WINDING_DOWN

    @property
    def settled(self) -> bool:
        """Whether the gap is too small for more search to show anything."""
        return self.best is not None and self.bound - self.best.objective <= self.problem.precision

    @property
    def proven(self) -> bool:
        """Whether the plan is optimal. With whole-number capacities, no gap at all is allowed."""
        return self.settled and not (
            self.problem.needs_no_gap and self.bound > self.incumbent.objective
        )

    @property
    def incumbent(self) -> Incumbent:
        """The best plan. Algorithms start only once there is one."""
        assert self.best is not None
        return self.best

    @property
    def out_of_work(self) -> bool:
        limit = self.settings.work_limit
        return limit is not None and self.iterations >= limit

    def turn_of(self, seconds: float) -> Deadline:
        """The deadline for a turn of so many seconds. Under a work limit, only the run's own.

        There the clock must not steer, or a seed would not fix the plan.
        """
        return self.deadline if self.settings.work_limit else self.deadline.within(seconds)

    def next_offer(self, began: float) -> float:
        """When to offer a plan again, if offers are dear and the last one `began` then."""
        now = self.clock()
        return now if self.settings.work_limit else now + TURNS.offers_apart * (now - began)

    def offer(self, starts: Ints) -> Incumbent | None:
        """Keep this plan if it keeps the rules and, by the evaluator, beats the best so far."""
        plan = self._evaluated(starts, afresh=self._is_far_from_best(starts))
        with self._lock:
            if not plan or self._closed or (self.best and plan.objective <= self.best.objective):
                return None
            self._keep(plan)
            return plan

    def offer_equal(self, starts: Ints) -> None:
        """Put a tidier plan in place of the best, if it is as good."""
        plan = self._evaluated(starts, afresh=True)  # its flows are wanted next
        with self._lock:
            if plan and plan.objective >= self.incumbent.objective - self.problem.rounding:
                self._keep(plan)

    def _is_far_from_best(self, starts: Ints) -> bool:
        if (best := self.best) is None:
            return True
        if self.problem.network.has_shared_machines:  # its total alone is always the quicker
            return False
        return self.problem.horizon > _MANY_PERIODS and (starts != best.starts).sum() > _MANY_MOVES

    def _evaluated(self, starts: Ints, *, afresh: bool) -> Incumbent | None:
        if not self.problem.keeps_rules(starts):
            return None
        evaluator, began = self.problem.evaluator, self.clock()
        costs = self.problem.costs.of(starts)
        if not afresh:
            return Incumbent(starts.copy(), evaluator.scaled_total(starts), costs)
        plan = Incumbent(starts.copy(), evaluator.profile(starts).total, costs)
        self.valuing = max(self.valuing, self.clock() - began)
        return plan

    def _keep(self, plan: Incumbent) -> None:
        if not self.refuted and self._refutes(plan, self.bound):
            self.discard_bound()
        self.best = plan

    def tighten(self, bound: float) -> None:
        """Record that no plan's objective exceeds `bound`."""
        with self._lock:
            if math.isfinite(bound) and not (self._closed or self.refuted):
                bound = min(self.bound, self.problem.round_down(bound))
                # Checked first, since other threads end the run the moment that it looks settled.
                if self.best and bound < self.bound and self._refutes(self.best, bound):
                    self.discard_bound()
                else:
                    self.bound = bound

    def _refutes(self, plan: Incumbent, bound: float) -> bool:
        return plan.objective > bound + self.problem.noise or self.refutes_a_term(plan)

    def discard_bound(self) -> None:
        """Fall back on the sure bound for good: after a numerical failure, nothing is a proof."""
        with self._lock:
            self.bound, self.refuted = self.problem.round_down(self.problem.sure_bound), True
        self.note("The solver gave a bound that a plan refutes, so it was discarded.")

    def count(self, *, iterations: int = 0, nodes: int = 0, cuts: int = 0) -> None:
        with self._lock:
            self.iterations += iterations
            self.nodes += nodes
            self.cuts += cuts

    def close(self) -> None:
        """Take no more plans or bounds from a search thread that is still winding down."""
        with self._lock:
            self._closed = True

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def skip(self, reason: str) -> None:
        """Record that the scenario was too large for any search."""
        self.skipped = True
        self.note(reason)

    def search(self, **options: Any) -> Search:
        """The settings of a branch-and-bound search in this run, with any changes."""
        problem, settings = self.problem, self.settings
        usual = Search(
            self.deadline, problem.closing_gap, settings.seed, problem.delicate, settings.work_limit
        )
        return replace(usual, textbook=settings.textbook, **options)

    def can_build(self, size: int) -> bool:
        """Whether a model with so many columns and rows fits in memory and in the time left."""
        return size <= _LARGEST_MODEL and seconds_to_build(size) <= self.deadline.remaining

    @contextmanager
    def working_on(self, part: str) -> Iterator[None]:
        """Charge this thread's time to "master" or "subproblem"; an inner block takes over."""
        outer = self._switch_task(part)
        try:
            yield
        finally:
            self._switch_task(outer)

    def _switch_task(self, part: str | None) -> str | None:
        with self._lock:
            now, thread = self.clock(), threading.get_ident()
            before, since = self._tasks.pop(thread, (None, now))
            if before:
                self._busy[before] += now - since
            if part:
                self._tasks[thread] = (part, now)
            return before

    def progress(self) -> Progress:
        network, tariff = self.problem.network, self.problem.tariff
        to_user = network.to_user
        with self._lock:
            now, busy, best = self.clock(), dict(self._busy), self.best
            for part, since in self._tasks.values():
                busy[part] += now - since
            total, costs, bound = None, 0.0, float(to_user(tariff.stated_bound(self.bound)))
            if best:
                total = float(to_user(best.total))
                costs = float(to_user(tariff.stated.of(best.starts)))
                # Once the bound is met, the two must be equal to the last digit.
                is_met = self.bound <= best.objective or (
                    self.proven and network.has_shared_machines
                )
                bound = total - costs if is_met else max(bound, total - costs)
            return Progress(
                seconds=now,
                total_flow=total,
                upper_bound=bound,
                cuts=self.cuts,
                iterations=self.iterations,
                nodes=self.nodes,
                master_seconds=busy["master"],
                subproblem_seconds=busy["subproblem"],
                costs=costs,
            )
