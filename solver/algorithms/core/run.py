"""The state of one solve, shared by its threads: the best plan, the bound, the counts."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solver.algorithms.core.problem import Problem
from solver.backends import Backend
from solver.backends.interface import Deadline, Search
from solver.flow.arrays import Floats, Ints
from solver.model import Progress, Violation

# Columns and rows together. Measured on SCIP: building, loading and freeing, and memory.
_MODEL_SIZE_A_SECOND = 25_000
_LARGEST_MODEL = 3_000_000
# Slices × periods. The search ends early enough to return needless moves within the time limit.
_TIDIED_A_SECOND = 1_200_000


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


class Incumbent(NamedTuple):
    starts: Ints
    flows: Floats
    total: float


class Run:
    def __init__(self, problem: Problem, settings: Settings, began: float | None = None) -> None:
        self.problem, self.settings = problem, settings
        self.began = time.monotonic() if began is None else began
        tidying = problem.horizon * len(problem.network.graph.tail) / _TIDIED_A_SECOND
        self.ended = self._closed = False
        self.deadline = Deadline(
            self.began + max(0.8 * settings.time_limit, settings.time_limit - tidying),
            lambda: self.ended or self.settled,
        )
        self.best: Incumbent | None = None
        self.suggestion: Ints | None = None  # a plan to start from, once its clashes are mended
        self.bound = problem.ideal
        self.conflict: tuple[Violation, ...] = ()
        self.notes: list[str] = []
        self.cuts = self.iterations = self.nodes = 0
        self._busy = {"master": 0.0, "subproblem": 0.0}
        self._clocks: dict[int, tuple[str, float]] = {}
        self._lock = threading.RLock()

    @property
    def settled(self) -> bool:
        """Whether the gap is too small for more search to show anything."""
        return self.best is not None and self.bound - self.best.total <= self.problem.precision

    @property
    def proven(self) -> bool:
        """With whole-number capacities, nothing short of the exact optimum is called optimal."""
        return self.settled and not (
            self.problem.whole_numbers and self.bound > self.incumbent.total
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

    def offer(self, starts: Ints) -> Incumbent | None:
        """Keep this plan if it keeps the rules and, by the evaluator, beats the best so far."""
        plan = self._evaluated(starts)
        with self._lock:
            if not plan or self._closed or (self.best and plan.total <= self.best.total):
                return None
            self._keep(plan)
            return plan

    def offer_equal(self, starts: Ints) -> None:
        """Put a tidier plan in place of the best, if it is as good."""
        plan = self._evaluated(starts)
        with self._lock:
            if plan and plan.total >= self.incumbent.total - self.problem.rounding:
                self._keep(plan)

    def _evaluated(self, starts: Ints) -> Incumbent | None:
        if not self.problem.keeps_rules(starts):
            return None
        flows = self.problem.evaluator.scaled_flows(starts)
        return Incumbent(starts.copy(), flows, float(flows.sum()))

    def _keep(self, plan: Incumbent) -> None:
        self._drop_refuted_bound(plan.total)
        self.best = plan

    def tighten(self, bound: float) -> None:
        """Record that no plan exceeds `bound`."""
        with self._lock:
            if math.isfinite(bound) and not self._closed:
                self.bound = min(self.bound, self.problem.round_down(bound))
                self._drop_refuted_bound(-math.inf if self.best is None else self.best.total)

    def _drop_refuted_bound(self, total: float) -> None:
        """A plan above the bound shows a numerical failure, which must not pass for a proof."""
        if total > self.bound + self.problem.noise:
            self.bound = self.problem.ideal
            self.note("The MIP solver gave a bound that a plan refutes, so it was discarded.")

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
        outer = self._switch_clock(part)
        try:
            yield
        finally:
            self._switch_clock(outer)

    def _switch_clock(self, part: str | None) -> str | None:
        with self._lock:
            now, thread = time.monotonic(), threading.get_ident()
            before, since = self._clocks.pop(thread, (None, now))
            if before:
                self._busy[before] += now - since
            if part:
                self._clocks[thread] = (part, now)
            return before

    def progress(self) -> Progress:
        to_user = self.problem.network.to_user
        with self._lock:
            now, busy, best = time.monotonic(), dict(self._busy), self.best
            for part, since in self._clocks.values():
                busy[part] += now - since
            return Progress(
                seconds=now - self.began,
                total_flow=float(to_user(best.total)) if best else None,
                upper_bound=float(to_user(max(self.bound, best.total if best else 0.0))),
                cuts=self.cuts,
                iterations=self.iterations,
                nodes=self.nodes,
                master_seconds=busy["master"],
                subproblem_seconds=busy["subproblem"],
            )
