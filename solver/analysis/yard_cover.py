"""How much of each interval's shortfall is really lost, once the stockpiles have done their part.

With no maintenance, the minimum cut leaves each pile on one side. An *episode* is a time in which
the plan's cut has some pile on the other, so that outages on that side hold the flow back. The
pile's range and the spare capacity there make up a fixed amount, which the episode's outages share.
"""

import numpy as np

from solver.analysis.intervals import OutageIntervals
from solver.analysis.stock import StockLimit
from solver.flow.arrays import Flags, Floats, Ints
from solver.flow.network import Piles
from solver.model import Scenario


def _episodes(intervals: OutageIntervals) -> Ints:
    """Each interval's episode, from 1; 0 outside any."""
    differs = (intervals.source_piles != intervals.ideal_source_piles).any(axis=1)
    return differs * np.cumsum(differs & np.diff(differs, prepend=False))


def lost_shares(intervals: OutageIntervals, piles: Piles, shortfall: Floats) -> Floats:
    """For each interval, the share of its `shortfall` in flow that never reaches the sinks."""
    episode = _episodes(intervals)
    if not episode.any():
        return np.ones(len(episode))
    mine, ideal = intervals.source_piles, intervals.ideal_source_piles
    spare = intervals.length * (intervals.open_flows(mine) - intervals.open_flows(ideal))
    cover = np.bincount(episode, spare)
    at_border = np.maximum(episode[:-1], episode[1:])
    cover += np.bincount(at_border, _crossings(piles, mine) - _crossings(piles, ideal), len(cover))
    whole = np.bincount(episode, intervals.length * shortfall)
    lost = np.divide(whole - cover, whole, out=np.zeros(len(whole)), where=whole > 0)
    return np.where(lost > 1e-12, lost, 0.0)[episode]


def _crossings(piles: Piles, source_piles: Flags) -> Floats:
    """What the piles add to the cut at each border between intervals."""
    before, after = source_piles[:-1], source_piles[1:]
    return (before & ~after) @ piles.room + (~before & after) @ piles.reserve


def limits_reached(
    scenario: Scenario,
    intervals: OutageIntervals,
    limits: list[StockLimit],
    dip: range,
    deepest: int,
) -> tuple[StockLimit, ...]:
    """A pile on the source's side would take more coal if it could, and any other give more."""
    first, last, found = intervals.edges[dip.start] + 1, intervals.edges[dip.stop], []
    for pile, sides in zip(scenario.stockpiles, intervals.source_piles[deepest:].T, strict=True):
        kind, changes = "full" if sides[0] else "empty", np.flatnonzero(sides != sides[0])
        # Where the cut crosses a pile, it is at that limit in every maximum flow.
        until = max(last, intervals.edges[deepest + changes[0]]) if len(changes) else last
        own = (limit for limit in limits if (limit.stockpile, limit.kind) == (pile.name, kind))
        found += [limit for limit in own if limit.last >= first and limit.first <= until][:1]
    during = [limit for limit in found if limit.first <= last]
    return tuple(sorted(during or found, key=lambda limit: limit.first))
