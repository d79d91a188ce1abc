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


class Rows(NamedTuple):
    """An optimum and its duals, by row. See `FlowProgram`."""

    first: Ints  # period
    gained: Floats  # its part of the total
    flows: FloatTable
    stock: FloatTable
    worth: FloatTable
    column_prices: FloatTable
    time_prices: FloatTable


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
        self, closed: FlagTable, seams: list[_Seam | None], *, in_full: bool
    ) -> tuple[float, Rows | None] | None:
        """The window's total, and its rows if asked `in_full`. None if they miss a seam."""
        program, piles, supply = self.program, self.network.piles, self._supply.copy()
        program.upper[0], program.gain[0] = 0.0, 0.0
        program.upper[-1], program.gain[-1] = self._end
        program.open(self.network.left(closed, self.edges[:-1]), slice(1, None))
        ends = {row: seam for row, seam in zip((0, -1), seams, strict=True) if seam}
        for row, seam in ends.items():
            way = 1 if row else -1  # stock that rises is sold at the end, but bought at the start
            supply[row or 1] -= way * seam.stock
            spare = np.append(piles.room - seam.stock, piles.reserve + seam.stock)
            program.upper[row, program.piles] = np.maximum(spare, 0.0)
            program.gain[row, program.piles] = way * np.append(seam.worth, -seam.worth)
        program.supply(supply)
        program.least[0], program.most[0] = -np.inf, np.inf
        total = bound = program.solve()
        duals = (program.worth(), *program.prices()) if in_full else ()
        if ends:
            program.gain[list(ends), program.piles] -= 1.0
            total = program.solve()
            if bound - total > _AGREEMENT * self.network.peak * (self.edges[-1] - self.edges[0]):
                return None
        if not in_full:
            return total, None
        flows, stock = program.flows_and_stock()
        gained = program.gained(flows, stock)
        stock[-1] += ends[-1].stock if -1 in ends else 0.0
        tables = gained, flows, stock, *duals
        return total, Rows(self.edges[:-1], *(table[1:] for table in tables))


class RollingProgram:
    """The optimum for one plan. For one thread at a time."""

    def __init__(self, network: Network, closures: Closures) -> None:
        self._network = network
        changes = np.flatnonzero(network.changes(closures(0, network.horizon)))
        count = max(len(changes), 2 * len(network.duration)) // _ROWS_A_BLOCK
        marks = np.linspace(0, network.horizon, count + 2).astype(np.int64)
        # A block begins at a change if there is one nearby, so as to need no further row.
        before = changes[np.searchsorted(changes, marks, "right") - 1]
        is_near = 2 * (marks - before) < marks[1]
        self._marks = np.union1d(np.where(is_near, before, marks), [network.horizon])
        self._windows: dict[tuple[int, int], _Window] = {}
        self._blocks: list[Rows] = []
        self._totals = np.zeros(len(self._marks) - 1)
        self._solve_all(closures)

    @property
    def total(self) -> float:
        return math.fsum(self._totals)

    def rows(self) -> Rows:
        return Rows(*map(np.concatenate, zip(*self._blocks, strict=True)))

    def _solve_all(self, closures: Closures) -> None:
        """In order of time. Each step looks a little ahead, as if the horizon ended there."""
        count, step = len(self._marks) - 1, _BLOCKS_A_STEP
        while (done := len(self._blocks)) < count:
            end = done + step + _BLOCKS_AHEAD
            end = count if end + step // 2 > count else end
            for first, _ in self._wider(done, done, least=0):
                if found := self._solve(closures, first, end, True, (), is_last=True):
                    self._keep(first, end, found[1])
                    break
            del self._blocks[end if end == count else done + step :]

    def mend(self, closures: Closures, periods: range) -> None:
        """Take up a plan that differs from the one in hand only in these periods."""
        first, end, _, rows = self._fitting(closures, periods, True, ())
        self._keep(first, end, rows)

    def trial(
        self, closures: Closures, periods: range, edges: Ints | tuple[()] = ()
    ) -> tuple[float, range]:
        """The total of such a plan, and the periods outside which its flow can stay as it is.

        Later trials are quicker if they begin and end their outages at these `edges`.
        """
        first, end, total, _ = self._fitting(closures, periods, False, edges)
        gain = total - math.fsum(self._totals[first:end])
        return self.total + gain, range(self._marks[first], self._marks[end])

    def _fitting(
        self, closures: Closures, periods: range, in_full: bool, edges: Ints | tuple[()]
    ) -> tuple[int, int, float, Rows | None]:
        first = int(np.searchsorted(self._marks, periods.start, "right")) - 1
        end = int(np.searchsorted(self._marks, periods.stop))
        for window in self._wider(first, end, least=int(self._network.has_piles)):
            if found := self._solve(closures, *window, in_full, edges):
                return *window, *found
        raise AssertionError("the whole horizon has no seam to miss")

    def _wider(self, first: int, end: int, least: int) -> Iterator[tuple[int, int]]:
        """Windows around these blocks. Wide ones have round ends, to serve their neighbours too."""
        count, margin = len(self._marks) - 1, least
        while (size := max(1, margin)) and end - first + 3 * margin < count:
            yield (
                max(0, (first - margin) // size * size),
                min(count, -((end + margin) // -size) * size),
            )
            margin = max(1, _WIDENING * margin)
        yield 0, count

    def _solve(
        self,
        closures: Closures,
        first: int,
        end: int,
        in_full: bool,
        spare_edges: Ints | tuple[()],
        *,
        is_last: bool = False,
    ) -> tuple[float, Rows | None] | None:
        network, marks = self._network, self._marks[first : end + 1]
        closed = closures(marks[0], marks[-1])
        edges = np.union1d(marks[0] + np.flatnonzero(network.changes(closed, marks[0])), marks)
        window = self._windows.pop((first, end), None)
        if window is None or not np.isin(edges, window.edges).all():
            edges = np.union1d(edges, np.clip(np.array(spare_edges, np.int64), marks[0], marks[-1]))
            both = np.union1d(edges, window.edges) if window else edges
            window = _Window(network, both if len(both) < _MOST_EDGES * len(edges) else edges)
        seams = [self._seam(first, first - 1, -1), None if is_last else self._seam(end, end, 0)]
        found = window.solve(closed[window.edges[:-1] - marks[0]], seams, in_full=in_full)
        if not is_last:
            self._windows = dict([*self._windows.items(), ((first, end), window)][-_KEPT_WINDOWS:])
        return found

    def _seam(self, mark: int, outside: int, row: int) -> _Seam | None:
        network, period = self._network, self._marks[mark]
        if not network.has_piles or period in (0, network.horizon, *network.stocktakes.period):
            return None
        return _Seam(
            self._blocks[mark - 1].stock[-1], self._blocks[outside].worth[row, network.piles.node]
        )

    def _keep(self, first: int, end: int, rows: Rows | None) -> None:
        assert rows is not None
        borders = pairwise(np.searchsorted(rows.first, self._marks[first : end + 1]))
        self._blocks[first:end] = (Rows(*(table[a:b] for table in rows)) for a, b in borders)
        self._totals[first:end] = [block.gained.sum() for block in self._blocks[first:end]]
