"""Finding the cuts that a fractional plan violates, from the minimum cuts in a pool."""

import math

import numpy as np

from solver.algorithms.annealing.pool import SLOTS, TIE, add_cut
from solver.algorithms.annealing.state import SearchState
from solver.algorithms.bounding.cuts import Cells, Cuts
from solver.algorithms.bounding.hull import (
    HullWorkspace,
    charge_overloads,
    deepest_facet,
    hull_workspace,
    raise_to_cut,
)
from solver.flow.arrays import Flags, Floats, FloatTable, Ints, offsets
from solver.flow.preflow import max_flow
from solver.jit import Struct, inner_kernel, kernel, lowest_bit

# Separating a little inside the cube gives slopes to jobs that the plan does not run just now.
_INWARD = 0.02
# As shares of the greatest flow: how far from binding a cut still has a say in which jobs the hull
# takes in, and the slope beyond which a job counts for no more.
_NEAR, _STEEP = 0.02, 0.3
_OVERLOAD = 1.0  # likewise: the loss that the hull charges for each job too many on a crew


class _Separator(Struct):
    """In the period in hand, the loss is at least base[c] + taken[c, i] for the jobs i that run."""

    state: SearchState
    cells: Cells
    base: Floats  # by slot of the pool
    taken: FloatTable
    nearness: Floats  # by slot: 1 if the cut binds under the fractional plan, and falling if not
    claimed: Flags  # by slice
    influence: Floats  # of each job on the loss
    facet: Floats  # the hull cut's slopes
    hull: HullWorkspace
    chosen: Ints  # the jobs in the hull
    values: Floats  # scratch: a number for each of them
    crews: Ints  # theirs


def separate(
    state: SearchState,
    cells: Cells,
    running: Floats,
    losses: Floats,
    periods: range,
    hull_jobs: int,
) -> Cuts:
    """For each of these periods, its deepest cut above `losses`, if there is one.

    With no `hull_jobs`, only single minimum cuts are tried.
    """
    counts = np.diff(cells.open_first[periods.start : periods.stop + 1])
    row = np.repeat(np.arange(len(periods)), counts)
    terms = cells.open_cells[cells.open_first[periods.start] : cells.open_first[periods.stop]]
    terms = terms[np.argsort(2 * row - running[terms], kind="stable")]  # the likeliest first
    shares, slopes, constants = running[terms], np.zeros(len(terms)), np.zeros(len(periods))
    separator = _separator(state, cells, int(counts.max()), hull_jobs)
    _deepest_cuts(separator, periods.start, cells.job[terms], shares, constants, slopes)
    heights = constants + np.bincount(row, slopes * shares, len(periods))
    kept = slopes > 0
    first = offsets(np.bincount(row[kept], minlength=len(periods)))
    cuts = Cuts(np.arange(periods.start, periods.stop), constants, first, terms[kept], slopes[kept])
    return cuts.take(np.flatnonzero(heights > losses[periods.start : periods.stop]))


def _separator(state: SearchState, cells: Cells, jobs: int, hull_jobs: int) -> _Separator:
    return _Separator(
        state=state,
        cells=cells,
        base=np.zeros(SLOTS),
        taken=np.zeros((SLOTS, jobs)),
        nearness=np.zeros(SLOTS),
        claimed=np.zeros(len(state.pool.capacity), np.bool_),
        influence=np.zeros(jobs),
        facet=np.zeros(jobs),
        hull=hull_workspace(hull_jobs),
        chosen=np.zeros(hull_jobs, np.int64),
        values=np.zeros(hull_jobs + 1),
        crews=np.zeros(hull_jobs, np.int64),
    )


@inner_kernel
def _grow_pool(work: _Separator, period: int, jobs: Ints, shares: Floats) -> None:
    """Add to the pool the period's minimum cut under the fractional plan, unless it has it."""
    state, pool, values = work.state, work.state.pool, work.base
    graph, capacity = pool.graph, pool.capacity
    for arc in range(len(capacity)):
        capacity[arc] = 0.0 if work.cells.always_closed[period, arc] else graph.capacity[arc]
    for i in range(len(jobs)):
        for entry in range(state.slice_first[jobs[i]], state.slice_first[jobs[i] + 1]):
            arc = state.slices[entry]
            capacity[arc] = min(capacity[arc], graph.capacity[arc] * (1 - shares[i]))
    for slot in range(SLOTS):
        values[slot] = 0.0
    for arc in range(len(capacity)):
        slots = pool.member[arc, period]
        while slots:
            values[lowest_bit(slots)] += capacity[arc]
            slots &= slots - 1
    flow = max_flow(graph, capacity, pool.work, pool.source_side)
    known = flow >= pool.peak - TIE
    for slot in range(pool.filled[period]):
        if values[slot] <= flow + TIE:
            known, pool.last_bound[period, slot] = True, pool.checks[0]
    if not known:
        add_cut(pool, period)


