"""A plan whose total follows each move, for the cost of the periods that the move changes."""

import numpy as np

from solver.flow.arrays import Floats, Ints
from solver.flow.expanded import ExpandedFlow, empty_flow
from solver.flow.network import Network
from solver.flow.pseudoflow import minimum_cut
from solver.jit import Struct, inner_kernel, optional_kernel


class _Jobs(Struct):
    starts: Ints
    duration: Ints
    first: Ints
    slices: Ints


class LivePlan:
    """For one thread at a time. Starts and totals are as in `Network`: -1 cancels a job."""

    def __init__(self, network: Network) -> None:
        self.flow = empty_flow(network)
        starts = np.full(len(network.duration), -1, np.int64)
        self._jobs = _Jobs(starts, network.duration, network.job_first, network.job_slices)

    def total(self, starts: Ints) -> float:
        """Take up this plan, and give its total."""
        moved = np.flatnonzero(starts != self._jobs.starts)
        _move_jobs(self.flow, self._jobs, moved, starts[moved])
        return minimum_cut(self.flow)

    def totals_with(self, jobs: Ints, starts: Ints) -> Floats:
        """For each i, the total if jobs[i] alone left the plan in hand to start at starts[i]."""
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
