"""The evaluator: the one source of every total and flow that a user sees."""

import copy
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from solver.flow.arrays import Flags, Floats, Ints, ints
from solver.flow.live_plan import LivePlan, LiveProgram, LiveTotals
from solver.flow.network import Network, check_halt, flow_data
from solver.flow.period import PeriodFlow, describe_period
from solver.flow.preflow import solve_patterns
from solver.flow.profile import Profile, row_edges, solve_profile, stock_levels
from solver.flow.program import through_time
from solver.flow.shared_profile import solve_shared_profile
from solver.flow.stand_in import estimating
from solver.model import Fault, InputError, Plan, Scenario, Violation, violations
from solver.model.errors import require
from solver.model.records import A_PLAN
from solver.model.scenario import A_SCENARIO

_KEPT_PROFILES = 3  # the current plan's, and the proposal's before and after a move
_LONG_RUN = 20  # periods alike, on average, from which sharing their numbers pays

Series = tuple[tuple[float, ...], dict[str, tuple[float, ...]]]  # the flow, and each pile's stock
_MOST_REMEMBERED = 200_000  # patterns
_ENTRIES_AT_ONCE = 2**20  # slices × patterns


@dataclass(frozen=True)
class Evaluation:
    """What a plan carries, and the rules that it breaks.

    Attributes:
        total_flow: The sum of `flow`, less any `shortfall`.
        ideal_flow: The total with no maintenance at all.
        flow: What reaches the sinks in each period, with period 1 first.
        violations: The rules broken; empty if the plan keeps them all.
        stock: Each stockpile's level at the end of each period, by name.
        shortfall: The stock that the piles lack at the end, if a stock reading is so low that they
            cannot be refilled in time.
    """

    total_flow: float
    ideal_flow: float
    flow: tuple[float, ...] = field(repr=False)
    violations: tuple[Violation, ...] = ()
    stock: dict[str, tuple[float, ...]] = field(default_factory=dict, repr=False)
    shortfall: float = field(default=0.0, repr=False)


