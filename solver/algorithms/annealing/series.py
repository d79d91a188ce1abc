"""Moving the occurrences of a series together, where its gaps would stop each one alone."""

import math

import numpy as np

from solver.algorithms.annealing.state import (
    Penalties,
    SearchState,
    cost_at,
    favour_staying,
    insert,
    position,
    price_starts,
    remove,
)
from solver.algorithms.core.rules import OUT
from solver.algorithms.core.spacing import NONE, choose_starts, gather, start_at
from solver.algorithms.cuts.pool import TIE, uniform
from solver.flow.arrays import Ints
from solver.jit import inner_kernel, optional_kernel

_MOST_TRIES = 3  # at placing a stretch, where its occurrences cost more together than alone
_LONGEST = 64.0  # occurrences in a random stretch


@optional_kernel
def move_series(state: SearchState, jobs: Ints, temperature: float, penalties: Penalties) -> int:
    """Give new starts to the occurrences among these jobs, and count the stretches that moved.

    At a temperature of 0 they are the cheapest, and each stretch is as long as it can be.
    """
    series, moved = state.series, 0
    _set_free(state, jobs)
    for job in jobs:
        while _begins_a_stretch(state, job):
            longest = 1 + int(_LONGEST ** uniform(state.pool)) if temperature else len(jobs)
            count = gather(series, job, longest)
            job = series.following[series.jobs[count - 1]]
            if _has_room(state, count):
                _take_out(state, count)
                for place in range(count):
                    _price(state, place, temperature, penalties)
                moved += _place(state, count, penalties)
    return moved


@optional_kernel
def return_series(state: SearchState, jobs: Ints) -> None:
    """Return the occurrences among these jobs to their planned starts, where that costs nothing."""
    series, penalties = state.series, Penalties(state.big_m, 0.0, 0.0)
    _set_free(state, jobs)
    for leader in jobs:
        if not _begins_a_stretch(state, leader):
            continue
        count = gather(series, leader, len(jobs))
        _take_out(state, count)
        for place in range(count):
            job = series.jobs[place]
            costs = series.costs[series.cost_first[job] : series.cost_first[job + 1]]
            leanings = series.leanings[series.cost_first[job] :]
            for i in range(len(costs)):
                start = start_at(series, job, i)
                costs[i], leanings[i] = np.inf, -TIE * (start == state.rules.current[job])
                if leanings[i] or i == series.former[place]:
                    costs[i] = cost_at(state, job, start, penalties) + leanings[i]
        _place(state, count, penalties)


@inner_kernel
def _set_free(state: SearchState, jobs: Ints) -> None:
    series = state.series
    for job in range(len(series.free)):
        series.free[job] = False
    for job in jobs:
        series.free[job] = series.cost_first[job] < series.cost_first[job + 1]


@inner_kernel
def _begins_a_stretch(state: SearchState, job: int) -> bool:
    free, previous = state.series.free, state.series.previous
    return job != NONE and free[job] and (previous[job] == NONE or not free[previous[job]])


@inner_kernel
def _has_room(state: SearchState, count: int) -> bool:
    """Whether placing the stretch at once may do what single moves cannot.

    Part of a campaign is held by the rest, unless it has come adrift.
    """
    series, starts = state.series, state.starts
    job, last = series.jobs[0], series.jobs[count - 1]
    if not series.rigid[job]:
        return count > 1
    before = series.previous[job]
    if before == NONE and series.following[last] == NONE:
        return True
    adrift = before != NONE and starts[job] - starts[before] != series.least[before]
    for job in series.jobs[:count]:
        then = series.following[job]
        adrift |= then != NONE and starts[then] - starts[job] != series.least[job]
    return adrift


@inner_kernel
def _take_out(state: SearchState, count: int) -> None:
    """Remove the stretch, so that the links within it count for nothing."""
    series = state.series
    for place in range(count):
        job = series.jobs[place]
        remove(state, job)
        series.former[place] = position(state, job, state.starts[job]) - state.start_first[job]
        state.starts[job] = OUT


@inner_kernel
def _price(state: SearchState, place: int, temperature: float, penalties: Penalties) -> None:
    """An occurrence's costs as if it were the only one, with noise that grows with the heat.

    With Gumbel's noise, the cheapest start of a single job would be a draw from the heat bath.
    """
    series, job = state.series, state.series.jobs[place]
    costs = series.costs[series.cost_first[job] : series.cost_first[job + 1]]
    leanings = series.leanings[series.cost_first[job] :]
    for i in range(len(costs)):
        leanings[i] = math.log(1e-12 - math.log(1 - uniform(state.pool))) if temperature else 0.0
        leanings[i] *= temperature
    leanings[series.former[place]] -= TIE
    favour_staying(state, job, temperature, leanings)
    price_starts(state, job, state.start_first[job], state.start_first[job + 1], penalties)
    least = most = state.costs[0]
    for i in range(len(costs)):
        costs[i] = state.costs[i] + leanings[i]
        least, most = min(least, state.costs[i]), max(most, state.costs[i])
    if series.rigid[job]:  # no single move measures it
        state.cost_range[job] = most - least


@inner_kernel
def _place(state: SearchState, count: int, penalties: Penalties) -> bool:
    """Put the stretch back, at cheaper starts if it finds any. Says whether it did."""
    series, moved = state.series, False
    before = _true_cost(state, count, penalties, series.former)
    for _ in range(_MOST_TRIES):
        differs = False
        for place in range(count if choose_starts(series, count) else 0):
            differs |= series.choice[place] != series.former[place]
        moved = differs and _true_cost(state, count, penalties, series.choice) < before
        if moved or not differs:
            break
    for place in range(count):
        job, former = series.jobs[place], series.former[place]
        state.starts[job] = start_at(series, job, former)
        insert(state, job, start_at(series, job, series.choice[place] if moved else former))
    return moved


@inner_kernel
def _true_cost(state: SearchState, count: int, penalties: Penalties, choice: Ints) -> float:
    """What the stretch costs at these starts. Each of them keeps its part, in place of its price.

    The prices miss what occurrences do to each other, as when one after another drains a pile.
    """
    series, total = state.series, 0.0
    for place in range(count):
        job = series.jobs[place]
        start, entry = start_at(series, job, choice[place]), series.cost_first[job] + choice[place]
        series.costs[entry] = cost_at(state, job, start, penalties) + series.leanings[entry]
        total += series.costs[entry]
        state.starts[job] = start  # so that no period counts as changed
        insert(state, job, start)
    for job in series.jobs[:count]:
        remove(state, job)
        state.starts[job] = OUT
    return total
