"""A plan under search, with its outages in the cut pool and its load on the resources."""

import math
from typing import NamedTuple

import numpy as np

from solver.algorithms.core.costs import StartCosts
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.rules import OUT, Placement, Rules, add_breaches, occupy
from solver.algorithms.core.spacing import Spacing, new_spacing
from solver.algorithms.core.tuning import SWEEPS
from solver.algorithms.cuts.lanes import Paths, estimate_losses, exact_loss, new_paths
from solver.algorithms.cuts.pool import CutPool, change_closers, empty_pool, uniform
from solver.algorithms.cuts.verification import verify_through_time
from solver.flow.arrays import Floats, Ints
from solver.flow.network import check_halt
from solver.jit import Struct, inner_kernel, kernel, load_kernels


class SearchState(Struct):
    pool: CutPool
    paths: Paths
    series: Spacing
    placement: Placement
    rules: Rules  # these four are the placement's own, at hand
    starts: Ints
    moved: Ints
    periods: Ints
    duration: Ints
    slice_first: Ints  # where each job's part of `slices` begins
    slices: Ints  # those that each job closes
    start_first: Ints  # where each job's part of `allowed` begins
    allowed: Ints  # each job's starts, ascending
    start_costs: StartCosts
    surcharges: Floats  # on each of `allowed`: its cost, unless the search is being steered
    big_m: float  # a penalty that outweighs any job's loss of flow and its start's cost
    move_penalty: Floats  # one number, steered to meet the cap on moves
    credit: Floats  # one number: the work of the sweeps, less that of the checks between them
    cost_range: Floats  # of each job: its worst start's cost less its best's, when last seen
    costs: Floats  # scratch, by start
    estimates: Floats  # scratch, by start: the flow lost, where it may be more; else -1
    weights: Floats  # scratch, by start
    group: Ints  # scratch: some jobs
    group_starts: Ints  # scratch: where they were


class Penalties(NamedTuple):
    """What the search pays, in flow, for things other than lost flow."""

    clash: float  # for each period of a resource's overload or of a start that comes too soon
    move: float  # for each job away from its current start
    excess_move: float  # for each move beyond the cap


def new_state(problem: Problem, starts: Ints, seed: int | tuple[int, int]) -> SearchState:
    network, pool = problem.network, empty_pool(problem, seed)
    placement, costs = problem.rule_book.empty_placement(), problem.costs
    dearest = float(costs.dearest.max(initial=0))
    state = SearchState(
        pool=pool,
        paths=new_paths(network.piles, pool),
        series=new_spacing(problem),
        placement=placement,
        rules=placement.rules,
        starts=placement.starts,
        moved=placement.moved,
        periods=placement.periods,
        duration=problem.duration,
        slice_first=network.job_first,
        slices=network.job_slices,
        start_first=problem.start_first,
        allowed=problem.all_starts,
        start_costs=costs,
        surcharges=problem.costs_of_starts(),
        big_m=network.peak * float(problem.duration.max(initial=1) + 1) + dearest,
        move_penalty=np.zeros(1),
        credit=np.zeros(1),
        cost_range=np.ones(len(starts)),
        estimates=np.zeros(problem.horizon),
        weights=np.zeros(problem.horizon),
        costs=np.zeros(problem.horizon),
        group_starts=np.zeros(len(starts), np.int64),
        group=np.zeros(len(starts), np.int64),
    )
    adopt(state, starts)
    if len(state.series.firsts):
        load_kernels([f"{__package__}.series"], optional=True)
    if network.has_piles:
        load_kernels([__package__, "solver.algorithms.cuts"], optional=True)
        verify_through_time(pool)  # an empty pool has no lane to verify
    return state


@inner_kernel
def remove(state: SearchState, job: int) -> None:
    """Take the job out of the plan, for the moment. `starts` remembers where it was."""
    start = state.starts[job]
    end = start + state.duration[job]
    for i in range(state.slice_first[job], state.slice_first[job + 1]):
        change_closers(state.pool, state.slices[i], start, end, -1)
    occupy(state.placement, job, start, -1)


@inner_kernel
def insert(state: SearchState, job: int, start: int) -> None:
    """Put a removed job back."""
    check_halt(state.pool.expanded.halt)
    before, duration = state.starts[job], state.duration[job]
    for i in range(state.slice_first[job], state.slice_first[job + 1]):
        change_closers(state.pool, state.slices[i], start, start + duration, 1)
    occupy(state.placement, job, start, 1)
    state.starts[job] = start
    if start != before:
        for period in range(duration):
            state.pool.changed[start + period] = True
            state.pool.changed[max(0, before) + period] = True


