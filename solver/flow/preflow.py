"""Maximum flow and minimum cut by preflow-push (FIFO push-relabel with global relabelling)."""

import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, offsets
from solver.jit import Struct, inner_kernel, kernel

SOURCE, SINK = 0, 1


class Graph(Struct):
    """A network with its residual edges: those of node v are first[v] to first[v + 1]."""

    tail: Ints
    head: Ints
    first: Ints
    target: Ints  # of each residual edge
    reverse: Ints  # of each residual edge
    forward: Ints  # the residual edge along each arc


class FlowWorkspace(Struct):
    """Scratch arrays, so that solving a period allocates nothing."""

    residual: Floats
    excess: Floats
    height: Ints
    queue: Ints
    frontier: Ints


def build_graph(node_count: int, tail: Ints, head: Ints) -> Graph:
    origin, target = np.concatenate((tail, head)), np.concatenate((head, tail))
    order = np.argsort(origin, kind="stable")
    place = np.argsort(order)
    reverse = np.roll(place, len(tail))[order]
    first = offsets(np.bincount(origin, minlength=node_count))
    return Graph(tail, head, first, target[order], reverse, place[: len(tail)].copy())


def workspace(graph: Graph) -> FlowWorkspace:
    nodes = len(graph.first) - 1
    height, queue = np.zeros((2, nodes), np.int64)
    frontier = np.zeros(nodes + 1, np.int64)  # a search may write a node down before it tests it
    return FlowWorkspace(np.zeros(len(graph.target)), np.zeros(nodes), height, queue, frontier)


@inner_kernel
def _relabel_all(graph: Graph, work: FlowWorkspace, goal: int) -> None:
    """Set heights to residual distances to `goal`; the node count where it is out of reach."""
    first, target, reverse = graph.first, graph.target, graph.reverse
    height, frontier, residual = work.height, work.frontier, work.residual
    nodes = len(height)
    for node in range(nodes):
        height[node] = nodes
    height[goal] = 0
    frontier[0] = goal
    done, found = 0, 1
    while done < found:
        node = frontier[done]
        done += 1
        for edge in range(first[node], first[node + 1]):
            other = target[edge]
            if height[other] == nodes and other > SINK and residual[reverse[edge]] > 0:
                height[other] = height[node] + 1
                frontier[found] = other
                found += 1


@kernel
def _drain(graph: Graph, work: FlowWorkspace, goal: int) -> None:
    """Push all excess that can reach `goal` to it."""
    first, target, reverse = graph.first, graph.target, graph.reverse
    residual, excess, height, queue = work.residual, work.excess, work.height, work.queue
    nodes = len(height)
    _relabel_all(graph, work, goal)
    front = back = relabels = 0
    for node in range(SINK + 1, nodes):
        if excess[node] > 0:
            queue[back] = node
            back += 1
    while front != back:
        node = queue[front]
        front = front + 1 if front + 1 < nodes else 0
        while excess[node] > 0 and height[node] < nodes:
            lowest = nodes
            for edge in range(first[node], first[node + 1]):
                if residual[edge] <= 0:
                    continue
                other = target[edge]
                if height[other] >= height[node]:
                    lowest = min(lowest, height[other])
                    continue
                if excess[other] == 0 and other > SINK:
                    queue[back] = other
                    back = back + 1 if back + 1 < nodes else 0
                amount = min(excess[node], residual[edge])
                residual[edge] -= amount
                residual[reverse[edge]] += amount
                excess[other] += amount
                excess[node] -= amount
                if excess[node] == 0:
                    break
            if excess[node] > 0:
                height[node] = min(nodes, lowest + 1)
                relabels += 1
        if 2 * relabels > nodes:
            _relabel_all(graph, work, goal)
            relabels = 0


@kernel
def max_flow(graph: Graph, capacity: Floats, work: FlowWorkspace, source_side: Flags) -> float:
    """The maximum flow under `capacity`; `source_side` receives the nodes of a minimum cut."""
    residual, excess, forward = work.residual, work.excess, graph.forward
    for node in range(len(excess)):
        excess[node] = 0.0
    for arc in range(len(capacity)):
        residual[forward[arc]], residual[graph.reverse[forward[arc]]] = capacity[arc], 0.0
    for edge in range(graph.first[SOURCE], graph.first[SOURCE + 1]):
        excess[graph.target[edge]] += residual[edge]
        residual[graph.reverse[edge]] += residual[edge]
        residual[edge] = 0
    _drain(graph, work, SINK)
    _relabel_all(graph, work, SINK)
    height, tail, head = work.height, graph.tail, graph.head
    for node in range(len(source_side)):
        source_side[node] = height[node] == len(source_side)
    # The cut's capacity equals the sink's excess, without the rounding of many pushes.
    value = 0.0
    for arc in range(len(capacity)):
        if source_side[tail[arc]] and not source_side[head[arc]]:
            value += capacity[arc]
    return value


def arc_flows(graph: Graph, work: FlowWorkspace) -> Floats:
    """After `max_flow`: return stranded excess to the source, and give each arc's flow."""
    _drain(graph, work, SOURCE)
    return work.residual[graph.reverse[graph.forward]]


def solve_patterns(graph: Graph, capacities: FloatTable) -> tuple[Floats, FlagTable]:
    """The maximum flow, and the source side of a minimum cut, for each row of capacities."""
    flows = np.empty(len(capacities))
    sides = np.empty((len(capacities), len(graph.first) - 1), np.bool_)
    _solve_each(graph, np.ascontiguousarray(capacities), workspace(graph), flows, sides)
    return flows, sides


@kernel
def _solve_each(
    graph: Graph, capacities: FloatTable, work: FlowWorkspace, flows: Floats, sides: FlagTable
) -> None:
    for row in range(len(capacities)):
        flows[row] = max_flow(graph, capacities[row], work, sides[row])
