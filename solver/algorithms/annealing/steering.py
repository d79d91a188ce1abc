"""Steering the annealing by surcharges on starts: towards a relaxation, or as one block sees it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from solver.algorithms.annealing.cooling import CoolingSchedule, cool, quench, temperature_at
from solver.algorithms.annealing.state import SearchState, adopt
from solver.algorithms.core.tuning import GUIDANCE
from solver.algorithms.cuts.verification import verify
from solver.backends.interface import Deadline
from solver.flow.arrays import Floats, Ints


def cool_towards(
    state: SearchState,
    jobs: Ints,
    schedule: CoolingSchedule,
    preferences: Floats | None,
    home: Ints,
    deadline: Deadline,
) -> Ints:
    """Anneal these jobs, leaning to starts with a high preference, and give the plan.

    At the end each job goes as near to its start in `home` as it can for free, so that only the
    changes that matter remain.
    """
    surcharges, before = state.surcharges, state.surcharges.copy()
    stages = 1
    leaning: Floats | float = 0.0
    if preferences is not None:
        stages = GUIDANCE.stages
        leaning = -GUIDANCE.leaning * np.log(preferences + GUIDANCE.least_preference)
    state.cost_range[jobs] = 1  # a job that had no preference may have one now
    for stage in range(stages):
        temperature = temperature_at(schedule, (stage + 0.5) / stages)
        surcharges[:] = before + (stage < GUIDANCE.leaning_stages) * temperature * leaning
        first, end = (schedule.sweeps * border // stages for border in (stage, stage + 1))
        if not deadline.passed:
            cool(state, jobs, schedule, first, end)
    away = np.abs(state.allowed - np.repeat(home, np.diff(state.start_first)))
    surcharges[:] = before + GUIDANCE.homeward * state.pool.peak * away
    quench(state, jobs, -math.inf)
    surcharges[:] = before
    return state.starts.copy()


def separate_changes(old: Ints, new: Ints, duration: Ints) -> list[Ints]:
    """The jobs that differ, in order of time, and in groups that have no period in common."""
    begin, end = np.minimum(old, new), np.maximum(old, new) + duration
    jobs = np.flatnonzero(old != new)
    jobs = jobs[np.argsort(begin[jobs], kind="stable")]
    apart = begin[jobs[1:]] >= np.maximum.accumulate(end[jobs])[:-1]
    return np.split(jobs, 1 + np.flatnonzero(apart))


@contextmanager
def surcharged(state: SearchState, surcharges: Floats | float) -> Iterator[None]:
    """A context in which these take the place of the starts' own costs."""
    own = state.surcharges.copy() if state.start_costs.any else 0.0
    state.surcharges[:] = surcharges
    try:
        yield
    finally:
        state.surcharges[:] = own


@contextmanager
def one_block(state: SearchState, periods: range, surcharges: Floats) -> Iterator[None]:
    """A context in which the search sees one block's costs: its loss, and these surcharges.

    Every slice is closed outside the periods, so no job loses flow there. Only for a network with
    no piles.
    """
    pool, before = state.pool, state.starts.copy()
    verify(pool)
    flows, outside = pool.flow.copy(), (slice(periods.start), slice(periods.stop, None))
    for part in outside:
        pool.closers[:, part] += 1
        pool.flow[part] = 0.0
    try:
        with surcharged(state, surcharges):
            yield
    finally:
        adopt(state, before)
        verify(pool)
        for part in outside:
            pool.closers[:, part] -= 1
            pool.flow[part] = flows[part]


def cost_of(state: SearchState, plan: Ints) -> float:
    """What `one_block` minimises: the plan's surcharges, less its flow."""
    adopt(state, plan)
    verify(state.pool)
    taken = state.allowed == np.repeat(plan, np.diff(state.start_first))
    return float(state.surcharges[taken].sum() - state.pool.flow.sum())
