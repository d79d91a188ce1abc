"""The flow that users are shown, out of the many that reach the same total with stockpiles.

Each period first carries what it can by itself. Then those that carry least call on the piles,
in order of time, and each takes the nearest spare capacity. So stock stays at its opening level
unless moving it gains, and a closure draws on a pile from its first hour until the pile runs out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, Signs
from solver.flow.expanded import (
    DUST,
    SINK_SIDE,
    SOURCE_SIDE,
    ExpandedFlow,
    carried,
    empty_flow,
    source_sides,
)
from solver.flow.network import Network
from solver.flow.preflow import SINK, SOURCE
from solver.flow.pseudoflow import ANYWHERE, OWN_ROW, drain, fit, measure, minimum_cut, settle
from solver.jit import Struct, inner_kernel, optional_kernel
from solver.model import Scenario

# Periods with equal capacities share a row, in which stock moves in a straight line. That is exact
# for the total, but blurs the moment when a pile runs out, so rows are kept short.
_ROWS, _LONGEST_ROW = 1500, 6
# On a vast horizon, rows are longer where no capacity changes for so many periods either way.
_VAST, _QUIET = 100_000, 100 * _LONGEST_ROW
# Searches for paths give way to push-relabel after so many visits to each node, and a few more.
_PATIENCE, _FEW_VISITS = 100, 10_000_000


class Profile(NamedTuple):
    """A maximum flow through time, in scaled units."""

    total: float
    flow: Floats  # what reaches the sinks in each period
    stock: FloatTable  # [period, pile]: at the period's end, counted from the opening level
    # With piles: the periods at which rows begin, and the horizon; and then, by row:
    edges: Ints | None = None
    rates: FloatTable | None = None  # the flow in a period on each arc of the `RowGraph`
    source_sides: FlagTable | None = None  # of a minimum cut
    # With shared machines, `rates` are of the scenario's arcs, and the cut is only a rounding of:
    worth: FloatTable | None = None  # what one more unit at each node would add to the total
    shortfall: float = 0.0  # stock that was due and could not be made up; the total is less by that

    def row_of(self, period: int) -> int:
        assert self.edges is not None
        return int(np.searchsorted(self.edges, period, "right")) - 1

    def pile_worth(self, network: Network, periods: Ints) -> FloatTable:
        """[period, pile]: what its stock is worth: 0 on the source side of the cut, or else 1."""
        if self.edges is None or self.source_sides is None:
            return np.zeros((len(periods), 0))
        piles = network.piles.node
        worth = 1.0 - self.source_sides[:, piles] if self.worth is None else self.worth[:, piles]
        return worth[np.searchsorted(self.edges, periods, "right") - 1].astype(float)

    def source_side(self, period: int) -> Flags:
        assert self.source_sides is not None
        return self.source_sides[self.row_of(period)]


def solve_profile(network: Network, closed: FlagTable, edges: Ints) -> Profile:
    """The flow through the rows between these `edges`: those of `row_edges`, or a run of them."""
    flow = empty_flow(network, edges)
    flow.closers[:] = closed[edges[:-1]].T
    flow.side.reshape(len(edges) + 1, -1)[:, SINK + 1 :] = 0  # on neither side as yet
    layout, lengths, piles = flow.layout, np.diff(edges), len(network.piles.node)
    excess, pile_nodes = flow.excess.reshape(len(edges) + 1, -1)[1:-1], layout.tail[-piles:]
    alone = np.zeros(len(lengths))
    excess[:, pile_nodes] = 0.0
    _fill_each_row(flow, alone)
    excess[:, pile_nodes] = flow.supply
    _meet_the_stocktakes(flow)
    left_over, excess[:, pile_nodes] = excess[:, pile_nodes], 0.0
    neediest = np.argsort(alone, kind="stable")
    trade_through_piles(flow, neediest)
    excess[:, pile_nodes] = left_over
    share = (edges[-1] - edges[0]) / network.horizon
    if not _maximise(flow, neediest, int(_PATIENCE * len(flow.side) + share * _FEW_VISITS)):
        _maximise_at_once(flow)
    amounts, left_over = carried(flow), excess[:, pile_nodes]
    levels = amounts[:, -piles:] + network.stocktakes.due(edges) + _kept(left_over, flow.joined)
    delivered = amounts[:, layout.head == SINK].sum(axis=1) / lengths
    return Profile(
        float(flow.value.sum()),
        np.repeat(delivered, lengths),
        stock_by_period(edges, network.stocktakes.beginnings(edges, levels), levels),
        edges,
        amounts[:, :-piles] / lengths[:, None],
        source_sides(flow),
        shortfall=-float(left_over[left_over < -DUST].sum()),
    )


def _meet_the_stocktakes(flow: ExpandedFlow) -> None:
    """Make up missing stock and ship a surplus, before anything else calls on the piles.

    The nearest spare capacity does it. Failing that, ships or mines give way, but only at the last.
    """
    sides, excess = (table.reshape(len(flow.value) + 2, -1) for table in (flow.side, flow.excess))
    ends, before = excess[:, : SINK + 1].copy(), sides.copy()
    last_rows, places = 1 + np.flatnonzero(~flow.joined), flow.layout.node_of[flow.piles.node]

    def settle_at(rows: Ints, nodes: Ints, way: int) -> None:
        _settle_each(flow, rows * sides.shape[1] + nodes, way)
        excess[:, : SINK + 1], sides[:] = ends, before

    for way in (SINK_SIDE, SOURCE_SIDE):
        rows, piles = np.nonzero(way * flow.supply > 0)
        if not len(rows):
            continue
        rows, nodes = rows + 1, places[piles]
        settle_at(rows, nodes, way)
        last = last_rows[np.searchsorted(last_rows, rows)]
        rest = excess[rows, nodes] * (last > rows)
        np.subtract.at(excess, (last, nodes), rest)  # so that it is passed along the pile to there
        settle_at(rows, nodes, way)
        np.add.at(excess, (last, nodes), rest)
        excess[:, : SINK + 1], sides[:, : SINK + 1] = -way * ends[0, SOURCE], -way
        settle_at(np.append(last, rows), np.tile(nodes, 2), way)


@optional_kernel
def _settle_each(flow: ExpandedFlow, nodes: Ints, way: int) -> None:
    for node in nodes:
        settle(flow, node, way, ANYWHERE)


def _kept(left_over: FloatTable, joined: Flags) -> FloatTable:
    """Stock that could not be shipped, or made up, stays so until the next stocktake."""
    so_far = np.cumsum(np.where(np.abs(left_over) > DUST, left_over, 0.0), axis=0)
    firsts = np.flatnonzero(np.append(True, ~joined[:-1]))
    earlier = np.vstack((np.zeros(so_far.shape[1]), so_far))[firsts]
    return so_far - np.repeat(earlier, np.diff(firsts, append=len(joined)), axis=0)


def stock_by_period(edges: Ints, beginnings: FloatTable, ends: FloatTable) -> FloatTable:
    """[period, pile]: the stock at its end. Within a row, it moves in a straight line."""
    lengths = np.diff(edges)
    to_go = np.repeat(edges[1:], lengths) - np.arange(edges[0], edges[-1]) - 1.0
    stock = np.zeros((ends.shape[1], len(to_go)))
    for pile, (first, last) in enumerate(zip(beginnings.T, ends.T, strict=True)):
        if first.any() or last.any():  # zeros that are never written take no memory
            stock[pile] = np.repeat(last, lengths) - to_go * np.repeat(
                (last - first) / lengths, lengths
            )
    return stock.T


def stock_levels(
    scenario: Scenario, network: Network, stock: FloatTable
) -> Iterator[tuple[str, Floats]]:
    """Each pile's name, and its column of scaled stock as levels in the user's units."""
    piles = network.piles
    for index, pile in enumerate(scenario.stockpiles):
        level = pile.opening_stock + network.to_user(stock[:, index])
        # Exactly at the limits, whatever the rounding.
        level[stock[:, index] >= piles.room[index] - DUST] = pile.capacity
        level[stock[:, index] <= DUST - piles.reserve[index]] = pile.minimum
        yield pile.name, level


def row_edges(network: Network, closed: FlagTable) -> Ints:
    """The periods at which rows begin, and the horizon."""
    begins, periods = network.changes(closed), np.arange(network.horizon)
    since = periods - np.maximum.accumulate(np.where(begins, periods, 0))
    longest = min(_LONGEST_ROW, math.ceil(network.horizon / _ROWS))
    is_edge = since % longest == 0
    if network.horizon > _VAST:
        ends = np.append(np.flatnonzero(begins), network.horizon)[np.cumsum(begins)]
        is_edge &= (np.minimum(since, ends - periods) < _QUIET) | (since % _QUIET == 0)
    return np.append(np.flatnonzero(is_edge), network.horizon)


@optional_kernel
def _fill_each_row(flow: ExpandedFlow, rates: Floats) -> None:
    layout = flow.layout
    for row in range(len(rates)):
        fit(flow, row, False)
        settle(flow, (row + 1) * (len(layout.first) - 1) + SOURCE, SOURCE_SIDE, OWN_ROW)
        for edge in range(layout.first[SINK], layout.first[SINK + 1]):
            rates[row] += flow.residual[(row + 1) * len(layout.row_hop) + edge] / flow.length[row]


@optional_kernel
def _maximise(flow: ExpandedFlow, rows: Ints, most_visits: int) -> bool:
    """Find the paths that take more than one pile, and so a minimum cut. False if it gives up."""
    nodes, limit = len(flow.layout.first) - 1, flow.visits[0] + most_visits
    for row in rows:
        if flow.visits[0] > limit:
            return False
        settle(flow, (row + 1) * nodes + SOURCE, SOURCE_SIDE, ANYWHERE)
        settle(flow, (row + 1) * nodes + SINK, SINK_SIDE, ANYWHERE)
    for node in range(nodes, len(flow.side) - nodes):  # stock that cannot be shipped
        if flow.side[node] != SOURCE_SIDE:
            settle(flow, node, SOURCE_SIDE, ANYWHERE)
    for node in range(len(flow.side)):
        flow.side[node] = SOURCE_SIDE if flow.side[node] == SOURCE_SIDE else SINK_SIDE
    for row in rows:
        measure(flow, row)
    return True


def _maximise_at_once(flow: ExpandedFlow) -> None:
    """Through dozens of piles, paths are too many to find one by one.

    So fill every arc from a source, find the minimum cut, and send back what did not get through.
    """
    layout, rows = flow.layout, len(flow.value) + 2
    side, excess = flow.side.reshape(rows, -1), flow.excess.reshape(rows, -1)
    side[:, SINK:] = SINK_SIDE
    # `fit` fills an arc that crosses the cut, if its capacity seems to have changed.
    flow.residual.reshape(rows, -1)[:, layout.forward[layout.tail == SOURCE]] = 0.0
    flow.changed[:] = True
    minimum_cut(flow)
    cut = side.copy()
    side[:], excess[:, SOURCE], excess[:, SINK] = 0, excess[:, SINK], 0.0
    _send_back(flow)
    side[:] = cut


@optional_kernel
def _send_back(flow: ExpandedFlow) -> None:
    nodes = len(flow.layout.first) - 1
    drain(flow, SOURCE_SIDE, nodes, len(flow.side) - nodes)


class _Yard(Struct):
    flow: ExpandedFlow
    stock: FloatTable  # [pile, row]: at the row's end
    spent: Signs  # by pile and row: bit 0 if it can bring no more there, bit 1 if take no more
    space: Floats  # scratch, by pile


def trade_through_piles(flow: ExpandedFlow, rows: Ints) -> None:
    """Augment along single piles, from rows with coal to spare to rows that can ship more.

    Nearly all paths through time are of this kind, and walking along a pile's levels finds them far
    sooner than a search would. Each of these rows in turn trades with the nearest that it can.
    """
    layout, piles = flow.layout, len(flow.piles.node)
    before = carried(flow)[:, -piles:].T
    stock = before.copy(order="C")
    _trade_in_turn(_Yard(flow, stock, np.zeros(stock.size, np.int8), np.zeros(piles)), rows)
    onward = layout.forward[-piles:] + len(layout.row_hop) * np.arange(1, len(rows))[:, None]
    flow.residual[onward] -= (stock - before).T[:-1]
    flow.residual[onward + layout.edge_hop[layout.forward[-piles:]]] += (stock - before).T[:-1]


@inner_kernel
def _exchange(flow: ExpandedFlow, pile: int, row: int, way: int, amount: float) -> float:
    """Bring up to `amount` to the pile in this row (`way` 1), or ship it (-1). Gives how much."""
    node = (row + 1) * (len(flow.layout.first) - 1) + flow.layout.node_of[flow.piles.node[pile]]
    flow.excess[node] = -way * amount
    settle(flow, node, -way, OWN_ROW)
    left, flow.excess[node] = abs(flow.excess[node]), 0.0
    return amount - left


@inner_kernel
def _undo(flow: ExpandedFlow, pile: int, row: int, way: int, amount: float) -> None:
    first = (row + 1) * (len(flow.layout.first) - 1)
    node = first + flow.layout.node_of[flow.piles.node[pile]]
    terminal = first + (SOURCE if way > 0 else SINK)
    endless = flow.excess[terminal]
    flow.excess[node], flow.excess[terminal] = way * amount, -way * amount
    settle(flow, terminal, -way, OWN_ROW)
    flow.excess[node], flow.excess[terminal] = 0.0, endless


@inner_kernel
def _trade(yard: _Yard, pile: int, row: int, way: int) -> None:
    """Pass on what the row can bring to the pile (`way` 1), or make up what it can ship (-1)."""
    flow, stock, rows = yard.flow, yard.stock[pile], yard.stock.shape[1]
    spent, own, theirs = yard.spent[pile * rows : (pile + 1) * rows], 1 + (way < 0), 1 + (way > 0)
    room, reserve = flow.piles.room[pile], flow.piles.reserve[pile]
    # The rows from `first` to `last` have been seen, and so much can still pass to either end.
    first = last = row
    behind, ahead, held = np.inf, np.inf, -1.0
    while held != 0:
        later = ahead > DUST and flow.joined[last]
        earlier = behind > DUST and first > 0 and flow.joined[first - 1]
        if later and not (earlier and row - first < last - row):
            ahead = min(ahead, room - stock[last] if way > 0 else reserve + stock[last])
            last += ahead > DUST
            other, width = last, ahead
        elif earlier:
            behind = min(behind, reserve + stock[first - 1] if way > 0 else room - stock[first - 1])
            first -= behind > DUST
            other, width = first, behind
        else:
            for seen in range(first, last + 1):  # none of them can reach any further than this one
                spent[seen] |= own
            break
        if width <= DUST or spent[other] & theirs:
            continue
        if held < 0:
            held = _exchange(flow, pile, row, way, room + reserve)
            spent[row] |= own
        amount = _exchange(flow, pile, other, -way, min(held, width))
        spent[other] |= theirs * (amount < min(held, width))
        if amount:  # seldom so; looping for every row would cost the square of the horizon
            for between in range(min(row, other), max(row, other)):
                stock[between] += way * amount if other > row else -way * amount
        ahead, behind = ahead - amount * (other > row), behind - amount * (other < row)
        held = held - amount if held - amount > DUST else 0.0
    if held > 0:
        _undo(flow, pile, row, way, held)


@optional_kernel
def _trade_in_turn(yard: _Yard, rows: Ints) -> None:
    piles, space = yard.flow.piles, yard.space
    for row in rows:
        for way in (SOURCE_SIDE, SINK_SIDE):
            for pile in range(len(space)):
                level = yard.stock[pile, row]
                space[pile] = piles.room[pile] - level if way > 0 else piles.reserve[pile] + level
                space[pile] /= piles.room[pile] + piles.reserve[pile] + DUST
            for _ in range(len(space)):  # the pile with the most to spare first, to keep them even
                pile = 0
                for other in range(len(space)):
                    pile = other if space[other] > space[pile] else pile
                space[pile] = -np.inf
                if not yard.spent[pile * len(rows) + row] & (1 + (way < 0)):
                    _trade(yard, pile, row, way)
