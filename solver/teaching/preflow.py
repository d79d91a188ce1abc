"""Textbook preflow-push for one period, recorded a push or a relabel at a time.

The evaluator's compiled version takes short cuts (global relabelling, parallel slices) that would
only confuse a class. This one has none, and counts in exact fractions.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from solver.model import Arc, InputError, Plan, Scenario
from solver.teaching.formulas import capacity_left
from solver.teaching.scope import refuse_left_out

Action = Literal["start", "flood", "push", "push back", "relabel", "finish"]


@dataclass(frozen=True)
class PreflowStep:
    """One action, and the network after it.

    Attributes:
        action: What happened.
        height: Each node's height.
        excess: What each node holds. A sink's is what it has received.
        arc_flow: The flow on each arc.
        delivered: What has reached the sinks.
        node: The node that acts.
        target: The node that a push goes to.
        arc: The arc that a push goes over.
        amount: How much a push sends, or how far a relabel lifts.
    """

    action: Action
    height: dict[str, int]
    excess: dict[str, float]
    arc_flow: dict[str, float]
    delivered: float
    node: str | None = None
    target: str | None = None
    arc: str | None = None
    amount: float = 0.0


@dataclass(frozen=True)
class PreflowRun:
    """Preflow-push for one period, recorded step by step.

    Attributes:
        period: Its number, from 1.
        running: The names of the jobs under way.
        capacity: What they leave of each arc.
        steps: Every action, in order.
        cut: The arcs of a minimum cut.
        source_side: The nodes on the sources' side of that cut.
    """

    period: int
    running: tuple[str, ...]
    capacity: dict[str, float]
    steps: tuple[PreflowStep, ...]
    cut: tuple[str, ...]
    source_side: frozenset[str]

    @property
    def flow(self) -> float:
        """The maximum flow."""
        return self.steps[-1].delivered


def record_preflow(scenario: Scenario, starts: Plan, period: int) -> PreflowRun:
    """Record every step of finding the maximum flow in one period, counted from 1.

    `starts` is the plan: start periods by job name. Raises `InputError` if the period is outside
    the horizon, or the scenario has anything that the lessons leave out.
    """
    refuse_left_out(scenario)
    if not 1 <= period <= scenario.horizon:
        raise InputError(f"the period must lie between 1 and {scenario.horizon}, not {period}")
    running = [
        j for j in scenario.jobs if j.name in starts and 0 <= period - starts[j.name] < j.duration
    ]
    capacity = {}
    for arc in scenario.arcs:
        reduction = max((job.reduction for job in running if arc.name in job.arcs), default=0)
        capacity[arc.name] = capacity_left(arc.capacity, reduction)
    preflow = _Preflow(scenario, capacity)
    steps = tuple(preflow.steps())
    inside = preflow.cut_off_nodes()
    return PreflowRun(
        period=period,
        running=tuple(job.name for job in running),
        capacity=_floats(capacity),
        steps=steps,
        cut=tuple(a.name for a in scenario.arcs if a.tail in inside and a.head not in inside),
        source_side=inside,
    )


def _floats(numbers: dict[str, Fraction]) -> dict[str, float]:
    return {name: float(number) for name, number in numbers.items()}


class _Preflow:
    def __init__(self, scenario: Scenario, capacity: dict[str, Fraction]) -> None:
        self.scenario, self.capacity = scenario, capacity
        self.ends = {*scenario.sources, *scenario.sinks}
        # Flow into a source or out of a sink adds nothing to the total.
        self.arcs = [
            arc
            for arc in scenario.arcs
            if arc.head not in scenario.sources and arc.tail not in scenario.sinks
        ]
        self.flow = dict.fromkeys(capacity, Fraction(0))
        self.excess = dict.fromkeys(scenario.nodes, Fraction(0))
        self.height = dict.fromkeys(scenario.nodes, 0)
        self.height.update(dict.fromkeys(scenario.sources, len(scenario.nodes)))
        self.waiting: deque[str] = deque()

    def steps(self) -> Iterator[PreflowStep]:
        yield self._step("start")
        for source in self.scenario.sources:
            for arc, target, room in list(self._ways_out(source)):
                self._move(arc, source, target, room)
                yield self._step("flood", source, room, target, arc.name)
        while self.waiting:
            node = self.waiting.popleft()
            while self.excess[node]:
                yield self._push_or_relabel(node)
        yield self._step("finish")

    def cut_off_nodes(self) -> frozenset[str]:
        """The nodes with no room left on any route to a sink."""
        outside = set(self.scenario.nodes) - set(self.scenario.sinks)
        while reaching := {
            node
            for node in outside
            if any(target not in outside for _, target, _ in self._ways_out(node))
        }:
            outside -= reaching
        return frozenset(outside)

    def _ways_out(self, node: str) -> Iterator[tuple[Arc, str, Fraction]]:
        """The residual edges: onwards where an arc has room, then back where one has flow."""
        for arc in self.arcs:
            if arc.tail == node and (room := self.capacity[arc.name] - self.flow[arc.name]):
                yield arc, arc.head, room
        for arc in self.arcs:
            if arc.head == node and self.flow[arc.name]:
                yield arc, arc.tail, self.flow[arc.name]

    def _push_or_relabel(self, node: str) -> PreflowStep:
        arc, target, room = min(self._ways_out(node), key=lambda way: self.height[way[1]])
        if (rise := self.height[target] + 1 - self.height[node]) > 0:
            self.height[node] += rise
            return self._step("relabel", node, rise, target, arc.name)
        amount = min(room, self.excess[node])
        self._move(arc, node, target, amount)
        action: Action = "push" if arc.tail == node else "push back"
        return self._step(action, node, amount, target, arc.name)

    def _move(self, arc: Arc, node: str, target: str, amount: Fraction) -> None:
        if target not in self.ends and not self.excess[target]:
            self.waiting.append(target)
        self.flow[arc.name] += amount if arc.tail == node else -amount
        for end, change in ((node, -amount), (target, amount)):
            if end not in self.scenario.sources:
                self.excess[end] += change

    def _step(
        self,
        action: Action,
        node: str | None = None,
        amount: Fraction | int = 0,
        target: str | None = None,
        arc: str | None = None,
    ) -> PreflowStep:
        delivered = float(sum(self.excess[sink] for sink in self.scenario.sinks))
        state = dict(self.height), _floats(self.excess), _floats(self.flow)
        return PreflowStep(action, *state, delivered, node, target, arc, float(amount))
