"""The master's local search for series, whose gaps may let occurrences move only together."""

import numpy as np

from solver.algorithms.core.costs import start_cost
from solver.algorithms.core.rules import OUT, keeps_rules
from solver.algorithms.core.spacing import NONE, Spacing, choose_starts, gather, start_at
from solver.algorithms.paper.local_search import (
    GUIDED_EVERY,
    MasterPoint,
    draw_below,
    mark_misfits,
    move,
    sum_losses,
)
from solver.flow.arrays import Ints
from solver.jit import inner_kernel, optional_kernel

_LONGEST = 32  # occurrences in one step, unless they are a campaign
_TIE = 1e-7  # of flow: enough to choose among starts that cost the same


@optional_kernel
def improve_series(point: MasterPoint, series: Spacing, guide: Ints, steps: int) -> None:
    """Place so many random stretches anew: where they lose least, or nearest to the guide."""
    for _ in range(steps):
        job = series.firsts[draw_below(point, len(series.firsts))]
        count = _set_free(series, job)
        for _ in range(0 if series.rigid[job] else draw_below(point, count - 1)):
            job = series.following[job]
        count = gather(series, job, 2 + draw_below(point, _LONGEST - 1))
        gain = _take_out(point, series, count)
        guided = len(guide) > 0 and draw_below(point, GUIDED_EVERY) == 0
        for job in series.jobs[:count]:
            _price(point, series, job)
            costs = series.costs[series.cost_first[job] : series.cost_first[job + 1]]
            for i in range(len(costs)):
                if guided and costs[i] < np.inf:
                    costs[i] = abs(start_at(series, job, i) - guide[job])
                costs[i] += _TIE * draw_below(point, 1000) / 1000
        _place(point, series, count, gain)


@optional_kernel
def pull_series_towards(point: MasterPoint, series: Spacing, plan: Ints) -> None:
    """Give occurrences their starts in this plan, wherever that fits and loses nothing."""
    for first in series.firsts:
        count = gather(series, first, _set_free(series, first))
        gain = _take_out(point, series, count)
        for place in range(count):
            job = series.jobs[place]
            _price(point, series, job)
            costs = series.costs[series.cost_first[job] : series.cost_first[job + 1]]
            for i in range(len(costs)):
                start = start_at(series, job, i)
                if start != plan[job]:
                    costs[i] += _TIE if start == series.former[place] else np.inf
        _place(point, series, count, gain)


@inner_kernel
def _set_free(series: Spacing, job: int) -> int:
    """Let the series that begins with this job be gathered, and count its occurrences."""
    count = 0
    while job != NONE:
        series.free[job] = True
        job, count = series.following[job], count + 1
    return count


@inner_kernel
def _take_out(point: MasterPoint, series: Spacing, count: int) -> float:
    gain = 0.0
    for place, job in enumerate(series.jobs[:count]):
        series.former[place] = point.plan[job]
        gain += move(point, job, OUT)
    return gain


@inner_kernel
def _price(point: MasterPoint, series: Spacing, job: int) -> None:
    starts = series.allowed[series.start_first[job] : series.start_first[job + 1]]
    costs, losses = series.costs[series.cost_first[job] :], point.losses
    sum_losses(point, job)
    mark_misfits(point, job, starts)
    for i, start in enumerate(starts):
        costs[i] = losses[start + point.jobs.duration[job]] - losses[start]
        costs[i] += np.inf if point.misfits[i] else start_cost(point.jobs.costs, job, start)


@inner_kernel
def _place(point: MasterPoint, series: Spacing, count: int, gain: float) -> None:
    """Put the stretch at its cheapest starts, or back if together they lose or break a rule."""
    jobs, kept = series.jobs[:count], choose_starts(series, count)
    for place in range(count if kept else 0):
        gain += move(point, jobs[place], start_at(series, jobs[place], series.choice[place]))
    if not (kept and gain > -_TIE and keeps_rules(point.placement, jobs)):
        for place in range(count):
            move(point, jobs[place], series.former[place])
