"""The evaluator: the one source of every total and flow that a user sees."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress

import networkx as nx
import numpy as np

from solver.flow.arrays import Flags, Floats, Ints, ints
from solver.flow.network import Network
from solver.flow.preflow import Graph, arc_flows, max_flow, solve_patterns, workspace
from solver.model import Fault, InputError, Plan, Scenario, Violation, violations
from solver.model.errors import require
from solver.model.records import A_PLAN
from solver.model.scenario import A_SCENARIO

_MOST_REMEMBERED = 200_000


@dataclass(frozen=True)
class Evaluation:
    """What a plan carries, and the rules that it breaks.

    Attributes:
        total_flow: The sum of `flow`.
        ideal_flow: The total with no maintenance at all.
        flow: The maximum flow in each period, with period 1 first.
        violations: The rules broken; empty if the plan keeps them all.
        stock: Each stockpile's level at the end of each period, by name.
    """

    total_flow: float
    ideal_flow: float
    flow: tuple[float, ...] = field(repr=False)
    violations: tuple[Violation, ...] = ()
    stock: dict[str, tuple[float, ...]] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class PeriodFlow:
    """One period in detail. `capacity` is what the running jobs leave of each arc."""

    flow: float
    capacity: dict[str, float]
    arc_flow: dict[str, float]
    cut: tuple[str, ...]  # the arcs of a minimum cut, closed ones included
    source_side: frozenset[str]
    running: tuple[str, ...]


class Evaluator:
    """Turns plans of one scenario into flows, solving each pattern of outages only once.

    A job that a plan leaves out does not take place. Rules are not checked here.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = Network(scenario)
        self._known: dict[bytes, float] = {}

    @property
    def peak_flow(self) -> float:
        """The flow of a period with no maintenance."""
        return float(self.network.to_user(self.network.peak))

    def total(self, starts: Plan) -> float:
        return float(self.network.to_user(self.scaled_flows(self.indexed(starts)).sum()))

    def flows(self, starts: Plan, first: int = 1, last: int | None = None) -> Floats:
        """The flow of each period from `first` to `last`, by default the whole horizon."""
        return self.network.to_user(self.scaled_flows(self.indexed(starts), first - 1, last))

    def indexed(self, starts: Plan) -> Ints:
        """Starts in job order and counted from 0, as `Network` and `scaled_flows` take them."""
        return ints(starts.get(job.name, 0) - 1 for job in self.scenario.jobs)

    def scaled_flows(self, starts: Ints, first: int = 0, end: int | None = None) -> Floats:
        return self.pattern_flows(self.network.closed(starts, first, end))

    def pattern_flows(self, closed: Flags) -> Floats:
        """The scaled flow for each row of closed slices."""
        packed = np.packbits(closed, axis=1)
        changes = np.ones(len(closed), np.bool_)
        changes[1:] = (packed[1:] != packed[:-1]).any(axis=1)
        rows = np.flatnonzero(changes)
        keys = packed[rows].view(f"V{packed.shape[1]}").ravel().tolist()
        if len(self._known) > _MOST_REMEMBERED:
            self._known = {}
        known = self._known  # another thread may replace the attribute meanwhile
        if new := {
            key: row for key, row in zip(keys, rows.tolist(), strict=True) if key not in known
        }:
            flows, _ = self.minimum_cuts(closed[list(new.values())])
            known.update(zip(new, flows.tolist(), strict=True))
        return np.array([known[key] for key in keys])[np.cumsum(changes) - 1]

    def minimum_cuts(self, closed: Flags) -> tuple[Floats, Flags]:
        """The scaled flow, and the source side of a minimum cut, for each row of closed slices."""
        return solve_patterns(self.network.graph, closed)

    def period(self, starts: Plan, period: int) -> PeriodFlow:
        scenario, network, graph = self.scenario, self.network, self.network.graph
        indexed = self.indexed(starts)
        closed = network.closed(indexed, period - 1, period)[0]
        work, side = workspace(graph), np.empty(len(graph.first) - 1, np.bool_)
        flow = max_flow(graph, np.where(closed, 0.0, graph.capacity), work, side)
        slice_flows = _without_cycles(graph, arc_flows(graph, work))[: len(network.slice_arc)]
        carried = np.zeros(len(scenario.arcs))
        np.add.at(carried, network.slice_arc, slice_flows)
        is_running = (indexed >= 0) & (indexed < period) & (period <= indexed + network.duration)
        running = list(compress(scenario.jobs, is_running))
        capacity = {arc.name: float(arc.capacity) for arc in scenario.arcs}
        for job in running:
            for name in job.arcs:
                left = scenario.arc(name).capacity * (1 - job.reduction)
                capacity[name] = min(capacity[name], left)
        inside = frozenset(node for node, index in network.node_index.items() if side[index])
        return PeriodFlow(
            flow=float(network.to_user(flow)),
            capacity=capacity,
            arc_flow=dict(zip(capacity, network.to_user(carried).tolist(), strict=True)),
            cut=tuple(a.name for a in scenario.arcs if a.tail in inside and a.head not in inside),
            source_side=inside,
            running=tuple(job.name for job in running),
        )

    def evaluate(self, starts: Plan | None = None) -> Evaluation:
        """A plan's flows and the rules it breaks. Jobs it leaves out keep their current start."""
        scenario, network = self.scenario, self.network
        if faults := list(plan_faults(scenario, starts or {})):
            raise InputError(faults)
        plan = {**scenario.current_plan, **(starts or {})}
        scaled = self.scaled_flows(self.indexed(plan))
        return Evaluation(
            total_flow=float(network.to_user(scaled.sum())),
            ideal_flow=float(network.to_user(network.peak * scenario.horizon)),
            flow=tuple(network.to_user(scaled).tolist()),
            violations=tuple(violations(scenario, plan)),
        )


def _without_cycles(graph: Graph, flows: Floats) -> Floats:
    """Preflow-push may leave flow going round in circles, which would puzzle anyone shown it."""
    carrying = nx.MultiDiGraph()
    carrying.add_edges_from((graph.tail[i], graph.head[i], i, {}) for i in np.flatnonzero(flows))
    while not nx.is_directed_acyclic_graph(carrying):
        cycle = nx.find_cycle(carrying)
        arcs = [arc for _, _, arc in cycle]
        flows[arcs] -= flows[arcs].min()
        carrying.remove_edges_from(edge for edge in cycle if not flows[edge[2]])
    return flows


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
