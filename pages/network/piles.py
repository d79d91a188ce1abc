"""A stockpile in one period: its picture, and its state in words."""

from urllib.parse import quote

from pages.shared.charts import palette
from solver.flow import PeriodFlow
from solver.model import Scenario, Stockpile, formatting

_COLOURS = {"full": palette.FULL, "empty": palette.EMPTY}
_ROOM = "#DDE0E4"  # opaque, as the arcs begin behind it
_HEAP = "M2 46L26 2H46L70 46Z"


def pile_state(pile: Stockpile, period: PeriodFlow) -> str:
    """As the period ends: "full", "empty", "rising", "falling" or "steady"."""
    level, change = period.stock[pile.name], period.stock_change[pile.name]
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


def pile_look(
    scenario: Scenario, pile: Stockpile, period: PeriodFlow, label: str, *, brief: bool
) -> dict[str, str]:
    """For a node of the graph: a heap, filled to its level."""
    state, level = pile_state(pile, period), formatting.amount(scenario, period.stock[pile.name])
    colour, top = _COLOURS.get(state, palette.BLUE), 46 - 44 * fullness(pile, period)
    picture = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="72" height="48">'
        f'<clipPath id="level"><rect y="{top:.1f}" width="72" height="48"/></clipPath>'
        f'<path d="{_HEAP}" fill="{_ROOM}"/>'
        f'<path d="{_HEAP}" fill="{colour}" clip-path="url(#level)"/>'
        f'<path d="{_HEAP}" fill="none" stroke="{colour}" stroke-width="3"/></svg>'
    )
    if state == "empty" and pile.minimum:
        state = "at minimum"
    limits = f"{formatting.number(pile.minimum)} to {formatting.amount(scenario, pile.capacity)}"
    return {
        "shape": "image",
        "image": f"data:image/svg+xml,{quote(picture)}",
        "label": label if brief else f"{label}\n{level}\n{state}",
        "title": f"{pile.name}\nStock {level}, {state}\nHolds {limits}",
    }
