"""Cuts on a period's loss of flow, in terms of which jobs run in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.flow.arrays import Floats, FloatTable, Ints, IntTable, offsets, spans
from solver.jit import Struct


class Cuts(Struct):
    """Cut c: the loss in each period of its interval is at least constant[c] + the slopes of the
    cells that run + the rise of stock in the piles on its sink's side.
    """

    interval: Ints
    constant: Floats
    sink_piles: Ints  # as bits
    first: Ints  # each cut's part of `cell` and `slope`
    cell: Ints
    slope: Floats

    def take(self, chosen: Ints) -> "Cuts":
        sizes = np.diff(self.first)[chosen]
        first = offsets(sizes)
        terms = spans(self.first[chosen], sizes)
        return Cuts(
            self.interval[chosen],
            self.constant[chosen],
            self.sink_piles[chosen],
            first,
            self.cell[terms],
            self.slope[terms],
        )

    def without_zeros(self) -> "Cuts":
        kept = self.slope > 0
        return replace(
            self,
            first=offsets(kept.astype(np.int64))[self.first],
            cell=self.cell[kept],
            slope=self.slope[kept],
        )

    def values(self, running: Floats, rises: FloatTable) -> Floats:
        """Each cut's right-hand side, given how much of each cell runs and the mean rises."""
        owner = np.repeat(np.arange(len(self.interval)), np.diff(self.first))
        stacked = (self.behind(len(rises)) * rises[:, self.interval]).sum(axis=0)
        outages = np.bincount(owner, self.slope * running[self.cell], len(self.interval))
        return self.constant + outages + stacked

    def behind(self, piles: int) -> IntTable:
        """[pile, cut]: 1 if the pile is on the sink's side."""
        return self.sink_piles >> np.arange(piles)[:, None] & 1


def join_cuts(parts: Sequence[Cuts]) -> Cuts:
    columns = zip(
        *((p.interval, p.constant, p.sink_piles, p.cell, p.slope) for p in parts), strict=True
    )
    interval, constant, sink_piles, cell, slope = map(np.concatenate, columns)
    sizes = np.concatenate([np.diff(part.first) for part in parts])
    return Cuts(interval, constant, sink_piles, offsets(sizes), cell, slope)