class Evaluator:
    """Turns plans of one scenario into flows. Several threads may share one.

    A job that a plan leaves out does not take place. Rules are not checked here.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = Network(scenario)
        self._patterns = PatternFlows(self.network)
        self._idle_plan: list[LiveTotals] = []  # at most one; a list, so that copies share it
        self._lock = threading.Lock()
        self._profiles: deque[tuple[bytes, Profile]] = deque(maxlen=_KEPT_PROFILES)
        self._last_series: tuple[Profile, Series] | None = None

    def after_edit(self, scenario: Scenario) -> "Evaluator":
        """An evaluator for the edited scenario. It shares this one's work if only rules differ."""
        if flow_data(scenario) != flow_data(self.scenario):
            return Evaluator(scenario)
        edited = copy.copy(self)
        edited.scenario = scenario
        if "_stand_in" in vars(self):
            edited._stand_in = self._stand_in.after_edit(estimating(scenario))
        return edited

    @property
    def peak_flow(self) -> float:
        """The most that can reach the sinks in any one period."""
        return float(self.network.to_user(self.network.peak))

    @property
    def estimator(self) -> "Evaluator":
        """For valuing hundreds of plans at once. Unless machines are shared, it is this one."""
        return self._stand_in if self.network.has_shared_machines else self

    @cached_property
    def _stand_in(self) -> "Evaluator":
        return Evaluator(estimating(self.scenario))

    @cached_property
    def ideal(self) -> Profile:
        """With no maintenance."""
        return self.profile_of(self.network.closed(self.indexed({})))

    def total(self, starts: Plan) -> float:
        return float(self.network.to_user(self.scaled_total(self.indexed(starts))))

    def quick_total(self, starts: Plan) -> float:
        """The same total, by the quicker way for a caller who will want the plan's flows next."""
        if self._idle_plan or self.network.has_shared_machines:
            return self.total(starts)
        return float(self.network.to_user(self.profile(self.indexed(starts)).total))

    def flows(self, starts: Plan) -> Floats:
        """What reaches the sinks in each period."""
        return self.network.to_user(self.profile(self.indexed(starts)).flow)

    def indexed(self, starts: Plan) -> Ints:
        """Starts in job order and counted from 0, as `Network` and `profile` take them."""
        return ints(starts.get(job.name, 0) - 1 for job in self.scenario.jobs)

    def scaled_total(self, starts: Ints) -> float:
        if not (self.network.has_piles or self.network.has_shared_machines):
            return self.profile(starts).total
        with self.live_plan() as live:
            return live.total(starts)

    def new_live_plan(self) -> LiveTotals:
        return (LiveProgram if self.network.has_shared_machines else LivePlan)(self.network)

    @contextmanager
    def live_plan(self) -> Iterator[LiveTotals]:
        """Borrow the plan that was last valued, since the next one is likely to be much like it."""
        with self._lock:
            live = self._idle_plan.pop() if self._idle_plan else self.new_live_plan()
            yield live
            self._idle_plan.append(live)  # not after an interrupt, which may leave a move half made

    def profile(self, starts: Ints) -> Profile:
        key = starts.tobytes()
        kept = list(self._profiles)
        profile = dict(kept).get(key) or self.profile_of(self.network.closed(starts))
        if not kept or kept[-1][0] != key:
            self._profiles.append((key, profile))
        return profile

    def profile_of(self, closed: Flags) -> Profile:
        """The flow, given the closed slices of every period."""
        if self.network.has_shared_machines:
            return solve_shared_profile(self.network, closed)
        if self.network.has_piles:
            return solve_profile(self.network, closed, row_edges(self.network, closed))
        flow = self._patterns.flows(closed)
        return Profile(float(flow.sum()), flow, np.zeros((len(flow), 0)))

    def series(self, starts: Ints) -> Series:
        """What reaches the sinks and what each pile holds, by period and in the user's units."""
        profile, last = self.profile(starts), self._last_series
        if last is None or last[0] is not profile:
            last = self._last_series = profile, self._series_of(profile)
        return last[1][0], dict(last[1][1])

    def _series_of(self, profile: Profile) -> Series:
        """A long run of periods that are alike shares its numbers, to save time and memory."""
        flow, stock = profile.flow, profile.stock
        changes = (flow[1:] != flow[:-1]) | (stock[1:] != stock[:-1]).any(axis=1)
        firsts = np.flatnonzero(np.append(True, changes))
        lengths = np.diff(firsts, append=len(flow))

        def spread(values: Floats) -> tuple[float, ...]:
            if len(flow) < _LONG_RUN * len(firsts):
                return tuple(np.repeat(values, lengths).tolist())
            return tuple(chain.from_iterable(map(repeat, values.tolist(), lengths.tolist())))

        levels = stock_levels(self.scenario, self.network, stock[firsts])
        return spread(self.network.to_user(flow[firsts])), {n: spread(x) for n, x in levels}

    def rehearsal(self, starts: Ints) -> tuple[int, Callable[[int, int], object]]:
        """How many steps valuing this plan has, and a function that does those in a range."""
        network, closed = self.network, self.network.closed(starts)
        if network.has_shared_machines:
            rows = np.append(np.flatnonzero(network.changes(closed)), network.horizon)
            return len(rows) - 1, lambda a, b: through_time(
                network, rows[a : b + 1], closed[rows[a:b]]
            ).solve()
        if not network.has_piles:
            periods = self._patterns.examples(closed)
            return len(periods), lambda a, b: self._patterns.solve(closed, periods[a:b])
        edges = row_edges(network, closed)
        return len(edges) - 1, lambda a, b: self._series_of(
            solve_profile(network, closed, edges[a : b + 1])
        )

    def period(self, starts: Plan, period: int) -> PeriodFlow:
        indexed = self.indexed(starts)
        return describe_period(self.scenario, self.network, indexed, self.profile(indexed), period)

    def evaluate(self, starts: Plan | None = None) -> Evaluation:
        """A plan's flows and the rules it breaks. Jobs it leaves out keep their current start."""
        scenario, network = self.scenario, self.network
        if faults := list(plan_faults(scenario, starts or {})):
            raise InputError(faults)
        plan = {**scenario.current_plan, **(starts or {})}
        indexed = self.indexed(plan)
        profile, (flow, stock) = self.profile(indexed), self.series(indexed)
        return Evaluation(
            total_flow=float(network.to_user(profile.total)),
            ideal_flow=float(network.to_user(self.ideal.total)),
            flow=flow,
            violations=tuple(violations(scenario, plan)),
            stock=stock,
            shortfall=float(network.to_user(profile.shortfall)),
        )


