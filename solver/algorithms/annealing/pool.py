"""A few cuts for each period, whose least value stands in for that period's maximum flow.

The stand-in is never below the true flow. `verify` makes it exact for the plan in hand, by adding
the minimum cut wherever it is too high, in place of the cut that has gone longest without binding.
"""

import numpy as np

from solver.algorithms.annealing.warm_flow import UNREACHED, mend_flow
from solver.algorithms.core.problem import Problem
from solver.flow.arrays import CountTable, Flags, Floats, FloatTable, Ints, IntTable
from solver.flow.preflow import FlowWorkspace, Graph, workspace
from solver.jit import Struct, inner_kernel, kernel, lowest_bit

SLOTS = 64  # one bit of `member` each
TIE = 1e-7


class CutPool(Struct):
    graph: Graph
    peak: float
    closers: CountTable  # [slice, period]: how many running jobs close it
    member: IntTable  # [slice, period]: which of the period's cuts it crosses
    value: FloatTable  # [period, slot]: what the outages leave of the cut
    signature: IntTable  # [period, slot]: a hash of the cut's slices
    last_bound: IntTable  # [period, slot]: the check at which the cut was last the least
    filled: Ints  # slots in use in each period
    flow: Floats  # each period's least cut, or the peak
    changed: Flags  # since the period was last verified
    checks: Ints  # a counter
    work: FlowWorkspace
    capacity: Floats
    source_side: Flags
    cut_arcs: Ints
    taken: Floats  # scratch: the capacity that one job takes from each slot


def empty_pool(problem: Problem) -> CutPool:
    network = problem.network
    graph, horizon = network.graph, network.horizon
    return CutPool(
        graph=graph,
        peak=network.peak,
        closers=np.zeros((len(graph.tail), horizon), np.int32),
        member=np.zeros((len(graph.tail), horizon), np.int64),
        signature=np.zeros((horizon, SLOTS), np.int64),
        cut_arcs=np.zeros(len(graph.tail), np.int64),
        value=np.zeros((horizon, SLOTS)),
        last_bound=np.zeros((horizon, SLOTS), np.int64),
        filled=np.zeros(horizon, np.int64),
        flow=np.full(horizon, network.peak),
        changed=np.zeros(horizon, np.bool_),
        checks=np.zeros(1, np.int64),
        work=workspace(graph),
        capacity=graph.capacity.copy(),
        source_side=np.zeros(len(graph.first) - 1, np.bool_),
        taken=np.zeros(SLOTS),
    )


@inner_kernel
def close(pool: CutPool, arc: int, first: int, end: int) -> None:
    closers, member, value, flow = pool.closers, pool.member, pool.value, pool.flow
    capacity = pool.graph.capacity[arc]
    for period in range(first, end):
        closers[arc, period] += 1
        cuts = member[arc, period] if closers[arc, period] == 1 else 0
        while cuts:
            slot = lowest_bit(cuts)
            cuts &= cuts - 1
            value[period, slot] -= capacity
            flow[period] = min(flow[period], value[period, slot])


@inner_kernel
def reopen(pool: CutPool, arc: int, first: int, end: int) -> None:
    closers, member, value, flow = pool.closers, pool.member, pool.value, pool.flow
    capacity = pool.graph.capacity[arc]
    for period in range(first, end):
        closers[arc, period] -= 1
        cuts = member[arc, period] if closers[arc, period] == 0 else 0
        was_binding = False
        while cuts:
            slot = lowest_bit(cuts)
            cuts &= cuts - 1
            was_binding |= value[period, slot] <= flow[period]
            value[period, slot] += capacity
        if was_binding:
            least = pool.peak
            for slot in range(pool.filled[period]):
                least = min(least, value[period, slot])
            flow[period] = least


