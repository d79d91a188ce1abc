"""The relaxation's cuts, and finding those that a fractional plan violates.

Each bounds a period's loss of flow from below, in terms of which jobs run in it. It is made from
the minimum cuts in a pool: from one alone, or from several together as a hull cut.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.algorithms.core.tuning import HULLS
from solver.algorithms.cuts.hull_cuts import CutWorkspace, HullOptions, cut_workspace, hull_cut
from solver.algorithms.cuts.pool import SLOTS, TIE, CutPool, uniform
from solver.algorithms.cuts.time_grid import TimeGrid
from solver.algorithms.cuts.verification import add_cut, slots_in_use
from solver.flow.arrays import Floats, FloatTable, Ints, IntTable, offsets, spans
from solver.flow.preflow import max_flow
from solver.jit import Struct, inner_kernel, kernel, lowest_bit

_UNCLAIMED, _CLOSED = -1, -2  # in place of a family


class Cuts(Struct):
    """Lower bounds on the loss of flow in each period of an interval.

    Cut c says: loss >= constant[c] + the slopes of the cells that run + the rise of stock in the
    piles on its sink's side.
    """

    interval: Ints
    constant: Floats
    sink_piles: Ints  # as bits
    first: Ints  # each cut's part of `cell` and `slope`
    cell: Ints
    slope: Floats

    def take(self, chosen: Ints) -> "Cuts":
        sizes = np.diff(self.first)[chosen]
        first = offsets(sizes)
        terms = spans(self.first[chosen], sizes)
        return Cuts(
            self.interval[chosen],
            self.constant[chosen],
            self.sink_piles[chosen],
            first,
            self.cell[terms],
            self.slope[terms],
        )

    def without_zeros(self) -> "Cuts":
        kept = self.slope > 0
        return replace(
            self,
            first=offsets(kept.astype(np.int64))[self.first],
            cell=self.cell[kept],
            slope=self.slope[kept],
        )

    def values(self, running: Floats, rises: FloatTable) -> Floats:
        """Each cut's right-hand side, given how much of each cell runs and the mean rises."""
        owner = np.repeat(np.arange(len(self.interval)), np.diff(self.first))
        stacked = (self.behind(len(rises)) * rises[:, self.interval]).sum(axis=0)
        outages = np.bincount(owner, self.slope * running[self.cell], len(self.interval))
        return self.constant + outages + stacked

    def behind(self, piles: int) -> IntTable:
        """[pile, cut]: 1 if the pile is on the sink's side."""
        return self.sink_piles >> np.arange(piles)[:, None] & 1


def join_cuts(parts: Sequence[Cuts]) -> Cuts:
    columns = zip(
        *((p.interval, p.constant, p.sink_piles, p.cell, p.slope) for p in parts), strict=True
    )
    interval, constant, sink_piles, cell, slope = map(np.concatenate, columns)
    sizes = np.concatenate([np.diff(part.first) for part in parts])
    return Cuts(interval, constant, sink_piles, offsets(sizes), cell, slope)


def separate(
    pool: CutPool,
    grid: TimeGrid,
    cells: Ints,
    running: Floats,
    rises: FloatTable,
    intervals: range,
    hull_jobs: int,
    options: HullOptions,
) -> tuple[Cuts, int]:
    """For each of these intervals, its deepest cut in terms of these cells.

    With no `hull_jobs`, only single minimum cuts are tried. Also gives the number of minimum cuts
    that the hulls' subsets added to the pool.
    """
    row = grid.cells.interval[cells] - intervals.start
    likelihood = running[cells]
    if grid.problem.scenario.series:
        families = grid.problem.family[grid.cells.job[cells]] * len(intervals) + row
        _, family = np.unique(families, return_inverse=True)
        likelihood = np.minimum(1.0, np.bincount(family, likelihood)[family])
    order = np.argsort(2 * row - likelihood, kind="stable")  # the likeliest first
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
    work = cut_workspace(pool, grid, rises, int(counts.max()), hull_jobs, options)
    _deepest_cuts(work, cuts, grid.cells.job[terms], running[terms])
    return cuts.without_zeros(), int(work.learnt[0])


