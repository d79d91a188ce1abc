"""The master's primal heuristic: when its local search runs, and for how long."""

from collections.abc import Callable

import numpy as np

from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.spacing import new_spacing
from solver.algorithms.cuts.master_cuts import BendersCutPool
from solver.algorithms.paper.local_search import (
    MasterPoint,
    improve,
    job_tables,
    master_point,
    pull_towards,
)
from solver.algorithms.paper.series_search import improve_series, pull_series_towards
from solver.backends.interface import Row, Verdict
from solver.flow.arrays import Floats, Ints, ints
from solver.jit import load_kernels

Judge = Callable[[Ints, Floats], Verdict]
"""From a plan and its thetas to any cuts, and a solution if it is the best yet."""

# Steps in a round, for each movable job. Early rounds know few cuts, so they are short.
_FIRST_STEPS, _MOST_STEPS = 0.1, 2.0
_PATIENCE = 5  # rounds with no gain that end the opening
_OPENING_SHARE = 0.3  # of the time left, at most
# Steps earned by a simplex iteration, and by an LP for each column: about a third of the time.
_STEPS_AN_ITERATION, _STEPS_A_COLUMN = 1.0, 0.005
_BACKING_OFF = 20  # after so many rounds with no gain, a step costs double
_STEPS_A_CALL = 100  # between looks at the deadline
_STEPS_A_STRETCH = 10  # of a series, which is placed in one go


class MasterHeuristic:
    """Rounds of local search, each of which ends in one candidate for the judge.

    Its effort follows the solver's count of simplex iterations and not the clock, so that a seed
    repeats a run.
    """

    def __init__(
        self, outages: OutageModel, pool: BendersCutPool, relaxed: Callable[[], Floats | None]
    ) -> None:
        self._relaxed = relaxed  # the latest solution of the LP, if there is one yet
        self._outages, self._run, self._pool = outages, outages.run, pool
        self._jobs = job_tables(self._run.problem)
        self._series = new_spacing(self._run.problem)
        if len(self._series.firsts):
            load_kernels([improve_series.__module__], optional=True)
        self._movable = len(self._run.problem.movable_jobs())
        self._rng = np.random.default_rng(self._run.settings.seed)
        self._plan: Ints | None = None  # the last candidate
        self._rounds = self._idle = self._calls = 0
        self._spent = 0.0

    def open(self, judge: Judge) -> Verdict:
        """Before a search: go on until the gains dry up."""
        deadline = self._run.turn_of(_OPENING_SHARE * self._run.deadline.remaining)
        self._rounds = self._idle = self._calls = 0
        verdict = self._repeat(judge, lambda: self._idle < _PATIENCE and not deadline.passed)
        self._spent = 0.0
        return verdict

    def resume(self, judge: Judge, iterations: int) -> Verdict:
        """During a search: use the steps that so many simplex iterations have earned."""
        self._calls += 1
        columns = len(self._jobs.starts)
        earned = _STEPS_AN_ITERATION * iterations + _STEPS_A_COLUMN * self._calls * columns
        return self._repeat(judge, lambda: self._spent + self._steps <= earned)

    def steadied(self, plan: Ints) -> tuple[Ints, Floats]:
        """A plan as good for the master, and its thetas, with fewer jobs off the best plan."""
        point = self._point(plan, 0)
        self._pull_towards_the_best(point)
        self._plan = point.plan
        return point.plan, point.theta

    @property
    def _steps(self) -> int:
        return 1 + int(self._movable * min(_MOST_STEPS, _FIRST_STEPS * (1 + self._rounds)))

    def _repeat(self, judge: Judge, wanted: Callable[[], bool]) -> Verdict:
        run, best = self._run, None
        cuts: dict[Row, None] = {}
        while wanted() and not (run.deadline.passed or run.out_of_work):
            self._spent += self._steps * (1 + self._idle / _BACKING_OFF)
            verdict = judge(*self._round())
            cuts |= dict.fromkeys(verdict.cuts)
            self._idle += 1
            if verdict.repaired is not None:
                best, self._idle = verdict.repaired, 0
        return Verdict(list(cuts), best)

    def _round(self) -> tuple[Ints, Floats]:
        """Go on from the best of the last candidate, the best plan and the rounded LP solution."""
        guide = self._rounded()
        seed, plans = int(self._rng.integers(2**62)), [self._plan, self._run.incumbent.starts]
        if len(guide) and self._run.problem.keeps_rules(guide):
            plans.append(guide)
        points = [self._point(plan, seed) for plan in plans if plan is not None]
        point = max(points, key=lambda one: one.objective)
        for done in self._run.deadline.watch(range(0, self._steps, _STEPS_A_CALL), every=1):
            steps = min(_STEPS_A_CALL, self._steps - done)
            if len(self._series.firsts):
                improve_series(point, self._series, guide, 1 + steps // _STEPS_A_STRETCH)
            improve(point, guide, steps)
        # A job that has drifted for no gain is likely to be where a cut is missing.
        self._pull_towards_the_best(point)
        self._plan = point.plan
        self._rounds += 1
        return point.plan, point.theta

    def _pull_towards_the_best(self, point: MasterPoint) -> None:
        if len(self._series.firsts):
            pull_series_towards(point, self._series, self._run.incumbent.starts)
        pull_towards(point, self._run.incumbent.starts)

    def _point(self, plan: Ints, seed: int) -> MasterPoint:
        return master_point(self._run.problem, self._jobs, self._pool.by_period(), plan, seed)

    def _rounded(self) -> Ints:
        """The LP's solution as a plan, or an empty array if there is none yet.

        One random threshold serves all the "started by" columns, which keeps jobs in step.
        """
        if (relaxed := self._relaxed()) is None:
            return ints(())
        return self._outages.plan(relaxed + self._rng.uniform(-0.45, 0.45))