@inner_kernel
def losses_if_closed(pool: CutPool, arcs: Ints, first: int, end: int, losses: Floats) -> None:
    """What each period from `first` would lose if these slices closed too."""
    closers, member, value, flow = pool.closers, pool.member, pool.value, pool.flow
    capacity, taken = pool.graph.capacity, pool.taken
    if len(arcs) == 1:
        arc = arcs[0]
        for period in range(first, end):
            cuts = member[arc, period] if closers[arc, period] == 0 else 0
            least = flow[period]
            while cuts:
                least = min(least, value[period, lowest_bit(cuts)] - capacity[arc])
                cuts &= cuts - 1
            losses[period - first] = flow[period] - least
        return
    for period in range(first, end):
        touched = 0
        for arc in arcs:
            cuts = member[arc, period] if closers[arc, period] == 0 else 0
            touched |= cuts
            while cuts:
                taken[lowest_bit(cuts)] += capacity[arc]
                cuts &= cuts - 1
        least = flow[period]
        while touched:
            slot = lowest_bit(touched)
            touched &= touched - 1
            least = min(least, value[period, slot] - taken[slot])
            taken[slot] = 0.0
        losses[period - first] = flow[period] - least


@inner_kernel
def _store(pool: CutPool, period: int, slot: int, arcs: Ints, signature: int) -> None:
    value = 0.0
    for arc in arcs:
        pool.member[arc, period] |= 1 << slot
        value += 0.0 if pool.closers[arc, period] else pool.graph.capacity[arc]
    pool.value[period, slot], pool.flow[period] = value, min(value, pool.flow[period])
    pool.signature[period, slot] = signature
    pool.filled[period] = max(pool.filled[period], slot + 1)


@inner_kernel
def _has_room_for(pool: CutPool, period: int, signature: int) -> bool:
    """Whether the period lacks this cut, and has a free slot."""
    for slot in range(pool.filled[period]):
        if pool.signature[period, slot] == signature:
            return False
    return pool.filled[period] < SLOTS


@inner_kernel
def add_cut(pool: CutPool, period: int) -> None:
    """Add the cut around `pool.source_side`."""
    graph, side, size, signature = pool.graph, pool.source_side, 0, 0
    for arc in range(len(graph.tail)):
        if side[graph.tail[arc]] and not side[graph.head[arc]]:
            pool.cut_arcs[size] = arc
            size += 1
            signature = signature * 1_000_003 + arc + 1
    arcs, slot = pool.cut_arcs[:size], pool.filled[period]
    if slot == SLOTS:
        slot = 0
        for other in range(SLOTS):
            if pool.last_bound[period, other] < pool.last_bound[period, slot]:
                slot = other
        for arc in range(len(graph.tail)):
            pool.member[arc, period] &= ~(1 << slot)
    _store(pool, period, slot, arcs, signature)
    pool.last_bound[period, slot] = pool.checks[0]


@kernel
def verify(pool: CutPool) -> int:
    """Make `flow` the true flow in every period, and count the cuts that this took."""
    graph, capacity = pool.graph, pool.capacity
    pool.checks[0] += 1
    added, true_flow = 0, 0.0
    for edge in range(len(pool.work.residual)):
        pool.work.residual[edge] = 0.0
    for period in range(len(pool.flow)):
        if not pool.changed[period]:
            continue
        pool.changed[period] = False
        for arc in range(len(capacity)):
            capacity[arc] = 0.0 if pool.closers[arc, period] else graph.capacity[arc]
        true_flow = mend_flow(graph, pool.work, capacity, true_flow, pool.flow[period])
        if true_flow < pool.flow[period] - TIE:
            for node in range(len(pool.source_side)):
                pool.source_side[node] = pool.work.height[node] != UNREACHED
            add_cut(pool, period)
            added += 1
            continue
        for slot in range(pool.filled[period]):
            if pool.value[period, slot] <= true_flow + TIE:
                pool.last_bound[period, slot] = pool.checks[0]
                break
    return added


class CutCopy(Struct):
    """A pool's cuts, frozen so that another thread can read them."""

    member: IntTable
    signature: IntTable
    filled: Ints


def copy_cuts(pool: CutPool) -> CutCopy:
    return CutCopy(pool.member.copy(), pool.signature.copy(), pool.filled.copy())


@kernel
def absorb(pool: CutPool, other: CutCopy) -> None:
    """Take in another pool's cuts, where there is room."""
    for period in range(len(pool.flow)):
        for slot in range(other.filled[period]):
            signature, size = other.signature[period, slot], 0
            if _has_room_for(pool, period, signature):
                for arc in range(len(pool.cut_arcs)):
                    if other.member[arc, period] >> slot & 1:
                        pool.cut_arcs[size] = arc
                        size += 1
                _store(pool, period, pool.filled[period], pool.cut_arcs[:size], signature)
