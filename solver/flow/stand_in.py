"""Plain networks that stand in for one with shared machines or stock readings.

Each keeps the scenario's jobs, in order, and their costs. Its rules mean nothing: take those from
the real scenario. docs/auto-proofs.md shows why `relaxations` and `from_last_stocktake` are sound.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

from solver.flow.arrays import Floats
from solver.flow.network import time_taken
from solver.flow.scale import common_divisor, exact
from solver.model import Arc, CapacityChange, Scenario, Stockpile
from solver.model.capacities import changed_capacities
from solver.model.data import ScenarioData
from solver.model.identity import free_name
from solver.model.limits import MAX_STOCKPILES
from solver.model.readings import stocktakes

_WEIGHT_PARTS = 10_000  # weights are short decimals, so that a stand-in's totals keep a step
_MOST_GROWTH = 4  # times as many arcs as the real chain: from there on, no more of it is copied

Weights = dict[str, Fraction]  # by arc


class _StandIn(Scenario):
    """Not checked as input is: it may have a job on no arc, or a little more than a limit."""

    def __post_init__(self) -> None:
        ScenarioData.__post_init__(self)


def _edited(scenario: Scenario, **changes: Any) -> Scenario:
    given = {field.name: getattr(scenario, field.name) for field in fields(scenario)}
    given.update(changes, series=())
    return _StandIn(**given)


def from_last_stocktake(scenario: Scenario) -> Scenario:
    """With no readings, and totals that differ by one constant for all plans that keep the rules.

    Nothing is carried before the last stocktake. Meanwhile an extra arc brings each pile from its
    opening stock, which it must end with, to the stock that was measured.
    """
    if not (taken := stocktakes(scenario)):
        return scenario
    past, arcs = taken[-1].period - 1, list(scenario.arcs)
    changes = [*scenario.capacity_changes, *(CapacityChange(a.name, 1, past, 0) for a in arcs)]
    for pile, measured in zip(scenario.stockpiles, taken[-1].measured, strict=True):
        if rise := exact(measured) - exact(pile.opening_stock):
            ends = (scenario.sources[0], pile.name) if rise > 0 else (pile.name, scenario.sinks[0])
            arcs.append(Arc(f"reading|{len(arcs)}", *ends, 0))
            # Spread thin, as the search takes its scale from the greatest flow in a period.
            grain = common_divisor({rise, *(exact(arc.capacity) for arc in scenario.arcs)})
            rate = math.ceil(abs(rise) / max(1, past) / grain) * grain
            periods, rest = divmod(abs(rise), rate)
            changes.append(CapacityChange(arcs[-1].name, 1, periods, float(rate)))
            changes.append(CapacityChange(arcs[-1].name, periods + 1, periods + 1, float(rest)))
    lasting = [change for change in changes if change.start <= change.finish]
    return _edited(scenario, arcs=arcs, capacity_changes=lasting, stock_readings=())


def relaxations(scenario: Scenario) -> Iterator[Scenario]:
    """No plan's total is lower on these. The scenario must have no readings."""
    yield _sharing_time(scenario)
    if (joined := _with_yards_joined(scenario)) is not scenario:
        yield _sharing_time(joined)


def estimating(scenario: Scenario) -> Scenario:
    """The same jobs on a network whose totals rise and fall much as the true ones do."""
    return _sharing_time(scenario)


def guides(scenario: Scenario) -> Iterator[Scenario]:
    """Networks to search on, the smallest first. Each errs in its own way.

    Where a machine does all its duties at once, at less than their rates, it cannot favour one. In
    a relaxation it can, but the piles hide too much of its outages.
    """
    yield _at_share(scenario, Fraction(2, 3))
    yield from relaxations(scenario)
    yield _sharing_time(scenario, Fraction(3, 4))
    yield _at_share(scenario, Fraction(1, 2))


def _at_share(scenario: Scenario, share: Fraction) -> Scenario:
    chain = _Chain(scenario)
    chain.slow_duties(share)
    return chain.scenario()


def _sharing_time(scenario: Scenario, share: Fraction = Fraction(1)) -> Scenario:
    """A machine's time is shared wherever its duties meet. At their full rates, a relaxation."""
    chain = _Chain(scenario)
    chain.join_duties_side_by_side()
    chain.split_between_duties()
    chain.slow_duties(share)
    return chain.scenario()


