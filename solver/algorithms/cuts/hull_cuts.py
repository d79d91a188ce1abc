"""A period's hull cut: choosing the few jobs to tabulate, and lifting the rest.

Dozens of jobs may run in a period, and most can hide behind the others for nothing. So the hull is
grown in stages, each time by the jobs that its cheapest mix of subsets has no room for.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.algorithms.core.rules import Rules
from solver.algorithms.core.tuning import HULLS
from solver.algorithms.cuts.hull import (
    HullWorkspace,
    charge_overload,
    deepest_facet,
    hull_workspace,
    raise_to_cut,
)
from solver.algorithms.cuts.pool import SLOTS, CutPool, uniform
from solver.algorithms.cuts.time_grid import TimeGrid
from solver.flow.arrays import FlagTable, Floats, FloatTable, Ints
from solver.flow.preflow import FlowWorkspace, workspace
from solver.jit import Struct, inner_kernel


class HullOptions(NamedTuple):
    staged: bool = True  # choose a hull's jobs with the help of smaller hulls
    learning: bool = True  # check a hull's subsets against the true flow


class CutWorkspace(Struct):
    """The minimum cuts of one period's lane, in terms of the jobs that may run in it.

    By cut c, the loss is at least base[c], plus taken[c, i] for each job i that runs.
    """

    pool: CutPool
    rules: Rules
    slice_first: Ints  # where each job's part of `slices` begins
    slices: Ints
    family: Ints  # as in `Problem`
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
    claimed: Ints  # by slice: the family of the jobs that it is charged to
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


def cut_workspace(
    pool: CutPool,
    grid: TimeGrid,
    rises: FloatTable,
    jobs: int,
    hull_jobs: int,
    options: HullOptions,
) -> CutWorkspace:
    graph, problem = pool.graph, grid.problem
    return CutWorkspace(
        pool=pool,
        rules=problem.rules,
        slice_first=problem.network.job_first,
        slices=problem.network.job_slices,
        family=problem.family,
        staged=int(options.staged),
        learning=int(options.learning),
        always_closed=problem.always_closed,
        periods=grid.borders[:-1] + grid.lengths // 2,
        rises=rises,
        flows=workspace(graph),
        capacity=np.zeros(len(graph.tail)),
        rank=np.zeros(SLOTS, np.int64),
        base=np.zeros(SLOTS),
        lifted=np.zeros(SLOTS),
        taken=np.zeros((SLOTS, jobs)),
        nearness=np.zeros(SLOTS),
        claimed=np.zeros(len(graph.tail), np.int64),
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
        users=np.zeros(len(problem.rules.supply), np.int64),
    )


@inner_kernel
def _inward(share: float) -> float:
    return share + HULLS.inward * (0.5 - share)


@inner_kernel
def _rank_by_influence(work: CutWorkspace, cuts: int, shares: Floats, floor: float) -> int:
    """Fill in `nearness`, `influence` and `priority`, and count the jobs that have any."""
    nearness, taken, peak, top = work.nearness, work.taken, work.pool.peak, floor
    for cut in range(cuts):
        nearness[cut] = work.base[cut]
        for i in range(len(shares)):
            nearness[cut] += taken[cut, i] * shares[i]
        top = max(top, nearness[cut])
    for cut in range(cuts):
        nearness[cut] = math.exp((nearness[cut] - top) / (HULLS.near * peak))
    count = 0
    for i in range(len(shares)):
        value = 0.0
        for cut in range(cuts):
            value = max(value, nearness[cut] * min(taken[cut, i], HULLS.steep * peak))
        value *= 0.1 + min(shares[i], 3 * (1 - shares[i]))  # undecided first, then running ones
        work.influence[i] = work.priority[i] = value * (1 + HULLS.noise * uniform(work.pool))
        count += value > 0
    return count


@inner_kernel
def _price_joining(work: CutWorkspace, cuts: int, jobs: int, floor: float, member: int) -> None:
    """Fill in `marginal` for one subset of the basis."""
    taken, subset = work.taken, work.hull.subsets[member]
    row, loss = work.marginal[member, :jobs], floor
    for i in range(len(row)):
        row[i] = floor
    for cut in range(cuts if work.hull.mix[member] > 0 else 0):
        value = work.lifted[cut]
        for bit in range(work.size[0]):
            value += taken[cut, work.chosen[bit]] if subset >> bit & 1 else 0.0
        loss = max(loss, value)
        slopes = taken[cut]
        for i in range(len(row)):
            row[i] = max(row[i], value + slopes[i])
    for i in range(len(row)):
        row[i] -= loss


@inner_kernel
def _cost_of_joining(work: CutWorkspace, i: int, share: float) -> float:
    """What it adds to the loss, to run so much of job i with the subsets that suit it best."""
    mix, marginal, members, cost = work.hull.mix, work.marginal, work.size[0] + 1, 0.0
    for member in range(members):
        cost += HULLS.mean_weight * share * mix[member] * marginal[member, i]
    for _ in range(members):
        best = 0
        for member in range(members):
            best = member if marginal[member, i] < marginal[best, i] else best
        cost += min(share, mix[best]) * marginal[best, i]
        share, marginal[best, i] = share - mix[best], np.inf
        if share <= 0:
            break
    return cost


@inner_kernel
def _rank_by_cost(work: CutWorkspace, cuts: int, shares: Floats, floor: float) -> None:
    """Set `priority` to what each job adds to the hull in hand, or would add if it were in it."""
    priority = work.priority
    for member in range(work.size[0] + 1):
        _price_joining(work, cuts, len(shares), floor, member)
    for i in range(len(shares)):
        if shares[i] > HULLS.running:
            priority[i] = work.facet[i] * (1 - _inward(shares[i]))
        else:
            priority[i] = (
                _cost_of_joining(work, i, _inward(shares[i])) if work.influence[i] else 0.0
            )
    for i in work.chosen[: work.size[0]]:
        priority[i] = HULLS.keeping * work.facet[i] * _inward(shares[i])
    for i in range(len(shares)):
        priority[i] += HULLS.influence_weight * work.influence[i]


@inner_kernel
def _choose(work: CutWorkspace, cuts: int, shares: Floats, most: int) -> float:
    """Choose so many jobs by priority, and lift the others that run. Gives their slopes' sum."""
    leaders, slopes, size, lifted_slopes = work.values[: most + 1], work.facet, 0, 0.0
    for rank in range(len(leaders)):
        leaders[rank] = 0.0
    for value in work.priority[: len(shares)]:
        for rank in range(len(leaders)):
            leaders[rank], value = max(leaders[rank], value), min(leaders[rank], value)
    for cut in range(cuts):
        work.lifted[cut] = work.base[cut]
    for i in range(len(shares)):
        slopes[i] = 0.0
        if work.priority[i] > leaders[most]:
            work.chosen[size] = i
            size += 1
        elif shares[i] > HULLS.running:
            # If it does not run after all, the loss falls by its largest slope at most.
            for cut in range(cuts):
                if work.nearness[cut] > 0.1 or shares[i] > 0.999:
                    work.lifted[cut] += work.taken[cut, i]
                    slopes[i] = max(slopes[i], work.taken[cut, i])
            lifted_slopes += slopes[i]
    work.size[0] = size
    return lifted_slopes


