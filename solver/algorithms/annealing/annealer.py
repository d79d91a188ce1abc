"""One thread's plan search: cool the whole plan once, then re-cool stretches of time for ever."""

import math
from collections.abc import Sequence

import numpy as np

from solver.algorithms.annealing.cooling import Cooling, cool, keep_or_undo, quench
from solver.algorithms.annealing.moves import sweep
from solver.algorithms.annealing.pool import TIE, verify
from solver.algorithms.annealing.state import Prices, adopt, forbidding_price, new_state
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Incumbent, Run
from solver.flow.arrays import Ints

Z = dict(
    first=150,
    cold=0.015,
    hot=(0.04, 0.5),
    w=(0.5, 2.5),
    n0=30,
    grow=0.5,
    grp=0.02,
    every=4,
    nmax=1000,
    hot0=0.3,
)
# Work is counted in cells visited, about 30 million to the second, and never by the clock, so
# that a seed fixes the plan.
_WORK_A_CALL = 1_000_000
_WORK_A_STEP = 1_500_000
_MOST_FIRST_WORK = 100_000_000


class Annealer:
    def __init__(self, run: Run, parts: Parts, stream: int = 0) -> None:
        self.run, self._parts, problem = run, parts, run.problem
        self._rng = np.random.default_rng((run.settings.seed, stream))
        self._shared: Incumbent | None = run.best  # the run's best plan, when last seen
        self.plan = (run.best.starts if run.best else problem.nearest_starts()).copy()
        self.total = run.best.total if run.best else -math.inf
        reach = int(problem.mean_span) if parts.spreading else 0
        self.state = new_state(problem, self.plan, (run.settings.seed, stream), reach)
        self._jobs = problem.movable_jobs()
        self._middles = (problem.opens + problem.closes)[self._jobs] / 2
        self._spans = problem.closes - problem.opens
        self._forbidding = forbidding_price(problem)
        self._stake = problem.network.peak
        self._passes = 0.0  # over all jobs, by the stretches re-cooled so far
        self.work = self.work_at_gain = 0
        self.next_trade = 0.0

    def begin(self) -> None:
        """A quick descent, so that a plan shows at once, and then a first cooling of every job."""
        with self.run.working_on("master"):
            self._keep_or_undo(self._jobs)
            self._share()
            self.measure_stakes()
            sweeps = min(Z["first"], _MOST_FIRST_WORK // max(1, self._spans[self._jobs].sum()) + 10)
            self._recool(self._jobs, Z["hot0"], sweeps)
            self._share()

    def step(self, focus: Sequence[range] = ()) -> None:
        """Re-cool a few stretches, centred in the `focus` periods if any, and share the gains."""
        problem = self.run.problem
        # Sharing a plan costs a pass over all slices and periods; keep that a small part.
        until = self.work + max(_WORK_A_STEP, 4 * self.state.pool.closers.size)
        with self.run.working_on("master"):
            self._share()
            while self.work < until and not self.run.deadline.passed:
                jobs = self._stretch(focus or [range(problem.horizon)])
                sweeps = int(min(Z["nmax"], Z["n0"] * (1 + self._passes) ** Z["grow"]))
                hot = math.exp(self._rng.uniform(*np.log(Z["hot"])))
                self._recool(jobs, hot, sweeps)
                self._passes += len(jobs) / max(1, len(self._jobs))
            self._share()
        self.run.count(iterations=1)

    def complete(self, starts: Ints, fixed: Ints, periods: range) -> Ints:
        """Put the `fixed` jobs at `starts`, and fit the others of these periods around them."""
        self._share()
        plan = self.plan.copy()
        plan[fixed] = starts[fixed]
        adopt(self.state, plan)
        nearby = self._near(periods)
        free = nearby[~np.isin(nearby, fixed)]
        verify(self.state.pool)
        cool(self.state, free, self._cooling(0.03, 8), 0, 8)
        quench(self.state, free, self._forbidding)
        completed = self.state.starts.copy()
        self._keep_or_undo(nearby)
        self._share()
        return completed

    def _near(self, periods: range) -> Ints:
        problem, jobs = self.run.problem, self._jobs
        return jobs[(problem.opens[jobs] < periods.stop) & (problem.closes[jobs] > periods.start)]

    def _stretch(self, focus: Sequence[range]) -> Ints:
        problem, rng = self.run.problem, self._rng
        # Under a cap, moves are traded across the whole horizon.
        capped = problem.capped and rng.random() < 0.1
        if capped or not self._parts.stretches:
            return self._jobs
        lengths = np.array([len(periods) for periods in focus])
        periods = focus[rng.choice(len(focus), p=lengths / lengths.sum())]
        centre = rng.uniform(periods.start, periods.stop)
        reach = problem.mean_span * rng.uniform(*Z["w"]) / 2
        first, end = np.searchsorted(self._middles, (centre - reach, centre + reach))
        return self._jobs[max(0, first - 2) : end + 2]

    def measure_stakes(self) -> None:
        """Temperatures are shares of what a typical job stands to gain or lose."""
        self.state.stake[:] = 1
        sweep(self.state, self._jobs, TIE, Prices(0.0, 0.0, 0.0), 0.0)
        stakes = self.state.stake[self._jobs]
        if (stakes > TIE).any():
            self._stake = float(stakes[stakes > TIE].mean())

    def _cooling(self, hot: float, sweeps: int) -> Cooling:
        grouping = Z["grp"] if self._parts.groups else 0.0
        return Cooling(
            hot * self._stake,
            Z["cold"] * self._stake,
            int(sweeps),
            Z["every"],
            grouping,
            self._forbidding,
        )

    def _recool(self, jobs: Ints, hot: float, sweeps: int) -> None:
        cooling, work = self._cooling(hot, sweeps), int(self._spans[jobs].sum()) + 100
        batch = 1 + _WORK_A_CALL // work
        for first in range(0, sweeps, batch):
            if self.run.deadline.passed:
                break
            cool(self.state, jobs, cooling, first, min(int(sweeps), first + batch))
        self.work += work * sweeps + 5_000
        self._keep_or_undo(jobs)

    def _keep_or_undo(self, jobs: Ints) -> None:
        total = keep_or_undo(self.state, jobs, self._forbidding, self.plan, self.total)
        if total > self.total + TIE:
            self.work_at_gain = self.work
        self.total = total

    def _share(self) -> None:
        """Take up another thread's better plan, with this one's changes on top if they help."""
        best, seen = self.run.best, self._shared
        if best is not None and best is not seen:
            mine, gained = self.plan, seen is None or self.total > seen.total + TIE
            changed = self._jobs if seen is None else self._jobs[(mine != seen.starts)[self._jobs]]
            self.plan, self.total, self._shared = best.starts.copy(), best.total, best
            merged = self.plan.copy()
            merged[changed] = mine[changed]
            adopt(self.state, merged if gained else self.plan)
            if gained:
                self._keep_or_undo(changed)
        if self.total > (best.total + TIE if best else -math.inf):
            self._shared = self.run.offer(self.plan) or self._shared