@inner_kernel
def _load_period(work: _Separator, period: int, jobs: Ints) -> float:
    """Fill in `base` and `taken`, and give the loss that no plan avoids."""
    state, pool, base, taken = work.state, work.state.pool, work.base, work.taken
    capacity, claimed = pool.graph.capacity, work.claimed
    for slot in range(pool.filled[period]):
        base[slot] = pool.peak
        for i in range(len(jobs)):
            taken[slot, i] = 0.0
    for arc in range(len(capacity)):
        claimed[arc] = work.cells.always_closed[period, arc]
        slots = 0 if claimed[arc] else pool.member[arc, period]
        while slots:
            base[lowest_bit(slots)] -= capacity[arc]
            slots &= slots - 1
    for i in range(len(jobs)):
        for entry in range(state.slice_first[jobs[i]], state.slice_first[jobs[i] + 1]):
            # A slice that several jobs may close is charged to the likeliest, never twice.
            arc = state.slices[entry]
            slots = 0 if claimed[arc] else pool.member[arc, period]
            claimed[arc] = True
            while slots:
                taken[lowest_bit(slots), i] += capacity[arc]
                slots &= slots - 1
    floor = 0.0
    for slot in range(pool.filled[period]):
        floor = max(floor, base[slot])
    return floor


@inner_kernel
def _single_cut(work: _Separator, cuts: int, shares: Floats, floor: float, slopes: Floats) -> float:
    """The highest of the minimum cuts, each as it is or with its coefficients tightened."""
    best, constant, taken = floor, floor, work.taken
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
def _hull_cut(work: _Separator, cuts: int, jobs: Ints, shares: Floats, floor: float) -> float:
    """The hull's facet over the most influential jobs; the rest are fixed and lifted."""
    base, taken, slopes, chosen = work.base, work.taken, work.facet, work.chosen
    rules, hull, values = work.state.rules, work.hull, work.values
    threshold, fixed_slopes, size = _rank_jobs(work, cuts, shares, floor), 0.0, 0
    for i in range(len(jobs)):
        slopes[i] = 0.0
        if work.influence[i] > threshold:
            chosen[size], work.crews[size] = i, rules.crew[jobs[i]]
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
    overload = _OVERLOAD * work.state.pool.peak
    charge_overloads(hull.table, work.crews[:size], rules.crew_limit, overload)
    for bit in range(size):
        values[bit] = shares[chosen[bit]] + _INWARD * (0.5 - shares[chosen[bit]])
    constant = deepest_facet(hull, values[:size])
    for bit in range(size):
        slopes[chosen[bit]] = hull.duals[bit]
    return constant - fixed_slopes


@kernel
def _deepest_cuts(
    work: _Separator, first: int, jobs: Ints, shares: Floats, constants: Floats, slopes: Floats
) -> None:
    """A cut for each period from `first`. `jobs`, `shares` and `slopes` go by its open cells."""
    pool, open_first = work.state.pool, work.cells.open_first
    pool.checks[0] += 1
    for row in range(len(constants)):
        period, offset = first + row, open_first[first]
        own = slice(open_first[period] - offset, open_first[period + 1] - offset)
        its_jobs, its_shares, its_slopes = jobs[own], shares[own], slopes[own]
        _grow_pool(work, period, its_jobs, its_shares)
        floor, cuts = _load_period(work, period, its_jobs), pool.filled[period]
        constants[row] = _single_cut(work, cuts, its_shares, floor, its_slopes)
        if not len(work.chosen):
            continue
        constant = _hull_cut(work, cuts, its_jobs, its_shares, floor)
        lead = constant - constants[row]
        for i in range(len(its_jobs)):
            lead += (work.facet[i] - its_slopes[i]) * its_shares[i]
        if lead >= -1e-9:
            constants[row] = constant
            for i in range(len(its_jobs)):
                its_slopes[i] = work.facet[i]
