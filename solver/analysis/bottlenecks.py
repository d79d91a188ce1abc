"""How long each arc limits the flow, and what more of its capacity would give."""

from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.intervals import OutageIntervals, tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats, FloatTable, Ints
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.preflow import Graph, arc_flows, max_flow, solve_patterns, workspace
from solver.flow.pseudoflow import minimum_cut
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
    left = intervals.left(closed, np.arange(len(closed)))
    flows, on_cut, full = _solve(graph, left, tolerance(evaluator))
    widened = replace(empty_flow(network, intervals.edges), capacities=network.capacities.copy())
    widened.closers[:] = closed.T
    total, found = minimum_cut(widened), {}
    for index, arc in enumerate(evaluator.scenario.arcs):
        slices = np.flatnonzero(network.slice_arc == index)
        capacity = left[:, slices].sum(axis=1)
        limiting = (on_cut[:, slices] * left[:, slices]).sum(axis=1) > 0
        # Only an arc on the known minimum cut can raise the flow.
        gain = _total_with(widened, slices, 1 + extra) - total if limiting.any() else 0.0
        gain = gain if gain > tolerance(evaluator) * network.horizon else 0.0

        # A full arc may lie on another cut that is just as tight.
        maybe = full[:, slices].all(axis=1) & (capacity > 0) & ~limiting
        narrowed = left[maybe]
        narrowed[:, slices] *= 1 - _NUDGE
        fall = flows[maybe] - solve_patterns(graph, narrowed)[0]
        limiting[maybe] = fall > capacity[maybe] * _NUDGE / 2
        found[arc.name] = Bottleneck(
            int(intervals.length[limiting].sum()), float(network.to_user(gain))
        )
    return dict(sorted(found.items(), key=lambda item: (-item[1].periods, -item[1].gain)))


def _solve(graph: Graph, left: FloatTable, slack: float) -> tuple[Floats, Flags, Flags]:
    """For each row: the flow, the slices on a minimum cut, and the slices with no room to spare."""
    work = workspace(graph)
    flows, full = np.empty(len(left)), np.empty(left.shape, np.bool_)
    sides = np.empty((len(left), len(graph.first) - 1), np.bool_)
    for row, capacity in enumerate(left):
        flows[row] = max_flow(graph, capacity, work, sides[row])
        full[row] = arc_flows(graph, work) >= capacity - slack
    return flows, sides[:, graph.tail] & ~sides[:, graph.head], full


def _total_with(flow: ExpandedFlow, slices: Ints, factor: float) -> float:
    usual = flow.capacities[:, slices]
    flow.capacities[:, slices] *= factor
    flow.changed[:] = True
    total = minimum_cut(flow)
    flow.capacities[:, slices] = usual
    return total