def _with_yards_joined(scenario: Scenario) -> Scenario:
    """A relaxation in which all places between a machine's duties are one, so that those meet.

    It suits a machine that serves two pads.
    """
    graph = nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs)
    graph.remove_nodes_from((*scenario.sources, *scenario.sinks))
    yards = nx.utils.UnionFind(scenario.nodes)

    def reached(nodes: Iterable[str], through: nx.DiGraph) -> set[str]:
        layers = nx.bfs_layers(through, [node for node in set(nodes) if node in graph])
        return {node for layer in layers for node in layer}

    for duties in scenario.shared_machines.values():
        after = reached((scenario.arc(duty).head for duty in duties), graph)
        before = reached((scenario.arc(duty).tail for duty in duties), graph.reverse(copy=False))
        yards.union(*after & before)
    place = {node: min(yard) for yard in yards.to_sets() for node in yard}
    if all(node == name for node, name in place.items()):
        return scenario
    levels: dict[str, list[Fraction]] = defaultdict(lambda: [Fraction(0)] * 3)
    for pile in scenario.stockpiles:
        for i, level in enumerate((pile.capacity, pile.opening_stock, pile.minimum)):
            levels[place[pile.name]][i] += exact(level)
    return _edited(
        scenario,
        arcs=[replace(arc, tail=place[arc.tail], head=place[arc.head]) for arc in scenario.arcs],
        stockpiles=[
            Stockpile(name, float(most), opening=float(opening), minimum=float(least))
            for name, (most, opening, least) in levels.items()
        ],
    )


class _Chain:
    """A scenario's network, while its shared machines are replaced by plain arcs."""

    def __init__(self, scenario: Scenario) -> None:
        self._real, self._changed = scenario, changed_capacities(scenario)
        self._machines = scenario.divided_machines
        # Joining yards leaves arcs that lead nowhere.
        self._carrying = [arc for arc in scenario.arcs if arc.tail != arc.head]
        self._arcs = {arc.name: replace(arc, shared_machine="") for arc in self._carrying}
        self._changes = [c for c in scenario.capacity_changes if c.arc in self._arcs]
        self._piles = {pile.name: pile for pile in scenario.stockpiles}
        self._readings = list(scenario.stock_readings)
        self._nodes = set(scenario.nodes)
        # The arcs that close with each real arc, and with each machine's time.
        self._copies = {arc.name: [arc.name] * (arc.name in self._arcs) for arc in scenario.arcs}
        self._times: dict[str, list[str]] = defaultdict(list)
        self._closed_singly = {
            arc
            for job in scenario.jobs
            for arc in scenario.arcs_of(job)
            if (machine := scenario.arc(arc).shared_machine) in self._machines
            and not time_taken(job, machine, self._machines[machine])
        }

    def scenario(self) -> Scenario:
        real, jobs = self._real, []
        for job in real.jobs:
            arcs = [copy for arc in real.arcs_of(job) for copy in self._copies[arc]]
            for machine in real.machines_of(job):
                if machine in self._times and time_taken(job, machine, self._machines[machine]):
                    arcs += self._times[machine]
            jobs.append(replace(job, arcs=tuple(arcs)))
        return _edited(
            real,
            arcs=self._arcs.values(),
            jobs=jobs,
            stockpiles=self._piles.values(),
            capacity_changes=self._changes,
            stock_readings=self._readings,
        )

    def slow_duties(self, share: Fraction) -> None:
        duties = {duty for duties in self._machines.values() for duty in duties} & set(self._arcs)
        for name in duties:
            arc = self._arcs[name]
            self._arcs[name] = replace(arc, capacity=_part(arc.capacity, share))
        self._changes = [
            replace(change, capacity=_part(change.capacity, share))
            if change.arc in duties
            else change
            for change in self._changes
        ]

    def join_duties_side_by_side(self) -> None:
        """Duties that leave one place, or reach one, pass through a single arc for the machine."""
        for end in ("tail", "head"):
            fans: dict[tuple[str, str], list[Arc]] = defaultdict(list)
            for arc in self._carrying:
                if arc.shared_machine:
                    fans[arc.shared_machine, getattr(arc, end)].append(arc)
            for (machine, node), duties in fans.items():
                if len(duties) > 1:
                    fork = self._new_node(node)
                    ends = (node, fork) if end == "tail" else (fork, node)
                    weights = {duty.name: Fraction(1) for duty in duties}
                    self._times[machine].append(self._new_arc(*ends, weights))
                    for duty in duties:
                        self._move_end(duty.name, end, fork)

    def split_between_duties(self) -> None:
        """Where a machine brings coal to a place and takes it on, count its time for both."""
        real = self._real
        arcs_at: dict[str, dict[str, list[Arc]]] = defaultdict(lambda: defaultdict(list))
        for arc in self._carrying:
            arcs_at[arc.tail][arc.machine].append(arc)
            arcs_at[arc.head][arc.machine].append(arc)
        for node, machines in arcs_at.items():
            has_room = node not in self._piles or len(self._piles) < MAX_STOCKPILES
            is_inner = node not in real.sources and node not in real.sinks
            if has_room and is_inner and (inward := _best_weight(node, machines.values())):
                self._split(node, machines, inward)

    def _split(self, node: str, machines: dict[str, list[Arc]], inward: Fraction) -> None:
        """What passes between the halves is a mean of inflow and outflow, with this weight."""
        second = self._new_node(node)
        for name in [arc.name for arc in self._arcs.values() if arc.tail == node]:
            self._move_end(name, "tail", second)
        middle = second
        if len(self._arcs) < _MOST_GROWTH * len(self._real.arcs):
            middle = self._new_node(node)
            self._copy_side(node, "head", "tail", inward, second, middle)
            self._copy_side(node, "tail", "head", 1 - inward, middle, second)
        for machine, arcs in machines.items():
            weights, tail = _weights(node, arcs, inward), node
            singly = len(arcs) == 1 or not self._closed_singly.isdisjoint(weights)
            if len(arcs) > 1:
                tail = self._new_node(node) if singly else middle
                self._times[machine].append(self._new_arc(node, tail, weights))
            for name, weight in weights.items() if singly else ():
                self._copies[name].append(self._new_arc(tail, middle, {name: weight}))
        if pile := self._piles.get(node):
            readings = [row for row in self._readings if row.stockpile == node]
            self._readings = [row for row in self._readings if row.stockpile != node]
            for name, share in ((node, 1 - inward), (second, inward)):
                most, opening, least = (
                    _part(level, share)
                    for level in (pile.capacity, pile.opening_stock, pile.minimum)
                )
                self._piles[name] = Stockpile(name, most, opening=opening, minimum=least)
                self._readings += (
                    replace(
                        row,
                        stockpile=name,
                        stock=_part(row.stock, share),
                        expected=row.expected and _part(row.expected, share),
                    )
                    for row in readings
                )

    def _copy_side(
        self, node: str, near: str, far: str, weight: Fraction, at_node: str, at_ends: str
    ) -> None:
        """Copy the chain on one side of the node, as far as the next piles, sources or sinks."""
        real = self._real
        ends = (*real.sources, *real.sinks, *(pile.name for pile in real.stockpiles))
        copies, waiting = dict.fromkeys(ends, at_ends) | {node: at_node}, [node]
        for place in waiting:
            for arc in self._carrying:
                if getattr(arc, near) == place and (other := getattr(arc, far)) != node:
                    if other not in copies:
                        copies[other] = self._new_node(other)
                        waiting.append(other)
                    copy = self._new_arc(copies[arc.tail], copies[arc.head], {arc.name: weight})
                    self._copies[arc.name].append(copy)

    def _new_node(self, beside: str) -> str:
        self._nodes.add(name := free_name(beside, self._nodes))
        return name

    def _move_end(self, arc: str, end: str, node: str) -> None:
        moved: dict[str, Any] = {end: node}
        self._arcs[arc] = replace(self._arcs[arc], **moved)

    def _new_arc(self, tail: str, head: str, weights: Weights) -> str:
        """Its capacity in each period is the greatest of these arcs', each times its weight."""
        name = f"time|{len(self._arcs)}"  # no real arc has this character
        usual = [self._real.arc(arc).capacity for arc in weights]

        def greatest(capacities: Iterable[float]) -> float:
            return max(map(_part, capacities, weights.values()))

        self._arcs[name] = Arc(name, tail, head, greatest(usual))
        if not self._changed.keys().isdisjoint(weights):
            columns = (self._changed.get(arc, self._real.arc(arc).capacity) for arc in weights)
            table = np.column_stack(np.broadcast_arrays(*columns))
            changes = _as_changes(name, table, greatest)
            self._changes += (c for c in changes if c.capacity != self._arcs[name].capacity)
        return name


