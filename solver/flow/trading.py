"""Augmenting paths along one pile, from a row with coal to spare to a row that can ship more.

Nearly all paths through time are of this kind. Walking along a pile's levels finds them far sooner
than a search through every row on the way.
"""

import numpy as np

from solver.flow.arrays import Floats, FloatTable, Ints, Signs
from solver.flow.expanded import DUST, SINK_SIDE, SOURCE_SIDE, ExpandedFlow
from solver.flow.preflow import SINK, SOURCE
from solver.flow.pseudoflow import OWN_ROW, settle
from solver.jit import Struct, inner_kernel, optional_kernel


class _Yard(Struct):
    flow: ExpandedFlow
    stock: FloatTable  # [pile, row]: at the row's end
    spent: Signs  # by pile and row: bit 0 if it can bring no more there, bit 1 if take no more
    space: Floats  # scratch, by pile


def trade_through_piles(flow: ExpandedFlow, rows: Ints) -> None:
    """Let each of these rows in turn trade with the nearest that it can. Stock must be at 0."""
    layout, piles = flow.layout, len(flow.piles.node)
    stock = np.zeros((piles, len(rows)))
    _trade_in_turn(_Yard(flow, stock, np.zeros(stock.size, np.int8), np.zeros(piles)), rows)
    onward = layout.forward[-piles:] + len(layout.row_hop) * np.arange(1, len(rows))[:, None]
    flow.residual[onward] -= stock.T[:-1]
    flow.residual[onward + layout.edge_hop[layout.forward[-piles:]]] += stock.T[:-1]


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
    node, terminal = (
        first + flow.layout.node_of[flow.piles.node[pile]],
        first + (SOURCE if way > 0 else SINK),
    )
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
        later = ahead > DUST and last + 1 < rows
        earlier = behind > DUST and first > 0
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
