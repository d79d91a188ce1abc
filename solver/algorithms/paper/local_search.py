"""Ruin and recreate on the master: a plan is worth what the cuts known so far allow it.

No flow is computed here. A period's theta is the least of its peak and its cuts' open capacities.
The plan's objective is the sum of its thetas, less the costs of its starts.
"""

import numpy as np

from solver.algorithms.core.costs import StartCosts, start_cost
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.rules import OUT, Placement, add_breaches, occupy
from solver.algorithms.cuts.master_cuts import KnownCuts
from solver.flow.arrays import CountTable, FlagTable, Floats, FloatTable, Ints, flatten, ints
from solver.jit import Struct, inner_kernel, kernel, unsigned

_MOST_RUINED, _MOST_GUIDED = 16, 128  # jobs in one step
GUIDED_EVERY = 8  # steps, on average
_MOST_SHIFT = 6  # periods


class JobTables(Struct):
    """What never changes. Each `x_first` divides the array after it, as `flatten` does."""

    duration: Ints
    start_first: Ints
    starts: Ints
    slice_first: Ints
    slices: Ints
    nearby_first: Ints  # the movable jobs that may run in each period
    nearby: Ints
    regime: Ints
    capacities: FloatTable
    peaks: Floats
    costs: StartCosts


class MasterPoint(Struct):
    """A plan that keeps the rules, with its value under the known cuts."""

    jobs: JobTables
    cut_first: Ints  # of each period
    crosses: FlagTable  # these two are as in `KnownCuts`
    weights: FloatTable
    open_capacity: Floats  # of each cut
    theta: Floats
    placement: Placement
    plan: Ints  # the placement's starts
    closers: CountTable  # [period, slice]: how many jobs close it
    random: Ints  # one number: the generator's state
    trial: Floats  # scratch, for each cut
    losses: Floats  # scratch, for each period and one more
    misfits: Floats  # scratch, for each start of one job
    ruined: Ints  # scratch
    former: Ints

    @property
    def objective(self) -> float:
        return float(self.theta.sum()) - self.jobs.costs.of(self.plan)


def job_tables(problem: Problem) -> JobTables:
    network = problem.network
    nearby: list[list[int]] = [[] for _ in range(problem.horizon)]
    for job in problem.movable_jobs().tolist():
        for jobs in nearby[problem.opens[job] : problem.closes[job]]:
            jobs.append(job)
    return JobTables(
        problem.duration,
        problem.start_first,
        problem.all_starts,
        network.job_first,
        network.job_slices,
        *flatten(nearby),
        network.regime,
        network.capacities,
        network.peaks,
        problem.costs,
    )


def master_point(
    problem: Problem, jobs: JobTables, known: KnownCuts, plan: Ints, seed: int
) -> MasterPoint:
    """The plan under these cuts."""
    horizon, (slices, cuts) = len(jobs.peaks), known.crosses.shape
    placement = problem.rule_book.empty_placement()
    point = MasterPoint(
        jobs,
        known.first,
        known.crosses,
        known.weights,
        np.zeros(cuts),
        np.zeros(horizon),
        placement,
        placement.starts,
        np.zeros((horizon, slices), np.int32),
        ints([seed]),
        np.zeros(cuts),
        *np.zeros((2, horizon + 1)),
        *np.zeros((2, _MOST_GUIDED), np.int64),
    )
    _load(point, plan)
    return point


@kernel
def _load(point: MasterPoint, plan: Ints) -> None:
    jobs = point.jobs
    for period in range(len(point.theta)):
        point.theta[period] = jobs.peaks[period]
        for cut in range(point.cut_first[period], point.cut_first[period + 1]):
            for arc in range(len(point.crosses)):
                if point.crosses[arc, cut]:
                    weight = point.weights[arc, cut] if len(point.weights) else 1.0
                    point.open_capacity[cut] += weight * jobs.capacities[jobs.regime[period], arc]
            point.theta[period] = min(point.theta[period], point.open_capacity[cut])
    for job in range(len(plan)):
        move(point, job, plan[job])


@inner_kernel
def draw_below(point: MasterPoint, count: int) -> int:
    """A number below `count`, from Knuth's linear congruential generator."""
    point.random[0] = point.random[0] * 6364136223846793005 + 1442695040888963407
    return (((point.random[0] >> 33) & 0x7FFFFFFF) * count) >> 31


@inner_kernel
def _theta_after(point: MasterPoint, job: int, period: int, change: int, into: Floats) -> float:
    """Theta if the job joined (1) or left (-1) the period. `into` gets the cuts' capacities."""
    jobs, source, theta = point.jobs, point.open_capacity, point.theta[period]
    first, end = unsigned(point.cut_first[period]), unsigned(point.cut_first[period + 1])
    for i in range(jobs.slice_first[job], jobs.slice_first[job + 1]):
        arc = jobs.slices[i]
        if point.closers[period, arc] == (change < 0):
            lost, theta = change * jobs.capacities[jobs.regime[period], arc], jobs.peaks[period]
            if len(point.weights):
                for cut in range(first, end):
                    into[cut] = source[cut] - lost * point.weights[arc, cut]
                    theta = min(theta, into[cut])
            else:
                for cut in range(first, end):
                    left = source[cut] - lost * point.crosses[arc, cut]
                    into[cut] = left
                    theta = left if left < theta else theta
            source = into
    return theta


