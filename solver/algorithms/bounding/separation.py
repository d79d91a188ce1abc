"""Finding the cuts that a fractional plan violates, from the minimum cuts in a pool."""

import math

import numpy as np

from solver.algorithms.annealing.learning import add_cut, slots_in_use
from solver.algorithms.annealing.pool import SLOTS, TIE
from solver.algorithms.annealing.state import SearchState
from solver.algorithms.bounding.cuts import Cuts
from solver.algorithms.bounding.grid import TimeGrid
from solver.algorithms.bounding.hull import (
    HullWorkspace,
    charge_overload,
    deepest_facet,
    hull_workspace,
    raise_to_cut,
)
from solver.flow.arrays import Flags, FlagTable, Floats, FloatTable, Ints, offsets
from solver.flow.preflow import FlowWorkspace, max_flow, workspace
from solver.jit import Struct, inner_kernel, kernel, lowest_bit

# Separating a little inside the cube gives slopes to jobs that the plan does not run just now.
_INWARD = 0.02
# As shares of the greatest flow: how far from binding a cut still has a say in which jobs the hull
# takes in, and the slope beyond which a job counts for no more.
_NEAR, _STEEP = 0.02, 0.3
_OVERLOAD = 1.0  # likewise: the loss that the hull charges for each job too many on a resource


class _Separator(Struct):
    """In the lane in hand, the loss is at least base[c] + taken[c, i] for the jobs i that run."""

    state: SearchState
    always_closed: FlagTable  # [period, slice]: closed whatever the plan
    periods: Ints  # the one that stands for each interval
    rises: FloatTable  # [pile, interval]: in each of its periods
    flows: FlowWorkspace
    capacity: Floats
    rank: Ints  # of each slot of the pool, among the lane's cuts
    base: Floats  # by rank
    taken: FloatTable
    nearness: Floats  # by rank: 1 if the cut binds under the fractional plan, and falling if not
    claimed: Flags  # by slice
    influence: Floats  # of each job on the loss
    facet: Floats  # the slopes of the cut in hand
    hull: HullWorkspace
    chosen: Ints  # the jobs in the hull
    values: Floats  # scratch: a number for each of them
    users: Ints  # scratch: for each resource, a bit for each of them that needs it


def separate(
    state: SearchState,
    grid: TimeGrid,
    cells: Ints,
    running: Floats,
    rises: FloatTable,
    intervals: range,
    hull_jobs: int,
) -> Cuts:
    """For each of these intervals, its deepest cut in terms of these cells.

    With no `hull_jobs`, only single minimum cuts are tried.
    """
    row = grid.cells.interval[cells] - intervals.start
    order = np.argsort(2 * row - running[cells], kind="stable")  # the likeliest first
    row, terms, count = row[order], cells[order], len(intervals)
    counts = np.bincount(row, minlength=count)
    cuts = Cuts(
        np.arange(intervals.start, intervals.stop),
        np.zeros(count),
        np.zeros(count, np.int64),
        offsets(counts),
        terms,
        np.zeros(len(terms)),
    )
    work = _separator(state, grid, rises, int(counts.max()), hull_jobs)
    _deepest_cuts(work, cuts, grid.cells.job[terms], running[terms])
    return cuts.without_zeros()


def _separator(
    state: SearchState, grid: TimeGrid, rises: FloatTable, jobs: int, hull_jobs: int
) -> _Separator:
    graph = state.pool.graph
    return _Separator(
        state=state,
        always_closed=grid.problem.always_closed,
        periods=grid.borders[:-1] + grid.lengths // 2,
        rises=rises,
        flows=workspace(graph),
        capacity=np.zeros(len(graph.tail)),
        rank=np.zeros(SLOTS, np.int64),
        base=np.zeros(SLOTS),
        taken=np.zeros((SLOTS, jobs)),
        nearness=np.zeros(SLOTS),
        claimed=np.zeros(len(graph.tail), np.bool_),
        influence=np.zeros(jobs),
        facet=np.zeros(jobs),
        hull=hull_workspace(hull_jobs),
        chosen=np.zeros(hull_jobs, np.int64),
        values=np.zeros(hull_jobs + 1),
        users=np.zeros(len(state.rules.supply), np.int64),
    )


