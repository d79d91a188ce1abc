"""A plan whose total follows each move, for the cost of the periods that the move changes."""

from functools import partial
from typing import Protocol

import numpy as np

from solver.flow.arrays import Floats, Ints
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.network import Network
from solver.flow.pseudoflow import minimum_cut
from solver.flow.rolling import NO_EDGES, Change, RollingProgram
from solver.jit import Struct, inner_kernel, optional_kernel

_MOVES_AT_ONCE = 25  # that one LP has rows for
_FEW_MOVES = 0.03  # as a share of the jobs; more are valued sooner afresh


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
    """The `LiveTotals` with shared machines."""

    def __init__(self, network: Network) -> None:
        self._network, self._starts = network, np.full(len(network.duration), -1, np.int64)
        self._program: RollingProgram | None = None

    def total(self, starts: Ints) -> float:
        moved = np.flatnonzero(starts != self._starts).tolist()
        if self._program is None or len(moved) > max(1, _FEW_MOVES * len(starts)):
            self._program = RollingProgram(self._network, partial(self._network.closed, starts))
            self._starts, moved = starts.copy(), []
        for job in sorted(moved, key=starts.__getitem__):
            plan = self._with(job, starts[job])
            if (change := self._change(plan, NO_EDGES)).periods:
                self._program.mend(change)
            self._starts = plan
        return self._program.total

    def totals_with(self, jobs: Ints, starts: Ints) -> Floats:
        totals, when = np.empty(len(jobs)), np.where(starts < 0, self._starts[jobs], starts)
        order = np.argsort(when, kind="stable")  # neighbours in time share a window
        for some in np.split(order, range(_MOVES_AT_ONCE, len(order), _MOVES_AT_ONCE)):
            edges = np.append(when[some], when[some] + self._network.duration[jobs[some]])
            for i in some:
                totals[i] = self.trial(self._with(jobs[i], starts[i]), edges)[0]
        return totals

    def trial(
        self, starts: Ints, edges: Ints = NO_EDGES, least: float = -np.inf
    ) -> tuple[float, range]:
        """As `RollingProgram.trial`, for a plan that is much like the one in hand."""
        total, change = self.total(self._starts), self._change(starts, edges)
        if self._program is None or not change.periods:
            return total, change.periods
        return self._program.trial(change, least)

    def _with(self, job: int, start: int) -> Ints:
        plan = self._starts.copy()
        plan[job] = start
        return plan

    def _change(self, starts: Ints, edges: Ints) -> Change:
        network, moved = self._network, np.flatnonzero(starts != self._starts)
        begin = np.append(starts[moved], self._starts[moved])
        end = np.minimum(begin + np.tile(network.duration[moved], 2), network.horizon)
        periods = range(
            begin[begin >= 0].min(initial=network.horizon), end[begin >= 0].max(initial=0)
        )
        return Change(partial(network.closed, starts), periods, edges)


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
