"""A plan cut into intervals of constant outages: in each, the same jobs are under way."""

import numpy as np
from numpy.typing import NDArray

from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats, Ints, offsets
from solver.model import Plan

_CELLS_AT_ONCE = 2**22


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges first[i] to before first[i] + counts[i], end to end, as (i, value)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, first[owner] + np.arange(len(owner)) - offsets(counts)[owner]


def tolerance(evaluator: Evaluator) -> float:
    """Scaled flows that differ by no more than this are equal."""
    return evaluator.network.peak * 1e-13


class OutageIntervals:
    """An outage is one job during one interval; `interval` and `job` list them, in time order.

    Periods count from 0 and flows are scaled, as in `Network`.
    """

    def __init__(self, evaluator: Evaluator, starts: Plan) -> None:
        self._evaluator, network = evaluator, evaluator.network
        begin = evaluator.indexed(starts)
        end = np.where(begin < 0, 0, np.minimum(begin + network.duration, network.horizon))
        begin = np.minimum(np.maximum(begin, 0), end)
        self.edges = np.unique(np.concatenate(([0, network.horizon], begin, end)))
        self.length = np.diff(self.edges)
        first = np.searchsorted(self.edges, begin)
        job, interval = spread(first, np.searchsorted(self.edges, end) - first)
        order = np.argsort(interval, kind="stable")
        self.job, self.interval = job[order], interval[order]
        self._first_outage = np.searchsorted(self.interval, np.arange(len(self.length) + 1))
        self._entry_outage, self._entry_slice = self._slices(self.job)
        self.everything = np.ones(len(self.job), np.bool_)

    def outages_in(self, interval: int) -> slice:
        return slice(self._first_outage[interval], self._first_outage[interval + 1])

    def closures(self, outages: Flags) -> NDArray[np.int32]:
        """How many of the chosen outages close each slice, a row for each interval."""
        table = np.zeros((len(self.length), len(self._evaluator.network.graph.tail)), np.int32)
        chosen = outages[self._entry_outage]
        np.add.at(table, (self.interval[self._entry_outage[chosen]], self._entry_slice[chosen]), 1)
        return table

    def minimum_cuts(self, outages: Flags, intervals: Flags) -> tuple[Floats, Flags]:
        """With only these outages: each interval's flow, and the outages on its minimum cut.

        Intervals that are not asked for get an infinite flow.
        """
        closed = self.closures(outages) > 0
        flows, crossing = np.full(len(closed), np.inf), np.zeros_like(closed)
        flows[intervals], sides = self._evaluator.minimum_cuts(closed[intervals])
        crossing[intervals] = self._evaluator.network.crossing(sides)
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
            flows[part] = self._evaluator.pattern_flows(rows > 0)
        return flows

    def flows_alone(self) -> Floats:
        """For each job, the flow while nothing else is under way."""
        network = self._evaluator.network
        jobs = np.arange(len(network.duration))
        flows = np.empty(len(jobs))
        for part in self._batches(len(jobs)):
            rows = np.zeros((len(jobs[part]), len(network.graph.tail)), np.bool_)
            rows[self._slices(jobs[part])] = True
            flows[part] = self._evaluator.pattern_flows(rows)
        return flows

    def _slices(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Each slice that each job closes, as (place in `jobs`, slice)."""
        network = self._evaluator.network
        owner, entry = spread(network.job_first[jobs], np.diff(network.job_first)[jobs])
        return owner, network.job_slices[entry]

    def _batches(self, rows: int) -> list[slice]:
        size = max(1, _CELLS_AT_ONCE // len(self._evaluator.network.graph.tail))
        return [slice(first, first + size) for first in range(0, rows, size)]
