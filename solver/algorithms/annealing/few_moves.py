"""Returning jobs to their planned start wherever that costs nothing and breaks no rule."""

from collections.abc import Callable
from itertools import cycle

import networkx as nx
import numpy as np

from solver.algorithms.annealing.cooling import true_objective
from solver.algorithms.annealing.groups import shift_jobs, undo_shift
from solver.algorithms.annealing.series import return_series
from solver.algorithms.annealing.state import (
    Penalties,
    SearchState,
    adopt,
    cost_at,
    insert,
    new_state,
    position,
    remove,
)
from solver.algorithms.annealing.steering import separate_changes
from solver.algorithms.core.exact_plan import ExactPlan
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.rules import keeps_rules
from solver.algorithms.core.run import Run
from solver.algorithms.core.tuning import TIDYING
from solver.algorithms.cuts.pool import TIE
from solver.flow.arrays import Ints, ints
from solver.jit import inner_kernel, kernel


def return_needless_moves(run: Run, plan: Ints, on_checked: Callable[[], object]) -> None:
    """Return what jobs can go back in `plan`, a copy of the best one, in place.

    The work may be halted at any moment, and `plan` is then still as good as the best. `on_checked`
    is called once each job has been tried alone, and again at the end.
    """
    problem = run.problem.ahead
    jobs = problem.movable_jobs()
    jobs = jobs[~problem.misplaced(problem.rules.current)[jobs]]
    if problem.network.has_shared_machines:
        _return_by_exact_total(problem, jobs, plan, on_checked)
        return
    objective = run.incumbent.objective if problem is run.problem else problem.objective(plan)
    state = new_state(problem, plan, 0)
    size = TIDYING.jobs_a_check_with_piles if problem.network.has_piles else TIDYING.jobs_a_check
    # One by one first: that is most of the gain, should time run out.
    for together in (False, True):
        before = problem.rules.current
        while not np.array_equal(before, plan):
            before = plan.copy()
            moved = jobs[(plan != problem.rules.current)[jobs]]
            for first in range(0, len(moved), size):
                enough = objective - problem.rounding
                kept = _return_batch(state, moved, first, first + size, together, plan, enough)
                objective = max(objective, kept)
        on_checked()


def _return_by_exact_total(
    problem: Problem, jobs: Ints, plan: Ints, on_checked: Callable[[], object]
) -> None:
    exact, current = ExactPlan(problem, plan), problem.rules.current
    enough = exact.objective - problem.rounding / 2

    def go_back(group: Ints) -> bool:
        least_gain = max(enough - exact.objective, -problem.rounding / 2)
        is_free = exact.take_if_better(exact.changed(group, current), least_gain)
        plan[:] = exact.starts
        return is_free

    def each_alone() -> None:
        """Round and round, until every job has been tried since the last one went back."""
        untried = len(jobs)
        for job in cycle(jobs):
            if not untried:
                return
            went_back = plan[job] != current[job] and go_back(ints([job]))
            untried = len(jobs) if went_back else untried - 1

    each_alone()
    on_checked()
    while sum(map(go_back, _moved_together(problem, jobs, plan))):
        each_alone()


def _moved_together(problem: Problem, jobs: Ints, plan: Ints) -> list[Ints]:
    """Groups that may be able to go back only as one: those near in time, and those linked."""
    rules, home = problem.rules, plan.copy()
    home[jobs] = rules.current[jobs]
    links = nx.Graph(zip(rules.earlier.tolist(), rules.later.tolist(), strict=True))
    linked = nx.connected_components(links.subgraph(np.flatnonzero(plan != home).tolist()))
    groups = [*map(ints, linked), *separate_changes(plan, home, problem.duration)]
    return [group for group in groups if len(group) > 1]


@kernel
def _return_batch(
    state: SearchState, jobs: Ints, first: int, end: int, together: bool, kept: Ints, least: float
) -> float:
    """Try to return jobs[first:end], copy the plan to `kept` if it holds, and give its objective.

    A return may run into a cut that the pool lacked. The pool then has it, and the batch is redone.
    """
    for _ in range(TIDYING.most_retries):
        true_objective(state)
        if first == 0 and len(state.series.firsts):
            return_series(state, jobs)
        for index in range(first, min(len(jobs), end)):
            _return_if_free(state, jobs, index, together)
            if together:
                _return_with_followers(state, jobs, index)
        reached = true_objective(state)
        if reached >= least - TIE:
            for job in jobs:
                kept[job] = state.starts[job]
            return reached
        adopt(state, kept)
    return least


@inner_kernel
def _go_back(state: SearchState, job: int, at_most: float) -> float:
    """Return the job to its planned start if that costs no more than `at_most`; gives the cost."""
    start, planned = state.starts[job], state.rules.current[job]
    penalties = Penalties(state.big_m, 0.0, 0.0)
    remove(state, job)
    cost = cost_at(state, job, planned, penalties) - cost_at(state, job, start, penalties)
    insert(state, job, planned if cost <= at_most else start)
    return cost


@inner_kernel
def _meets(state: SearchState, job: int, start: int, length: int) -> bool:
    """Whether the job touches so many periods from `start`, where it is or where it was planned."""
    earliest, latest = start - state.duration[job], start + length
    here, planned = state.starts[job], state.rules.current[job]
    return earliest <= here <= latest or earliest <= planned <= latest


@inner_kernel
def _return_if_free(state: SearchState, jobs: Ints, index: int, together: bool) -> None:
    """Return one job, alone or with the neighbours that are then better off going back too."""
    leader, starts, current = jobs[index], state.starts, state.rules.current
    start, planned, duration = starts[leader], current[leader], state.duration[leader]
    if start == planned:
        return
    cost = _go_back(state, leader, np.inf if together else TIE)
    if cost <= TIE or not together:
        return
    state.group[0], state.group_starts[0], size = leader, start, 1
    for job in jobs[max(0, index - TIDYING.neighbours) : index + TIDYING.neighbours]:
        was = starts[job]
        if cost <= TIE or was == current[job]:
            continue
        if _meets(state, job, start, duration) or _meets(state, job, planned, duration):
            change = _go_back(state, job, TIE)
            if change <= TIE:
                state.group[size], state.group_starts[size] = job, was
                cost, size = cost + change, size + 1
    if cost > TIE or not keeps_rules(state.placement, state.group[:size]):
        for i in range(size):
            remove(state, state.group[i])
            insert(state, state.group[i], state.group_starts[i])


@inner_kernel
def _return_with_followers(state: SearchState, jobs: Ints, index: int) -> None:
    """Return one job, while the moved jobs that overlap it shift by as much and so still do."""
    leader, starts, current = jobs[index], state.starts, state.rules.current
    start, shift, size = starts[leader], current[leader] - starts[leader], 0
    if shift == 0:
        return
    for job in jobs[max(0, index - TIDYING.neighbours) : index + TIDYING.neighbours]:
        overlaps = -state.duration[job] < starts[job] - start < state.duration[leader]
        if overlaps and starts[job] != current[job]:
            state.group[size] = job
            size += position(state, job, starts[job] + shift) >= 0
    if size == 1:
        return
    cost = shift_jobs(state, size, shift, Penalties(state.big_m, 0.0, 0.0))
    if cost > TIE or not keeps_rules(state.placement, state.group[:size]):
        undo_shift(state, size, shift)
