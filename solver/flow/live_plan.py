"""A plan whose total follows each move, for the cost of the periods that the move changes."""

from typing import Protocol

import numpy as np

from solver.flow.arrays import Floats, Ints
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.network import Network
from solver.flow.program import FlowProgram, through_time
from solver.flow.pseudoflow import minimum_cut
from solver.jit import Struct, inner_kernel, optional_kernel

_MOVES_AT_ONCE = 50  # that one LP has rows for
_MOST_EDGES = 1.3  # as a multiple of those that the plan needs


class _Jobs(Struct):
    starts: Ints
    duration: Ints
    first: Ints
    slices: Ints


class LiveTotals(Protocol):
    """For one thread at a time. Starts and totals are as in `Network`: -1 cancels a job."""

    def total(self, starts: Ints) -> float:
        """Take up this plan, and give its total."""

    def totals_with(self, jobs: Ints, starts: Ints) -> Floats:
        """For each i, the total if jobs[i] alone left the plan in hand to start at starts[i]."""


class LiveProgram:
    """With shared machines. A plan that fits the rows of the LP in hand starts from its basis."""

    def __init__(self, network: Network) -> None:
        self._network, self._starts = network, np.full(len(network.duration), -1, np.int64)
        self._fixed = network.changes(np.zeros((network.horizon, 0), np.bool_))
        self._edges = np.zeros(0, np.int64)
        self._program: FlowProgram | None = None

    def total(self, starts: Ints) -> float:
        self._starts = starts.copy()
        return self._solve(starts, self._borders(np.arange(len(starts)), starts))

    def totals_with(self, jobs: Ints, starts: Ints) -> Floats:
        totals, own = np.empty(len(jobs)), self._borders(np.arange(len(self._starts)), self._starts)
        for i, (job, start) in enumerate(zip(jobs, starts, strict=True)):
            some = slice(i - i % _MOVES_AT_ONCE, i - i % _MOVES_AT_ONCE + _MOVES_AT_ONCE)
            plan = np.where(np.arange(len(self._starts)) == job, start, self._starts)
            totals[i] = self._solve(plan, np.append(own, self._borders(jobs[some], starts[some])))
        return totals

    def _borders(self, jobs: Ints, starts: Ints) -> Ints:
        ends = np.append(starts, starts + self._network.duration[jobs])
        return np.minimum(ends[np.tile(starts >= 0, 2)], self._network.horizon)

    def _solve(self, starts: Ints, borders: Ints) -> float:
        network, program = self._network, self._program
        if program is None or not np.isin(borders, self._edges).all():
            edges = np.union1d(borders, np.flatnonzero(np.append(self._fixed, True)))
            # The old rows' edges stay while they are few, as the next plan may well need them.
            both = np.union1d(edges, self._edges)
            self._edges = both if len(both) < _MOST_EDGES * len(edges) else edges
            program = None
        first, end = np.searchsorted(self._edges, (starts, starts + network.duration))
        closed = network.closed(
            np.where(starts < 0, -1, first), 0, len(self._edges) - 1, end - first
        )
        self._program = None  # should the solver be interrupted
        if program is None:
            program = through_time(network, self._edges, closed)
        else:
            program.open(network.left(closed, self._edges[:-1]))
        total, self._program = program.solve(), program
        return total


class LivePlan:
    """The `LiveTotals` of the network's graph, which knows nothing of shared machines."""

    def __init__(self, network: Network) -> None:
        self.flow = empty_flow(network)
        starts = np.full(len(network.duration), -1, np.int64)
        self._jobs = _Jobs(starts, network.duration, network.job_first, network.job_slices)

    def total(self, starts: Ints) -> float:
        moved = np.flatnonzero(starts != self._jobs.starts)
        _move_jobs(self.flow, self._jobs, moved, starts[moved])
        return minimum_cut(self.flow)

    def totals_with(self, jobs: Ints, starts: Ints) -> Floats:
        totals = np.empty(len(jobs))
        _try_moves(self.flow, self._jobs, jobs, starts, totals)
        return totals


@inner_kernel
def _move(flow: ExpandedFlow, jobs: _Jobs, job: int, start: int) -> None:
    for change in (1, -1):  # in this order, so that periods which stay closed are not changed
        begin = start if change > 0 else jobs.starts[job]
        end = min(begin + jobs.duration[job], len(flow.value)) if begin >= 0 else begin
        for piece in jobs.slices[jobs.first[job] : jobs.first[job + 1]]:
            for period in range(begin, end):
                flow.closers[piece, period] += change
                flow.changed[period] |= flow.closers[piece, period] == (change > 0)
    jobs.starts[job] = start


@optional_kernel
def _move_jobs(flow: ExpandedFlow, jobs: _Jobs, moved: Ints, starts: Ints) -> None:
    for i in range(len(moved)):
        _move(flow, jobs, moved[i], starts[i])


@optional_kernel
def _try_moves(flow: ExpandedFlow, jobs: _Jobs, tried: Ints, starts: Ints, totals: Floats) -> None:
    before = -1
    for i in range(len(tried)):
        if i == 0 or tried[i] != tried[i - 1]:
            before = jobs.starts[tried[i]]
        _move(flow, jobs, tried[i], starts[i])
        totals[i] = minimum_cut(flow)
        if i + 1 == len(tried) or tried[i + 1] != tried[i]:
            _move(flow, jobs, tried[i], before)
