"""Shifting a job together with those that hide behind it, which no single move could take along."""

import math

import numpy as np

from solver.algorithms.annealing.state import (
    Penalties,
    SearchState,
    add_penalties,
    cost_at,
    draw,
    insert,
    position,
    remove,
)
from solver.algorithms.core.costs import start_cost
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.tuning import ANNEALING, SWEEPS
from solver.algorithms.cuts.lanes import estimate_losses
from solver.algorithms.cuts.pool import TIE, uniform
from solver.flow.arrays import Ints
from solver.jit import inner_kernel, optional_kernel


def grouping_share(problem: Problem) -> float:
    """The share of jobs that try a group shift. It pays with piles and in long windows."""
    freedom = problem.mean_span / problem.duration.mean() if len(problem.duration) else 0.0
    if freedom <= ANNEALING.least_freedom or not problem.network.has_piles:
        return 0.0
    return min(ANNEALING.most_grouping, 0.004 * float(freedom) ** 2)


@inner_kernel
def _gather_group(state: SearchState, jobs: Ints, index: int, shift: int) -> int:
    """Fill `state.group` with the leader and the jobs that overlap it enough and can shift too."""
    leader, starts, duration, group = jobs[index], state.starts, state.duration, state.group
    group[0], size, least = leader, 1, max(0.0, 1.5 * uniform(state.pool) - 0.5)
    for job in jobs[max(0, index - SWEEPS.neighbours) : index + SWEEPS.neighbours]:
        begin = max(starts[job], starts[leader])
        end = min(starts[job] + duration[job], starts[leader] + duration[leader])
        inside = job != leader and end - begin > least * duration[job] and state.cost_range[job] > 0
        if (
            inside
            and not state.series.rigid[job]
            and position(state, job, starts[job] + shift) >= 0
        ):
            group[size] = job
            size += 1
    return size


@inner_kernel
def shift_jobs(state: SearchState, size: int, shift: int, penalties: Penalties) -> float:
    """Shift the group's jobs, one after another, and add up what each step costs."""
    total = 0.0
    for job in state.group[:size]:
        start = state.starts[job]
        remove(state, job)
        total += cost_at(state, job, start + shift, penalties)
        total -= cost_at(state, job, start, penalties)
        insert(state, job, start + shift)
    return total


@inner_kernel
def undo_shift(state: SearchState, size: int, shift: int) -> None:
    for job in state.group[:size]:
        remove(state, job)
        insert(state, job, state.starts[job] - shift)


@inner_kernel
def _price_shifts(
    state: SearchState, size: int, low: int, count: int, penalties: Penalties
) -> None:
    """Estimate, in `state.estimates`, the removed group's cost at each of the shifts from `low`.

    Its time is cut into parts in which the same jobs run, and each is priced as one job.
    """
    group = state.group[:size]
    starts = state.starts
    totals = state.estimates
    arcs = state.pool.cut_arcs
    begin = len(state.periods)
    for i in range(count):
        totals[i] = 0.0
    for job in group:
        begin = min(begin, starts[job])
        options = state.periods[starts[job] + low :][:count]
        add_penalties(state, job, options, penalties, False, totals)
        for i in range(count):
            totals[i] += start_cost(state.start_costs, job, options[i])
        first, last = state.start_first[job], state.start_first[job + 1] - 1
        for i in range(count if state.allowed[last] - state.allowed[first] > last - first else 0):
            totals[i] += np.inf if position(state, job, options[i]) < 0 else 0.0
    while True:
        end, closed = len(state.periods), 0
        for job in group:
            finish = starts[job] + state.duration[job]
            if begin < finish:
                end = min(end, starts[job] if begin < starts[job] else finish)
            for arc in state.slices[state.slice_first[job] : state.slice_first[job + 1]]:
                new = starts[job] <= begin < finish
                for other in arcs[:closed]:
                    new &= other != arc
                arcs[closed], closed = arc, closed + new
        if not closed:
            return
        options = state.periods[begin + low :][:count]
        estimate_losses(state.pool, state.paths, arcs[:closed], options, end - begin, state.costs)
        for i in range(count):
            totals[i] += state.costs[i]
        begin = end


@optional_kernel
def shift_group(
    state: SearchState, jobs: Ints, index: int, temperature: float, penalties: Penalties
) -> None:
    """Shift jobs[index] and the jobs that overlap it, all by the same random amount.

    The shift is drawn by a heat bath on estimated costs. The Metropolis rule then accepts or
    refuses whatever the estimate missed.
    """
    leader, starts, allowed, first = jobs[index], state.starts, state.allowed, state.start_first
    target = allowed[first[leader] + int(uniform(state.pool) * (first[leader + 1] - first[leader]))]
    size = _gather_group(
        state, jobs, index, target - starts[leader] if uniform(state.pool) < 0.5 else 0
    )
    if size == 1:
        return
    low, high = -len(state.periods), len(state.periods)
    for job in state.group[:size]:
        low = max(low, allowed[first[job]] - starts[job])
        high = min(high, allowed[first[job + 1] - 1] - starts[job])
        remove(state, job)
    _price_shifts(state, size, low, high - low + 1, penalties)
    shift = low + draw(state, state.estimates[: high - low + 1], temperature)[0]
    expected = state.estimates[shift - low] - state.estimates[-low]
    for job in state.group[:size]:
        insert(state, job, starts[job])
    if shift:
        error = shift_jobs(state, size, shift, penalties) - max(0.0, expected)
        if error > TIE - temperature * math.log(1 - uniform(state.pool)):
            undo_shift(state, size, shift)