def _part(amount: float, share: Fraction) -> float:
    return float(exact(amount) * share)


def _weights(node: str, arcs: list[Arc], inward: Fraction) -> Weights:
    return {arc.name: inward if arc.head == node else 1 - inward for arc in arcs}


def _best_weight(node: str, machines: Iterable[list[Arc]]) -> Fraction | None:
    """The inflow's weight that lets least through; None if no machine works on both sides."""
    rates = [
        [
            max((exact(a.capacity) for a in arcs if (a.head == node) == into), default=Fraction(0))
            for into in (True, False)
        ]
        for arcs in machines
    ]
    parts = {round(_WEIGHT_PARTS * out / (into + out)) for into, out in rates if into and out}
    return min(
        (Fraction(part, _WEIGHT_PARTS) for part in sorted(parts) if 0 < part < _WEIGHT_PARTS),
        key=lambda inward: sum(max(inward * into, (1 - inward) * out) for into, out in rates),
        default=None,
    )


def _as_changes(
    arc: str, table: Floats, capacity: Callable[[list[float]], float]
) -> Iterator[CapacityChange]:
    """One change for each stretch of periods in which the table's rows are alike."""
    firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1))).tolist()
    for first, end in zip(firsts, [*firsts[1:], len(table)], strict=True):
        yield CapacityChange(arc, first + 1, end, capacity(table[first].tolist()))
