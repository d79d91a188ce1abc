"""The boxes and lines of a chain, in pixels."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from pages.network.layout.lettering import LINE_HEIGHT, name_lines, text_width
from pages.network.layout.levels import place_levels
from pages.network.layout.rows import Slot, arrange, crossings
from solver.model import Arc

Point = tuple[float, float]

_MARGINS, _SYMBOL, _BEFORE_FIGURE = 12, 14, 8
_PADDING, _PLAIN_PADDING = 5, 1
_WIDEST_GAP = 70
_MOST_SIDE_BY_SIDE, _SCREEN_HEIGHT = 6, 440


@dataclass(frozen=True)
class NameBox:
    """Holds a symbol, a name, and at its right a figure. `x` and `y` are its centre."""

    lines: tuple[str, ...]
    x: float
    y: float
    width: float
    height: float
    figure_width: float


@dataclass(frozen=True)
class Drawing:
    places: dict[str, NameBox]
    machines: dict[str, NameBox]
    # Each machine's line from its first place, and then its line to its second.
    lines: dict[str, tuple[list[Point], list[Point]]]


def draw_chain(
    arcs: Sequence[Arc],
    mines: Collection[str],
    machine_figures: Mapping[str, str],
    place_figures: Mapping[str, str],
) -> Drawing:
    """The figures are the longest texts that will stand beside each name."""
    if not arcs:
        return Drawing({}, {}, {})
    level = place_levels(arcs, mines)
    # A slim chain is kept low enough for a screen. A broad one cannot fit, and wraps its names.
    is_broad = max(Counter(level[arc.tail] for arc in arcs).values()) > _MOST_SIDE_BY_SIDE
    spare = _SCREEN_HEIGHT // (2 * max(level.values())) - LINE_HEIGHT - _PADDING
    longest_line, least_gap = (13, 13) if is_broad else (26, min(18, max(6, spare)))
    lines = partial(name_lines, longest_line=longest_line)
    places = {
        place: _slot(2 * level[place], lines(place), place_figures.get(place, ""))
        for place in dict.fromkeys(end for arc in arcs for end in (arc.tail, arc.head))
    }
    machines, routes = {}, {}
    for arc in arcs:
        tail, head = places[arc.tail], places[arc.head]
        step = 1 if tail.row < head.row else -1
        figure = machine_figures.get(arc.name, "")
        machine = machines[arc.name] = _slot(tail.row + step, lines(arc.name), figure)
        lanes = [Slot(row) for row in range(machine.row + step, head.row, step)]
        route = routes[arc.name] = [tail, machine, *lanes, head]
        for upper, lower in pairwise(route[::step]):
            upper.below.append(lower)
            lower.above.append(upper)
    rows = arrange(list(dict.fromkeys(slot for route in routes.values() for slot in route)))
    bands = list(_bands(rows, least_gap))

    def box(name: str, slot: Slot, figures: Mapping[str, str]) -> NameBox:
        centre, figure = sum(bands[slot.row]) / 2, text_width(figures.get(name, ""))
        return NameBox(lines(name), round(slot.x), centre, slot.width, slot.height, round(figure))

    return Drawing(
        {name: box(name, slot, place_figures) for name, slot in places.items()},
        {name: box(name, slot, machine_figures) for name, slot in machines.items()},
        {name: (_line(way[:2], bands), _line(way[1:], bands)) for name, way in routes.items()},
    )


def _slot(row: int, lines: Sequence[str], figure: str) -> Slot:
    width = _MARGINS + max(map(text_width, lines))
    if figure:
        width += _SYMBOL + _BEFORE_FIGURE + text_width(figure)
    return Slot(
        row, round(width), len(lines) * LINE_HEIGHT + (_PADDING if figure else _PLAIN_PADDING)
    )


def _bands(rows: Sequence[Sequence[Slot]], least_gap: int) -> Iterator[tuple[float, float]]:
    """The top and bottom of each row. Lines that cross or go far aside get more room to do it."""
    top = 0.0
    for row in rows:
        bottom = top + max((slot.height for slot in row), default=0)
        yield top, bottom
        aside = max((abs(slot.x - below.x) for slot in row for below in slot.below), default=0)
        top = bottom + round(min(_WIDEST_GAP, least_gap + aside / 36 + 13 * crossings(row) ** 0.5))


def _line(slots: Sequence[Slot], bands: Sequence[tuple[float, float]]) -> list[Point]:
    """From the edge of the first box to the edge of the last."""
    way = 1 if slots[0].row < slots[-1].row else -1
    points: list[Point] = []
    for slot in slots:
        enters, leaves = bands[slot.row][::way]
        middle, half = (enters + leaves) / 2, way * slot.height / 2
        if slot is slots[0]:
            enters = middle + half
        elif slot is slots[-1]:
            leaves = middle - half
        points += [(round(slot.x), enters), (round(slot.x), leaves)]
    points = list(dict.fromkeys(points))
    straight = zip(points, points[1:], points[2:], strict=False)
    spare = {here for before, here, after in straight if before[0] == here[0] == after[0]}
    return [point for point in points if point not in spare]
