"""A plan's LP, solved and mended a few weeks at a time, so that its cost grows with the horizon.

The horizon is cut into blocks, and a *window* is a run of them. All that a window needs to know of
the rest is each pile's stock at its two ends, and what that stock is worth outside. Keeping those
levels gives a flow. Letting the window buy and sell stock at that worth gives a bound. If the two
agree, the window's optimum fits that of the rest; if not, a wider window is tried.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import FlagTable, Floats, FloatTable, Ints
from solver.flow.network import Network
from solver.flow.program import through_time

Closures = Callable[[int, int], FlagTable]
"""A plan's closed slices in each period, from one to before another."""

_ROWS_A_BLOCK = 16  # on average
_BLOCKS_A_STEP, _BLOCKS_AHEAD = 24, 2  # in the first pass
_WIDENING = 3
_KEPT_WINDOWS = 6
_MOST_EDGES = 1.5  # that a window keeps, as a multiple of those that its plan needs
_AGREEMENT = 1e-13  # as a share of the most that the window could ship
NO_EDGES = np.zeros(0, np.int64)


class Rows(NamedTuple):
    """An optimum and its duals, by row. See `FlowProgram`."""

    first: Ints  # period
    gained: Floats  # its part of the total
    flows: FloatTable
    stock: FloatTable
    worth: FloatTable
    column_prices: FloatTable
    time_prices: FloatTable


class Change(NamedTuple):
    """A plan that differs from the one in hand only in some `periods`."""

    closures: Closures
    periods: range
    edges: Ints = NO_EDGES  # where later changes will begin or end an outage, to save time then


class _Found(NamedTuple):
    total: float
    rows: Rows | None = None


class _Seam(NamedTuple):
    stock: Floats
    worth: Floats  # outside the window


class _Window:
    """The LP of some blocks. An idle row before them brings in the stock of what precedes."""

    def __init__(self, network: Network, edges: Ints) -> None:
        self.network, self.edges = network, edges
        edges = np.append(edges[0] - 1, edges)
        closed = np.ones((len(edges) - 1, len(network.graph.tail)), np.bool_)
        self.program = program = through_time(network, edges, closed)
        self._supply = network.stocktakes.by_row(edges)[1]
        self._end = program.upper[-1].copy(), program.gain[-1].copy()

    def solve(
        self,
        closed: FlagTable,
        before: _Seam | None,
        after: _Seam | None,
        least: float | None = None,
    ) -> _Found | None:
        """None if the optimum misses a seam. With `least`, only a total that high is wanted."""
        program, piles, supply = self.program, self.network.piles, self._supply.copy()
        program.upper[0], program.gain[0] = 0.0, 0.0
        program.upper[-1], program.gain[-1] = self._end
        program.open(self.network.left(closed, self.edges[:-1]), slice(1, None))
        ends = {row: seam for row, seam in ((0, before), (-1, after)) if seam}
        for row, seam in ends.items():
            way = 1 if row else -1  # stock that rises is sold at the end, but bought at the start
            supply[row or 1] -= way * seam.stock
            spare = np.append(piles.room - seam.stock, piles.reserve + seam.stock)
            program.upper[row, program.piles] = np.maximum(spare, 0.0)
            program.gain[row, program.piles] = way * np.append(seam.worth, -seam.worth)
        program.supply(supply)
        program.least[0], program.most[0] = -np.inf, np.inf
        total = bound = program.solve()
        if least is not None and bound < least:
            return _Found(bound)
        duals = (program.worth(), *program.prices()) if least is None else ()
        if ends:
            program.gain[list(ends), program.piles] -= 1.0
            total = program.solve()
            if bound - total > _AGREEMENT * self.network.peak * (self.edges[-1] - self.edges[0]):
                return None
        if least is not None:
            return _Found(total)
        flows, stock = program.flows_and_stock()
        gained = program.gained(flows, stock)
        stock[-1] += after.stock if after else 0.0
        tables = gained, flows, stock, *duals
        return _Found(total, Rows(self.edges[:-1], *(table[1:] for table in tables)))