@inner_kernel
def _grow_pool(work: _Separator, interval: int, jobs: Ints, shares: Floats) -> None:
    """Add to the pool the period's minimum cut under the fractional plan, unless it has it."""
    state, pool, values, period = work.state, work.state.pool, work.base, work.periods[interval]
    graph, capacity, piles = pool.graph, work.capacity, pool.piles
    full, stacked = pool.capacities[pool.regime[period]], 0.0
    for arc in range(len(capacity)):
        capacity[arc] = 0.0 if work.always_closed[period, arc] else full[arc]
    for i in range(len(jobs)):
        for entry in range(state.slice_first[jobs[i]], state.slice_first[jobs[i] + 1]):
            arc = state.slices[entry]
            capacity[arc] = min(capacity[arc], full[arc] * (1 - shares[i]))
    for pile in range(len(piles.node)):
        rise, draw = work.rises[pile, interval], piles.first_draw + pile
        capacity[draw], capacity[draw + len(piles.node)] = max(0.0, -rise), max(0.0, rise)
        stacked += max(0.0, rise)
    for slot in range(SLOTS):
        values[slot] = 0.0
    for arc in range(len(capacity)):
        slots = pool.member[arc, period]
        while slots:
            values[lowest_bit(slots)] += capacity[arc]
            slots &= slots - 1
    flow = max_flow(graph, capacity, work.flows, pool.source_side)
    known, used = flow - stacked >= pool.peaks[period] - TIE, slots_in_use(pool, period)
    for slot in range(SLOTS):
        if used >> slot & 1 and values[slot] <= flow + TIE:
            known, pool.last_bound[period, slot] = True, pool.checks[0]
    if not known:
        add_cut(pool, period)


@inner_kernel
def _load_lane(work: _Separator, period: int, lane: int, jobs: Ints) -> tuple[int, float]:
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


@inner_kernel
def _single_cut(work: _Separator, cuts: int, shares: Floats, floor: float) -> float:
    """The highest of the minimum cuts, each as it is or with its coefficients tightened."""
    best, constant, taken, slopes = floor, floor, work.taken, work.facet
    for i in range(len(shares)):
        slopes[i] = 0.0
    for variant in range(2 * cuts):
        cut = variant >> 1
        slack = (floor - work.base[cut]) * (variant & 1)
        height = work.base[cut] + slack
        for i in range(len(shares)):
            height += max(0.0, taken[cut, i] - slack) * shares[i]
        if height > best:
            best, constant = height, work.base[cut] + slack
            for i in range(len(shares)):
                slopes[i] = max(0.0, taken[cut, i] - slack)
    return constant


@inner_kernel
def _most_a_hull_gives(work: _Separator, cuts: int, shares: Floats, floor: float) -> float:
    for i in range(len(shares)):
        steepest = 0.0
        for cut in range(cuts):
            steepest = max(steepest, work.taken[cut, i])
        floor += steepest * shares[i]
    return floor


@inner_kernel
def _rank_jobs(work: _Separator, cuts: int, shares: Floats, floor: float) -> float:
    """Fill in `nearness` and `influence`, and give the influence that a job in the hull exceeds."""
    nearness, taken, peak, top = work.nearness, work.taken, work.state.pool.peak, floor
    for cut in range(cuts):
        nearness[cut] = work.base[cut]
        for i in range(len(shares)):
            nearness[cut] += taken[cut, i] * shares[i]
        top = max(top, nearness[cut])
    for cut in range(cuts):
        nearness[cut] = math.exp((nearness[cut] - top) / (_NEAR * peak))
    leaders = work.values  # the greatest influences so far, descending
    for rank in range(len(leaders)):
        leaders[rank] = 0.0
    for i in range(len(shares)):
        value = 0.0
        for cut in range(cuts):
            value = max(value, nearness[cut] * min(taken[cut, i], _STEEP * peak))
        value *= 0.1 + min(shares[i], 3 * (1 - shares[i]))  # undecided first, then running ones
        work.influence[i] = value
        for rank in range(len(leaders)):
            leaders[rank], value = max(leaders[rank], value), min(leaders[rank], value)
    return leaders[len(leaders) - 1]


