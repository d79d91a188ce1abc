"""What a plan does to the stockpiles: the coal that comes in, and when a pile is full or empty."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solver.flow import Evaluation
from solver.flow.arrays import Floats
from solver.model import Scenario
from solver.model.readings import stocktakes

LimitKind = Literal["full", "empty"]


@dataclass(frozen=True)
class StockLimit:
    """A pile stands at a limit at the end of every period from `first` to `last`."""

    stockpile: str
    kind: LimitKind
    first: int
    last: int


def stock_before(scenario: Scenario, stock: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    """Each pile's level as each period begins, from those as they end. At a reading, it jumps."""
    before = {
        pile.name: np.append(float(pile.opening_stock), np.asarray(stock[pile.name])[:-1])
        for pile in scenario.stockpiles
    }
    for taken in stocktakes(scenario):
        for levels, measured in zip(before.values(), taken.measured, strict=True):
            levels[taken.period - 1] = measured
    return before


def coal_in(scenario: Scenario, evaluation: Evaluation) -> Floats:
    """What leaves the sources in each period."""
    flow, before = np.array(evaluation.flow), stock_before(scenario, evaluation.stock)
    rises = sum(np.array(evaluation.stock[name]) - levels for name, levels in before.items())
    return np.where(flow + rises > 1e-9 * flow, flow + rises, 0.0)


def stock_limits(scenario: Scenario, stock: Mapping[str, ArrayLike]) -> list[StockLimit]:
    """The spells in which a pile is full or empty, in order. One with no room has none."""
    found = []
    for pile in scenario.stockpiles:
        levels = np.asarray(stock[pile.name])
        limits: dict[LimitKind, float] = {"full": pile.capacity, "empty": pile.minimum}
        for kind, limit in limits.items() if pile.capacity > pile.minimum else ():
            edges = np.flatnonzero(np.diff(levels == limit, prepend=False, append=False))
            spans = edges.reshape(-1, 2).tolist()
            found += [StockLimit(pile.name, kind, first + 1, last) for first, last in spans]
    return sorted(found, key=lambda limit: limit.first)
