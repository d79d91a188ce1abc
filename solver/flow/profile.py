"""The flow that users are shown, out of the many that reach the same total with stockpiles.

Each period first carries what it can by itself. Then those that carry least call on the piles,
in order of time, and each takes the nearest spare capacity. So stock stays at its opening level
unless moving it gains, and a closure draws on a pile from its first hour until the pile runs out.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints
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
from solver.flow.pseudoflow import ANYWHERE, OWN_ROW, fit, measure, settle
from solver.flow.trading import trade_through_piles
from solver.jit import optional_kernel
from solver.model import Scenario

# Periods with equal capacities share a row, in which stock moves in a straight line. That is exact
# for the total, but blurs the moment when a pile runs out, so rows are kept short.
_ROWS, _LONGEST_ROW = 1500, 6


class Profile(NamedTuple):
    """A maximum flow through time, in scaled units."""

    total: float
    flow: Floats  # what reaches the sinks in each period
    stock: FloatTable  # [period, pile]: at the period's end, counted from the opening level
    # With piles: the periods at which rows begin, and the horizon; and then, by row:
    edges: Ints | None = None
    rates: FloatTable | None = None  # the flow in a period on each arc of the `RowGraph`
    source_sides: FlagTable | None = None  # of a minimum cut

    def row_of(self, period: int) -> int:
        assert self.edges is not None
        return int(np.searchsorted(self.edges, period, "right")) - 1

    def source_piles(self, network: Network) -> FlagTable:
        """[period, pile]: whether it is on the source's side of the minimum cut."""
        if self.edges is None or self.source_sides is None:
            return np.zeros(self.stock.shape, np.bool_)
        return np.repeat(self.source_sides[:, network.piles.node], np.diff(self.edges), axis=0)

    def source_side(self, period: int) -> Flags:
        assert self.source_sides is not None
        return self.source_sides[self.row_of(period)]


def solve_profile(network: Network, closed: FlagTable) -> Profile:
    edges = _row_edges(network, closed)
    flow = empty_flow(network, edges)
    flow.closers[:] = closed[edges[:-1]].T
    flow.side.reshape(len(edges) + 1, -1)[:, SINK + 1 :] = 0  # on neither side as yet
    layout, lengths = flow.layout, np.diff(edges)
    alone = np.zeros(len(lengths))
    _fill_each_row(flow, alone)
    neediest = np.argsort(alone, kind="stable")
    trade_through_piles(flow, neediest)
    _maximise(flow, neediest)
    amounts, piles = carried(flow), len(network.piles.node)
    periods = np.arange(1, network.horizon + 1)
    stock = [np.interp(periods, edges, np.append(0.0, levels)) for levels in amounts.T[-piles:]]
    rates = amounts[:, :-piles] / lengths[:, None]
    delivered = amounts[:, layout.head == SINK].sum(axis=1) / lengths
    return Profile(
        float(flow.value.sum()),
        np.repeat(delivered, lengths),
        np.column_stack(stock),
        edges,
        rates,
        source_sides(flow),
    )


def stock_levels(scenario: Scenario, network: Network, stock: FloatTable) -> dict[str, Floats]:
    """Each pile's column of scaled stock, as levels in the user's units."""
    levels, piles = {}, network.piles
    for index, pile in enumerate(scenario.stockpiles):
        level = pile.opening_stock + network.to_user(stock[:, index])
        # Exactly at the limits, whatever the rounding.
        level[stock[:, index] >= piles.room[index] - DUST] = pile.capacity
        level[stock[:, index] <= DUST - piles.reserve[index]] = pile.minimum
        levels[pile.name] = level
    return levels


def _row_edges(network: Network, closed: FlagTable) -> Ints:
    begins = np.ones(network.horizon, np.bool_)
    begins[1:] = (closed[1:] != closed[:-1]).any(axis=1) | (np.diff(network.regime) != 0)
    periods = np.arange(network.horizon)
    since = periods - np.maximum.accumulate(np.where(begins, periods, 0))
    longest = min(_LONGEST_ROW, math.ceil(network.horizon / _ROWS))
    return np.append(np.flatnonzero(since % longest == 0), network.horizon)


@optional_kernel
def _fill_each_row(flow: ExpandedFlow, rates: Floats) -> None:
    layout = flow.layout
    for row in range(len(rates)):
        fit(flow, row, False)
        settle(flow, (row + 1) * (len(layout.first) - 1) + SOURCE, SOURCE_SIDE, OWN_ROW)
        for edge in range(layout.first[SINK], layout.first[SINK + 1]):
            rates[row] += flow.residual[(row + 1) * len(layout.row_hop) + edge] / flow.length[row]


@optional_kernel
def _maximise(flow: ExpandedFlow, rows: Ints) -> None:
    """Find the paths that take more than one pile, and so a minimum cut."""
    nodes = len(flow.layout.first) - 1
    for row in rows:
        settle(flow, (row + 1) * nodes + SOURCE, SOURCE_SIDE, ANYWHERE)
        settle(flow, (row + 1) * nodes + SINK, SINK_SIDE, ANYWHERE)
    for node in range(len(flow.side)):
        flow.side[node] = SOURCE_SIDE if flow.side[node] == SOURCE_SIDE else SINK_SIDE
    for row in rows:
        measure(flow, row)
