"""One period of a plan in detail, in the scenario's own names and units."""

from dataclasses import dataclass
from itertools import compress

import networkx as nx
import numpy as np

from solver.flow.arrays import Flags, Floats, Ints
from solver.flow.expanded import RowGraph, lay_out
from solver.flow.network import Network
from solver.flow.preflow import Graph, arc_flows, max_flow, workspace
from solver.flow.profile import Profile, stock_levels
from solver.flow.program import NO_WORTH
from solver.model import Scenario
from solver.model.capacities import changed_capacities


@dataclass(frozen=True)
class PeriodFlow:
    flow: float  # what reaches the sinks
    in_force: dict[str, float]  # each arc's capacity at this time, before any outage
    capacity: dict[str, float]  # what the running jobs leave of it
    arc_flow: dict[str, float]
    cut: tuple[str, ...]  # this period's arcs of a minimum cut, closed ones included
    source_side: frozenset[str]
    running: tuple[str, ...]
    stock: dict[str, float]  # at the period's end
    stock_change: dict[str, float]  # during it
    machine_time: dict[str, dict[str, float]]  # the share of the period that each duty takes


def describe_period(
    scenario: Scenario, network: Network, starts: Ints, profile: Profile, period: int
) -> PeriodFlow:
    """`period` counts from 1, and `starts` from 0."""
    index, slices = period - 1, len(network.slice_arc)
    left = np.where(network.closed(starts, index, period)[0], 0.0, network.capacity_in(index))
    flows, side = slice_flows(network, lay_out(network), profile, index, left)
    carried = np.zeros(len(scenario.arcs))
    np.add.at(carried, network.slice_arc, without_cycles(network.graph, flows[:slices]))
    is_running = (starts >= 0) & (starts < period) & (period <= starts + network.duration)
    running = list(compress(scenario.jobs, is_running))
    in_force = {arc.name: float(arc.capacity) for arc in scenario.arcs}
    in_force |= {arc: float(row[index]) for arc, row in changed_capacities(scenario).items()}
    capacity = dict(in_force)
    for job in running:
        for name in scenario.arcs_of(job):
            capacity[name] = min(capacity[name], in_force[name] * (1 - job.reduction))
    cut = tuple(compress(in_force, arcs_in_cut(network, profile, index, side)))
    arc_flow = dict(zip(capacity, network.to_user(carried).tolist(), strict=True))
    ends = profile.stock[max(0, index - 1) : period]
    before = network.stocktakes.beginnings(np.arange(period - len(ends), period + 1), ends)[-1]
    levels = dict(stock_levels(scenario, network, profile.stock[index:period]))
    changes = network.to_user(profile.stock[index] - before).tolist()
    return PeriodFlow(
        flow=float(network.to_user(profile.flow[index])),
        in_force=in_force,
        capacity=capacity,
        arc_flow=arc_flow,
        cut=cut,
        source_side=network.named_cut(side)[1],
        running=tuple(job.name for job in running),
        stock={name: float(level[0]) for name, level in levels.items()},
        stock_change=dict(zip(levels, changes, strict=True)),
        machine_time={
            machine: {duty: arc_flow[duty] and arc_flow[duty] / in_force[duty] for duty in duties}
            for machine, duties in scenario.shared_machines.items()
        },
    )


def arcs_in_cut(network: Network, profile: Profile, period: int, source_side: Flags) -> Flags:
    """Which arcs hold the flow back: coal is worth more past them than before them."""
    worth = 1.0 - source_side if profile.worth is None else profile.worth[profile.row_of(period)]
    return np.diff(worth[network.arc_ends]).ravel() > NO_WORTH


def slice_flows(
    network: Network, layout: RowGraph, profile: Profile, period: int, left: Floats
) -> tuple[Floats, Flags]:
    """The flow on each slice, and the source side of a minimum cut."""
    if profile.rates is None:
        work, side = workspace(network.graph), np.empty(len(network.graph.first) - 1, np.bool_)
        max_flow(network.graph, left, work, side)
        return arc_flows(network.graph, work), side
    row, arc_of = profile.row_of(period), layout.arc_of
    if network.has_shared_machines:  # arcs side by side are then not alike
        arc_of = np.where(arc_of >= 0, network.slice_arc, -1)
    used, flows = np.flatnonzero((arc_of >= 0) & (left[: len(arc_of)] > 0)), np.zeros(len(left))
    # Parallel slices share their flow by their capacities.
    widths = np.bincount(arc_of[used], left[used])[arc_of[used]]
    flows[used] = profile.rates[row, arc_of[used]] * left[used] / widths
    return flows, profile.source_side(period)


def without_cycles(graph: Graph, flows: Floats) -> Floats:
    """A maximum flow may go round in circles, which would puzzle anyone shown it."""
    carrying = nx.MultiDiGraph()
    carrying.add_edges_from((graph.tail[i], graph.head[i], i, {}) for i in np.flatnonzero(flows))
    while not nx.is_directed_acyclic_graph(carrying):
        cycle = nx.find_cycle(carrying)
        arcs = [arc for _, _, arc in cycle]
        flows[arcs] -= flows[arcs].min()
        carrying.remove_edges_from(edge for edge in cycle if not flows[edge[2]])
    return flows
