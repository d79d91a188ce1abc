"""How far a breakdown puts the ships behind, and when the chain has caught up.

The yardstick is what the plan ships and holds without the breakdown. The chain's answer to the
breakdown is not read off the flow that is shown, which is one of many with the same total. It is
the best answer possible, which we find by evaluating stretches of time from the breakdown's start.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace

import numpy as np

from solver.analysis.replanning import Levels, is_stock_known
from solver.analysis.stock import stock_before
from solver.flow import Evaluation, Evaluator
from solver.flow.evaluator import Series
from solver.model import Job, Plan, Scenario, StockReading

_MOST_PEAKS = 8  # moments to try for the greatest backlog; the first nearly always has it


@dataclass(frozen=True)
class Setback:
    lost: float  # never made up
    delayed: float  # the most by which shipments must fall behind, less what is lost
    # The first period, after the breakdown, from which the plan can go on as it would have: the
    # piles hold as much, and shipments are behind by only what is lost.
    caught_up: int
    # A flow that shows this: it is that of the plan without the breakdown, but for that time.
    series: Series = field(default=((), {}), compare=False, repr=False)


def setback(evaluator: Evaluator, starts: Plan, breakdown: str) -> Setback | None:
    """What a job does to the plan if it comes without warning. None if stock can anticipate it."""
    scenario, start = evaluator.scenario, starts[breakdown]
    if not is_stock_known(scenario, start):
        return None
    others = {job: when for job, when in starts.items() if job != breakdown}
    planned, stock = usual = evaluator.series(evaluator.indexed(others))
    due = np.cumsum((0, *planned[start - 1 :]))  # by the number of periods since the start
    noise = 1e-7 * evaluator.peak_flow + 1e-11 * sum(planned)
    lost = _total(evaluator, others) - _total(evaluator, starts)
    lost = lost if lost > noise else 0.0
    opening = {name: float(row[start - 1]) for name, row in stock_before(scenario, stock).items()}

    def held(periods: int) -> Levels:
        return {name: row[start + periods - 2] for name, row in stock.items()}

    def stretch(periods: int, closing: Levels) -> Evaluation:
        return Evaluator(_stretch(scenario, starts, start, periods, opening, closing)).evaluate()

    def has_caught_up(periods: int) -> bool:
        best = stretch(periods, held(periods))
        return best.shortfall <= noise and best.total_flow >= due[periods] - lost - noise

    # The next reading fixes the stock, and so ends the breakdown's effect on it.
    later = (row.time for row in scenario.stock_readings if row.time > start)
    longest = min(later, default=scenario.horizon + 1) - start
    duration = min(scenario.job(breakdown).duration, scenario.horizon + 1 - start)
    low = high = duration
    while high < longest and not has_caught_up(high):
        low, high = high + 1, min(2 * high, longest)
    recovery = low + bisect_left(range(low, high), True, key=has_caught_up)

    if recovery > longest:
        series = evaluator.series(evaluator.indexed(starts))
    else:
        series = _spliced(usual, start, stretch(recovery, held(recovery)))

    # Any flow's backlog is at least what cannot be avoided, so only its peaks need to be tried.
    behind = (due - np.cumsum((0, *series[0][start - 1 :])))[: min(recovery, longest) + 1]
    worst = lost
    emptied = {pile.name: pile.minimum for pile in scenario.stockpiles}
    for _ in range(_MOST_PEAKS):
        if behind.max() <= worst + noise:
            break
        periods = int(behind.argmax())
        fastest = due[: periods + 1] - np.cumsum((0, *stretch(periods, emptied).flow))
        behind[: periods + 1] = np.minimum(behind[: periods + 1], fastest)
        worst = max(worst, float(fastest[-1]))
    return Setback(lost, worst - lost if worst > lost + noise else 0.0, start + recovery, series)


def _spliced(whole: Series, first: int, part: Evaluation) -> Series:
    def spliced(outer: tuple[float, ...], inner: tuple[float, ...]) -> tuple[float, ...]:
        return outer[: first - 1] + inner + outer[first - 1 + len(inner) :]

    flow, stock = whole
    return spliced(flow, part.flow), {n: spliced(stock[n], part.stock[n]) for n in stock}


def _total(evaluator: Evaluator, starts: Plan) -> float:
    return float(evaluator.network.to_user(evaluator.profile(evaluator.indexed(starts)).total))


def _stretch(
    scenario: Scenario, starts: Plan, first: int, periods: int, opening: Levels, closing: Levels
) -> Scenario:
    """So many periods of a plan as a scenario of their own, between these levels of stock."""
    past, jobs = first - 1, []
    for job in scenario.jobs:
        begin = max(1, starts[job.name] - past)
        end = min(periods + 1, starts[job.name] + job.duration - past)
        if begin < end:
            jobs.append(Job(job.name, job.arcs, end - begin, begin, begin, reduction=job.reduction))
    changes = (
        replace(
            change,
            start=change.start - past,
            finish=change.finish - past,
            until=None if change.until is None else change.until - past,
        )
        for change in scenario.capacity_changes
    )
    return Scenario(
        scenario.arcs,
        tuple(jobs),
        periods,
        sources=scenario.sources,
        sinks=scenario.sinks,
        capacity_changes=tuple(changes),
        # A pile must end with its opening stock, and begins with its reading.
        stockpiles=tuple(replace(p, opening=closing[p.name]) for p in scenario.stockpiles),
        stock_readings=tuple(StockReading(name, 1, level) for name, level in opening.items()),
    )
