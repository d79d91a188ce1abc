"""Which outages hold each interval's flow down, and how much of that the stockpiles make up.

With no maintenance, the minimum cut leaves each pile on one side. An *episode* is a time in which
the plan's cut has some pile on the other, so that outages on that side hold the flow back. The
pile's range and the spare capacity there make up a fixed amount, which the episode's outages share.
With shared machines, read "at another worth" for "on the other side".
"""

import numpy as np

from solver.analysis.intervals import OutageIntervals
from solver.analysis.stock import StockLimit
from solver.flow.arrays import Flags, Floats, FloatTable, Ints
from solver.flow.network import Network
from solver.model import Scenario


class Causes:
    """Shares each interval's shortfall in flow among its outages.

    A cause is a set of the interval's jobs that is enough to hold the flow that low, and has no job
    to spare. If there are several, those with the fewest jobs split the shortfall equally.

    `flow` and `shortfall` are rates by interval; `cost`, `alone` and `share` by outage.
    """

    def __init__(self, intervals: OutageIntervals, tolerance: float) -> None:
        self._intervals, self._tolerance = intervals, tolerance
        every_interval = np.ones(len(intervals.length), np.bool_)
        self.flow, on_cut = intervals.minimum_cuts(intervals.everything, every_interval)
        usual = intervals.open_flows(intervals.pile_worth)
        self.shortfall = self._clean(usual - self.flow)
        # Only an outage on the minimum cut can hold the flow down.
        self.cost = self._gains(np.flatnonzero(on_cut), intervals.everything)
        alone = intervals.flows_alone(intervals.pile_worth)
        self.alone = self._clean(usual[intervals.interval] - alone)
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
        gains[dropped] = self._clean(flows - self.flow[self._intervals.interval[dropped]])
        return gains

    def _clean(self, amounts: Floats) -> Floats:
        return np.where(amounts > self._tolerance, amounts, 0.0)


def _episodes(intervals: OutageIntervals) -> Ints:
    """Each interval's episode, from 1; 0 outside any."""
    differs = (intervals.pile_worth != intervals.ideal_pile_worth).any(axis=1)
    return differs * np.cumsum(differs & np.diff(differs, prepend=False))


def lost_shares(intervals: OutageIntervals, network: Network, shortfall: Floats) -> Floats:
    """For each interval, the share of its `shortfall` in flow that never reaches the sinks."""
    episode = _episodes(intervals)
    if not episode.any():
        return np.ones(len(episode))
    mine, ideal = intervals.pile_worth, intervals.ideal_pile_worth
    spare = intervals.length * (intervals.open_flows(mine) - intervals.open_flows(ideal))
    joined, supply = network.stocktakes.by_row(intervals.edges)
    cover = np.bincount(episode, spare + (supply * (mine - ideal)).sum(axis=1))
    at_border = np.maximum(episode[:-1], episode[1:])
    crossings = joined[:-1] * (_crossings(network, mine) - _crossings(network, ideal))
    cover += np.bincount(at_border, crossings, len(cover))
    whole = np.bincount(episode, intervals.length * shortfall)
    lost = np.divide(whole - cover, whole, out=np.zeros(len(whole)), where=whole > 0)
    return np.where(lost > (1e-9 if network.has_shared_machines else 1e-12), lost, 0.0)[episode]


def _crossings(network: Network, pile_worth: FloatTable) -> Floats:
    """What the piles add to the cut at each border between intervals."""
    rise = np.diff(pile_worth, axis=0)
    return np.maximum(rise, 0) @ network.piles.room - np.minimum(rise, 0) @ network.piles.reserve


def limits_reached(
    scenario: Scenario,
    intervals: OutageIntervals,
    limits: list[StockLimit],
    dip: range,
    deepest: int,
) -> tuple[StockLimit, ...]:
    """When each pile gives out: during the dip or, if none does, before its loss can be made up.

    A pile whose stock will be worth more would take more coal if it could, so its limit is being
    full. One whose stock will be worth less would give more, so its limit is being empty.
    """
    first, last, found = intervals.edges[dip.start] + 1, intervals.edges[dip.stop], []
    for pile, worth in zip(scenario.stockpiles, intervals.pile_worth[deepest:].T, strict=True):
        changes = np.flatnonzero(worth != worth[0])
        kind = "full" if worth[0] < (worth[changes[0]] if len(changes) else 0.5) else "empty"
        # Where the cut crosses a pile, it is at that limit in every maximum flow.
        until = max(last, intervals.edges[deepest + changes[0]]) if len(changes) else last
        own = (limit for limit in limits if (limit.stockpile, limit.kind) == (pile.name, kind))
        found += [limit for limit in own if limit.last >= first and limit.first <= until][:1]
    during = [limit for limit in found if limit.first <= last]
    return tuple(sorted(during or found, key=lambda limit: limit.first))
