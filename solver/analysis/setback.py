"""How far a breakdown puts the ships behind, and when the chain has caught up.

The yardstick is what the plan ships and holds without the breakdown. The chain's answer to the
breakdown is not read off the flow that is shown, which is one of many with the same total. It is
the best answer possible, which we find by evaluating stretches of time from the breakdown's start.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from solver.analysis.replanning import Levels, is_stock_known
from solver.analysis.stock import stock_before
from solver.flow import Evaluation, Evaluator
from solver.flow.arrays import Floats
from solver.flow.evaluator import Series
from solver.flow.program import Unsolved, through_time
from solver.model import Job, Plan, Scenario, StockReading

_MOST_PEAKS = 12  # moments to try for the greatest backlog; one of the first few has it, as a rule


@dataclass(frozen=True)
class Setback:
    lost: float  # never made up
    delayed: (
        float  # the most by which shipments must fall behind to lose no more, less what is lost
    )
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

    def stretch(periods: int) -> Evaluator:
        closing = {name: row[start + periods - 2] for name, row in stock.items()}
        return Evaluator(_stretch(scenario, starts, start, periods, opening, closing))

    def has_caught_up(periods: int) -> bool:
        best = stretch(periods).evaluate()
        return best.shortfall <= noise and best.total_flow >= due[periods] - lost - noise

    # The next reading fixes the stock, and so ends the breakdown's effect on it.
    later = (row.time for row in scenario.stock_readings if row.time > start)
    longest = min(later, default=scenario.horizon + 1) - start
    duration = min(scenario.job(breakdown).duration, scenario.horizon + 1 - start)
    low = high = duration
    while high < longest and not has_caught_up(high):
        low, high = high + 1, min(2 * high, longest)
    recovery = low + bisect_left(range(low, high), True, key=has_caught_up)

    catching_up = stretch(min(recovery, longest))
    series = _spliced(usual, start, catching_up.evaluate())
    if recovery > longest:
        series = evaluator.series(evaluator.indexed(starts))
    worst = _greatest_backlog(catching_up, due, lost + noise)
    return Setback(lost, worst and worst - lost, start + recovery, series)


def _greatest_backlog(stretch: Evaluator, due: Floats, least: float) -> float:
    """The most by which shipments must fall behind what is `due`; 0 if not by more than `least`.

    No flow is less behind than it must be, so only the peaks of those seen need to be tried.
    """
    plan, worst = stretch.scenario.current_plan, 0.0
    due = due[1 : stretch.scenario.horizon + 1]
    behind = due - np.cumsum(stretch.flows(plan))
    for _ in range(_MOST_PEAKS):
        peak = int(behind.argmax())
        if behind[peak] <= max(least, worst):
            break
        with suppress(Unsolved):  # the flow that is shown then has to do
            behind = np.minimum(behind, due - np.cumsum(_hastened(stretch, plan, peak + 1)))
        worst = max(worst, float(behind[peak]) if behind[peak] > least else 0.0)
    return worst


def _hastened(evaluator: Evaluator, starts: Plan, periods: int) -> Floats:
    """Of the flows with the plan's total, one that ships most in the first so many periods.

    The total comes first because shared machines could ship more for a while by stacking less.
    """
    network = evaluator.network
    closed = network.closed(evaluator.indexed(starts))
    edges = np.union1d(np.flatnonzero(network.changes(closed)), [periods, network.horizon])
    program = through_time(network, edges, closed[edges[:-1]])
    program.solve()
    program.keep_optimal(*program.prices())
    # Nor may it ship more by leaving the piles shorter at the end.
    program.upper[-1, program.below] = np.maximum(0.0, -program.flows_and_stock()[1][-1])
    arcs = slice(len(program.arcs))
    program.gain[edges[1:] <= periods, arcs] = program.delivers
    program.solve()
    shipped = program.flows_and_stock()[0] @ program.delivers
    return network.to_user(np.repeat(shipped / program.length, np.diff(edges)))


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