@inner_kernel
def move(point: MasterPoint, job: int, start: int) -> float:
    """Give the job this start, or take it out. Returns the gain."""
    jobs, former, gain = point.jobs, point.plan[job], 0.0
    for change in range(-1, 2, 2):
        own, other = (former, start) if change < 0 else (start, former)
        if own == OUT:
            continue
        occupy(point.placement, job, own, change)
        gain -= change * start_cost(jobs.costs, job, own)
        for period in range(own, own + jobs.duration[job]):
            if other != OUT and other <= period < other + jobs.duration[job]:
                continue
            theta = _theta_after(point, job, period, change, point.open_capacity)
            gain += theta - point.theta[period]
            point.theta[period] = theta
            for i in range(jobs.slice_first[job], jobs.slice_first[job + 1]):
                point.closers[period, jobs.slices[i]] += change
    point.plan[job] = start
    return gain


@inner_kernel
def mark_misfits(point: MasterPoint, job: int, starts: Ints) -> None:
    """For a job that is out: make `misfits` positive at each start that would break a rule."""
    placement, rules, misfits = point.placement, point.placement.rules, point.misfits
    at_cap, current = placement.moved[0] >= rules.max_moves, rules.current[job]
    for i in range(len(starts)):
        misfits[i] = at_cap and starts[i] != current
    first, end = rules.tie_first[job], rules.tie_first[job + 1]
    if first < end:
        add_breaches(placement, job, first, end, starts, 1.0, misfits)


@inner_kernel
def sum_losses(point: MasterPoint, job: int) -> None:
    """For a job that is out: fill `losses` with what it would lose, if it ran until each period."""
    jobs, losses = point.jobs, point.losses
    first, last = jobs.starts[jobs.start_first[job]], jobs.starts[jobs.start_first[job + 1] - 1]
    losses[first] = 0.0
    for period in range(first, last + jobs.duration[job]):
        loss = point.theta[period] - _theta_after(point, job, period, 1, point.trial)
        losses[period + 1] = losses[period] + loss


@inner_kernel
def _best_start(point: MasterPoint, job: int, wish: int) -> int:
    """For a job that is out: the start that fits and is nearest to `wish`, or else loses least."""
    jobs, losses, duration = point.jobs, point.losses, point.jobs.duration[job]
    first, end = jobs.start_first[job], jobs.start_first[job + 1]
    if wish == OUT:
        sum_losses(point, job)
    mark_misfits(point, job, jobs.starts[first:end])
    best, least, equals = OUT, np.inf, 0
    for i in range(first, end):
        start = jobs.starts[i]
        if wish == OUT:
            cost = losses[start + duration] - losses[start] + start_cost(jobs.costs, job, start)
        else:
            cost = abs(start - wish)
        if cost <= least and not point.misfits[i - first]:
            equals = equals + 1 if cost == least else 1
            least = cost
            if draw_below(point, equals) == 0:
                best = start
    return best


@inner_kernel
def _ruin(point: MasterPoint, guide: Ints, guided: bool) -> tuple[int, float]:
    """Take out jobs that may run in one period. Returns their number and the gain.

    They are those that differ from the guide, or else a few at random, mostly ones that lose flow
    or pay a cost.
    """
    jobs, period = point.jobs, draw_below(point, len(point.theta))
    first, count, gain = jobs.nearby_first[period], 0, 0.0
    choice = jobs.nearby_first[period + 1] - first
    wanted = _MOST_GUIDED if guided else 1 + draw_below(point, _MOST_RUINED)
    for i in range(min(choice, 4 * wanted)):
        job = jobs.nearby[first + (i if guided else draw_below(point, choice))]
        start = point.plan[job]
        if start == OUT or count == wanted or (guided and start == guide[job]):
            continue
        relief = move(point, job, OUT)
        if not guided and relief == 0 and draw_below(point, 4):
            move(point, job, start)
        else:
            point.ruined[count], point.former[count] = job, start
            gain += relief
            count += 1
    return count, gain


@kernel
def improve(point: MasterPoint, guide: Ints, steps: int) -> None:
    """Ruin and recreate so many times, and undo each step that loses.

    The jobs go back where the guide has them, if there is one; or all shifted alike; or each where
    it loses least. One pass of 1-opt over them follows.
    """
    for _ in range(steps):
        guided = len(guide) > 0 and draw_below(point, GUIDED_EVERY) == 0
        count, gain = _ruin(point, guide, guided)
        shift, placed = (
            (draw_below(point, 2 * _MOST_SHIFT + 1) - _MOST_SHIFT) * draw_below(point, 2),
            True,
        )
        for i in range(count):
            job = point.ruined[i]
            wish = max(0, point.former[i] + shift) if shift else OUT
            start = _best_start(point, job, guide[job] if guided else wish)
            placed &= start != OUT
            gain += move(point, job, start)
        for i in range(count if placed and count > 1 else 0):
            job = point.ruined[i]
            gain += move(point, job, OUT)
            gain += move(point, job, _best_start(point, job, OUT))
        if gain < 0 or not placed:
            for i in range(count):
                move(point, point.ruined[i], point.former[i])


@kernel
def pull_towards(point: MasterPoint, plan: Ints) -> None:
    """Give each job its start in this plan, wherever that fits and loses nothing."""
    for job in range(len(plan)):
        start = point.plan[job]
        if start != plan[job]:
            gain = move(point, job, OUT)
            mark_misfits(point, job, plan[job : job + 1])
            if point.misfits[0] or gain + move(point, job, plan[job]) < 0:
                move(point, job, start)
