"""The moves of the annealing: one job to any of its starts, or a group of jobs together."""

import math

from solver.algorithms.annealing.pool import TIE
from solver.algorithms.annealing.state import (
    Penalties,
    SearchState,
    cost_at,
    insert,
    position,
    price_starts,
    remove,
    sharpen,
    uniform,
)
from solver.flow.arrays import Ints
from solver.jit import inner_kernel, kernel

_NEGLIGIBLE = 12.0  # temperatures above the best start: a weight of 6e-6
_IDLE_SHARE = 0.3  # of the sweeps in which a job whose starts all cost the same is looked at again
_MOST_DRAWS = 6
_NEIGHBOURS = 150  # how far along the jobs, in order of time, to look for a leader's followers


@inner_kernel
def _resample(state: SearchState, job: int, temperature: float, penalties: Penalties) -> float:
    """Heat bath: draw a start with weight exp(-cost / temperature). Gives the costs' range."""
    low, high, costs = state.start_first[job], state.start_first[job + 1], state.costs
    remove(state, job)
    price_starts(state, job, low, high, penalties)
    choice, weights = position(state, job, state.starts[job]) - low, state.weights
    for _ in range(_MOST_DRAWS):
        least = most = costs[0]
        for i in range(high - low):
            least, most = min(least, costs[i]), max(most, costs[i])
        total, gap, weight = 0.0, 0.0, 1.0
        for i in range(high - low):
            if costs[i] - least != gap:  # neighbouring starts often cost the same
                gap = costs[i] - least
                weight = math.exp(-gap / temperature) if gap < _NEGLIGIBLE * temperature else 0.0
            total += weight
            weights[i] = total
        point, drawn = uniform(state) * total, 0
        while weights[drawn] <= point and drawn < high - low - 1:
            drawn += 1
        # Rejection sampling, where the cost was only an estimate.
        rise = sharpen(state, job, low, drawn)
        if rise <= TIE or uniform(state) < math.exp(-rise / temperature):
            choice = drawn
            break
    insert(state, job, state.allowed[low + choice])
    return most - least


@kernel
def descend(state: SearchState, jobs: Ints, penalties: Penalties) -> int:
    """Move each job to its cheapest start, if that is cheaper than its own. Counts the moves."""
    moves = 0
    for job in jobs:
        low, high, costs = state.start_first[job], state.start_first[job + 1], state.costs
        remove(state, job)
        price_starts(state, job, low, high, penalties)
        choice = position(state, job, state.starts[job]) - low
        sharpen(state, job, low, choice)
        for i in range(high - low):
            if costs[i] < costs[choice] - TIE:
                sharpen(state, job, low, i)
                choice = i if costs[i] < costs[choice] - TIE else choice
        moves += state.allowed[low + choice] != state.starts[job]
        insert(state, job, state.allowed[low + choice])
    return moves


@inner_kernel
def _gather_group(state: SearchState, jobs: Ints, index: int, shift: int) -> int:
    """Fill `state.group` with the leader and the jobs that hide behind it and can shift too."""
    leader, starts, duration, group = jobs[index], state.starts, state.duration, state.group
    group[0], size = leader, 1
    for job in jobs[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS]:
        begin = max(starts[job], starts[leader])
        end = min(starts[job] + duration[job], starts[leader] + duration[leader])
        inside = job != leader and 2 * (end - begin) > duration[job] and state.cost_range[job] > 0
        if inside and position(state, job, starts[job] + shift) >= 0:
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
def _shift_group(
    state: SearchState, jobs: Ints, index: int, temperature: float, penalties: Penalties
) -> None:
    """Metropolis step for a leader and its followers, which no single move could take along."""
    leader = jobs[index]
    low, high = state.start_first[leader], state.start_first[leader + 1]
    if uniform(state) < 0.5:
        shift = state.allowed[low + int(uniform(state) * (high - low))] - state.starts[leader]
    else:
        shift = (1 + int(uniform(state) ** 2 * 4)) * (1 if uniform(state) < 0.5 else -1)
    if shift == 0 or position(state, leader, state.starts[leader] + shift) < 0:
        return
    size = _gather_group(state, jobs, index, shift)
    if size == 1:
        return
    cost = shift_jobs(state, size, shift, penalties)
    if cost > TIE - temperature * math.log(1 - uniform(state)):
        undo_shift(state, size, shift)


@kernel
def sweep(
    state: SearchState, jobs: Ints, temperature: float, penalties: Penalties, grouping: float
) -> None:
    """Resample the jobs, and try a group shift for the share `grouping` of them."""
    for index, job in enumerate(jobs):
        if state.cost_range[job] == 0 and uniform(state) > _IDLE_SHARE:
            continue
        state.cost_range[job] = _resample(state, job, temperature, penalties)
        if state.cost_range[job] > 0 and uniform(state) < grouping:
            _shift_group(state, jobs, index, temperature, penalties)