@inner_kernel
def _charge_overloads(work: _Separator, jobs: Ints, size: int) -> None:
    rules, users, charge = work.state.rules, work.users, _OVERLOAD * work.state.pool.peak
    for bit in range(size):
        job = jobs[work.chosen[bit]]
        for resource in rules.needs[rules.need_first[job] : rules.need_first[job + 1]]:
            users[resource] |= 1 << bit
    for resource in range(len(users)):
        if users[resource]:
            charge_overload(work.hull.table, size, users[resource], rules.supply[resource], charge)
            users[resource] = 0


@inner_kernel
def _hull_cut(work: _Separator, cuts: int, jobs: Ints, shares: Floats, floor: float) -> float:
    """The hull's facet over the most influential jobs; the rest are fixed and lifted."""
    base, taken, slopes, chosen = work.base, work.taken, work.facet, work.chosen
    hull, values = work.hull, work.values
    threshold, fixed_slopes, size = _rank_jobs(work, cuts, shares, floor), 0.0, 0
    for i in range(len(jobs)):
        slopes[i] = 0.0
        if work.influence[i] > threshold:
            chosen[size] = i
            size += 1
        elif shares[i] > 0.9:
            # Counted as running. If it does not, the loss falls by its largest slope at most.
            for cut in range(cuts):
                if work.nearness[cut] > 0.1 or shares[i] > 0.999:
                    base[cut] += taken[cut, i]
                    slopes[i] = max(slopes[i], taken[cut, i])
            fixed_slopes += slopes[i]
    for subset in range(1 << size):
        hull.table[subset] = floor
    for cut in range(cuts):
        for bit in range(size):
            values[bit] = taken[cut, chosen[bit]]
        raise_to_cut(hull, base[cut], values, size, floor)
    _charge_overloads(work, jobs, size)
    for bit in range(size):
        values[bit] = shares[chosen[bit]] + _INWARD * (0.5 - shares[chosen[bit]])
    constant = deepest_facet(hull, values[:size])
    for bit in range(size):
        slopes[chosen[bit]] = hull.duals[bit]
    return constant - fixed_slopes


@kernel
def _deepest_cuts(work: _Separator, found: Cuts, jobs: Ints, shares: Floats) -> None:
    """Fill in each interval's cut, at first "no loss". `jobs` and `shares` go by its terms."""
    pool = work.state.pool
    pool.checks[0] += 1
    for row in range(len(found.interval)):
        interval, own = found.interval[row], slice(found.first[row], found.first[row + 1])
        its_jobs, its_shares, slopes, deepest = jobs[own], shares[own], found.slope[own], 0.0
        _grow_pool(work, interval, its_jobs, its_shares)
        period = work.periods[interval]
        for lane in range(pool.width[period]):
            cuts, floor = _load_lane(work, period, lane, its_jobs)
            sink_piles, stacked = pool.sink_piles[period, lane], 0.0
            for pile in range(len(work.rises)):
                stacked += work.rises[pile, interval] * (sink_piles >> pile & 1)
            for variant in range(2 if len(work.chosen) else 1):
                if variant == 0:
                    constant = _single_cut(work, cuts, its_shares, floor)
                elif pool.width[period] == 1 or (
                    stacked + _most_a_hull_gives(work, cuts, its_shares, floor) > deepest
                ):
                    constant = _hull_cut(work, cuts, its_jobs, its_shares, floor)
                height = constant + stacked
                for i in range(len(its_jobs)):
                    height += work.facet[i] * its_shares[i]
                if height >= deepest - 1e-9:
                    deepest, found.constant[row], found.sink_piles[row] = (
                        height,
                        constant,
                        sink_piles,
                    )
                    for i in range(len(its_jobs)):
                        slopes[i] = work.facet[i]