class RollingProgram:
    """The optimum for one plan. For one thread at a time."""

    def __init__(self, network: Network, closures: Closures, edges: Ints | None = None) -> None:
        """Given the plan's `edges`, the rows are just those. If not, the blocks suit any plan."""
        self._network = network
        marks = _even_marks(network, closures) if edges is None else edges[::_ROWS_A_BLOCK]
        self._marks = np.union1d(marks, [network.horizon])
        self._windows: dict[tuple[int, int], _Window] = {}
        self._blocks: list[Rows] = []
        self._totals = np.zeros(len(self._marks) - 1)
        self._solve_all(closures)

    @property
    def total(self) -> float:
        return math.fsum(self._totals)

    def rows(self) -> Rows:
        return Rows(*map(np.concatenate, zip(*self._blocks, strict=True)))

    def mend(self, change: Change) -> None:
        """Take up the changed plan."""
        self._keep(*self._fitting(change))

    def trial(self, change: Change, least: float = -math.inf) -> tuple[float, range]:
        """The changed plan's total, and the periods outside which its flow can stay as it is.

        Once the total is sure to be below `least`, any figure below that is given.
        """
        first, end, found = self._fitting(change, least)
        total = self._outside(first, end) + found.total
        return total, range(self._marks[first], self._marks[end])

    def _solve_all(self, closures: Closures) -> None:
        """In order of time. Each step looks a little ahead, as if the horizon ended there."""
        count, step = len(self._marks) - 1, _BLOCKS_A_STEP
        while (done := len(self._blocks)) < count:
            end = done + step + _BLOCKS_AHEAD
            end = count if end + step // 2 > count else end
            for first, _ in self._wider(done, done, margin=0):
                window, closed = self._window(Change(closures, range(0)), first, end)
                if found := window.solve(closed, self._seam(first, outside=-1), None):
                    self._keep(first, end, found)
                    break
            self._windows.clear()
            del self._blocks[end if end == count else done + step :]

    def _fitting(self, change: Change, least: float | None = None) -> tuple[int, int, _Found]:
        """The first window around the change that fits its seams."""
        own = np.searchsorted(self._marks, (change.periods.start + 1, change.periods.stop)).tolist()
        for first, end in self._wider(own[0] - 1, own[1], margin=int(self._network.has_piles)):
            window, closed = self._window(change, first, end)
            seams = self._seam(first, outside=-1), self._seam(end, outside=0)
            enough = None if least is None else least - self._outside(first, end)
            if found := window.solve(closed, *seams, enough):
                return first, end, found
        raise AssertionError("the whole horizon has no seam to miss")

    def _outside(self, first: int, end: int) -> float:
        return math.fsum([*self._totals[:first], *self._totals[end:]])

    def _wider(self, first: int, end: int, margin: int) -> Iterator[tuple[int, int]]:
        """Windows around these blocks. Wide ones have round ends, to serve their neighbours too."""
        count = len(self._marks) - 1
        while (size := max(1, margin)) and end - first + 3 * margin < count:
            yield (
                max(0, (first - margin) // size * size),
                min(count, -((end + margin) // -size) * size),
            )
            margin = max(1, _WIDENING * margin)
        yield 0, count

    def _window(self, change: Change, first: int, end: int) -> tuple[_Window, FlagTable]:
        """One that has the plan's edges, and the closed slices of each of its rows."""
        network, marks = self._network, self._marks[first : end + 1]
        closed = change.closures(marks[0], marks[-1])
        edges = np.union1d(marks[0] + np.flatnonzero(network.changes(closed, marks[0])), marks)
        window = self._windows.pop((first, end), None)
        if window is None or not np.isin(edges, window.edges).all():
            edges = np.union1d(edges, change.edges.clip(marks[0], marks[-1]))
            both = np.union1d(edges, window.edges) if window else edges
            window = _Window(network, both if len(both) < _MOST_EDGES * len(edges) else edges)
        self._windows = dict([*self._windows.items(), ((first, end), window)][-_KEPT_WINDOWS:])
        return window, closed[window.edges[:-1] - marks[0]]

    def _seam(self, mark: int, outside: int) -> _Seam | None:
        """At the start of a block. The row `outside` is the one before (-1), or after (0)."""
        network, period = self._network, self._marks[mark]
        if not network.has_piles or period in (0, network.horizon, *network.stocktakes.period):
            return None
        worth = self._blocks[mark + outside].worth[outside, network.piles.node]
        return _Seam(self._blocks[mark - 1].stock[-1], worth)

    def _keep(self, first: int, end: int, found: _Found) -> None:
        rows = found.rows
        assert rows is not None
        borders = pairwise(np.searchsorted(rows.first, self._marks[first : end + 1]))
        self._blocks[first:end] = (Rows._make(table[a:b] for table in rows) for a, b in borders)
        self._totals[first:end] = [block.gained.sum() for block in self._blocks[first:end]]


def _even_marks(network: Network, closures: Closures) -> Ints:
    """Where blocks begin: at a change if there is one nearby, so as to need no further row."""
    changes = np.flatnonzero(network.changes(closures(0, network.horizon)))
    count = max(len(changes), 2 * len(network.duration)) // _ROWS_A_BLOCK
    marks = np.linspace(0, network.horizon, count + 2).astype(np.int64)
    before = changes[np.searchsorted(changes, marks, "right") - 1]
    return np.where(2 * (marks - before) < marks[1], before, marks)
