"""How long each machine limits the flow, and what more of its capacity would give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.intervals import OutageIntervals, total_tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Flags, Ints, offsets
from solver.flow.expanded import DUST, ExpandedFlow
from solver.flow.preflow import SINK, SOURCE
from solver.flow.program import through_time
from solver.flow.pseudoflow import minimum_cut
from solver.jit import optional_kernel
from solver.model import InputError, Plan

_Limit = tuple[str, Flags, float]  # a machine, the intervals in which it limits, and its gain


@dataclass(frozen=True)
class Bottleneck:
    """A machine is a bottleneck while it is open and any less capacity would lower the total."""

    periods: int
    gain: float  # in total flow, with the same plan and the extra capacity on this machine alone


def bottlenecks(evaluator: Evaluator, starts: Plan, extra: float = 0.1) -> dict[str, Bottleneck]:
    """Each machine's time as a bottleneck, longest first, and its gain from a share `extra` more.

    A shared machine has one entry, in which all its duties are so much faster.
    """
    if not 0 < extra <= 1:
        raise InputError("the extra capacity must be more than 0% and at most 100%")
    network, intervals, found = evaluator.network, OutageIntervals(evaluator, starts), {}
    limits = _program_limits if network.has_shared_machines else _network_limits
    least = max(total_tolerance(evaluator), 1e-13 * network.peak * network.horizon)
    for machine, limiting, gain in limits(evaluator, intervals, 1 + extra):
        found[machine] = Bottleneck(
            int(intervals.length[limiting].sum()), float(network.to_user(gain * (gain > least)))
        )
    return dict(sorted(found.items(), key=lambda item: (-item[1].periods, -item[1].gain)))


def _network_limits(
    evaluator: Evaluator, intervals: OutageIntervals, factor: float
) -> Iterator[_Limit]:
    network = evaluator.network
    flow = replace(intervals.expanded_flow(), capacities=network.capacities.copy())
    total, layout = minimum_cut(flow), flow.layout
    tight = _on_a_minimum_cut(flow, max(DUST, total_tolerance(evaluator)))
    sides = flow.side.reshape(len(tight) + 2, -1)[1:-1]
    crossing = sides[:, layout.tail] > sides[:, layout.head]
    for index, arc in enumerate(evaluator.scenario.arcs):
        slices = np.flatnonzero((network.slice_arc == index) & (layout.arc_of >= 0))
        is_open = (flow.closers[slices].T == 0) & (flow.capacities[:, slices][flow.regime] > 0)
        limiting = (is_open & tight[:, layout.arc_of[slices]]).any(axis=1)
        # More capacity helps only an arc that is on every minimum cut, and so on the known one.
        can_gain = (is_open & crossing[:, layout.arc_of[slices]]).any()
        yield arc.machine, limiting, _total_with(flow, slices, factor) - total if can_gain else 0.0


def _program_limits(
    evaluator: Evaluator, intervals: OutageIntervals, factor: float
) -> Iterator[_Limit]:
    network, arcs, closed = (
        evaluator.network,
        evaluator.scenario.arcs,
        intervals.closures(intervals.everything) > 0,
    )
    full_arcs, full_times = through_time(network, intervals.edges, closed).always_full()
    program, left = (
        through_time(network, intervals.edges, closed),
        network.left(closed, intervals.edges[:-1]),
    )
    total, machine_of = program.solve(), np.array([arc.machine for arc in arcs], object)
    for machine in dict.fromkeys(machine_of):
        own_time = [name == machine for name in network.machines.names]
        full = np.hstack(
            (full_arcs[:, machine_of[program.arcs] == machine], full_times[:, own_time])
        )
        # Faster duties take less time for each unit, which comes to the same as having more time.
        faster = left.copy()
        faster[:, np.flatnonzero(machine_of[network.slice_arc] == machine)] *= factor
        program.open(faster)
        yield machine, full.sum(axis=1) > 0, program.solve() - total if full.any() else 0.0


def _on_a_minimum_cut(flow: ExpandedFlow, slack: float) -> Flags:
    """[row, arc of the layout]: whether it is full, and its flow has no other way to go.

    The other way may lie in other periods, through the stockpiles. So it is sought in the whole
    residual network, where it would put both ends of the arc in one strongly connected part.
    """
    layout, rows = flow.layout, len(flow.value)
    nodes, edges = len(layout.first) - 1, len(layout.row_hop)
    place = np.tile(np.arange(nodes), rows + 2)
    node = np.where(place > SINK, np.arange(len(place)), place)  # all rows share the two ends
    row, edge = divmod(np.flatnonzero(flow.residual > slack), edges)
    tails = row * nodes + np.repeat(np.arange(nodes), np.diff(layout.first))[edge]
    inner = np.flatnonzero(place > SINK)
    # A node's spare flow counts as the source's, and its lack as the sink's.
    spare, short = (inner[sign * flow.excess[inner] > slack] for sign in (1, -1))
    tail = np.concatenate((node[tails], np.full(len(spare), SOURCE), short))
    head = np.concatenate((node[tails + layout.node_hop[edge]], spare, np.full(len(short), SINK)))
    part = _strong_parts(tail, head, len(node))[node].reshape(rows + 2, nodes)[1:-1]
    is_full = flow.residual.reshape(rows + 2, edges)[1:-1, layout.forward] <= slack
    return is_full & (part[:, layout.tail] != part[:, layout.head])


def _strong_parts(tail: Ints, head: Ints, nodes: int) -> Ints:
    """A label for each node's strongly connected part, by Kosaraju's two searches."""
    order = np.arange(nodes)
    for origin, target in ((tail, head), (head, tail)):
        first = offsets(np.bincount(origin, minlength=nodes))
        root, finished, stack = np.full((3, nodes), -1)
        targets = target[np.argsort(origin, kind="stable")]
        _search(first, first.copy(), targets, order, stack, root, finished)
        order = finished[::-1].copy()
    return root


@optional_kernel
def _search(
    first: Ints, edge: Ints, targets: Ints, order: Ints, stack: Ints, root: Ints, finished: Ints
) -> None:
    """Depth first, from each node of `order` that is not yet reached."""
    count = 0
    for start in order:
        if root[start] >= 0:
            continue
        root[start], stack[0], depth = start, start, 1
        while depth:
            node = stack[depth - 1]
            if edge[node] == first[node + 1]:
                finished[count] = node
                count, depth = count + 1, depth - 1
                continue
            other = targets[edge[node]]
            edge[node] += 1
            if root[other] < 0:
                root[other], stack[depth] = start, other
                depth += 1


def _total_with(flow: ExpandedFlow, slices: Ints, factor: float) -> float:
    usual = flow.capacities[:, slices]
    flow.capacities[:, slices] *= factor
    flow.changed[:] = True
    total = minimum_cut(flow)
    flow.capacities[:, slices] = usual
    return total
