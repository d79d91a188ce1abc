"""What the stock readings say of every pile, at each time that any pile was measured."""

from typing import NamedTuple

from solver.model.data import ScenarioData


class Stocktake(NamedTuple):
    """Each pile's stock as a period begins. No stock is carried across that moment."""

    period: int
    expected: tuple[float, ...]  # what the time before it ends with
    measured: tuple[float, ...]  # and what the time from then on begins with


def stocktakes(scenario: ScenarioData) -> list[Stocktake]:
    """In order of time. Where a level is not given, it is the pile's last known one."""
    readings = {(row.time, row.stockpile): row for row in scenario.stock_readings}
    known = tuple(pile.opening_stock for pile in scenario.stockpiles)
    found = []
    for period in sorted({time for time, _ in readings}):
        rows = [readings.get((period, pile.name)) for pile in scenario.stockpiles]
        pairs = list(zip(rows, known, strict=True))
        expected = (
            last if row is None or row.expected is None or period == 1 else row.expected
            for row, last in pairs
        )
        known = tuple(last if row is None else row.stock for row, last in pairs)
        found.append(Stocktake(period, tuple(expected), known))
    return found
