"""One annealing: sweeps of single moves from hot to cold, then a descent, kept if no worse."""

import math
from typing import NamedTuple

from solver.algorithms.annealing.groups import shift_group
from solver.algorithms.annealing.series import move_series
from solver.algorithms.annealing.state import (
    Penalties,
    SearchState,
    adopt,
    draw,
    favour_staying,
    insert,
    position,
    price_starts,
    remove,
    sharpen,
)
from solver.algorithms.core.costs import start_cost
from solver.algorithms.core.rules import keeps_rules
from solver.algorithms.core.tuning import SWEEPS
from solver.algorithms.cuts.lanes import pool_total
from solver.algorithms.cuts.pool import TIE, uniform
from solver.algorithms.cuts.verification import verify, verify_through_time
from solver.flow.arrays import Ints
from solver.jit import inner_kernel, kernel


@inner_kernel
def _resample(state: SearchState, job: int, temperature: float, penalties: Penalties) -> float:
    """Heat bath: draw a start with weight exp(-cost / temperature). Gives the costs' range."""
    low, high, costs = state.start_first[job], state.start_first[job + 1], state.costs
    remove(state, job)
    price_starts(state, job, low, high, penalties)
    favour_staying(state, job, temperature, costs)
    choice = position(state, job, state.starts[job]) - low
    for _ in range(SWEEPS.most_draws):
        drawn, cost_range = draw(state, costs[: high - low], temperature)
        # Rejection sampling, where the cost was only an estimate.
        rise = sharpen(state, job, low, drawn)
        if rise <= TIE or uniform(state.pool) < math.exp(-rise / temperature):
            choice = drawn
            break
    insert(state, job, state.allowed[low + choice])
    return cost_range


@kernel
def descend(state: SearchState, jobs: Ints, penalties: Penalties) -> int:
    """Move each job to its cheapest start, if that is cheaper than its own. Counts the moves."""
    moves = move_series(state, jobs, 0.0, penalties) if len(state.series.firsts) else 0
    for job in jobs:
        if state.series.rigid[job]:
            continue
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


@kernel
def sweep(
    state: SearchState, jobs: Ints, temperature: float, penalties: Penalties, grouping: float
) -> None:
    """Resample the jobs, and try a group shift for the share `grouping` of them."""
    if len(state.series.firsts):
        move_series(state, jobs, temperature, penalties)
    for index, job in enumerate(jobs):
        if state.series.rigid[job]:
            continue
        if state.cost_range[job] == 0 and uniform(state.pool) > SWEEPS.idle_share:
            continue
        state.cost_range[job] = _resample(state, job, temperature, penalties)
        if state.cost_range[job] > 0 and uniform(state.pool) < grouping:
            shift_group(state, jobs, index, temperature, penalties)


class CoolingSchedule(NamedTuple):
    hot: float
    cold: float
    sweeps: int
    work: int  # of one sweep
    grouping: float  # the share of jobs that also try a group shift in each sweep


@kernel
def temperature_at(schedule: CoolingSchedule, progress: float) -> float:
    return float(schedule.hot * (schedule.cold / schedule.hot) ** progress)


@kernel
def cool(state: SearchState, jobs: Ints, schedule: CoolingSchedule, first: int, end: int) -> None:
    """Do the sweeps from `first` to before `end` of a geometric cooling."""
    peak, cap = state.pool.peak, state.rules.max_moves
    lacking = len(jobs)
    for count in range(first, end):
        progress = count / schedule.sweeps
        temperature = temperature_at(schedule, progress)
        # Rules may be broken while it is hot, so that jobs of one crew can pass each other.
        clash = temperature + peak * (state.big_m / peak) ** (2 * progress - 1)
        if cap < len(state.starts):
            # A penalty on moves, steered to meet the cap, lets the most useful ones win the places.
            state.move_penalty[0] *= 1.1 if state.moved[0] > cap else 1 / 1.1
            state.move_penalty[0] = min(max(state.move_penalty[0], schedule.cold), state.big_m)
        penalties = Penalties(clash, state.move_penalty[0], 0.0)
        sweep(state, jobs, temperature, penalties, schedule.grouping)
        saved = min(state.credit[0], SWEEPS.sweeps_a_check * schedule.work)
        state.credit[0] = saved + schedule.work
        if lacking * SWEEPS.jobs_a_new_cut >= len(jobs) or (count + 1) % SWEEPS.sweeps_a_check == 0:
            lacking = _check(state)


@inner_kernel
def _check(state: SearchState) -> int:
    """Add the cuts that the pool lacks, and count them.

    With piles, the exact check through time is dear. While the sweeps have not earned the credit
    for it, each lane is checked on its own.
    """
    pool = state.pool
    if not len(pool.piles.node) or state.credit[0] < 0:
        return verify(pool)
    visits, added = pool.expanded.visits[0], verify_through_time(pool)
    state.credit[0] -= SWEEPS.work_a_visit * (pool.expanded.visits[0] - visits)
    return added


@inner_kernel
def _plan_costs(state: SearchState) -> float:
    costs = 0.0
    for job in range(len(state.starts)):
        costs += start_cost(state.start_costs, job, state.starts[job])
    return costs


@inner_kernel
def true_objective(state: SearchState) -> float:
    """The plan's exact total, less its costs. Any cut that the pool lacked is added on the way."""
    pool, total = state.pool, 0.0
    if len(pool.piles.node):
        verify_through_time(pool)
    else:
        verify(pool)
    for period in range(len(pool.width)):
        total += pool.expanded.value[period] if len(pool.piles.node) else pool.flow[period, 0]
    return total - _plan_costs(state)


@kernel
def quench(state: SearchState, jobs: Ints, wanted: float) -> float:
    """Descend until no move and no new cut remains, and give the true objective.

    The pool's is never too low. So if even that ends below `wanted`, it is given unchecked.
    """
    big_m, penalty = state.big_m, max(state.move_penalty[0], TIE)
    while state.moved[0] > state.rules.max_moves and penalty < 4 * big_m:
        descend(state, jobs, Penalties(4 * big_m, penalty, 0.0))  # the least useful go back first
        penalty *= 1.3
    # With piles most starts cost nothing, and such jobs would be left all over their windows.
    homeward = 10 * TIE * (len(state.pool.piles.node) > 0)
    for _ in range(SWEEPS.most_descents):
        moves = descend(state, jobs, Penalties(4 * big_m, homeward, 2 * big_m))
        if not moves and len(state.pool.piles.node):
            hoped = pool_total(state.pool, state.paths, state.starts[jobs[0]] if len(jobs) else 0)
            hoped -= _plan_costs(state)
            if hoped < wanted - TIE:
                return hoped
            state.credit[0] = max(0.0, state.credit[0])
        if moves + _check(state) == 0:
            break
    return true_objective(state)


@kernel
def keep_or_undo(state: SearchState, jobs: Ints, kept: Ints, objective: float) -> float:
    """Quench, and copy the plan to `kept` if it is as good; else go back. Gives its objective."""
    reached = quench(state, jobs, objective)
    if reached < objective - TIE or not keeps_rules(state.placement, jobs):
        adopt(state, kept)
        return objective
    for job in jobs:
        kept[job] = state.starts[job]
    return reached
