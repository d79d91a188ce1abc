"""Planning on from a moment: the plan's stock by then, and the readings that record it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

from solver.analysis.changes import with_freeze
from solver.analysis.stock import stock_before
from solver.flow import Evaluator
from solver.model import Plan, Scenario, StockReading
from solver.model.readings import stocktakes

Levels = dict[str, float]
_MOST_ROUNDINGS = 8  # to try; each takes an evaluation


def planned_levels(evaluator: Evaluator, starts: Plan, period: int) -> Levels:
    """Each pile's stock as a period begins, such that recording it changes no total.

    A fraction would spoil the step between totals, which proofs rely on. So the levels are rounded
    up or down to that step, if some such rounding keeps the total.
    """
    scenario, network = evaluator.scenario, evaluator.network
    stock = evaluator.series(evaluator.indexed(starts))[1]
    levels = {name: float(row[period - 1]) for name, row in stock_before(scenario, stock).items()}
    if is_stock_known(scenario, period):
        return levels
    step = float(network.to_user(network.step)) or _round_amount(evaluator.peak_flow)
    for rounded in islice(_roundings(scenario, levels, step), _MOST_ROUNDINGS):
        if all(abs(rounded[name] - level) <= 1e-7 * step for name, level in levels.items()):
            return rounded
        total = Evaluator(_recorded(scenario, period, rounded, rounded)).quick_total(starts)
        if math.isclose(total, evaluator.quick_total(starts), rel_tol=1e-10):
            return rounded
    return levels


def _round_amount(flow: float) -> float:
    """A power of ten that is small beside a period's flow: 1 t, for thousands of tonnes."""
    return min(1.0, 10.0 ** math.floor(math.log10(flow or 1) - 3))


def _roundings(scenario: Scenario, levels: Levels, step: float) -> Iterator[Levels]:
    """The ways to put each pile a whole number of steps from its opening, the nearest first."""
    choices = []
    for pile in scenario.stockpiles:
        steps = round((levels[pile.name] - pile.opening_stock) / step, 7)
        near = sorted({math.floor(steps), math.ceil(steps)}, key=lambda whole: abs(whole - steps))
        amounts = (float(f"{pile.opening_stock + whole * step:.14g}") for whole in near)
        choices.append([min(max(amount, pile.minimum), pile.capacity) for amount in amounts])
    return (dict(zip(levels, choice, strict=True)) for choice in product(*choices))


def is_stock_known(scenario: Scenario, period: int) -> bool:
    """Whether the stock as this period begins is fixed, so that it cannot anticipate anything."""
    is_read = any(reading.time == period for reading in scenario.stock_readings)
    return is_read or period == 1 or not scenario.stockpiles


def with_unforeseen(scenario: Scenario, starts: Plan, period: int, planned: Levels) -> Scenario:
    """Fixes the jobs before a period, and the stock by then, as the plan has them.

    Nothing that is then added from that period on can be prepared for. Later readings stay.
    """
    frozen = with_freeze(scenario, starts, period)
    if is_stock_known(scenario, period):
        return frozen
    return _recorded(frozen, period, planned, planned)


def with_stock_today(
    scenario: Scenario, starts: Plan, today: int, planned: Levels, measured: Mapping[str, float]
) -> Scenario:
    """Plans on from `today`, with the `measured` stock of some piles and the `planned` of the rest.

    Readings of that time are corrected. Later ones are dropped, with the freeze that they made.
    """
    frozen = with_freeze(scenario, starts, today)
    readings = scenario.stock_readings
    if any(today < reading.time == frozen.freeze_before for reading in readings):
        frozen = replace(frozen, stock_readings=(), freeze_before=today)
    kept = replace(frozen, stock_readings=tuple(row for row in readings if row.time <= today))
    earlier = [taken.expected for taken in stocktakes(kept) if taken.period == today]
    names = [pile.name for pile in scenario.stockpiles]
    expected = dict(zip(names, earlier[0], strict=True)) if earlier else planned
    return _recorded(kept, today, expected, {**planned, **measured})


def _recorded(scenario: Scenario, period: int, expected: Levels, measured: Levels) -> Scenario:
    """Sets the readings of one time.

    Later ones are spelled out, as a level that they leave empty would now mean this one.
    """
    later = (
        StockReading(pile.name, taken.period, stock, expected=due)
        for taken in stocktakes(scenario)
        if taken.period > period
        for pile, stock, due in zip(
            scenario.stockpiles, taken.measured, taken.expected, strict=True
        )
    )
    earlier = (row for row in scenario.stock_readings if row.time < period)
    new = (StockReading(name, period, measured[name], expected=expected[name]) for name in expected)
    return replace(scenario, stock_readings=(*earlier, *new, *later))
