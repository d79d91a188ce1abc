"""A scenario as the algorithms see it: jobs by index, periods from 0, flows in scaled units."""

import math
import threading
from functools import cached_property
from itertools import pairwise

import numpy as np

from solver.algorithms.core.costs import Tariff
from solver.algorithms.core.rules import RuleBook
from solver.algorithms.core.tuning import TURNS
from solver.flow import Evaluator
from solver.flow.arrays import Flags, FlagTable, Floats, Ints, ints
from solver.flow.stand_in import from_last_stocktake
from solver.jit import kernel
from solver.model import Scenario, allowed_starts
from solver.model.rules import last_start
from solver.model.series import Gap

# Steps in the greatest flow: above the first number a MIP solver needs its tightest tolerances,
# and above the second it cannot tell one step from the next.
_DELICATE_STEPS, _MOST_STEPS = 1e5, 1e7
_COST_HEADROOM = 100  # a cost may have so many times as many, since it stands in no row
# With no usable step, "optimal" means within this share of the total with no maintenance.
_RELATIVE_PRECISION = 1e-7
_SUM_ERROR = 1e-14  # of a bound, as a share of that total: some fifty roundings of a float
_LP_ERROR = 1e-10  # of a total that comes from an LP, likewise


class Problem:
    def __init__(
        self,
        scenario: Scenario,
        evaluator: Evaluator | None = None,
        allowed: tuple[Ints, Ints] | None = None,
        tariff: Tariff | None = None,
    ) -> None:
        """The rules are the scenario's and the flows the evaluator's, which may be a stand-in's.

        `allowed` gives `start_first` and `all_starts`, in place of the jobs' own rules.
        """
        self.scenario = scenario
        self.evaluator = evaluator or Evaluator(scenario)
        self.network = self.evaluator.network
        self.horizon = scenario.horizon
        self.duration = self.network.duration
        self.start_first, self.all_starts = allowed or _allowed_starts(scenario)
        self.starts = [self.all_starts[a:b] for a, b in pairwise(self.start_first.tolist())]
        # Each job may start from `opens` to `latest`, and so may run until before `closes`.
        self.opens = ints(starts[0] if len(starts) else 0 for starts in self.starts)
        self.latest = ints(starts[-1] if len(starts) else 0 for starts in self.starts)
        self.closes = self.latest + self.duration
        self.rule_book = RuleBook(scenario)
        self.rules = self.rule_book.rules
        self.tariff = tariff or Tariff(scenario, self.network)
        self.costs = self.tariff.charged
        self._tied = np.flatnonzero(np.diff(self.rules.tie_first))
        self._placement, self._lock = self.rule_book.empty_placement(), threading.Lock()
        self.ideal = self.evaluator.ideal.total
        # A period's loss is counted from its peak. With piles, no plan reaches every peak.
        self.sum_of_peaks = float(self.network.peaks.sum())
        peak, step = self.network.peak, self.network.step
        dearest, costs = self.costs.dearest.max(initial=0), float(self.costs.dearest.sum())
        greatest = max(peak, float(dearest) / _COST_HEADROOM)
        self.step = step if greatest <= _MOST_STEPS * step else 0.0
        self.delicate = greatest > _DELICATE_STEPS * step
        # A gap that is small beside such costs may be large beside the flow.
        dwarfed = not self.step and dearest > _COST_HEADROOM * self.sum_of_peaks
        self.needs_no_gap = dwarfed or (step > 0 and float(self.network.to_user(step)).is_integer())
        # With no step, equal totals differ in their last digits with the order of addition.
        error = _LP_ERROR if self.network.has_shared_machines else 1e-12
        self.rounding = 0.0 if step else error * (self.sum_of_peaks + costs)
        # `precision` is the gap that counts as none, and `closing_gap` what a solver is told of it.
        if self.step:
            # Over a long horizon, rounding in the sums outgrows any share of a very fine step.
            self.noise, self.precision = 1e-3 * step + _SUM_ERROR * (self.sum_of_peaks + costs), 0.0
            self.closing_gap = step - 2 * self.noise  # the paper's 0.999, of a step
        else:
            size = self.ideal
            if len(measured := self.network.stocktakes.measured):  # a total may then be 0 or less
                size = max(abs(size), peak) + float(np.abs(measured[-1]).sum())
            self.precision = _RELATIVE_PRECISION * (size + dearest * dwarfed)
            self.noise, self.closing_gap = self.precision / 5, self.precision / 100

    def on(self, flows: Scenario) -> "Problem":
        """The same rules and costs, on a network that stands in for this one."""
        evaluator = Evaluator(flows)
        evaluator.network.halt = self.network.halt
        allowed, tariff = (self.start_first, self.all_starts), self.tariff.on(evaluator.network)
        problem = Problem(self.scenario, evaluator, allowed, tariff)
        problem.precision /= 2  # as its bound gets this one's noise on top of its own
        return problem

    @cached_property
    def ahead(self) -> "Problem":
        """With no stock readings, and objectives that differ from these by one constant."""
        flows = self.evaluator.scenario
        return self.on(from_last_stocktake(flows)) if flows.stock_readings else self

    def objective(self, starts: Ints) -> float:
        return self.evaluator.scaled_total(starts) - self.costs.of(starts)

    def round_down(self, bound: float) -> float:
        """The greatest total that a bound, with a solver's noise on it, still allows."""
        padded, step = bound + self.noise, self.network.step
        return math.floor(padded / step) * step if step else padded

    def round_up(self, bound: float) -> float:
        """The least loss that a lower bound still allows.

        If totals have no step, it stays as it is: `round_down` allows for noise in the sum.
        """
        return -self.round_down(-bound) if self.step else bound

    def named(self, starts: Ints) -> dict[str, int]:
        names = (job.name for job in self.scenario.jobs)
        return dict(zip(names, (starts + 1).tolist(), strict=True))

    @cached_property
    def mean_span(self) -> float:
        """The length of a typical movable job's window."""
        spans = (self.closes - self.opens)[self.movable_jobs()]
        return float(spans.mean()) if len(spans) else 1.0

    @property
    def long_windows(self) -> bool:
        return self.mean_span > TURNS.long_window

    @cached_property
    def capped(self) -> bool:
        return self.rules.max_moves < len(self.duration)

    @cached_property
    def weights(self) -> Floats:
        """The most that each job can lose: the capacity that it closes, times its length."""
        network = self.network
        closed = np.append(0.0, np.cumsum(network.capacities.max(axis=0)[network.job_slices]))
        return np.diff(closed[network.job_first]) * self.duration

    @cached_property
    def family(self) -> Ints:
        """By job, a number that it shares with the occurrences that its gaps keep it apart from."""
        rules, family = self.rules, np.arange(len(self.duration))
        for i, (_, link) in enumerate(self.rule_book.links):  # a series' gaps are in order of time
            is_least_gap = isinstance(link, Gap) and not link.is_most
            if is_least_gap and rules.gap[i] >= self.duration[rules.earlier[i]]:
                family[rules.later[i]] = family[rules.earlier[i]]
        return family

    @cached_property
    def favours_staying(self) -> bool:
        """Whether a cap or costs will keep most jobs where they are expected."""
        jobs = self.movable_jobs()
        is_dear = self.costs.dearest > TURNS.telling_cost * self.weights
        return bool(min(self.rules.max_moves, (~is_dear[jobs]).sum()) < len(jobs) / 2)

    def costs_of_starts(self) -> Floats:
        """The cost of each of `all_starts`."""
        if not self.costs.any:
            return np.zeros(len(self.all_starts))  # which takes no memory until it is written to
        jobs = np.repeat(np.arange(len(self.duration)), np.diff(self.start_first))
        return self.costs.at(jobs, self.all_starts)

    @cached_property
    def losses_alone(self) -> Floats:
        """What each job would lose at its first start, with no other maintenance."""
        live, jobs = self.evaluator.new_live_plan(), np.arange(len(self.duration))
        return live.total(np.full(len(jobs), -1)) - live.totals_with(jobs, self.opens)

    def movable_jobs(self) -> Ints:
        """The jobs with a choice of start, in order of time."""
        jobs = np.flatnonzero(np.diff(self.start_first) > 1)
        return jobs[np.argsort((self.opens + self.closes)[jobs], kind="stable")]

    def may_run_in(self, periods: range) -> Flags:
        return (self.opens < periods.stop) & (self.closes > periods.start)

    def nearest_starts(self) -> Ints:
        """For each job, the allowed start that is nearest to its current one."""
        pairs = zip(self.starts, self.rules.current, strict=True)
        return ints(starts[np.abs(starts - current).argmin()] for starts, current in pairs)

    @cached_property
    def sure_bound(self) -> float:
        """The total if jobs took only the periods that they occupy wherever they start."""
        return self.evaluator.profile_of(self.always_closed).total

    @cached_property
    def always_closed(self) -> FlagTable:
        """[period, slice]: closed whatever the plan."""
        return self.network.closed(self.latest, duration=self.opens + self.duration - self.latest)

    def misplaced(self, starts: Ints) -> Flags:
        """Which jobs start where their own rules forbid it."""
        misplaced = np.empty(len(starts), np.bool_)
        _find_misplaced(self.start_first, self.all_starts, np.ascontiguousarray(starts), misplaced)
        return misplaced

    def clashing(self, starts: Ints) -> Flags:
        """Which jobs have a part in overloading a resource or in breaking a link."""
        clashing = np.zeros(len(starts), np.bool_)
        if len(self._tied):
            with self._lock:
                jobs, _, broken = self._placement.breaches(starts, self._tied, ints([0]))
            clashing[jobs[broken[:, 0]]] = True
        return clashing

    def keeps_rules(self, starts: Ints) -> bool:
        moves = int((starts != self.rules.current).sum())
        return moves <= self.rules.max_moves and not (
            self.misplaced(starts).any() or self.clashing(starts).any()
        )


def _allowed_starts(scenario: Scenario) -> tuple[Ints, Ints]:
    """As `flatten` would give them, but with no second copy, which may be 400 MB."""
    room = sum(max(1, last_start(scenario, job) - job.earliest_start + 1) for job in scenario.jobs)
    first, table = [0], np.empty(room, np.int64)
    for job in scenario.jobs:
        starts = allowed_starts(scenario, job)
        first.append(first[-1] + len(starts))
        np.subtract(starts, 1, out=table[first[-2] : first[-1]])
    return ints(first), table[: first[-1]]


@kernel
def _find_misplaced(first: Ints, allowed: Ints, starts: Ints, misplaced: Flags) -> None:
    for job in range(len(starts)):
        low, high = first[job], first[job + 1]
        while low < high:
            middle = (low + high) // 2
            if allowed[middle] < starts[job]:
                low = middle + 1
            else:
                high = middle
        misplaced[job] = low == first[job + 1] or allowed[low] != starts[job]
