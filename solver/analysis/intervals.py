"""A plan cut into intervals of constant outages: in each, the same jobs are under way.

With stockpiles, each interval is seen through the plan's minimum cut: a pile on its source's side
counts as a source, and one on its sink's side as a sink. The intervals are then independent again.
Put another way, stock is worth 0 or 1. With shared machines, the LP's duals give any worth between.
"""

import numpy as np
from numpy.typing import NDArray

from solver.flow import Evaluator
from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, offsets
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.network import Network
from solver.flow.preflow import solve_patterns
from solver.flow.program import NO_WORTH, single_periods
from solver.model import Plan

_CELLS_AT_ONCE = 2**22


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges first[i] to before first[i] + counts[i], end to end, as (i, value)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, first[owner] + np.arange(len(owner)) - offsets(counts)[owner]


def tolerance(evaluator: Evaluator) -> float:
    """Scaled flows that differ by no more than this are equal."""
    return evaluator.network.peak * (NO_WORTH if evaluator.network.has_shared_machines else 1e-13)


def total_tolerance(evaluator: Evaluator) -> float:
    """Scaled totals that differ by no more than this are equal. On a grid they are exact."""
    network = evaluator.network
    share = 1e-11 if network.has_shared_machines else 1e-13
    return 0.0 if network.step else share * network.peak * network.horizon


class _Periods:
    """Solves one period of any interval on its own, with the piles' stock at some worth."""

    def __init__(self, network: Network, regime: Ints, pile_worth: FloatTable | None) -> None:
        """Both are by interval. With None, the piles take no part."""
        self._network = network
        columns = np.column_stack((regime, *(() if pile_worth is None else pile_worth.T)))
        kinds, kind = np.unique(columns, axis=0, return_inverse=True)
        self.kinds, self.kind = len(kinds), kind.ravel()  # intervals of one kind are alike
        self._regime = kinds[:, 0].astype(np.int64)
        self._worth = None if pile_worth is None else kinds[:, 1:]
        self._capacities = network.capacities[self._regime]
        if self._worth is not None:
            unlimited = 2 * self._capacities.sum(axis=1, keepdims=True)
            rises = np.where(self._worth, unlimited, -unlimited)
            self._capacities = network.with_stock_changes(self._capacities, rises)

    def flows(self, closed: FlagTable, kinds: Ints) -> Floats:
        if self._network.has_shared_machines:
            return self.cuts(closed, kinds)[0]
        return solve_patterns(self._network.graph, self._left(closed, kinds))[0]

    def cuts(self, closed: FlagTable, kinds: Ints) -> tuple[Floats, FlagTable]:
        """Each flow, and the slices on a minimum cut."""
        network = self._network
        if not network.has_shared_machines:
            flows, sides = solve_patterns(network.graph, self._left(closed, kinds))
            return flows, network.crossing(sides)
        patterns = np.column_stack((kinds, np.packbits(closed, axis=1)))
        _, firsts, like = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
        worth = None if self._worth is None else self._worth[kinds[firsts]]
        flows, limiting = single_periods(
            network, self._regime[kinds[firsts]], closed[firsts], worth
        )
        return flows[like.ravel()], limiting[like.ravel()]

    def _left(self, closed: FlagTable, kinds: Ints) -> FloatTable:
        return np.where(closed, 0.0, self._capacities[kinds])