@inner_kernel
def _charge_overloads(work: CutWorkspace, jobs: Ints, size: int) -> None:
    rules, users, charge = work.rules, work.users, HULLS.overload * work.pool.peak
    for bit in range(size):
        job = jobs[work.chosen[bit]]
        for resource in rules.ties[rules.tie_first[job] : rules.link_first[job]]:
            users[resource] |= 1 << bit
    for resource in range(len(users)):
        if users[resource]:
            charge_overload(work.hull, size, users[resource], rules.supply[resource], charge)
            users[resource] = 0


@inner_kernel
def _facet(work: CutWorkspace, cuts: int, jobs: Ints, shares: Floats, floor: float) -> float:
    """Tabulate the chosen jobs' subsets, put their slopes in `facet`, and give the constant."""
    hull, size, chosen, values = work.hull, work.size[0], work.chosen, work.values
    for subset in range(1 << size):
        hull.table[subset] = floor
    for cut in range(cuts):
        for bit in range(size):
            values[bit] = work.taken[cut, chosen[bit]]
        raise_to_cut(hull, work.lifted[cut], values, size)
    _charge_overloads(work, jobs, size)
    for bit in range(size):
        values[bit] = _inward(shares[chosen[bit]])
    constant = deepest_facet(hull, values[:size])
    for bit in range(size):
        work.facet[chosen[bit]] = hull.duals[bit]
    return constant


@inner_kernel
def hull_cut(work: CutWorkspace, cuts: int, jobs: Ints, shares: Floats, floor: float) -> float:
    """Find the lane's hull cut: put its slopes in `facet`, and give its constant.

    The subsets that it rests on stay in `hull`, for the caller to check.
    """
    most = len(work.chosen)
    if _rank_by_influence(work, cuts, shares, floor) > most and work.staged:
        for stage in range(HULLS.stages - 1, 0, -1):
            _choose(work, cuts, shares, max(0, most - stage * HULLS.jobs_a_stage))
            _facet(work, cuts, jobs, shares, floor)
            _rank_by_cost(work, cuts, shares, floor)
    lifted_slopes = _choose(work, cuts, shares, most)
    return _facet(work, cuts, jobs, shares, floor) - lifted_slopes
