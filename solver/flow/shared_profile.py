"""The flow that users are shown when machines are shared, out of the many with the same total.

It is chosen in two steps, so that it looks like that of `profile`. First, stock is kept as near to
its opening level as it can be at each moment when a capacity changes. Then each change of stock
between two such moments is given its time: at once, unless all is open and it is a
build-up for a later outage.
"""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from solver.flow.arrays import FlagTable, Floats, FloatTable, Ints
from solver.flow.network import Network
from solver.flow.profile import Profile, row_edges, stock_by_period
from solver.flow.program import FlowProgram, Unsolved, through_time
from solver.flow.rolling import RollingProgram

_ROWS_AT_ONCE = 100  # the simplex method's time grows faster than its size, so we solve in parts
_STILL = 1e-7  # stock that changes by less has not moved
_TILT = 0.01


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
            rates[part], levels[part] = coarse.timed(edges[part], length[part])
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
    """The first step, with a row for each interval in which no capacity changes."""

    def __init__(self, network: Network, closed: FlagTable) -> None:
        self._network = network
        self.edges = edges = np.append(np.flatnonzero(network.changes(closed)), network.horizon)
        rolling = RollingProgram(network, lambda first, end: closed[first:end], edges)
        rows, self.total = rolling.rows(), rolling.total
        self._closed, self._joined = closed[rows.first], network.stocktakes.by_row(edges)[0]
        self.program = through_time(network, edges, self._closed)
        # The price of stock at a seam comes from the windows on both sides of it.
        rise = np.diff(rows.worth[:, network.piles.node], axis=0)[self._joined[:-1]]
        rows.column_prices[self._joined, self.program.piles] = np.hstack((rise, -rise))
        self.worth, self._prices = rows.worth, (rows.column_prices, rows.time_prices)
        flows, stock = rows.flows, rows.stock
        if network.has_piles:
            with suppress(Unsolved):  # any optimum is true
                flows, stock = self._steadiest()
        self.rates = flows / self.program.length[:, None]
        self.shortfall = -float(stock[~self._joined[:, None] & (stock < -_STILL)].sum())
        self.after = stock + network.stocktakes.due(edges)
        self.before = network.stocktakes.beginnings(edges, self.after)

    def _steadiest(self) -> tuple[FloatTable, FloatTable]:
        measured, shipped = self._network.stocktakes.last_measured(self.edges[:-1]), None
        if (measured < 0).any():  # ships give way to the refilling of a pile only at the last
            shipped = self._nearest(np.minimum(measured, 0.0) * self._joined[:, None], None)[0]
        return self._nearest(np.zeros(measured.shape), shipped)

    def _nearest(
        self, aim: FloatTable, shipped: FloatTable | None
    ) -> tuple[FloatTable, FloatTable]:
        """The optimum whose stock is nearest to `aim`, and that ships what those flows do."""
        network = self._network
        program = through_time(network, self.edges, self._closed, aim)
        program.keep_optimal(*self._prices)
        if shipped is not None:
            ships = np.flatnonzero(program.delivers)
            program.lower[:, ships] = np.clip(
                shipped[:, ships], program.lower[:, ships], program.upper[:, ships]
            )
        # Missing the level that is due weighs more than any time spent away from the aim.
        held = np.where(
            self._joined, (program.length + np.roll(program.length, -1)) / 2, 4 * network.horizon
        )
        program.gain[:, program.piles] = -_weights(network, self.edges[1:], held)
        program.solve()
        flows, stock = program.flows_and_stock()
        return flows, aim + stock

    def holding(self, periods: Ints) -> Ints:
        return np.searchsorted(self.edges, periods, "right") - 1

    def timed(self, first: Ints, length: Ints) -> tuple[FloatTable, FloatTable]:
        """The second step, for the short rows of some intervals: their rates and closing stock."""
        network, interval = self._network, self.holding(first)
        before, after = self.before[interval], self.after[interval]
        is_first, is_last = (np.diff(interval, **{end: -1}) != 0 for end in ("prepend", "append"))
        nearest_opening = np.clip(0.0, np.minimum(before, after), np.maximum(before, after))
        left = network.left(self._closed[interval], first)
        is_held_back = (left < network.capacities.max(axis=0)).any(axis=1, keepdims=True)
        aim = np.where(is_held_back, after, nearest_opening)
        program = FlowProgram(network, self.program.regime[interval], length, ~is_last)
        program.open(left)
        program.supply(is_first[:, None] * (before - aim) - is_last[:, None] * (after - aim))
        program.keep_optimal(*(prices[interval] for prices in self._prices))
        spare = np.hstack((np.maximum(before, after) - aim, aim - np.minimum(before, after)))
        program.lower[:, program.piles] = 0.0
        program.upper[:, program.piles] = spare * ~is_last[:, None]
        # Within those limits, shipping early comes first.
        middle = first - self.edges[interval] + length / 2
        program.gain[:, : len(program.arcs)] = np.outer(-2 * middle, program.delivers)
        program.gain[:, program.piles] = -_weights(network, first, length.astype(float))
        program.solve()
        flows, stock = program.flows_and_stock()
        return flows / length[:, None], np.where(is_last[:, None], after, aim + stock)


def _weights(network: Network, periods: Ints, time: Floats) -> FloatTable:
    """What a unit above or below its aim costs in each pile, for so long about these periods.

    No two weigh quite the same, so that chance does not choose between flows: a change to the plan
    would otherwise seem to move coal at quite other times.
    """
    piles = 1 + _TILT * np.sqrt(np.arange(2, len(network.piles.node) + 2))
    return np.outer(time * (1 + _TILT * periods / network.horizon), np.tile(piles, 2))