class OutageIntervals:
    """An outage is one job during one interval; `interval` and `job` list them, in time order.

    Periods count from 0 and flows are scaled, as in `Network`.
    """

    def __init__(self, evaluator: Evaluator, starts: Plan) -> None:
        self._evaluator, network = evaluator, evaluator.network
        self.starts = begin = evaluator.indexed(starts)
        end = np.where(begin < 0, 0, np.minimum(begin + network.duration, network.horizon))
        begin = np.minimum(np.maximum(begin, 0), end)
        profiles = evaluator.profile(evaluator.indexed(starts)), evaluator.ideal
        rows = np.unique(
            np.concatenate([[0] if p.edges is None else p.edges[:-1] for p in profiles])
        )
        worth = np.hstack([profile.pile_worth(network, rows) for profile in profiles]).round(12)
        changes = (
            rows[1:][np.diff(worth, axis=0).any(axis=1)],
            1 + np.flatnonzero(np.diff(network.regime)),
        )
        fixed = [0, network.horizon], network.stocktakes.period
        self.edges = np.unique(np.concatenate((*fixed, begin, end, *changes)))
        self.length = np.diff(self.edges)
        # [interval, pile]: what its stock is worth, under this plan and with no maintenance
        worth = worth[np.searchsorted(rows, self.edges[:-1], "right") - 1]
        self.pile_worth, self.ideal_pile_worth = np.hsplit(worth, 2)
        self._periods = self._with_worth(self.pile_worth)
        # By job: its first interval, and the one after its last
        self.first, self.end = np.searchsorted(self.edges, (begin, end))
        job, interval = spread(self.first, self.end - self.first)
        order = np.argsort(interval, kind="stable")
        self.job, self.interval = job[order], interval[order]
        self._first_outage = np.searchsorted(self.interval, np.arange(len(self.length) + 1))
        self._entry_outage, self._entry_slice = self._slices(self.job)
        self.everything = np.ones(len(self.job), np.bool_)

    def outages_in(self, interval: int) -> slice:
        return slice(self._first_outage[interval], self._first_outage[interval + 1])

    def open_flows(self, pile_worth: FloatTable | None) -> Floats:
        """Each interval's flow with no outage, and stock at this worth; None for no piles."""
        periods = self._with_worth(pile_worth)
        return periods.flows(self._none_closed(periods.kinds), np.arange(periods.kinds))[
            periods.kind
        ]

    def closures(self, outages: Flags) -> NDArray[np.int32]:
        """How many of the chosen outages close each slice, a row for each interval."""
        table = np.zeros((len(self.length), len(self._evaluator.network.graph.tail)), np.int32)
        chosen = outages[self._entry_outage]
        np.add.at(table, (self.interval[self._entry_outage[chosen]], self._entry_slice[chosen]), 1)
        return table

    def expanded_flow(self) -> ExpandedFlow:
        """The plan's time-expanded network with a row for each interval, not yet solved."""
        flow = empty_flow(self._evaluator.network, self.edges)
        flow.closers[:] = self.closures(self.everything).T
        return flow

    def minimum_cuts(self, outages: Flags, intervals: Flags) -> tuple[Floats, Flags]:
        """With only these outages: each interval's flow, and the outages on its minimum cut.

        Intervals that are not asked for get an infinite flow.
        """
        closed = self.closures(outages) > 0
        flows, crossing = np.full(len(closed), np.inf), np.zeros_like(closed)
        asked = np.flatnonzero(intervals)
        for rows in (asked[part] for part in self._batches(len(asked))):
            flows[rows], crossing[rows] = self._periods.cuts(closed[rows], self._periods.kind[rows])
        on_cut = np.zeros_like(outages)
        hits = crossing[self.interval[self._entry_outage], self._entry_slice]
        on_cut[self._entry_outage[hits]] = True
        return flows, on_cut & outages

    def flows_without(self, dropped: Ints, outages: Flags) -> Floats:
        """For each of `dropped`, its interval's flow with all the other chosen outages."""
        closures = self.closures(outages)
        flows = np.empty(len(dropped))
        for part in self._batches(len(dropped)):
            rows = closures[self.interval[dropped[part]]]
            rows[self._slices(self.job[dropped[part]])] -= 1
            flows[part] = self._periods.flows(
                rows > 0, self._periods.kind[self.interval[dropped[part]]]
            )
        return flows

    def flows_alone(self, pile_worth: FloatTable | None) -> Floats:
        """For each outage, the flow while nothing else is under way. See `open_flows`."""
        periods = self._with_worth(pile_worth)
        pairs, places = np.unique(
            self.job * periods.kinds + periods.kind[self.interval], return_inverse=True
        )
        jobs, kinds = divmod(pairs, periods.kinds)
        flows = np.empty(len(pairs))
        for part in self._batches(len(pairs)):
            closed = self._none_closed(len(jobs[part]))
            closed[self._slices(jobs[part])] = True
            flows[part] = periods.flows(closed, kinds[part])
        return flows[places]

    def _with_worth(self, pile_worth: FloatTable | None) -> _Periods:
        network = self._evaluator.network
        return _Periods(network, network.regime[self.edges[:-1]], pile_worth)

    def _none_closed(self, rows: int) -> FlagTable:
        return np.zeros((rows, len(self._evaluator.network.graph.tail)), np.bool_)

    def _slices(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Each slice that each job closes, as (place in `jobs`, slice)."""
        network = self._evaluator.network
        owner, entry = spread(network.job_first[jobs], np.diff(network.job_first)[jobs])
        return owner, network.job_slices[entry]

    def _batches(self, rows: int) -> list[slice]:
        size = max(1, _CELLS_AT_ONCE // len(self._evaluator.network.graph.tail))
        return [slice(first, first + size) for first in range(0, rows, size)]
