"""A stockpile's state in one period."""

from solver.flow import PeriodFlow
from solver.model import Stockpile


def pile_state(pile: Stockpile, level: float, change: float) -> str:
    """As the period ends: "full", "empty", "rising", "falling" or "steady"."""
    if pile.capacity > pile.minimum and level in (pile.minimum, pile.capacity):
        return "full" if level == pile.capacity else "empty"
    return trend(change, pile.capacity)


def trend(change: float, scale: float) -> str:
    """Changes far below `scale` are only rounding."""
    return "steady" if abs(change) <= 1e-12 * scale else "rising" if change > 0 else "falling"


def fullness(pile: Stockpile, period: PeriodFlow) -> float:
    """From 0 at its minimum to 1 at its capacity."""
    room = pile.capacity - pile.minimum
    return (period.stock[pile.name] - pile.minimum) / room if room else 0.0
