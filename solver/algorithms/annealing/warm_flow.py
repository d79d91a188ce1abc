"""A maximum flow carried from one period to the next, mended by augmenting paths.

Neighbouring periods differ by a few outages, so this is several times faster than starting over.
It only guides the search: every total that is reported comes from the evaluator.
"""

from solver.flow.arrays import Floats
from solver.flow.preflow import SINK, SOURCE, FlowWorkspace, Graph
from solver.jit import inner_kernel

_DUST = 1e-9
UNREACHED = -1


@inner_kernel
def _send(graph: Graph, work: FlowWorkspace, origin: int, goal: int, amount: float) -> float:
    """Send up to `amount`; if less gets through, `work.height` shows what `origin` reaches."""
    first, target, reverse = graph.first, graph.target, graph.reverse
    residual, came_by, frontier = work.residual, work.height, work.frontier
    left = amount if origin != goal else 0.0
    while left > _DUST:
        for node in range(len(came_by)):
            came_by[node] = UNREACHED
        came_by[origin], frontier[0] = 0, origin
        done, found = 0, 1
        while done < found and came_by[goal] == UNREACHED:
            for edge in range(first[frontier[done]], first[frontier[done] + 1]):
                if came_by[target[edge]] == UNREACHED and residual[edge] > _DUST:
                    came_by[target[edge]] = edge
                    frontier[found] = target[edge]
                    found += 1
            done += 1
        if came_by[goal] == UNREACHED:
            break
        width, node = left, goal
        while node != origin:
            width = min(width, residual[came_by[node]])
            node = target[reverse[came_by[node]]]
        node = goal
        while node != origin:
            residual[came_by[node]] -= width
            residual[reverse[came_by[node]]] += width
            node = target[reverse[came_by[node]]]
        left -= width
    return amount - left


@inner_kernel
def mend_flow(
    graph: Graph, work: FlowWorkspace, capacity: Floats, flow: float, enough: float
) -> float:
    """Fit the flow in `work` to new capacities, and raise it to the maximum or to `enough`."""
    residual, forward, reverse = work.residual, graph.forward, graph.reverse
    overfull = False
    for arc in range(len(capacity)):
        spare = capacity[arc] - residual[reverse[forward[arc]]]
        residual[forward[arc]] = max(0.0, spare)
        overfull |= spare < 0
    for arc in range(len(capacity) * overfull):
        surplus = residual[reverse[forward[arc]]] - capacity[arc]
        if surplus >= 0:
            residual[forward[arc]], residual[reverse[forward[arc]]] = 0.0, capacity[arc]
        if surplus > 0:
            stranded = surplus - _send(graph, work, graph.tail[arc], graph.head[arc], surplus)
            _send(graph, work, graph.tail[arc], SOURCE, stranded)
            _send(graph, work, SINK, graph.head[arc], stranded)
            flow -= stranded
    for arc in range(len(capacity) * overfull):  # sending back may free more than an arc now has
        residual[forward[arc]] = capacity[arc] - residual[reverse[forward[arc]]]
    return flow + _send(graph, work, SOURCE, SINK, max(0.0, enough - flow))
