"""A minimum cut of the time-expanded network, mended by augmenting paths as capacities change.

The arcs that cross the cut are full, those that cross back are empty, no node on the source's side
is short of flow, and none on the sink's side has an excess. Such a cut is a minimum one. A change
of capacity upsets a few nodes, and each is put right by a search that stays as near as it can.
Where flow has far to go, such searches would cross the same months again and again, so `drain`
moves it all together by FIFO push-relabel.
"""

import numpy as np

from solver.flow.expanded import DUST, SINK_SIDE, SOURCE_SIDE, ExpandedFlow
from solver.flow.network import check_halt
from solver.flow.preflow import SINK
from solver.jit import inner_kernel, optional_kernel

_UNLIMITED = 2**60
_PATIENCE = 4  # searches may visit each nearby node so often, before push-relabel takes over
_MARGIN = 256  # the rows on either side of a change that count as nearby, at first
# How far a search goes. One that ends in the next or the previous row leaves the rest there.
OWN_ROW, _NEXT_ROW, _PREVIOUS_ROW, ANYWHERE = 0, 1, -1, 2
_RELABELS = 0.1  # in `drain`, as a share of the nodes, between one exact labelling and the next


@inner_kernel
def _push(flow: ExpandedFlow, origin: int, goal: int, way: int, amount: float) -> bool:
    """Send what the search's path allows: to the goal if `way` is 1, and from it if -1."""
    layout, residual, excess = flow.layout, flow.residual, flow.excess
    edges, amount = len(layout.row_hop), min(way * excess[origin], amount)
    for sending in range(2):
        node, row = goal, goal // (len(layout.first) - 1)
        while node != origin:
            local = flow.came_by[node] - 1
            node, row = node - layout.node_hop[local], row - layout.row_hop[local]
            along = row * edges + local
            against = along + layout.edge_hop[local]
            if way < 0:
                along, against = against, along
            if sending:
                residual[along] -= amount
                residual[against] += amount
            else:
                amount = min(amount, residual[along])
                if amount <= DUST:
                    return False
    excess[origin] -= way * amount
    excess[goal] += way * amount
    return True


