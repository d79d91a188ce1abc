"""Which outages hold each interval's flow down, and by how much each."""

import numpy as np

from solver.analysis.intervals import OutageIntervals
from solver.flow.arrays import Flags, Floats, Ints


class Causes:
    """An interval's cause is a set of its jobs that is enough to hold the flow that low, and has no
    job to spare. Of several such sets, those with the fewest jobs split the shortfall equally.

    `flow` and `shortfall` are rates by interval; `cost`, `alone` and `share` by outage.
    """

    def __init__(self, intervals: OutageIntervals, tolerance: float) -> None:
        self._intervals, self._tolerance = intervals, tolerance
        every_interval = np.ones(len(intervals.length), np.bool_)
        self.flow, on_cut = intervals.minimum_cuts(intervals.everything, every_interval)
        usual = intervals.open_flows(intervals.source_piles)
        self.shortfall = self.clean(usual - self.flow)
        # Only an outage on the minimum cut can hold the flow down.
        self.cost = self._gains(np.flatnonzero(on_cut), intervals.everything)
        alone = intervals.flows_alone(intervals.source_piles)
        self.alone = self.clean(usual[intervals.interval] - alone)
        self.share = self._shares(on_cut)

    def _shares(self, on_cut: Flags) -> Floats:
        intervals = self._intervals
        weights, causes = np.zeros(len(intervals.job)), np.zeros(len(intervals.length))
        fewest = np.full(len(causes), np.inf)
        pool, unexplained = intervals.everything.copy(), self.shortfall > 0
        while unexplained.any():
            cause = self._without_spares(on_cut & unexplained[intervals.interval])
            size = np.where(unexplained, self._count(cause), np.inf)
            outdone, fewest = size < fewest, np.minimum(size, fewest)
            weights[outdone[intervals.interval]] = causes[outdone] = 0
            counted = cause & (size == fewest)[intervals.interval]
            gains = self._gains(np.flatnonzero(counted), counted)
            whole = np.bincount(intervals.interval, gains)
            weights[counted] += gains[counted] / whole[intervals.interval[counted]]
            causes += self._count(counted) > 0
            # A job that costs something by itself is in every cause; the others may have rivals.
            replaceable = cause & (self.cost == 0)
            pool &= ~replaceable
            flows, on_cut = intervals.minimum_cuts(pool, self._count(replaceable) > 0)
            unexplained = flows <= self.flow + self._tolerance
        return weights * (self.shortfall / np.maximum(causes, 1))[intervals.interval]

    def _count(self, outages: Flags) -> Ints:
        """How many of these outages each interval has."""
        return np.bincount(self._intervals.interval[outages], minlength=len(self.flow))

    def _without_spares(self, outages: Flags) -> Flags:
        """Drops, one an interval at a time, each outage without which the flow stays as low."""
        kept, untried = outages.copy(), np.flatnonzero(outages & (self.cost == 0))
        while len(untried):
            _, firsts = np.unique(self._intervals.interval[untried], return_index=True)
            tried, untried = untried[firsts], np.delete(untried, firsts)
            kept[tried] = self._gains(tried, kept)[tried] > 0
        return kept

    def _gains(self, dropped: Ints, outages: Flags) -> Floats:
        gains = np.zeros(len(outages))
        flows = self._intervals.flows_without(dropped, outages)
        gains[dropped] = self.clean(flows - self.flow[self._intervals.interval[dropped]])
        return gains

    def clean(self, amounts: Floats) -> Floats:
        return np.where(amounts > self._tolerance, amounts, 0.0)
