"""The part that every MIP here shares: starts, rules, which slices they close, and stock."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from solver.algorithms.core.run import Run, seconds_to_build
from solver.algorithms.core.schedule_model import ScheduleModel
from solver.backends.interface import ONE, ZERO, Model, Row, Terms, make_row
from solver.flow.arrays import Floats, FloatTable, Ints, IntTable


class TooLarge(Exception):
    """The model could not be built and loaded in the time allowed. The message says so."""

    def __init__(self, size: int) -> None:
        if math.isfinite(seconds := seconds_to_build(size)):
            limit, way_out = "the time limit", f"Allow {math.ceil(2 * seconds)} s or more, or use"
        else:
            limit, way_out = "the memory allowed", "Use"
        super().__init__(
            f"This algorithm's model is too large to build within {limit}, so it was skipped. "
            f"{way_out} the automatic method."
        )


class OutageModel:
    """Slice a is closed in period t by the value of column plus[t, a] less that of minus[t, a].

    Where one job at most can close it, those are the job's own columns. Otherwise it has a column
    of its own, at least as large as each job's share. The model covers every job and period,
    unless `starts` and `periods` narrow it; `plus` and `minus` begin at the first of `periods`.
    """

    def __init__(
        self,
        run: Run,
        extra_size: int,
        starts: Mapping[int, Ints] | None = None,
        periods: range | None = None,
    ) -> None:
        problem = run.problem
        starts = dict(enumerate(problem.starts)) if starts is None else starts
        periods, piles = periods or range(problem.horizon), problem.network.piles
        size = 2 * sum(map(len, starts.values())) + len(piles.node) * len(periods) + extra_size
        if not run.can_build(size):
            raise TooLarge(size)
        self.run, self.network = run, problem.network
        self.periods = periods
        self.model = Model()
        self.schedule = ScheduleModel(self.model, starts, problem.duration, run.deadline)
        self.schedule.add_rules(problem.rules)
        shape = (len(self.periods), len(self.network.graph.tail))
        self.plus, self.minus = np.full((2, *shape), ZERO, np.int32)
        self._own = np.zeros(shape, np.bool_)
        jobs_on = defaultdict(list)
        for job in starts:
            for arc in self.network.slices_of(job).tolist():
                jobs_on[arc].append(job)
        for arc, jobs in jobs_on.items():
            self._link(arc, jobs)
        # [row, pile]: the stock carried into the row's period. None is at either end of the
        # horizon, or across a stocktake.
        self.stock = np.full((len(periods) + 1, len(piles.node)), ZERO, np.int64)
        moments = np.arange(periods.start, periods.stop + 1)
        carried = ~np.isin(moments, (0, *self.network.stocktakes.period, problem.horizon))
        self.stock[carried] = self._add_stock(int(carried.sum()))
        # [row, pile]: the stock as the row's period begins, and as it ends.
        self._before, self._after = self.stock[:-1].copy(), self.stock[1:].copy()
        self._measured: list[int] = []
        self._shortfalls: list[tuple[int, int, float]] = []  # column, stock's column, level due
        self._take_stock()

    def _add_stock(self, count: int) -> IntTable:
        """Columns for so many levels of each pile."""
        piles = self.network.piles
        table = np.empty((count, len(piles.node)), np.int64)
        for pile, (room, reserve) in enumerate(zip(piles.room, piles.reserve, strict=True)):
            table[:, pile] = columns = self.model.add_columns(count, float(room))
            self.model.lower[columns.start :] = [-float(reserve)] * count
        return table

    def _take_stock(self) -> None:
        """Begin each stretch between stocktakes as measured, and end it with the stock due."""
        taken, model, first = self.network.stocktakes, self.model, self.periods.start
        for period, expected, measured in zip(taken.period.tolist(), *taken[1:], strict=True):
            if period - 1 in self.periods:
                self._end_stretch(period - 1 - first, expected)
            if period in self.periods:
                self._before[period - first] = columns = self._add_stock(1)[0]
                for column, level in zip(columns.tolist(), measured.tolist(), strict=True):
                    model.lower[column] = model.upper[column] = level
                    self._measured.append(column)
        if len(taken.period) and self.periods.stop == self.network.horizon:
            self._end_stretch(-1, np.zeros(self.stock.shape[1]))

    def _end_stretch(self, row: int, due: Floats) -> None:
        """More stock than is due is left over, and less is taken off the objective."""
        model = self.model
        self._after[row] = columns = self._add_stock(1)[0]
        for column, level in zip(columns.tolist(), due.tolist(), strict=True):
            (short,) = model.add_columns(1, level - model.lower[column], objective=-1.0)
            model.add_row([(column, -1.0), (short, -1.0)], -level)
            self._shortfalls.append((short, column, level))

    def _link(self, arc: int, jobs: list[int]) -> None:
        closers = defaultdict(list)
        for job in self.run.deadline.watch(jobs):
            for period in self.schedule.periods(job):
                if period in self.periods:
                    closers[period - self.periods.start].append(self.schedule.running(job, period))
        for row, pairs in self.run.deadline.watch(closers.items()):
            if (ONE, ZERO) in pairs:
                self.plus[row, arc] = ONE
            elif len(pairs) == 1:
                self.plus[row, arc], self.minus[row, arc] = pairs[0]
            else:
                (closed,) = self.model.add_columns(1)
                self.plus[row, arc], self._own[row, arc] = closed, True
                for begun, over in pairs:
                    self.model.add_row([(begun, 1), (over, -1), (closed, -1)], 0)

    def charge_costs(self) -> None:
        """Take each start's cost off the objective."""
        costs, starts = self.run.problem.costs, self.schedule.starts
        for job, choice in self.run.deadline.watch(starts.items() if costs.any else ()):
            self.schedule.reward(job, -costs.at(job, np.array(choice)))

    def make_closures_binary(self) -> None:
        """Let no solution have a slice partly closed, as cuts that round need."""
        for column in self.plus[self._own].tolist():
            self.model.binary[column] = True

    def closure_terms(self, period: int, arcs: Ints, worth: Floats) -> list[tuple[int, float]]:
        """What outages take from these slices in this period, given the `worth` of each."""
        row = period - self.periods.start
        columns = self.plus[row, arcs].tolist() + self.minus[row, arcs].tolist()
        return list(zip(columns, worth.tolist() + (-worth).tolist(), strict=True))

    def rise_terms(self, period: int, pile: int, weight: float = 1.0) -> list[tuple[int, float]]:
        """How much the pile's stock rises in this period."""
        row = period - self.periods.start
        return [(int(self._after[row, pile]), weight), (int(self._before[row, pile]), -weight)]

    def stock_terms(
        self, period: int, arcs: Ints, weights: Floats | None = None
    ) -> list[tuple[int, float]]:
        """How much of what crosses this cut goes to the piles on the sink's side."""
        piles, terms = self.network.piles, []
        for i in np.flatnonzero(arcs >= piles.first_draw).tolist():
            if (pile := int(arcs[i]) - piles.first_draw) < len(piles.node):
                terms += self.rise_terms(
                    period, pile, 1.0 if weights is None else float(weights[i])
                )
        return terms

    def cut(
        self, period: int, arcs: Ints, flow: Terms, peak: float = 0.0, weights: Floats | None = None
    ) -> Row:
        """`peak` + `flow` reaches the sinks. That and the stacking are within what the cut has.

        With `weights`, only so much of each of the arcs counts.
        """
        worth = self.network.capacity_in(period)[arcs]
        worth = worth if weights is None else worth * weights
        terms = [*flow, *self.closure_terms(period, arcs, worth)]
        terms += self.stock_terms(period, arcs, weights)
        return make_row(terms, float(worth.sum()) - peak)

    def rises(self, values: Floats) -> FloatTable:
        """[row, pile]: how much a solution's stock rises in each period."""
        return values[self._after] - values[self._before]

    def capacities(self, values: Floats) -> Floats:
        """What a solution, perhaps fractional, leaves of each slice in each period."""
        closed = np.clip(values[self.plus] - values[self.minus], 0, 1)
        return self.network.capacities[self.network.regime[self.periods]] * (1 - closed)

    def plan(self, values: Floats) -> Ints:
        """The solution's starts, and the best plan's for jobs outside the model."""
        return self.schedule.read(values, self.run.incumbent.starts)

    def values(self, starts: Ints) -> Floats:
        values = self.schedule.values(starts)
        closed = self.network.closed(starts, self.periods.start, self.periods.stop)
        values[self.plus[self._own]] = closed[self._own]
        return values

    def set_stock(self, values: Floats, levels: FloatTable) -> None:
        """Complete a solution with each pile's stock at the end of each period."""
        values[self._after] = levels
        values[ZERO] = 0.0
        for column in self._measured:
            values[column] = self.model.upper[column]
        for short, column, due in self._shortfalls:
            values[short] = max(0.0, due - values[column])
