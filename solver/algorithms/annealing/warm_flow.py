"""A maximum flow carried from one period to the next, mended by augmenting paths.

Neighbouring periods differ by a few outages, so this is several times faster than starting over.
It only guides the search: every total that is reported comes from the evaluator.
"""

import numpy as np

from solver.flow.arrays import Floats
from solver.flow.preflow import SINK, SOURCE, FlowWorkspace, Graph
from solver.jit import inner_kernel, unsigned

_DUST = 1e-9
UNREACHED = -1


@inner_kernel
def _search(graph: Graph, work: FlowWorkspace, origin: int, goal: int) -> bool:
    """Breadth first. `work.height` receives the edge by which each node was reached."""
    first, target = graph.first, graph.target
    residual, came_by, frontier = work.residual, work.height, work.frontier
    for node in range(len(came_by)):
        came_by[node] = UNREACHED
    came_by[origin], frontier[0] = 0, origin
    done, found = 0, 1
    while done < found and came_by[unsigned(goal)] == UNREACHED:
        node = frontier[unsigned(done)]
        # No branch depends on an edge: the processor could not predict it.
        for edge in range(unsigned(first[unsigned(node)]), unsigned(first[unsigned(node + 1)])):
            other = unsigned(target[edge])
            new = (came_by[other] == UNREACHED) & (residual[edge] > _DUST)
            came_by[other] += new * (np.int64(edge) - UNREACHED)
            frontier[unsigned(found)] = other
            found += new
        done += 1
    return bool(came_by[goal] != UNREACHED)


@inner_kernel
def _send(graph: Graph, work: FlowWorkspace, origin: int, goal: int, amount: float) -> float:
    """Send up to `amount`; if less gets through, `work.height` shows what `origin` reaches."""
    target, reverse, residual, came_by = graph.target, graph.reverse, work.residual, work.height
    left = amount if origin != goal else 0.0
    while left > _DUST and _search(graph, work, origin, goal):
        width, node = left, goal
        while node != origin:
            edge = unsigned(came_by[unsigned(node)])
            width, node = min(width, residual[edge]), target[unsigned(reverse[edge])]
        node = goal
        while node != origin:
            edge = unsigned(came_by[unsigned(node)])
            residual[edge] -= width
            residual[unsigned(reverse[edge])] += width
            node = target[unsigned(reverse[edge])]
        left -= width
    return amount - left


@inner_kernel
def mend_flow(
    graph: Graph, work: FlowWorkspace, old: Floats, capacity: Floats, flow: float, enough: float
) -> float:
    """Fit the flow in `work` to new capacities, and raise it to the maximum or to `enough`.

    The `old` capacities become the new ones.
    """
    residual, overfull = work.residual, False
    for last_pass in (False, True):  # arcs that open come first, as a way round those that close
        for arc in range(len(capacity) * (overfull or not last_pass)):
            if capacity[arc] == old[arc]:
                continue
            along = graph.forward[arc]
            surplus = residual[graph.reverse[along]] - capacity[arc]
            residual[along] = max(0.0, -surplus)
            if surplus > 0 and not last_pass:
                overfull = True
                continue
            old[arc] = capacity[arc]
            if surplus > 0:
                residual[graph.reverse[along]] = capacity[arc]
                stranded = surplus - _send(graph, work, graph.tail[arc], graph.head[arc], surplus)
                _send(graph, work, graph.tail[arc], SOURCE, stranded)
                _send(graph, work, SINK, graph.head[arc], stranded)
                flow -= stranded
    return flow + _send(graph, work, SOURCE, SINK, max(0.0, enough - flow))
