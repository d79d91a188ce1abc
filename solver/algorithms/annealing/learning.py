"""How cuts enter the pool: from the true minimum cut of the plan in hand, or from another pool."""

from solver.algorithms.annealing.pool import SLOTS, TIE, CutPool, find_least
from solver.flow.arrays import IntTable
from solver.flow.expanded import SOURCE_SIDE
from solver.flow.pseudoflow import measure, mend
from solver.jit import Struct, inner_kernel, kernel, lowest_bit


@inner_kernel
def slots_in_use(pool: CutPool, period: int) -> int:
    used = 0
    for lane in range(pool.width[period]):
        used |= pool.slots[period, lane]
    return used


@inner_kernel
def lane_of(pool: CutPool, period: int, sink_piles: int) -> int:
    """The lane that has cuts with these piles on the sink's side; -1 if there is none."""
    for lane in range(pool.width[period]):
        if pool.sink_piles[period, lane] == sink_piles and pool.slots[period, lane]:
            return lane
    return -1


@inner_kernel
def _drop(pool: CutPool, period: int, slots: int) -> None:
    for arc in range(len(pool.cut_arcs)):
        pool.member[arc, period] &= ~slots
    for lane in range(pool.width[period]):
        if pool.slots[period, lane] & slots:
            pool.slots[period, lane] &= ~slots
            pool.sink_piles[period, lane] *= pool.slots[period, lane] != 0
            find_least(pool, period, lane)


@inner_kernel
def _new_lane(pool: CutPool, period: int, sink_piles: int) -> int:
    """An empty lane, or else the stalest. Keeping to a neighbour's makes its sums worth more."""
    for near in (max(0, period - 1), min(period + 1, len(pool.width) - 1)):
        lane = lane_of(pool, near, sink_piles)
        if lane >= 0 and not pool.slots[period, lane]:
            return lane
    stalest, oldest = 0, pool.checks[0] + 1
    for lane in range(pool.slots.shape[1]):
        cuts, latest = pool.slots[period, lane], -1
        while cuts:
            latest = max(latest, pool.last_bound[period, lowest_bit(cuts)])
            cuts &= cuts - 1
        if latest < oldest:
            stalest, oldest = lane, latest
    return stalest


@inner_kernel
def _store(pool: CutPool, period: int, size: int, displacing: bool) -> None:
    """Add the cut of the first `size` of `cut_arcs`, if it is new and there is room."""
    exact, arcs, signature, sink_piles, value = pool.exact, pool.cut_arcs[:size], 0, 0, 0.0
    for arc in arcs:
        signature = signature * 1_000_003 + arc + 1
        value += 0.0 if exact.closers[arc, period] else exact.capacities[exact.regime[period], arc]
        if 0 <= arc - exact.piles.first_draw < len(exact.piles.node):
            sink_piles |= 1 << (arc - exact.piles.first_draw)
    lane = lane_of(pool, period, sink_piles)
    cuts = pool.slots[period, lane] if lane >= 0 else 0
    while cuts:
        if pool.signature[period, lowest_bit(cuts)] == signature:
            return
        cuts &= cuts - 1
    if lane < 0:
        lane = _new_lane(pool, period, sink_piles)
        if pool.slots[period, lane]:
            if not displacing:
                return
            _drop(pool, period, pool.slots[period, lane])
    used, slot = slots_in_use(pool, period), 0
    if ~used:
        slot = lowest_bit(~used)
    elif not displacing:
        return
    else:
        for other in range(SLOTS):
            if pool.last_bound[period, other] < pool.last_bound[period, slot]:
                slot = other
        _drop(pool, period, 1 << slot)
    for arc in arcs:
        pool.member[arc, period] |= 1 << slot
    pool.value[period, slot], pool.signature[period, slot] = value, signature
    pool.last_bound[period, slot] = pool.checks[0] * displacing
    pool.slots[period, lane] |= 1 << slot
    pool.sink_piles[period, lane], pool.width[period] = (
        sink_piles,
        max(pool.width[period], lane + 1),
    )
    find_least(pool, period, lane)
    pool.unchanged[0] = min(pool.unchanged[0], period)
    pool.unchanged[1] = max(pool.unchanged[1], period + 1)


@inner_kernel
def add_cut(pool: CutPool, period: int) -> None:
    """Add the cut around `pool.source_side`."""
    graph, side, size = pool.graph, pool.source_side, 0
    for arc in range(len(graph.tail)):
        pool.cut_arcs[size] = arc
        size += side[graph.tail[arc]] > side[graph.head[arc]]
    _store(pool, period, size, True)


@kernel
def verify(pool: CutPool) -> int:
    """Give the pool the plan's true minimum cut, and count the periods in which it lacked one."""
    exact, layout, added = pool.exact, pool.exact.layout, 0
    pool.checks[0] += 1
    mend(exact)
    for period in range(len(pool.width)):
        if not exact.touched[period]:
            continue
        exact.touched[period] = False
        true_flow, sink_piles = measure(exact, period), 0
        side = exact.side[(period + 1) * (len(layout.first) - 1) :]
        for pile in range(len(exact.piles.node)):
            sink_piles |= (side[layout.node_of[exact.piles.node[pile]]] != SOURCE_SIDE) << pile
        lane = lane_of(pool, period, sink_piles)
        cuts = pool.slots[period, lane] if lane >= 0 else 0
        while cuts and pool.value[period, lowest_bit(cuts)] > true_flow + TIE:
            cuts &= cuts - 1
        if cuts:
            pool.last_bound[period, lowest_bit(cuts)] = pool.checks[0]
        elif len(exact.piles.node) or true_flow < pool.peaks[period] - TIE:
            for node in range(len(pool.source_side)):
                pool.source_side[node] = side[layout.node_of[node]] == SOURCE_SIDE
            add_cut(pool, period)
            added += 1
    return added


class CutCopy(Struct):
    """A pool's cuts, frozen so that another thread can read them."""

    member: IntTable
    signature: IntTable
    slots: IntTable


def copy_cuts(pool: CutPool) -> CutCopy:
    return CutCopy(pool.member.copy(), pool.signature.copy(), pool.slots.copy())


@inner_kernel
def _knows(pool: CutPool, period: int, signature: int) -> bool:
    cuts = slots_in_use(pool, period)
    while cuts and pool.signature[period, lowest_bit(cuts)] != signature:
        cuts &= cuts - 1
    return cuts != 0


@kernel
def absorb(pool: CutPool, other: CutCopy) -> None:
    """Take in another pool's cuts, where there is room."""
    for period in range(len(pool.width)):
        for lane in range(other.slots.shape[1]):
            cuts = other.slots[period, lane]
            while cuts and ~slots_in_use(pool, period):
                slot, size = lowest_bit(cuts), 0
                cuts &= cuts - 1
                if not _knows(pool, period, other.signature[period, slot]):
                    for arc in range(len(pool.cut_arcs)):
                        pool.cut_arcs[size] = arc
                        size += other.member[arc, period] >> slot & 1
                    _store(pool, period, size, False)
