"""The moves of the annealing: one job to any of its starts, or a group of jobs together."""

import math

from solver.algorithms.annealing.pool import TIE
from solver.algorithms.annealing.state import (
    Prices,
    State,
    cost_at,
    lift,
    place,
    position,
    price_starts,
    uniform,
)
from solver.flow.arrays import Ints, inner_kernel

_NEGLIGIBLE = 12.0  # temperatures above the best start: a weight of 6e-6
_IDLE_SHARE = 0.3  # of the sweeps in which a job that had nothing at stake is looked at again
_NEIGHBOURS = 150  # how far along the jobs, in order of time, to look for a leader's followers


@inner_kernel
def _resample(state: State, job: int, temperature: float, prices: Prices) -> float:
    """Heat bath: draw the job's start with weight exp(-cost / temperature). Gives its stake."""
    low, high, costs = state.start_first[job], state.start_first[job + 1], state.costs
    lift(state, job)
    price_starts(state, job, low, high, prices)
    least = most = costs[0]
    for i in range(high - low):
        least, most = min(least, costs[i]), max(most, costs[i])
    total, excess, weight = 0.0, 0.0, 1.0
    for i in range(high - low):
        if costs[i] - least != excess:  # neighbouring starts often cost the same
            excess = costs[i] - least
            weight = math.exp(-excess / temperature) if excess < _NEGLIGIBLE * temperature else 0.0
        total += weight
        costs[i] = total
    drawn, choice = uniform(state) * total, 0
    while costs[choice] <= drawn and choice < high - low - 1:
        choice += 1
    place(state, job, state.allowed[low + choice])
    return most - least


@inner_kernel
def descend(state: State, jobs: Ints, prices: Prices) -> int:
    """Move each job to its cheapest start, if that is cheaper than its own. Counts the moves."""
    moves = 0
    for job in jobs:
        low, high, costs = state.start_first[job], state.start_first[job + 1], state.costs
        lift(state, job)
        price_starts(state, job, low, high, prices)
        choice = position(state, job, state.starts[job]) - low
        for i in range(high - low):
            if costs[i] < costs[choice] - TIE:
                choice = i
        moves += state.allowed[low + choice] != state.starts[job]
        place(state, job, state.allowed[low + choice])
    return moves


@inner_kernel
def _gather_group(state: State, jobs: Ints, index: int, shift: int) -> int:
    """Fill `state.group` with the leader and the jobs that hide behind it and can shift too."""
    leader, starts, duration, group = jobs[index], state.starts, state.duration, state.group
    group[0], size = leader, 1
    for job in jobs[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS]:
        begin = max(starts[job], starts[leader])
        end = min(starts[job] + duration[job], starts[leader] + duration[leader])
        inside = job != leader and 2 * (end - begin) > duration[job] and state.stake[job] > 0
        if inside and position(state, job, starts[job] + shift) >= 0:
            group[size] = job
            size += 1
    return size


@inner_kernel
def _shift_cost(state: State, size: int, shift: int, prices: Prices) -> float:
    """Shift the group's jobs, one after another, and add up what each step costs."""
    total = 0.0
    for job in state.group[:size]:
        start = state.starts[job]
        lift(state, job)
        total += cost_at(state, job, start + shift, prices) - cost_at(state, job, start, prices)
        place(state, job, start + shift)
    return total


@inner_kernel
def _shift_group(state: State, jobs: Ints, index: int, temperature: float, prices: Prices) -> None:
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
    if _shift_cost(state, size, shift, prices) > TIE - temperature * math.log(1 - uniform(state)):
        for job in state.group[:size]:
            lift(state, job)
            place(state, job, state.starts[job] - shift)


@inner_kernel
def sweep(state: State, jobs: Ints, temperature: float, prices: Prices, grouping: float) -> None:
    """Resample the jobs, and try a group shift for the share `grouping` of them."""
    for index, job in enumerate(jobs):
        if state.stake[job] == 0 and uniform(state) > _IDLE_SHARE:
            continue
        state.stake[job] = _resample(state, job, temperature, prices)
        if state.stake[job] > 0 and uniform(state) < grouping:
            _shift_group(state, jobs, index, temperature, prices)
