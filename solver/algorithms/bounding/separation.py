"""Finding the cuts that a fractional plan violates, from the minimum cuts in a pool."""

from typing import NamedTuple

import numpy as np

from solver.algorithms.annealing.pool import SLOTS, TIE, add_cut
from solver.algorithms.annealing.state import State
from solver.algorithms.bounding.cuts import Cells, Cuts
from solver.algorithms.bounding.hull import charge_overloads, deepest_facet, tabulate_losses
from solver.flow.arrays import Floats, Ints, kernel, lowest_bit
from solver.flow.preflow import max_flow

# Separating a little inside the cube gives slopes to jobs that the plan does not run just now.
_INWARD = 0.02
# As shares of the greatest flow: how far from binding a cut still has a say in which jobs the hull
# takes in, and the slope beyond which a job counts for no more.
_NEAR, _STEEP = 0.02, 0.3
_OVERLOAD = 1.0  # likewise: the loss that the hull charges for each job too many on a crew


class _Period(NamedTuple):
    """A period's loss is at least `floor`, and base[c] + taken[c, i] over the cells i that run."""

    cells: Ints  # in descending order of `running`
    running: Floats
    crews: Ints
    floor: float
    base: Floats
    taken: Floats


@kernel
def grow_pool(state: State, cells: Cells, running: Floats, first: int, end: int) -> None:
    """Add to the pool each period's minimum cut under a fractional plan, unless it has it."""
    pool, graph, capacity = state.pool, state.pool.graph, state.pool.capacity
    pool.checks[0] += 1
    values = np.empty(SLOTS)
    for period in range(first, end):
        for arc in range(len(capacity)):
            capacity[arc] = 0.0 if cells.always_closed[period, arc] else graph.capacity[arc]
        for cell in cells.open_cells[cells.open_first[period] : cells.open_first[period + 1]]:
            job = cells.job[cell]
            for arc in state.slices[state.slice_first[job] : state.slice_first[job + 1]]:
                capacity[arc] = min(capacity[arc], graph.capacity[arc] * (1 - running[cell]))
        values[:] = 0.0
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


@kernel
def _describe_period(state: State, cells: Cells, running: Floats, period: int) -> _Period:
    pool, capacity = state.pool, state.pool.graph.capacity
    open_cells = cells.open_cells[cells.open_first[period] : cells.open_first[period + 1]]
    open_cells = open_cells[np.argsort(-running[open_cells])]
    claimed = cells.always_closed[period].copy()
    base, taken = (
        np.full(pool.filled[period], pool.peak),
        np.zeros((pool.filled[period], len(open_cells))),
    )
    for arc in range(len(capacity)):
        slots = 0 if claimed[arc] else pool.member[arc, period]
        while slots:
            base[lowest_bit(slots)] -= capacity[arc]
            slots &= slots - 1
    for i, cell in enumerate(open_cells):
        job = cells.job[cell]
        for arc in state.slices[state.slice_first[job] : state.slice_first[job + 1]]:
            # A slice that several jobs may close is charged to the likeliest, never twice.
            slots = 0 if claimed[arc] else pool.member[arc, period]
            claimed[arc] = True
            while slots:
                taken[lowest_bit(slots), i] += capacity[arc]
                slots &= slots - 1
    floor = 0.0
    for loss in base:
        floor = max(floor, loss)
    crews = state.rules.crew[cells.job[open_cells]]
    return _Period(open_cells, running[open_cells], crews, floor, base, taken)


@kernel
def _single_cut(period: _Period, slopes: Floats) -> float:
    """The highest of the minimum cuts, each as it is or with its slack taken off every slope."""
    best, constant = period.floor, period.floor
    for cut, base in enumerate(period.base):
        for slack in (0.0, period.floor - base):
            height = base + slack
            for i, share in enumerate(period.running):
                height += max(0.0, period.taken[cut, i] - slack) * share
            if height > best:
                best, constant = height, base + slack
                for i in range(len(slopes)):
                    slopes[i] = max(0.0, period.taken[cut, i] - slack)
    return constant