@inner_kernel
def settle(flow: ExpandedFlow, origin: int, way: int, reach: int) -> None:
    """Pass on a node's excess (`way` 1) or make up its shortfall (-1), breadth first.

    If `ANYWHERE` is not far enough, all the nodes that it reaches join that side of the cut.
    """
    layout, residual, excess = flow.layout, flow.residual, flow.excess
    side, came_by, queue = flow.side, flow.came_by, flow.queue
    nodes, edges = len(layout.first) - 1, len(layout.row_hop)
    while way * excess[origin] > DUST:
        check_halt(flow.halt)
        queue[0], came_by[origin] = origin, 1
        done, found, give_up, pushed, door = 0, 1, len(queue), False, -1
        while done < min(found, give_up):
            node = queue[done]
            done += 1
            row = node // nodes
            place = node - row * nodes
            for local in range(layout.first[place], layout.first[place + 1]):
                other = node + layout.node_hop[local]
                edge = row * edges + local + (layout.edge_hop[local] if way < 0 else 0)
                if residual[edge] <= DUST or came_by[other] or side[other] == way:
                    continue
                if reach != ANYWHERE and layout.row_hop[local]:
                    if door < 0 and layout.row_hop[local] == reach:
                        door, came_by[other] = other, local + 1
                    continue
                came_by[other] = local + 1
                if way * excess[other] >= -DUST:
                    queue[found] = other
                    found += 1
                    continue
                # The same tree may serve further periods, and would be dear to grow again.
                serves = _push(flow, origin, other, way, -way * excess[other])
                serves &= row != origin // nodes and way * excess[origin] > DUST
                came_by[other], pushed, give_up = 0, True, serves * (2 * done + nodes)
        flow.visits[0] += done
        if door >= 0:
            if not pushed:
                pushed = flow.touched[door // nodes - 1] = _push(flow, origin, door, way, np.inf)
            came_by[door] = 0
        for node in queue[:found]:
            came_by[node] = 0
            if reach == ANYWHERE and not pushed:
                side[node], flow.touched[node // nodes - 1] = way, True
        if not pushed:
            return


@inner_kernel
def fit(flow: ExpandedFlow, row: int, keep_the_cut: bool) -> None:
    """Give the row's arcs the capacities that its closers leave."""
    layout, residual, merged = flow.layout, flow.residual, flow.merged
    capacity, arcs = flow.capacities[flow.regime[row]], len(layout.tail) - len(flow.piles.node)
    for arc in range(arcs):
        merged[arc] = 0.0
    for piece in range(len(layout.arc_of)):
        if layout.arc_of[piece] >= 0 and not flow.closers[piece, row]:
            merged[layout.arc_of[piece]] += capacity[piece]
    first_node, first_edge = (row + 1) * (len(layout.first) - 1), (row + 1) * len(layout.row_hop)
    for arc in range(arcs):
        along, width = first_edge + layout.forward[arc], merged[arc] * flow.length[row]
        against = along + layout.edge_hop[layout.forward[arc]]
        if residual[along] + residual[against] != width:
            tail, head = first_node + layout.tail[arc], first_node + layout.head[arc]
            crosses = keep_the_cut and flow.side[tail] > flow.side[head]
            amount = width if crosses else min(width, residual[against])
            flow.excess[tail] -= amount - residual[against]
            flow.excess[head] += amount - residual[against]
            residual[along], residual[against] = width - amount, amount
    flow.changed[row], flow.touched[row] = False, True


@inner_kernel
def measure(flow: ExpandedFlow, row: int) -> float:
    """Update the row's `value`, and give the part of it that its own arcs have."""
    layout, piles, side = flow.layout, flow.piles, flow.side
    nodes, arcs = len(layout.first) - 1, len(layout.tail) - len(piles.node)
    first_node, first_edge = (row + 1) * nodes, (row + 1) * len(layout.row_hop)
    own = stored = 0.0
    for arc in range(arcs):
        if side[first_node + layout.tail[arc]] > side[first_node + layout.head[arc]]:
            along = first_edge + layout.forward[arc]
            own += flow.residual[along + layout.edge_hop[layout.forward[arc]]]
    for pile in range(len(piles.node)):
        node = first_node + layout.tail[arcs + pile]
        if side[node] != SOURCE_SIDE:
            stored += flow.supply[row, pile]
        if flow.joined[row] and side[node] != side[node + nodes]:
            stored += piles.room[pile] if side[node] == SOURCE_SIDE else piles.reserve[pile]
    flow.value[row] = own + stored
    return own


@inner_kernel
def _settle_rows(flow: ExpandedFlow, reach: int, most_visits: int) -> bool:
    """Settle the touched rows' nodes. Gives up, and says so, after that many visits."""
    nodes, rows, limit = len(flow.layout.first) - 1, len(flow.value), flow.visits[0] + most_visits
    for count in range(rows):
        row = rows - 1 - count if reach == _PREVIOUS_ROW else count
        if flow.touched[row]:
            for node in range((row + 1) * nodes + SINK + 1, (row + 2) * nodes):
                if flow.side[node] * flow.excess[node] < -DUST:
                    if flow.visits[0] > limit:
                        return False
                    settle(flow, node, -flow.side[node], reach)
    return True


@inner_kernel
def mend(flow: ExpandedFlow) -> None:
    """Restore a minimum cut. The rows whose `value` may be out of date are left `touched`."""
    nodes, rows = len(flow.layout.first) - 1, len(flow.value)
    first, end = rows, 0
    for row in range(rows):
        if flow.changed[row]:
            check_halt(flow.halt)
            fit(flow, row, True)
            first, end = min(first, row), row + 1
    if not len(flow.piles.node):
        _settle_rows(flow, ANYWHERE, _UNLIMITED)
        return
    # Passing what is left from row to row takes many periods' worth along the piles at once.
    _settle_rows(flow, _NEXT_ROW, _UNLIMITED)
    _settle_rows(flow, _PREVIOUS_ROW, _UNLIMITED)
    margin = _MARGIN
    while True:
        low, high = nodes * (max(0, first - margin) + 1), nodes * (min(rows, end + margin) + 1)
        if _settle_rows(flow, ANYWHERE, _PATIENCE * max(0, high - low)):
            break
        drain(flow, SOURCE_SIDE, low, high)
        drain(flow, SINK_SIDE, low, high)
        margin = min(2 * margin, rows + _MARGIN)
    for row in range(rows - 1):
        flow.touched[row] |= flow.touched[row + 1]  # for the piles' arcs between the two


@optional_kernel
def minimum_cut(flow: ExpandedFlow) -> float:
    """Bring the cut up to date with the closers, and give its capacity: the total flow."""
    mend(flow)
    total = 0.0
    for row in range(len(flow.value)):
        if flow.touched[row]:
            measure(flow, row)
            flow.touched[row] = False
        total += flow.value[row]
    return total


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
