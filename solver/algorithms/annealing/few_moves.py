"""Returning jobs to their planned start wherever that costs no flow and breaks no rule."""

import numpy as np

from solver.algorithms.annealing.cooling import keeps_rules, true_total
from solver.algorithms.annealing.pool import TIE
from solver.algorithms.annealing.state import (
    Prices,
    State,
    adopt,
    cost_at,
    forbidding_price,
    lift,
    new_state,
    place,
)
from solver.algorithms.core.run import Run
from solver.backends.interface import Deadline
from solver.flow.arrays import Ints, inner_kernel

_JOBS_A_CHECK = 48
_NEIGHBOURS = 200
_MOST_RETRIES = 30


def return_needless_moves(run: Run, deadline: Deadline) -> None:
    problem, best = run.problem, run.incumbent
    jobs = problem.movable_jobs()
    jobs = jobs[~problem.misplaced(problem.rules.current)[jobs]]
    plan, total, forbidding = best.starts.copy(), best.total, forbidding_price(problem)
    if np.array_equal(plan, problem.rules.current):
        return
    state = new_state(problem, plan, 0, int(problem.mean_span))
    # One by one first: that is most of the gain, should time run out.
    for together in (False, True):
        before = problem.rules.current
        while not np.array_equal(before, plan):
            before = plan.copy()
            moved = jobs[(plan != problem.rules.current)[jobs]]
            for first in range(0, len(moved), _JOBS_A_CHECK):
                if not deadline.passed:
                    enough = total - problem.rounding
                    kept = _return_batch(state, moved, first, together, forbidding, plan, enough)
                    total = max(total, kept)
    run.offer_equal(plan)


@inner_kernel
def _return_batch(
    state: State,
    jobs: Ints,
    first: int,
    together: bool,
    forbidding: float,
    kept: Ints,
    total: float,
) -> float:
    """The pool may miss a cut that a return runs into; it then has it for the next try."""
    for _ in range(_MOST_RETRIES):
        true_total(state)
        for index in range(first, min(len(jobs), first + _JOBS_A_CHECK)):
            _return_if_free(state, jobs, index, together, Prices(forbidding, 0.0, 0.0))
        reached = true_total(state)
        if reached >= total - TIE:
            for job in jobs:
                kept[job] = state.starts[job]
            return reached
        adopt(state, kept)
    return total


@inner_kernel
def _go_back(state: State, job: int, prices: Prices, at_most: float) -> float:
    """Return the job to its planned start if that costs no more than `at_most`; gives the cost."""
    start, planned = state.starts[job], state.rules.current[job]
    lift(state, job)
    cost = cost_at(state, job, planned, prices) - cost_at(state, job, start, prices)
    place(state, job, planned if cost <= at_most else start)
    return cost


@inner_kernel
def _meets(state: State, job: int, start: int, end: int) -> bool:
    """Whether the job touches these periods, where it is or where it was planned."""
    here, planned, duration = state.starts[job], state.rules.current[job], state.duration[job]
    return (here <= end and start <= here + duration) or (
        planned <= end and start <= planned + duration
    )


@inner_kernel
def _return_if_free(state: State, jobs: Ints, index: int, together: bool, prices: Prices) -> None:
    """Return one job, alone or with the neighbours that are then better off going back too."""
    leader, starts, current = jobs[index], state.starts, state.rules.current
    start, planned, duration = starts[leader], current[leader], state.duration[leader]
    if start == planned:
        return
    cost = _go_back(state, leader, prices, np.inf if together else TIE)
    if cost <= TIE or not together:
        return
    state.group[0], state.group_starts[0], size = leader, start, 1
    for job in jobs[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS]:
        was = starts[job]
        if cost <= TIE or was == current[job]:
            continue
        if _meets(state, job, start, start + duration) or _meets(
            state, job, planned, planned + duration
        ):
            change = _go_back(state, job, prices, TIE)
            if change <= TIE:
                state.group[size], state.group_starts[size] = job, was
                cost, size = cost + change, size + 1
    if cost > TIE or not keeps_rules(state, state.group[:size]):
        for i in range(size):
            lift(state, state.group[i])
            place(state, state.group[i], state.group_starts[i])