@kernel
def _nearness(period: _Period, reach: float) -> Floats:
    """For each cut, 1 if it binds under the fractional plan, falling off over `reach` if not."""
    heights, top = period.base.copy(), period.floor
    for cut in range(len(heights)):
        for i, share in enumerate(period.running):
            heights[cut] += period.taken[cut, i] * share
        top = max(top, heights[cut])
    for cut in range(len(heights)):
        heights[cut] = np.exp((heights[cut] - top) / reach)
    return heights


@kernel
def _hull_cut(
    period: _Period, state: State, most: int, slopes: Floats, table: Floats, sums: Floats
) -> float:
    """The hull's facet over the `most` jobs with most sway; the rest are fixed and lifted."""
    peak = state.pool.peak
    nearness, sway = _nearness(period, _NEAR * peak), np.zeros(len(slopes))
    for i, share in enumerate(period.running):
        for cut in range(len(nearness)):
            sway[i] = max(sway[i], nearness[cut] * min(period.taken[cut, i], _STEEP * peak))
        sway[i] *= 0.1 + min(share, 3 * (1 - share))  # undecided jobs first, then running ones
    least = np.sort(sway)[-most - 1] if len(sway) > most else 0.0
    chosen = np.flatnonzero(sway > least)
    base, fixed_slopes = period.base.copy(), 0.0
    for i, share in enumerate(period.running):
        if sway[i] <= least and share > 0.9:
            # Counted as running. If it does not, the loss falls by its largest slope at most.
            for cut in range(len(base)):
                if nearness[cut] > 0.1 or share > 0.999:
                    base[cut] += period.taken[cut, i]
                    slopes[i] = max(slopes[i], period.taken[cut, i])
            fixed_slopes += slopes[i]
    taken = np.empty((len(base), len(chosen)))
    for cut in range(len(base)):
        for column, place in enumerate(chosen):
            taken[cut, column] = period.taken[cut, place]
    tabulate_losses(base, taken, period.floor, table, sums[0], sums[1])
    charge_overloads(table, period.crews[chosen], state.rules.crew_limit, _OVERLOAD * peak)
    point = period.running[chosen] + _INWARD * (0.5 - period.running[chosen])
    constant, facet = deepest_facet(table, point, sums[0], sums[1])
    for column, place in enumerate(chosen):
        slopes[place] = facet[column]
    return constant - fixed_slopes


@kernel
def separate(
    state: State, cells: Cells, running: Floats, losses: Floats, first: int, end: int, most: int
) -> Cuts:
    """For each period in a range, its deepest cut above `losses`, if there is one.

    `most` is how many jobs the hull takes in; with 0, only single minimum cuts are tried.
    """
    room = cells.open_first[end] - cells.open_first[first]
    periods, constants = np.empty(end - first, np.int64), np.empty(end - first)
    starts, terms, weights = (
        np.zeros(end - first + 1, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
    )
    table, sums = np.empty(1 << most), np.empty((2, 1 << max(7, most - 7)))
    found = size = 0
    for t in range(first, end):
        period = _describe_period(state, cells, running, t)
        slopes, facet = np.zeros(len(period.cells)), np.zeros(len(period.cells))
        constant = _single_cut(period, slopes)
        height = constant + (slopes * period.running).sum()
        if most:
            facet_constant = _hull_cut(period, state, most, facet, table, sums)
            facet_height = facet_constant + (facet * period.running).sum()
            if facet_height >= height - 1e-9:
                constant, slopes, height = facet_constant, facet, facet_height
        if height <= losses[t]:
            continue
        for i, slope in enumerate(slopes):
            if slope > 0:
                terms[size], weights[size] = period.cells[i], slope
                size += 1
        periods[found], constants[found], starts[found + 1] = t, constant, size
        found += 1
    return Cuts(
        periods[:found], constants[:found], starts[: found + 1], terms[:size], weights[:size]
    )