def plan_faults(scenario: Scenario, starts: Plan) -> Iterator[Fault]:
    """What makes a plan impossible to evaluate, as opposed to against the rules."""
    names = {job.name for job in scenario.jobs}
    for index, (name, start) in enumerate(starts.items()):
        if name not in names:
            yield Fault(f"the scenario has no job {name!r}", "plan", index)
        elif not (isinstance(start, int | np.integer) and 1 <= start <= scenario.horizon):
            cause = (
                f"job '{name}' must start in a period from 1 to {scenario.horizon}, not {start!r}"
            )
            yield Fault(cause, "plan", index)


def evaluate(scenario: Scenario, starts: Plan | None = None) -> Evaluation:
    """Find a plan's flows, whether or not it keeps the rules.

    Args:
        scenario: The network, jobs and rules.
        starts: Start periods by job name. Jobs left out keep their current start.

    Returns:
        The flows, and the rules that the plan breaks.

    Raises:
        InputError: If the plan names an unknown job, or a start outside the horizon.
    """
    require(scenario, Scenario, A_SCENARIO)
    require({} if starts is None else starts, Mapping, A_PLAN)
    return Evaluator(scenario).evaluate(starts)


class PatternFlows:
    """Flows of periods that no stockpile joins: each pattern of outages is solved only once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._regimes = network.regime.astype(np.int32).view(np.uint8).reshape(network.horizon, -1)
        self._known: dict[bytes, float] = {}

    def flows(self, closed: Flags) -> Floats:
        """The scaled flow in each period, given a row of closed slices for each."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known = {}
        known = self._known  # another thread may replace the attribute meanwhile
        firsts, keys = self._stretches(closed)
        new = {key: row for key, row in zip(keys, firsts.tolist(), strict=True) if key not in known}
        known.update(zip(new, self.solve(closed, ints(new.values())), strict=True))
        return np.repeat([known[key] for key in keys], np.diff(firsts, append=len(closed)))

    def examples(self, closed: Flags) -> Ints:
        """One period for each pattern."""
        firsts, keys = self._stretches(closed)
        return ints(dict(zip(keys, firsts.tolist(), strict=True)).values())

    def solve(self, closed: Flags, periods: Ints) -> list[float]:
        network, size = self._network, max(1, _ENTRIES_AT_ONCE // closed.shape[1])
        flows: list[float] = []
        for some in (periods[first : first + size] for first in range(0, len(periods), size)):
            check_halt(network.halt)
            flows += solve_patterns(network.graph, network.left(closed[some], some))[0].tolist()
        return flows

    def _stretches(self, closed: Flags) -> tuple[Ints, list[bytes]]:
        """The first period of each stretch with one pattern, and that pattern."""
        packed = np.hstack((np.packbits(closed, axis=1), self._regimes))
        changes = np.ones(len(closed), np.bool_)
        changes[1:] = (packed[1:] != packed[:-1]).any(axis=1)
        firsts = np.flatnonzero(changes)
        return firsts, packed[firsts].view(f"V{packed.shape[1]}").ravel().tolist()
