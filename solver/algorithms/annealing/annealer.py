"""One thread's plan search: simulated annealing inside a large neighbourhood search.

The whole plan is annealed once. After that, each neighbourhood is the jobs of one window of time.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from solver.algorithms.annealing.cooling import (
    CoolingSchedule,
    cool,
    descend,
    keep_or_undo,
    quench,
    sweep,
)
from solver.algorithms.annealing.groups import grouping_share
from solver.algorithms.annealing.series import move_series
from solver.algorithms.annealing.state import Penalties, adopt, new_state
from solver.algorithms.annealing.steering import (
    cool_towards,
    one_block,
    separate_changes,
    surcharged,
)
from solver.algorithms.annealing.stretches import Stretches
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Incumbent, Run
from solver.algorithms.core.tuning import ANNEALING, BLOCKS, GUIDANCE
from solver.algorithms.cuts.pool import TIE
from solver.algorithms.cuts.verification import verify
from solver.flow.arrays import Flags, Floats, Ints

_POLISHING = ANNEALING.start_temperatures[:-1]  # the hottest would undo what is to be polished
_SERIES_SHARE = 0.2  # of the work, at most, goes to neighbourhoods that a series leads


class Annealer:
    def __init__(self, run: Run, parts: Parts, thread: int = 0) -> None:
        self.run, self._parts, problem = run, parts, run.problem
        self._seen: Incumbent | None = run.best  # the run's best plan when this thread last looked
        self._plan = (self._seen.starts if self._seen else problem.nearest_starts()).copy()
        self._objective = self._seen.objective if self._seen else -math.inf
        seed = run.settings.seed, thread
        self.state = new_state(problem, self._plan, seed)
        self.rng = np.random.default_rng(seed)
        self._jobs = problem.movable_jobs()
        self._middles = (problem.opens + problem.closes)[self._jobs] / 2
        self._stretches = Stretches(problem, self.state.series)
        self._spans = problem.closes - problem.opens
        self._grouping = grouping_share(problem) * parts.groups
        self._gains: list[Ints] = []  # the jobs of each gain that is not yet shared
        self._scale: float | None = None
        self._passes = 0.0  # over all jobs, by the neighbourhoods annealed so far
        self.work = self.work_at_gain = self._guided_work = self._series_work = 0

    def begin(self) -> None:
        """A quick descent, so that a plan shows at once, and then the annealing of every job."""
        with self.run.working_on("master"):
            self.mend_suggestion()
            if self.run.problem.capped:
                self._take_best_moves_first()
            for jobs in (*self._first_batches(), self._jobs):
                if self.run.problem.favours_staying:
                    self._keep_what_holds(jobs)
                self._keep_or_undo(jobs)
                self._share()
            self._anneal(self._jobs, ANNEALING.first_temperature, self._first_sweeps())
            self._share()

    @contextmanager
    def narrowed_to(self, promising: Flags) -> Iterator[None]:
        """A context in which the search takes only these jobs, the changed and the weightiest."""
        problem, jobs, middles = self.run.problem, self._jobs, self._middles
        chosen = (promising | (self._plan != problem.costs.sent))[jobs]
        chosen[np.argsort(-problem.weights[jobs])[: GUIDANCE.weightiest]] = True
        self._jobs, self._middles, passes = jobs[chosen], middles[chosen], self._passes
        try:
            yield
        finally:
            # Passes over so few jobs would soon make each neighbourhood's sweeps too many.
            self._jobs, self._middles, self._passes = jobs, middles, passes

    def step(self, focus: Sequence[range] = ()) -> None:
        """Anneal a few neighbourhoods, centred in any `focus` periods, and share the gains."""
        # Sharing a plan costs a pass over all slices and periods; keep that a small part.
        until = self.work + max(ANNEALING.work_a_step, 4 * self.state.pool.member.size)
        with self.run.working_on("master"):
            self._share()
            while self.work < until and not self.run.deadline.passed:
                if self._stretches.series and self._series_work < _SERIES_SHARE * self.work:
                    self._try_a_series()
                else:
                    self._try_a_neighbourhood(focus)
            self._share()
        self.run.count(iterations=1)

    def follow(self, guide: Callable[[Ints, np.random.Generator], Ints], periods: range) -> None:
        """Restart the jobs of these periods from the starts that `guide` draws for them."""
        problem = self.run.problem
        pays_at_once = problem.network.has_piles or problem.favours_staying
        if self._passes < GUIDANCE.passes_to_restart and not pays_at_once:
            return
        first, end = np.searchsorted(self._middles, (periods.start, periods.stop))
        if first == end or self._guided_work > GUIDANCE.share * (before := self.work):
            return
        with self.run.working_on("master"):
            self._share()
            self._restart(self._jobs[first:end], guide(self._plan, self.rng))
            self._share()
        self._guided_work += self.work - before

    def trade_moves(self, guide: Callable[[Ints, np.random.Generator], Ints]) -> None:
        """Under a cap: begin a few neighbourhoods at the guide's starts, and keep what gains."""
        with self.run.working_on("master"):
            self._share()
            for _ in self.run.deadline.watch(range(GUIDANCE.trades), every=1):
                jobs = self._neighbourhood((), self.rng.choice(GUIDANCE.trade_widths))
                begun = self._plan.copy()
                begun[jobs] = guide(self._plan, self.rng)[jobs]
                adopt(self.state, begun)
                self._anneal(jobs, self.rng.choice(GUIDANCE.trade_temperatures), self._sweeps())
            self._share()

    def lean_to(self, preferences: Floats, focus: Sequence[range]) -> None:
        """Anneal a wide neighbourhood towards the preferred starts, and keep what gains."""
        if self._guided_work > GUIDANCE.share * (before := self.work):
            return
        run, rng = self.run, self.rng
        with run.working_on("master"):
            self._share()
            jobs = self._neighbourhood(focus, rng.choice(GUIDANCE.widths))
            schedule = self._schedule(jobs, rng.choice(GUIDANCE.temperatures), 2 * self._sweeps())
            fresh = cool_towards(self.state, jobs, schedule, preferences, self._plan, run.deadline)
            self.work += schedule.work * schedule.sweeps + ANNEALING.work_a_trial
            self._passes += len(jobs) / max(1, len(self._jobs))
            for changed in separate_changes(self._plan, fresh, run.problem.duration):
                tries = 1 + int(GUIDANCE.splices_a_job * len(changed))
                self._splice_stretches(fresh, changed, tries)
            self._share()
        self._guided_work += self.work - before

    def complete(self, starts: Ints, fixed: Ints, periods: range) -> Ints:
        """Put the `fixed` jobs at `starts`, and fit the other jobs of these periods around them.

        That plan is returned. It is also polished, and kept if it beats the best.
        """
        nearby = self._stretches.with_campaigns(self._jobs_in(periods))
        free = nearby[~np.isin(nearby, fixed)]
        self._share()
        schedule = self._schedule(free, ANNEALING.warm, ANNEALING.fewest_sweeps)
        plan = self._plan.copy()
        plan[fixed] = starts[fixed]
        adopt(self.state, plan)
        verify(self.state.pool)
        cool(self.state, free, schedule, 0, schedule.sweeps)
        quench(self.state, free, -math.inf)
        completed = self.state.starts.copy()
        self._keep_or_undo(nearby)
        self._share()
        return completed

    def try_changes(self, old: Ints, new: Ints) -> None:
        """Make the changes from one plan to another, and keep them if a better plan results."""
        problem, changed = self.run.problem, np.flatnonzero(old != new)
        if len(changed):
            self._share()
            self._splice(new, changed)
            periods = range(problem.opens[changed].min(), problem.closes[changed].max())
            self.complete(new, changed, periods)

    def within(self, periods: range, surcharges: Floats) -> AbstractContextManager[None]:
        """A context for `vary`, in which the cost is a block's: its loss and these surcharges."""
        self._typical_range()
        return one_block(self.state, periods, surcharges)

    def vary(
        self,
        origin: Ints,
        chosen: Flags,
        periods: range,
        home: Ints,
        preferences: Floats | None = None,
    ) -> Ints:
        """Give the plan `origin` after annealing the chosen jobs of these periods.

        Each then goes to its start in `home`, if that costs nothing. The best plan is untouched.
        """
        jobs, rng = self._jobs_in(periods), self.rng
        jobs = jobs[chosen[jobs]]
        hot = rng.choice(_POLISHING if preferences is None else GUIDANCE.temperatures)
        schedule = self._schedule(jobs, hot, int(rng.choice(BLOCKS.sweeps)))
        adopt(self.state, origin)
        return cool_towards(self.state, jobs, schedule, preferences, home, self.run.deadline)

    def _jobs_in(self, periods: range) -> Ints:
        return self._jobs[self.run.problem.may_run_in(periods)[self._jobs]]

    def mend_suggestion(self) -> None:
        """Offer the run's suggestion, if it has one, with only its clashing jobs moved."""
        if (starts := self.run.suggestion) is None:
            return
        adopt(self.state, starts)
        verify(self.state.pool)
        clashing = self.run.problem.clashing(starts)
        jobs = self._stretches.with_series(self._jobs[clashing[self._jobs]])
        quench(self.state, jobs, -math.inf)
        self.run.offer(self.state.starts)
        adopt(self.state, self._plan)
        self._share()

    def _keep_what_holds(self, jobs: Ints) -> None:
        """Descend, and then let each job choose only between its new start and its old one.

        A young pool lacks most cuts, so many jobs go to starts that only seem to lose nothing.
        Where moves have a price, that leaves a worse plan than before.
        """
        state, counts = self.state, np.diff(self.state.start_first)
        quench(state, jobs, -math.inf)
        old, new = (state.allowed == np.repeat(plan, counts) for plan in (self._plan, state.starts))
        with surcharged(state, state.surcharges + 8 * state.big_m * ~(old | new)):
            self._keep_or_undo(jobs)
        self._share()

    def _first_batches(self) -> list[Ints]:
        """Where time is too short to be sure of one descent of all jobs, a few go first."""
        run, settings = self.run, self.run.settings
        affordable = max(ANNEALING.quick_valuing, settings.time_limit / ANNEALING.valuings_needed)
        if run.valuing <= affordable or run.best is None or settings.work_limit:
            return []
        return [self._jobs[: 1 + len(self._jobs) // ANNEALING.first_batch]]

    def _take_best_moves_first(self) -> None:
        """Spend a cap on the most useful moves, by lowering their penalty until it is reached."""
        state, penalty = self.state, self.state.big_m
        while state.moved[0] < state.rules.max_moves and penalty > 1e-4 * state.big_m:
            if self.run.deadline.passed:
                break
            state.move_penalty[0] = penalty = 0.75 * penalty
            # Jobs that have moved already would go back at such a penalty.
            waiting = self._jobs[(state.starts == state.rules.current)[self._jobs]]
            descend(state, waiting, Penalties(4 * state.big_m, penalty, 2 * state.big_m))
            verify(state.pool)

    def _try_a_neighbourhood(self, focus: Sequence[range]) -> None:
        jobs = self._neighbourhood(focus, self.rng.choice(ANNEALING.widths))
        self._anneal(jobs, self.rng.choice(ANNEALING.start_temperatures), self._sweeps())
        self._passes += len(jobs) / max(1, len(self._jobs))

    def _try_a_series(self) -> None:
        """Throw a stretch of a series elsewhere, and fit the jobs that it leaves or meets to that.

        Jobs come to hide behind its occurrences, and would otherwise hold it where it is for good.
        """
        state, problem, before = self.state, self.run.problem, self.work
        stretch = self._stretches.draw(self.rng)
        heat = self.rng.choice(ANNEALING.start_temperatures) * math.sqrt(len(stretch))
        penalties = Penalties(self.rng.choice((0.0, state.big_m)), 0.0, 0.0)
        self.work += self._work_a_sweep(stretch) + ANNEALING.work_a_trial
        if move_series(state, stretch, heat * self._typical_range(), penalties):
            others = self._stretches.around(stretch, self._plan, state.starts)
            if problem.capped:  # its moves may have to take the place of any others
                others |= self._plan != problem.rules.current
            jobs = self._stretches.with_campaigns(np.union1d(np.flatnonzero(others), stretch))
            free = jobs[~np.isin(jobs, stretch)]
            schedule = self._schedule(free, self.rng.choice(_POLISHING), ANNEALING.fewest_sweeps)
            cool(state, free, schedule, 0, schedule.sweeps)
            self.work += schedule.work * schedule.sweeps
            self._keep_or_undo(jobs)
        self._series_work += self.work - before

    def _first_sweeps(self) -> int:
        """The first annealing's sweeps: few enough that it has cooled early in the run."""
        settings, piles = self.run.settings, self.run.problem.network.has_piles
        rate = ANNEALING.first_work_a_second_with_piles if piles else ANNEALING.first_work_a_second
        work = math.inf if settings.work_limit else rate * settings.time_limit
        extra = int(min(ANNEALING.most_first_work, work)) // self._work_a_sweep(self._jobs)
        return min(ANNEALING.most_first_sweeps, ANNEALING.fewest_sweeps + extra)

    def _sweeps(self) -> int:
        return int(ANNEALING.fewest_sweeps * (1 + self._passes) ** ANNEALING.sweep_growth)

    def _restart(self, jobs: Ints, guide: Ints) -> None:
        """Begin these jobs where the guide has them, polish, and take whichever parts are better.

        The polishing goes on whatever the total, because a new arrangement of the large outages
        seldom wins at once against one that has long been polished.
        """
        rng = self.rng
        kept = self._plan.copy(), self._objective, list(self._gains), self.work_at_gain
        self._objective = -math.inf
        begun = self._plan.copy()
        begun[jobs] = guide[jobs]
        adopt(self.state, begun)
        self._anneal(jobs, ANNEALING.warm, GUIDANCE.restart_sweeps)
        middles = (self.run.problem.opens + self.run.problem.closes)[jobs] // 2
        inside = [range(int(middles.min()), int(middles.max()) + 1)]
        for _ in range(GUIDANCE.polishes):
            nearby = self._neighbourhood(inside, rng.choice(ANNEALING.widths))
            self._anneal(nearby, rng.choice(_POLISHING), GUIDANCE.polish_sweeps)
        fresh = self._plan
        self._plan, self._objective, self._gains, self.work_at_gain = kept
        differing = self._jobs[(fresh != self._plan)[self._jobs]]
        differing = differing[np.argsort(fresh[differing] + self._plan[differing], kind="stable")]
        self._splice_stretches(fresh, differing, GUIDANCE.splices)

    def _splice_stretches(self, donor: Ints, jobs: Ints, count: int) -> None:
        """Try the donor's starts for all of these jobs, and then for random stretches of them."""
        for attempt in range(count):
            if attempt and self.run.deadline.passed:
                return
            first, end = sorted(self.rng.integers(-len(jobs) // 4, len(jobs) * 5 // 4 + 2, 2))
            self._splice(donor, jobs[max(0, first) : max(0, end)] if attempt else jobs)

    def _splice(self, donor: Ints, jobs: Ints) -> None:
        merged, jobs = self._plan.copy(), self._stretches.with_campaigns(jobs)
        merged[jobs] = donor[jobs]
        adopt(self.state, merged)
        self._keep_or_undo(jobs)

    def _neighbourhood(self, focus: Sequence[range], width: float) -> Ints:
        problem, rng = self.run.problem, self.rng
        if not self._parts.neighbourhoods:
            return self._jobs
        inside = self._stretch(focus, width)
        if not problem.capped:
            return self._jobs[inside]
        # Under a cap, a move here may have to take the place of one anywhere else. But annealing
        # all moves at once loses here what it wins there, so some trade within a few stretches.
        chosen = (self._plan != problem.rules.current)[self._jobs]
        if problem.long_windows and rng.random() < ANNEALING.local_trading:
            chosen[:] = False
            for _ in range(rng.integers(ANNEALING.most_stretches)):
                chosen[self._stretch(focus, width)] = True
        chosen[inside] = True
        return self._jobs[chosen]

    def _stretch(self, focus: Sequence[range], width: float) -> slice:
        """The part of the jobs whose windows are centred in a random stretch, so many wide."""
        problem, rng = self.run.problem, self.rng
        focus = focus or [range(problem.horizon)]
        lengths = np.array([len(periods) for periods in focus])
        periods = focus[rng.choice(len(focus), p=lengths / lengths.sum())]
        centre = rng.uniform(periods.start, periods.stop)
        reach = problem.mean_span * width / 2
        first, end = np.searchsorted(self._middles, (centre - reach, centre + reach))
        return slice(max(0, first - 2), end + 2)

    def _schedule(self, jobs: Ints, start_temperature: float, sweeps: int) -> CoolingSchedule:
        unit = self._typical_range()
        hot, cold = start_temperature * unit, ANNEALING.cold * unit
        grouping = self._grouping * min(1.0, self._passes / ANNEALING.passes_to_group)
        return CoolingSchedule(hot, cold, sweeps, self._work_a_sweep(jobs), grouping)

    def _typical_range(self) -> float:
        """The unit of temperature: what a typical job's worst start costs more than its best."""
        if self._scale is None:
            verify(self.state.pool)
            self.state.cost_range[:] = 1
            # One job's great cost must not heat all the others.
            with surcharged(self.state, 0.0) if self.run.problem.costs.any else nullcontext():
                sweep(self.state, self._jobs, TIE, Penalties(0.0, 0.0, 0.0), 0.0)
            adopt(self.state, self._plan)
            ranges = self.state.cost_range[self._jobs]
            ranges = ranges[ranges > TIE]
            self._scale = float(ranges.mean()) if len(ranges) else max(1.0, self.state.pool.peak)
        return self._scale

    def _work_a_sweep(self, jobs: Ints) -> int:
        return int(self._spans[jobs].sum() * self.state.pool.width.mean()) + 20 * len(jobs) + 1

    def _anneal(self, jobs: Ints, start_temperature: float, sweeps: int) -> None:
        schedule = self._schedule(jobs, start_temperature, sweeps)
        batch = 1 + ANNEALING.work_a_call // schedule.work
        for first in range(0, sweeps, batch):
            if not self.run.deadline.passed:
                cool(self.state, jobs, schedule, first, min(sweeps, first + batch))
        self.work += schedule.work * sweeps + ANNEALING.work_a_trial
        self._keep_or_undo(jobs)

    def _keep_or_undo(self, jobs: Ints) -> None:
        objective = keep_or_undo(self.state, jobs, self._plan, self._objective)
        if objective > self._objective + TIE:
            self.work_at_gain = self.work
            self._gains.append(jobs)
        self._objective = objective

    def _share(self) -> None:
        """Take up another thread's better plan, with each of this one's gains that still holds."""
        best, mine = self.run.best, self._plan
        if best is not None and best is not self._seen:
            self._plan, self._objective, self._seen = best.starts.copy(), best.objective, best
            adopt(self.state, self._plan)
            gains, self._gains = self._gains, []
            for jobs in gains:
                self._splice(mine, jobs)
        gained = self._objective > (best.objective + TIE if best else -math.inf)
        if gained and (offered := self.run.offer(self._plan)):
            self._seen, self._gains = offered, []
