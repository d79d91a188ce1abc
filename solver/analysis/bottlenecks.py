"""How long each arc limits the flow, and what more of its capacity would give."""

from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.intervals import OutageIntervals, tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats
from solver.flow.preflow import Graph, arc_flows, max_flow, solve_patterns, workspace
from solver.model import InputError, Plan

_NUDGE = 2.0**-20


@dataclass(frozen=True)
class Bottleneck:
    """An arc is a bottleneck while it is open and any less capacity would lower the flow."""

    periods: int
    gain: float  # in total flow, with the same plan and the extra capacity on this arc alone


def bottlenecks(evaluator: Evaluator, starts: Plan, extra: float = 0.1) -> dict[str, Bottleneck]:
    """Every arc, the longest bottleneck first. `extra` is the share of capacity to add."""
    if not 0 < extra <= 1:
        raise InputError("the extra capacity must be more than 0% and at most 100%")
    network, graph = evaluator.network, evaluator.network.graph
    intervals = OutageIntervals(evaluator, starts)
    closed = intervals.closures(intervals.everything) > 0
    flows, on_cut, full = _solve(graph, closed, tolerance(evaluator))
    found = {}
    for index, arc in enumerate(evaluator.scenario.arcs):
        slices = np.flatnonzero(network.slice_arc == index)
        is_open = ~closed[:, slices]
        capacity = is_open @ graph.capacity[slices]
        limiting = np.count_nonzero(on_cut[:, slices] & is_open, axis=1) > 0
        factor = np.ones(len(graph.capacity))

        factor[slices] = 1 + extra  # only an arc on the known minimum cut can raise the flow
        rise = _flows(graph, factor, closed[limiting]) - flows[limiting]
        gain = np.where(rise > tolerance(evaluator), rise, 0) @ intervals.length[limiting]

        factor[slices] = 1 - _NUDGE  # a full arc may lie on another cut that is just as tight
        maybe = full[:, slices].all(axis=1) & (capacity > 0) & ~limiting
        fall = flows[maybe] - _flows(graph, factor, closed[maybe])
        limiting[maybe] = fall > capacity[maybe] * _NUDGE / 2
        found[arc.name] = Bottleneck(
            int(intervals.length[limiting].sum()), float(network.to_user(gain))
        )
    return dict(sorted(found.items(), key=lambda item: (-item[1].periods, -item[1].gain)))


def _solve(graph: Graph, closed: Flags, slack: float) -> tuple[Floats, Flags, Flags]:
    """For each row: the flow, the slices on a minimum cut, and the slices with no room to spare."""
    work = workspace(graph)
    flows, full = np.empty(len(closed)), np.empty_like(closed)
    sides = np.empty((len(closed), len(graph.first) - 1), np.bool_)
    for row, shut in enumerate(closed):
        capacity = np.where(shut, 0.0, graph.capacity)
        flows[row] = max_flow(graph, capacity, work, sides[row])
        full[row] = arc_flows(graph, work) >= capacity - slack
    return flows, sides[:, graph.tail] & ~sides[:, graph.head], full


def _flows(graph: Graph, factor: Floats, closed: Flags) -> Floats:
    return solve_patterns(replace(graph, capacity=graph.capacity * factor), closed)[0]