@kernel
def adopt(state: SearchState, starts: Ints) -> None:
    """Move every job to its start in this plan."""
    for job in range(len(starts)):
        if starts[job] != state.starts[job]:
            if state.starts[job] != OUT:
                remove(state, job)
            insert(state, job, starts[job])


@inner_kernel
def draw(state: SearchState, costs: Floats, temperature: float) -> tuple[int, float]:
    """Draw an index with weight exp(-cost / temperature). Gives it, and the costs' range."""
    weights, total, gap, weight = state.weights, 0.0, 0.0, 1.0
    least = most = costs[0]
    for i in range(len(costs)):
        least, most = min(least, costs[i]), max(most, costs[i])
    for i in range(len(costs)):
        if costs[i] - least != gap:  # neighbouring starts often cost the same
            gap = costs[i] - least
            weight = math.exp(-gap / temperature) if gap < SWEEPS.negligible * temperature else 0.0
        total += weight
        weights[i] = total
    point, drawn = uniform(state.pool) * total, 0
    while weights[drawn] <= point and drawn < len(costs) - 1:
        drawn += 1
    return drawn, most - least


@inner_kernel
def add_penalties(
    state: SearchState, job: int, starts: Ints, penalties: Penalties, links: bool, costs: Floats
) -> None:
    """Add what a removed job would pay at each start, for moving and for the ties it would break.

    A group's shift is estimated without `links`, since a linked job may be shifting too.
    """
    rules, current = state.rules, state.rules.current[job]
    move = penalties.move + (penalties.excess_move if state.moved[0] >= rules.max_moves else 0.0)
    for i in range(len(starts) if move else 0):
        costs[i] += move if starts[i] != current else 0.0
    first, end = rules.tie_first[job], rules.tie_first[job + 1] if links else rules.link_first[job]
    if first < end:
        add_breaches(state.placement, job, first, end, starts, penalties.clash, costs)


@inner_kernel
def price_starts(state: SearchState, job: int, low: int, high: int, penalties: Penalties) -> None:
    """Put in `state.costs` the cost of a removed job at each of the starts allowed[low:high].

    With stockpiles a cost may be too low, until `sharpen` is called on it.
    """
    allowed, costs, duration = state.allowed, state.costs, state.duration[job]
    arcs = state.slices[state.slice_first[job] : state.slice_first[job + 1]]
    exact = estimate_losses(state.pool, state.paths, arcs, allowed[low:high], duration, costs)
    estimates = state.estimates
    for i in range(high - low):
        estimates[i] = -1.0 if exact else max(0.0, costs[i])
        costs[i] += state.surcharges[low + i]
    add_penalties(state, job, allowed[low:high], penalties, True, costs)


@inner_kernel
def sharpen(state: SearchState, job: int, low: int, i: int) -> float:
    """Make costs[i] exact, after `price_starts` from `low`. Gives how much it rose."""
    if state.estimates[i] < 0:
        return 0.0
    first, start = state.allowed[low], state.allowed[low + i]
    loss = exact_loss(state.pool, state.paths, first, start, state.duration[job])
    rise, state.estimates[i] = loss - state.estimates[i], -1.0
    state.costs[i] += rise
    return rise


@inner_kernel
def position(state: SearchState, job: int, start: int) -> int:
    """Where `start` is in `state.allowed`; -1 if the job may not start there."""
    low, high = state.start_first[job], state.start_first[job + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if state.allowed[middle] < start:
            low = middle + 1
        else:
            high = middle
    return low if state.allowed[low] == start else -1


@inner_kernel
def favour_staying(state: SearchState, job: int, temperature: float, costs: Floats) -> None:
    """Make a start that saves a cost seem cheaper still, among the costs of all the job's starts.

    Hundreds of dear starts would outweigh the one cheap one, and too many jobs would end moved.
    """
    own, pull = state.start_costs, SWEEPS.reluctance * temperature
    for start, saving in ((own.current[job], own.move[job]), (own.sent[job], own.change[job])):
        index = position(state, job, start) if saving > 0 else -1
        if index >= 0:
            costs[index - state.start_first[job]] -= min(saving, pull)


@inner_kernel
def cost_at(state: SearchState, job: int, start: int, penalties: Penalties) -> float:
    """The cost of a removed job at one allowed start."""
    index = position(state, job, start)
    price_starts(state, job, index, index + 1, penalties)
    sharpen(state, job, index, 0)
    return state.costs[0]
