"""A run with a real run's rules and costs, but on a network that stands in for the real one."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Incumbent, Run
from solver.flow.arrays import Ints
from solver.flow.stand_in import relaxations


class StandInRun(Run):
    """It ends with the real run, and its work counts there. The real run values its own plans.

    Set `margin` only if no plan's real total exceeds its total here by more, in the user's units.
    The bounds proven here are then the real run's too.
    """

    def __init__(self, real: Run, problem: Problem, threads: int = 1) -> None:
        super().__init__(problem, replace(real.settings, threads=threads), real.clock)
        self._real, self.suggestion = real, real.suggestion
        self.margin: float | None = None
        self.deadline = replace(
            real.deadline_for_offers,
            cancelled=lambda: self.ended or self.settled or real.deadline.cancelled(),
        )
        if real.best:
            self.restart_from(real.best.starts)
        self._handed_over, self._next_handover = self.best, math.inf
        self._handing = threading.Lock()

    @property
    def out_of_work(self) -> bool:
        return super().out_of_work or self._real.out_of_work

    def end_after(self, share: float, seconds: float) -> None:
        """Take only this share of the work limit, or else of the time left, up to `seconds`."""
        if limit := self.settings.work_limit:
            self.settings = replace(self.settings, work_limit=math.ceil(share * limit))
        self.deadline = self.turn_of(min(seconds, share * self.deadline.remaining))

    def restart_from(self, starts: Ints) -> None:
        """Make this the best plan, even if it is worse here."""
        self.best = self._evaluated(starts, afresh=self.best is None)

    @contextmanager
    def handing_over(self) -> Iterator[None]:
        """A context in which the real run is offered the best plan now and then, and at the end."""
        self._next_handover = 0.0
        try:
            yield
        finally:
            self._hand_over()
            self._next_handover = math.inf

    def offer(self, starts: Ints) -> Incumbent | None:
        plan = super().offer(starts)
        self._hand_over_if_due()
        return plan

    def tighten(self, bound: float) -> None:
        super().tighten(bound)
        if self.margin is not None:
            self._real.cuts = self.cuts
            bound = float(self.problem.network.to_user(self.bound)) + self.margin
            self._real.tighten(float(self._real.problem.network.scaled([bound])[0]))

    def discard_bound(self) -> None:
        super().discard_bound()
        if self.margin is not None:
            self._real.discard_bound()

    def count(self, *, iterations: int = 0, nodes: int = 0, cuts: int = 0) -> None:
        super().count(iterations=iterations, nodes=nodes, cuts=cuts)
        self._real.count(iterations=iterations, nodes=nodes, cuts=cuts)
        self._hand_over_if_due()

    @contextmanager
    def working_on(self, part: str) -> Iterator[None]:
        with self._real.working_on(part):
            yield

    def _hand_over_if_due(self) -> None:
        if self.clock() >= self._next_handover and not self._handing.locked():
            self._hand_over()

    def _hand_over(self) -> None:
        with self._handing:
            best, began = self.best, self.clock()
            if best and best is not self._handed_over:
                self._real.offer(best.starts)
                self._handed_over, self._next_handover = best, self._real.next_offer(began)


@contextmanager
def without_the_past(run: Run) -> Iterator[Run]:
    """The run itself or, with stock readings, a stand-in that has none and ranks plans the same."""
    problem = run.problem
    if problem.ahead is problem:
        yield run
        return
    ahead = StandInRun(run, problem.ahead, run.settings.threads)
    plan = problem.scenario.current_plan
    ahead.margin = problem.evaluator.total(plan) - problem.ahead.evaluator.total(plan)
    with ahead.handing_over():
        yield ahead


def tightest_relaxation(run: Run, threads: int) -> StandInRun:
    """A run whose bounds hold for this one, which has shared machines and no stock readings."""
    problems = map(run.problem.on, relaxations(run.problem.evaluator.scenario))
    plan = run.problem.named(run.incumbent.starts)
    tightest = StandInRun(run, min(problems, key=lambda p: p.evaluator.total(plan)), threads)
    tightest.margin = 0.0
    return tightest
