"""Cuts on a period's loss of flow, in terms of which jobs run in it."""

from collections.abc import Sequence

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.flow.arrays import FlagTable, Floats, FloatTable, Ints, IntTable, offsets
from solver.jit import Struct


class Cells(Struct):
    """A cell is a job in a period in which it may run. A job's cells are consecutive."""

    first: Ints  # of each job
    job: Ints
    period: Ints
    open_first: Ints  # for each period, its part of `open_cells`
    open_cells: Ints  # the cells in which the job may run or not, by period
    always_closed: FlagTable  # [period, slice]: closed whatever the plan


def lay_out_cells(problem: Problem) -> Cells:
    spans = problem.closes - problem.opens
    first, job = offsets(spans), np.repeat(np.arange(len(spans)), spans)
    period = np.arange(first[-1]) - (first[:-1] - problem.opens)[job]
    latest, sure_end = problem.closes - problem.duration, problem.opens + problem.duration
    undecided = np.flatnonzero((period < latest[job]) | (period >= sure_end[job]))
    return Cells(
        first,
        job,
        period,
        offsets(np.bincount(period[undecided], minlength=problem.horizon)),
        undecided[np.argsort(period[undecided], kind="stable")],
        problem.always_closed(),
    )


class Cuts(Struct):
    """Cut c: the loss in its period is at least constant[c] + the slopes of the cells that run
    + the rise of stock in the piles on its sink's side.
    """

    period: Ints
    constant: Floats
    sink_piles: Ints  # as bits
    first: Ints  # each cut's part of `cell` and `slope`
    cell: Ints
    slope: Floats

    def take(self, chosen: Ints) -> "Cuts":
        sizes = np.diff(self.first)[chosen]
        first = offsets(sizes)
        terms = np.arange(first[-1]) + np.repeat(self.first[chosen] - first[:-1], sizes)
        return Cuts(
            self.period[chosen],
            self.constant[chosen],
            self.sink_piles[chosen],
            first,
            self.cell[terms],
            self.slope[terms],
        )

    def values(self, running: Floats, rises: FloatTable) -> Floats:
        """Each cut's right-hand side, given how much of each cell runs, and rises[pile, period]."""
        owner = np.repeat(np.arange(len(self.period)), np.diff(self.first))
        stacked = (self.behind(len(rises)) * rises[:, self.period]).sum(axis=0)
        outages = np.bincount(owner, self.slope * running[self.cell], len(self.period))
        return self.constant + outages + stacked

    def behind(self, piles: int) -> IntTable:
        """[pile, cut]: 1 if the pile is on the sink's side."""
        return self.sink_piles >> np.arange(piles)[:, None] & 1


def join_cuts(parts: Sequence[Cuts]) -> Cuts:
    columns = zip(
        *((p.period, p.constant, p.sink_piles, p.cell, p.slope) for p in parts), strict=True
    )
    period, constant, sink_piles, cell, slope = map(np.concatenate, columns)
    sizes = np.concatenate([np.diff(part.first) for part in parts])
    return Cuts(period, constant, sink_piles, offsets(sizes), cell, slope)
