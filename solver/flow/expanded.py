"""The time-expanded network: a copy of the chain for each period, joined by the stockpiles.

The copies are rows of one table. A row may also stand for several periods with equal capacities.
"""

import numpy as np

from solver.flow.arrays import Counts, CountTable, Flags, Floats, FloatTable, Ints, Signs
from solver.flow.network import Network, Piles
from solver.flow.preflow import SINK, SOURCE, build_graph
from solver.jit import Struct

SOURCE_SIDE, SINK_SIDE = 1, -1
DUST = 1e-9  # less than any step between totals
_ENDLESS = 1e300


class RowGraph(Struct):
    """One row's graph, with one source, one sink, and parallel slices merged into one arc.

    The piles' arcs come last. Each leads to the same node in the next row.
    """

    node_of: Ints  # by node of the network
    arc_of: Ints  # by slice; -1 if it can carry nothing from the source to the sink
    tail: Ints
    head: Ints
    forward: Ints  # each arc's residual edge
    first: Ints  # each node's residual edges
    node_hop: Ints  # by edge: from its node to its target, in the table of all rows' nodes
    edge_hop: Ints  # likewise, to its reverse
    row_hop: Ints  # the rows that it crosses: -1, 0 or 1


class ExpandedFlow(Struct):
    """A pseudoflow: a node may take in more than it gives out, or less.

    `residual`, `excess` and `side` have an empty row before the first and after the last.
    """

    layout: RowGraph
    piles: Piles
    capacities: FloatTable
    regime: Ints  # of each row
    length: Floats  # of each row, in periods
    joined: Flags  # by row: its stock goes on to the next, as no stocktake lies between them
    supply: FloatTable  # [row, pile]: what stocktakes give it, or take if that is negative
    closers: CountTable  # [slice, row]: how many running jobs close it
    changed: Flags  # by row: its closers have changed since the flow was fitted to them
    touched: Flags  # by row: its part of the cut has changed since `value` was found
    value: Floats  # by row: its part of the cut, with the piles' arcs to the next row
    residual: Floats
    excess: Floats
    side: Signs  # of the cut
    came_by: Counts  # in a search: 1 more than the edge that led to each node, or else 0
    queue: Ints
    waiting: Ints  # in push-relabel: the nodes with flow to pass on
    visits: Ints  # a counter of the nodes searched
    merged: Floats  # scratch: one row's capacities
    halt: Flags  # the network's


def lay_out(network: Network) -> RowGraph:
    graph, slices, piles = network.graph, len(network.slice_arc), network.piles
    node_of = np.arange(len(graph.first) - 1)
    for link in range(slices, piles.first_draw):
        terminal, node = sorted((graph.tail[link], graph.head[link]))
        node_of[node] = terminal
    kept, node_of = np.unique(node_of, return_inverse=True)
    nodes, tail, head = len(kept), node_of[graph.tail[:slices]], node_of[graph.head[:slices]]
    useful = (tail != SINK) & (head != SOURCE)
    arc_of = np.full(slices, -1, np.int64)
    pairs, arc_of[useful] = np.unique((tail * nodes + head)[useful], return_inverse=True)
    tail, head = (np.concatenate((ends, node_of[piles.node])) for ends in divmod(pairs, nodes))
    row = build_graph(nodes, tail, head)
    edges = np.arange(len(row.target))
    row_hop = np.zeros_like(edges)
    onward = row.forward[len(pairs) :]
    row_hop[onward], row_hop[row.reverse[onward]] = 1, -1
    node_hop = row.target - row.target[row.reverse] + nodes * row_hop
    edge_hop = row.reverse - edges + len(edges) * row_hop
    return RowGraph(
        node_of, arc_of, tail, head, row.forward, row.first, node_hop, edge_hop, row_hop
    )


def empty_flow(network: Network, edges: Ints | None = None) -> ExpandedFlow:
    """No outages and no flow. Row i is periods edges[i] to before edges[i + 1], or else just i."""
    edges = np.arange(network.horizon + 1) if edges is None else edges
    layout, piles, rows = lay_out(network), network.piles, len(edges) - 1
    nodes = len(layout.first) - 1
    residual = np.zeros((rows + 2, len(layout.row_hop)))
    onward = layout.forward[len(layout.tail) - len(piles.node) :]
    joined, supply = network.stocktakes.by_row(edges)
    residual[1:-1, onward] = joined[:, None] * piles.room
    residual[2:, onward + layout.edge_hop[onward] - residual.shape[1]] = (
        joined[:, None] * piles.reserve
    )
    excess, side = np.zeros((rows + 2, nodes)), np.full((rows + 2, nodes), SINK_SIDE, np.int8)
    excess[:, SOURCE], excess[:, SINK], side[:, SOURCE] = _ENDLESS, -_ENDLESS, SOURCE_SIDE
    excess[1:-1, layout.node_of[piles.node]] = supply
    return ExpandedFlow(
        layout=layout,
        piles=piles,
        capacities=network.capacities,
        regime=network.regime[edges[:-1]],
        length=np.diff(edges).astype(float),
        joined=joined,
        supply=supply,
        closers=np.zeros((len(network.graph.tail), rows), np.int32),
        changed=np.ones(rows, np.bool_),
        touched=np.zeros(rows, np.bool_),
        value=np.zeros(rows),
        residual=residual.ravel(),
        excess=excess.ravel(),
        side=side.ravel(),
        came_by=np.zeros(side.size, np.int32),
        queue=np.empty(side.size, np.int64),
        waiting=np.zeros(side.size + 1, np.int64),
        visits=np.zeros(1, np.int64),
        merged=np.zeros(len(layout.tail)),
        halt=network.halt,
    )


def source_sides(flow: ExpandedFlow) -> Flags:
    """For each row, the network's nodes that lie on the source's side of the cut."""
    sides = flow.side.reshape(len(flow.value) + 2, -1)[1:-1]
    return sides[:, flow.layout.node_of] == SOURCE_SIDE


def carried(flow: ExpandedFlow) -> FloatTable:
    """[row, arc of the layout]: the flow, which on a pile's arc is the stock at the row's end."""
    layout, rows, edges = flow.layout, len(flow.value), len(flow.layout.row_hop)
    reverse = layout.forward + layout.edge_hop[layout.forward]
    amounts = flow.residual[edges * np.arange(1, rows + 1)[:, None] + reverse]
    amounts[flow.joined, len(layout.tail) - len(flow.piles.node) :] -= flow.piles.reserve
    return amounts
