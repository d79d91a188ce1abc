"""The flow that users are shown when machines are shared, out of the many with the same total.

It is chosen in two steps, so that it looks like that of `profile`. First, stock is kept as near to
its opening level as it can be at each moment when a capacity changes. Then each change of stock
between two such moments is given its time: at once, unless it builds up for a later outage.
"""

import math
from contextlib import suppress
from itertools import pairwise

import numpy as np

from solver.flow.arrays import FlagTable, FloatTable, Ints
from solver.flow.network import Network
from solver.flow.profile import Profile, row_edges, stock_by_period
from solver.flow.program import FlowProgram, Unsolved, through_time
from solver.flow.rolling import RollingProgram

_ROWS_AT_ONCE = 100  # the simplex method's time grows faster than its size, so we solve in parts
_STILL = 1e-7  # stock that changes by less has not moved


def solve_shared_profile(network: Network, closed: FlagTable) -> Profile:
    coarse, short_edges = _Intervals(network, closed), row_edges(network, closed)[:-1]
    moving = np.abs(coarse.after - coarse.before).max(axis=1, initial=0.0) > _STILL
    edges = np.union1d(coarse.edges, short_edges[moving[coarse.holding(short_edges)]])
    interval, length = coarse.holding(edges[:-1]), np.diff(edges)
    gone = (edges[1:] - coarse.edges[interval]) / coarse.program.length[interval]
    rates = coarse.rates[interval]
    levels = coarse.before[interval] + (coarse.after - coarse.before)[interval] * gone[:, None]
    rows = np.flatnonzero(moving[interval] & (length < coarse.program.length[interval]))
    borders = np.searchsorted(interval[rows], interval[rows[::_ROWS_AT_ONCE]])
    for first, end in pairwise(np.unique(np.append(borders, len(rows)))):
        part = rows[first:end]
        with suppress(Unsolved):  # straight lines are true as well
            rates[part], levels[part] = coarse.timed(interval[part], length[part])
    by_arc = np.zeros((len(rates), network.slice_arc.max(initial=-1) + 1))
    by_arc[:, coarse.program.arcs] = rates = np.where(rates > _STILL, rates, 0.0)
    worth = coarse.worth[interval]
    return Profile(
        coarse.total,
        np.repeat(rates @ coarse.program.delivers, length),
        stock_by_period(edges, network.stocktakes.beginnings(edges, levels), levels),
        edges,
        by_arc,
        worth < 0.5,
        worth,
        coarse.shortfall,
    )


class _Intervals:
    """The first step, with rows that are about as long as capacities stay the same."""

    def __init__(self, network: Network, closed: FlagTable) -> None:
        self._network, rows = network, RollingProgram(network, lambda a, b: closed[a:b]).rows()
        self.edges = edges = np.append(rows.first, network.horizon)
        self._closed, joined = closed[rows.first], network.stocktakes.by_row(edges)[0]
        self.program = program = through_time(network, edges, self._closed)
        self.total, self.worth, flows, stock = (
            math.fsum(rows.gained),
            rows.worth,
            rows.flows,
            rows.stock,
        )
        # A seam's price comes from the windows on both sides of it.
        rise = np.diff(rows.worth[:, network.piles.node], axis=0)[joined[:-1]]
        rows.column_prices[joined, program.piles] = np.hstack((rise, -rise))
        self._prices = rows.column_prices, rows.time_prices
        self._is_held_back = (program.limiting_slices(*self._prices) & self._closed).sum(axis=1) > 0
        if network.has_piles:
            program.keep_optimal(*self._prices)
            # Missing the level that is due weighs more than any time spent away from the opening.
            held = (program.length + np.roll(program.length, -1)) / 2
            program.gain[:, program.piles] = -np.where(joined, held, 4 * network.horizon)[:, None]
            with suppress(Unsolved):  # any optimum is true
                program.solve()
                flows, stock = program.flows_and_stock()
        self.rates = flows / program.length[:, None]
        self.shortfall = -float(stock[~joined[:, None] & (stock < -_STILL)].sum())
        self.after = stock + network.stocktakes.due(edges)
        self.before = network.stocktakes.beginnings(edges, self.after)

    def holding(self, periods: Ints) -> Ints:
        return np.searchsorted(self.edges, periods, "right") - 1

    def timed(self, interval: Ints, length: Ints) -> tuple[FloatTable, FloatTable]:
        """The second step, for the short rows of some intervals: their rates and closing stock."""
        network, before, after = self._network, self.before[interval], self.after[interval]
        is_first, is_last = (np.diff(interval, **{end: -1}) != 0 for end in ("prepend", "append"))
        nearest_opening = np.clip(0.0, np.minimum(before, after), np.maximum(before, after))
        aim = np.where(self._is_held_back[interval, None], after, nearest_opening)
        program = FlowProgram(network, self.program.regime[interval], length, ~is_last)
        program.open(network.left(self._closed[interval], self.edges[interval]))
        program.supply(is_first[:, None] * (before - aim) - is_last[:, None] * (after - aim))
        program.keep_optimal(*(prices[interval] for prices in self._prices))
        spare = np.hstack((network.piles.room - aim, network.piles.reserve + aim))
        program.lower[:, program.piles] = 0.0
        program.upper[:, program.piles] = np.maximum(spare, 0.0) * ~is_last[:, None]
        program.gain[:, program.piles] = -length[:, None]
        program.solve()
        flows, stock = program.flows_and_stock()
        return flows / length[:, None], np.where(is_last[:, None], after, aim + stock)