@inner_kernel
def _load_lane(work: CutWorkspace, period: int, lane: int, jobs: Ints) -> tuple[int, float]:
    """Fill in `base` and `taken`. Gives the number of cuts, and the loss that no plan avoids."""
    pool, base, taken = work.pool, work.base, work.taken
    capacity, claimed = pool.capacities[pool.regime[period]], work.claimed
    own, rank, cuts = pool.slots[period, lane], work.rank, 0
    for slot in range(SLOTS):
        if own >> slot & 1:
            rank[slot], base[cuts] = cuts, pool.peaks[period]
            for i in range(len(jobs)):
                taken[cuts, i] = 0.0
            cuts += 1
    for arc in range(len(capacity)):
        claimed[arc] = _CLOSED if work.always_closed[period, arc] else _UNCLAIMED
        slots = 0 if claimed[arc] == _CLOSED else pool.member[arc, period] & own
        while slots:
            base[rank[lowest_bit(slots)]] -= capacity[arc]
            slots &= slots - 1
    for i in range(len(jobs)):
        for entry in range(work.slice_first[jobs[i]], work.slice_first[jobs[i] + 1]):
            # A slice is charged to the likeliest family only, so never to two jobs that both run.
            arc, family = work.slices[entry], work.family[jobs[i]]
            claimed[arc] = family if claimed[arc] == _UNCLAIMED else claimed[arc]
            slots = pool.member[arc, period] & own if claimed[arc] == family else 0
            while slots:
                taken[rank[lowest_bit(slots)], i] += capacity[arc]
                slots &= slots - 1
    floor = -np.inf if pool.sink_piles[period, lane] else 0.0
    for cut in range(cuts):
        floor = max(floor, base[cut])
    return cuts, floor


@inner_kernel
def _grow_pool(work: CutWorkspace, interval: int, jobs: Ints, shares: Floats) -> bool:
    """Add to the pool the period's minimum cut under these shares. Says whether it was new."""
    pool, values, period = work.pool, work.base, work.periods[interval]
    graph, capacity, piles = pool.graph, work.capacity, pool.piles
    full, stacked = pool.capacities[pool.regime[period]], 0.0
    for arc in range(len(capacity)):
        capacity[arc] = 0.0 if work.always_closed[period, arc] else full[arc]
    for i in range(len(jobs)):
        for entry in range(work.slice_first[jobs[i]], work.slice_first[jobs[i] + 1]):
            arc = work.slices[entry]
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
    return not known


@inner_kernel
def _learn_from_hull(work: CutWorkspace, interval: int, jobs: Ints, shares: Floats) -> None:
    """Check the true flow of the hull's chief subsets, whose loss the pool may underrate."""
    hull, running = work.hull, work.running
    for member in range(work.size[0] + 1):
        if hull.mix[member] < HULLS.least_weight:
            continue
        for i in range(len(jobs)):
            running[i] = shares[i] > HULLS.running
        for bit in range(work.size[0]):
            running[work.chosen[bit]] = hull.subsets[member] >> bit & 1
        work.learnt[0] += _grow_pool(work, interval, jobs, running)
        if uniform(work.pool) < HULLS.probing:
            for i in range(len(jobs)):
                if work.facet[i] == 0 and uniform(work.pool) < shares[i]:
                    running[i] = 1.0
            work.learnt[0] += _grow_pool(work, interval, jobs, running)


@inner_kernel
def _single_cut(work: CutWorkspace, cuts: int, shares: Floats, floor: float) -> float:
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
def _most_a_hull_gives(work: CutWorkspace, cuts: int, shares: Floats, floor: float) -> float:
    for i in range(len(shares)):
        steepest = 0.0
        for cut in range(cuts):
            steepest = max(steepest, work.taken[cut, i])
        floor += steepest * shares[i]
    return floor


@kernel
def _deepest_cuts(work: CutWorkspace, found: Cuts, jobs: Ints, shares: Floats) -> None:
    """Fill in each interval's cut, at first "no loss". `jobs` and `shares` go by its terms."""
    pool = work.pool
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
                    constant = hull_cut(work, cuts, its_jobs, its_shares, floor)
                else:
                    break
                height = constant + stacked
                for i in range(len(its_jobs)):
                    height += work.facet[i] * its_shares[i]
                if height >= deepest - 1e-9:
                    deepest = height
                    found.constant[row] = constant
                    found.sink_piles[row] = sink_piles
                    for i in range(len(its_jobs)):
                        slopes[i] = work.facet[i]
                    if work.learning and variant:
                        _learn_from_hull(work, interval, its_jobs, its_shares)
