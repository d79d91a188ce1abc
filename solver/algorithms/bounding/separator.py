"""What separation works on: one period's minimum cuts, in terms of the jobs that may run in it."""

from typing import NamedTuple

import numpy as np

from solver.algorithms.annealing.pool import SLOTS
from solver.algorithms.annealing.state import SearchState
from solver.algorithms.bounding.grid import TimeGrid
from solver.algorithms.bounding.hull import HullWorkspace, hull_workspace
from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints
from solver.flow.preflow import FlowWorkspace, workspace
from solver.jit import Struct, inner_kernel, lowest_bit


class HullOptions(NamedTuple):
    staged: bool = True  # choose a hull's jobs with the help of smaller hulls
    learning: bool = True  # check a hull's subsets against the true flow


class Separator(Struct):
    """In the lane in hand, the loss is at least base[c] + taken[c, i] for the jobs i that run."""

    state: SearchState
    staged: int  # 0 or 1, as in `HullOptions`
    learning: int
    always_closed: FlagTable  # [period, slice]: closed whatever the plan
    periods: Ints  # the one that stands for each interval
    rises: FloatTable  # [pile, interval]: in each of its periods
    flows: FlowWorkspace
    capacity: Floats
    rank: Ints  # of each slot of the pool, among the lane's cuts
    base: Floats  # by rank
    lifted: Floats  # likewise, with the jobs that the hull counts as running
    taken: FloatTable
    nearness: Floats  # by rank: 1 if the cut binds under the fractional plan, and falling if not
    claimed: Flags  # by slice
    influence: Floats  # of each job on the loss
    priority: Floats  # of each job, for a place in the hull
    marginal: FloatTable  # [subset in the hull's basis, job]: how much more it would lose with it
    facet: Floats  # the slopes of the cut in hand
    hull: HullWorkspace
    chosen: Ints  # the jobs in the hull
    size: Ints  # one number: how many they are
    learnt: Ints  # one number: the minimum cuts that hulls' subsets have added to the pool
    running: Floats  # scratch, by job
    values: Floats  # scratch: a number for each job in the hull
    users: Ints  # scratch: for each resource, a bit for each of them that needs it


def new_separator(
    state: SearchState,
    grid: TimeGrid,
    rises: FloatTable,
    jobs: int,
    hull_jobs: int,
    options: HullOptions,
) -> Separator:
    graph = state.pool.graph
    return Separator(
        state=state,
        staged=int(options.staged),
        learning=int(options.learning),
        always_closed=grid.problem.always_closed,
        periods=grid.borders[:-1] + grid.lengths // 2,
        rises=rises,
        flows=workspace(graph),
        capacity=np.zeros(len(graph.tail)),
        rank=np.zeros(SLOTS, np.int64),
        base=np.zeros(SLOTS),
        lifted=np.zeros(SLOTS),
        taken=np.zeros((SLOTS, jobs)),
        nearness=np.zeros(SLOTS),
        claimed=np.zeros(len(graph.tail), np.bool_),
        influence=np.zeros(jobs),
        priority=np.zeros(jobs),
        marginal=np.zeros((hull_jobs + 1, jobs)),
        facet=np.zeros(jobs),
        hull=hull_workspace(hull_jobs),
        chosen=np.zeros(hull_jobs, np.int64),
        size=np.zeros(1, np.int64),
        learnt=np.zeros(1, np.int64),
        running=np.zeros(jobs),
        values=np.zeros(hull_jobs + 1),
        users=np.zeros(len(state.rules.supply), np.int64),
    )


@inner_kernel
def load_lane(work: Separator, period: int, lane: int, jobs: Ints) -> tuple[int, float]:
    """Fill in `base` and `taken`. Gives the number of cuts, and the loss that no plan avoids."""
    state, pool, base, taken = work.state, work.state.pool, work.base, work.taken
    capacity, claimed = pool.capacities[pool.regime[period]], work.claimed
    own, rank, cuts = pool.slots[period, lane], work.rank, 0
    for slot in range(SLOTS):
        if own >> slot & 1:
            rank[slot], base[cuts] = cuts, pool.peaks[period]
            for i in range(len(jobs)):
                taken[cuts, i] = 0.0
            cuts += 1
    for arc in range(len(capacity)):
        claimed[arc] = work.always_closed[period, arc]
        slots = 0 if claimed[arc] else pool.member[arc, period] & own
        while slots:
            base[rank[lowest_bit(slots)]] -= capacity[arc]
            slots &= slots - 1
    for i in range(len(jobs)):
        for entry in range(state.slice_first[jobs[i]], state.slice_first[jobs[i] + 1]):
            # A slice that several jobs may close is charged to the likeliest, never twice.
            arc = state.slices[entry]
            slots = 0 if claimed[arc] else pool.member[arc, period] & own
            claimed[arc] = True
            while slots:
                taken[rank[lowest_bit(slots)], i] += capacity[arc]
                slots &= slots - 1
    floor = -np.inf if pool.sink_piles[period, lane] else 0.0
    for cut in range(cuts):
        floor = max(floor, base[cut])
    return cuts, floor
