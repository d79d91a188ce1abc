"""FIFO push-relabel on some rows of a pseudoflow, for flow that has far to go.

A search for each path would cross the same months again and again. This moves it all together.
"""

from solver.flow.expanded import DUST, ExpandedFlow
from solver.flow.network import check_halt
from solver.jit import inner_kernel

_RELABELS = 0.1  # as a share of the nodes, between one exact labelling and the next


@inner_kernel
def _label(flow: ExpandedFlow, way: int, first: int, end: int) -> int:
    """Number the nodes by their distance from room for flow, from 1; 0 if it is out of reach.

    Those with flow to pass on are put in `waiting`, the furthest first, and counted.
    """
    layout, height, queue, excess = flow.layout, flow.came_by, flow.queue, flow.excess
    nodes, edges, done, found = len(layout.first) - 1, len(layout.row_hop), 0, 0
    for node in range(first, end):
        height[node] = flow.side[node] != way and way * excess[node] < -DUST
        queue[found] = node
        found += height[node]
    while done < found:
        node = queue[done]
        done += 1
        row = node // nodes
        for local in range(layout.first[node - row * nodes], layout.first[node - row * nodes + 1]):
            other = node + layout.node_hop[local]
            edge = row * edges + local + (layout.edge_hop[local] if way > 0 else 0)
            inside = flow.residual[edge] > DUST and first <= other < end
            if inside and not height[other] and flow.side[other] != way:
                height[other], queue[found] = height[node] + 1, other
                found += 1
    flow.visits[0] += end - first
    active = 0
    for i in range(found - 1, -1, -1):
        flow.waiting[active] = queue[i]
        active += way * excess[queue[i]] > DUST
    return active


@inner_kernel
def drain(flow: ExpandedFlow, way: int, first: int, end: int) -> None:
    """As `settle` would, for every node from `first` to before `end` that can be settled there."""
    layout, residual, excess = flow.layout, flow.residual, flow.excess
    height, waiting, size = flow.came_by, flow.waiting, end - first + 1
    nodes, edges, relabels = len(layout.first) - 1, len(layout.row_hop), 0
    front, back = 0, _label(flow, way, first, end)
    while front != back:
        if relabels > _RELABELS * (end - first):
            check_halt(flow.halt)
            front, back, relabels = 0, _label(flow, way, first, end), 0
            continue
        node, front = waiting[front], front + 1 if front + 1 < size else 0
        level, row, lowest = height[node], node // nodes, end - first
        flow.visits[0] += 1
        for local in range(layout.first[node - row * nodes], layout.first[node - row * nodes + 1]):
            other, along = node + layout.node_hop[local], row * edges + local
            against = along + layout.edge_hop[local]
            if way < 0:
                along, against = against, along
            if residual[along] <= DUST or not height[other]:
                continue
            if height[other] >= level:
                lowest = min(lowest, height[other])
                continue
            amount, idle = min(way * excess[node], residual[along]), way * excess[other] <= DUST
            residual[along] -= amount
            residual[against] += amount
            excess[node] -= way * amount
            excess[other] += way * amount
            if idle and way * excess[other] > DUST:
                flow.touched[row + layout.row_hop[local] - 1] = True
                waiting[back], back = other, back + 1 if back + 1 < size else 0
            if way * excess[node] <= DUST:
                break
        if way * excess[node] > DUST:
            relabels += 1
            height[node] = lowest + 1 if lowest < end - first else 0
            if height[node]:
                waiting[back], back = node, back + 1 if back + 1 < size else 0
    for node in range(first, end):
        height[node] = 0
