"""A plan cut into intervals of constant outages: in each, the same jobs are under way.

With stockpiles, each interval is seen through the plan's minimum cut: a pile on its source's side
counts as a source, and one on its sink's side as a sink. The intervals are then independent again.
"""

import numpy as np
from numpy.typing import NDArray

from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats, FloatTable, Ints, offsets
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.preflow import solve_patterns
from solver.model import Plan

_CELLS_AT_ONCE = 2**22


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges first[i] to before first[i] + counts[i], end to end, as (i, value)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, first[owner] + np.arange(len(owner)) - offsets(counts)[owner]


def tolerance(evaluator: Evaluator) -> float:
    """Scaled flows that differ by no more than this are equal."""
    return evaluator.network.peak * 1e-13


def total_tolerance(evaluator: Evaluator) -> float:
    """Scaled totals that differ by no more than this are equal. On a grid they are exact."""
    network = evaluator.network
    return 0.0 if network.step else 1e-13 * network.peak * network.horizon


class OutageIntervals:
    """An outage is one job during one interval; `interval` and `job` list them, in time order.

    Periods count from 0 and flows are scaled, as in `Network`.
    """

    def __init__(self, evaluator: Evaluator, starts: Plan) -> None:
        self._evaluator, network = evaluator, evaluator.network
        begin = evaluator.indexed(starts)
        end = np.where(begin < 0, 0, np.minimum(begin + network.duration, network.horizon))
        begin = np.minimum(np.maximum(begin, 0), end)
        profiles = evaluator.profile(evaluator.indexed(starts)), evaluator.ideal
        sides = np.hstack([profile.pile_worth(network, np.arange(network.horizon)) < 0.5 for profile in profiles])
        changes = 1 + np.flatnonzero(np.diff(network.regime) | np.diff(sides, axis=0).any(axis=1))
        self.edges = np.unique(np.concatenate(([0, network.horizon], begin, end, changes)))
        self.length = np.diff(self.edges)
        # [interval, pile]: on the source's side, under this plan and with no maintenance
        self.source_piles, self.ideal_source_piles = np.hsplit(sides[self.edges[:-1]], 2)
        self._capacities, self._kind = self._wired(self.source_piles)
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

    def left(self, closed: Flags, intervals: Ints) -> FloatTable:
        """What is left of each slice in these intervals, given a row of closed slices for each."""
        return np.where(closed, 0.0, self._capacities[self._kind[intervals]])

    def open_flows(self, source_piles: Flags | None) -> Floats:
        """Each interval's flow with no outage, and the piles on these sides; None for no piles."""
        capacities, kind = self._wired(source_piles)
        return self._flows(capacities)[kind]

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
        network, asked = self._evaluator.network, np.flatnonzero(intervals)
        for rows in (asked[part] for part in self._batches(len(asked))):
            flows[rows], sides = solve_patterns(network.graph, self.left(closed[rows], rows))
            crossing[rows] = network.crossing(sides)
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
            flows[part] = self._flows(self.left(rows > 0, self.interval[dropped[part]]))
        return flows

    def flows_alone(self, source_piles: Flags | None) -> Floats:
        """For each outage, the flow while nothing else is under way. See `open_flows`."""
        capacities, kind = self._wired(source_piles)
        pairs, places = np.unique(self.job * len(kind) + kind[self.interval], return_inverse=True)
        jobs, kinds = divmod(pairs, len(kind))
        flows = np.empty(len(pairs))
        for part in self._batches(len(pairs)):
            rows = capacities[kinds[part]]
            rows[self._slices(jobs[part])] = 0.0
            flows[part] = self._flows(rows)
        return flows[places]

    def _wired(self, source_piles: Flags | None) -> tuple[FloatTable, Ints]:
        """The distinct rows of capacities with piles on these sides, and each interval's row."""
        network = self._evaluator.network
        regime = network.regime[self.edges[:-1]]
        if source_piles is None or not network.has_piles:
            used, kind = np.unique(regime, return_inverse=True)
            return network.capacities[used], kind
        kinds, kind = np.unique(
            np.column_stack((regime, source_piles)), axis=0, return_inverse=True
        )
        capacities = network.capacities[kinds[:, 0]]
        unlimited = 2 * capacities.sum(axis=1, keepdims=True)
        rises = np.where(kinds[:, 1:], -unlimited, unlimited)
        return network.with_stock_changes(capacities, rises), kind.ravel()

    def _flows(self, capacities: FloatTable) -> Floats:
        return solve_patterns(self._evaluator.network.graph, capacities)[0]

    def _slices(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Each slice that each job closes, as (place in `jobs`, slice)."""
        network = self._evaluator.network
        owner, entry = spread(network.job_first[jobs], np.diff(network.job_first)[jobs])
        return owner, network.job_slices[entry]

    def _batches(self, rows: int) -> list[slice]:
        size = max(1, _CELLS_AT_ONCE // len(self._evaluator.network.graph.tail))
        return [slice(first, first + size) for first in range(0, rows, size)]
