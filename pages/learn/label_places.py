"""Where each arc's label goes: beside its own line, and clear of lines, nodes and other labels.

Everything here is in pixels, with y upwards.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from solver.flow.arrays import Floats

_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78)
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "top left": (-1, 1),
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "bottom right": (1, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


class Box(NamedTuple):
    centre: Floats
    size: Floats

    def overlap(self, other: "Box") -> float:
        depth = (self.size + other.size) / 2 - np.abs(self.centre - other.centre)
        return float(np.clip(depth, 0, np.minimum(self.size, other.size)).prod())

    def distances(self, points: Floats) -> Floats:
        return np.hypot(*np.maximum(0, np.abs(points - self.centre) - self.size / 2).T)


class Place(NamedTuple):
    point: int  # of the arc's line
    side: str  # as Plotly's `textposition`
    box: Box


def text_size(lines: Sequence[str], font_size: int) -> Floats:
    return np.array([0.52 * max(map(len, lines)), 1.3 * len(lines)]) * font_size


def place_labels(
    lines: Mapping[str, Floats],
    sizes: Mapping[str, Floats],
    nodes: Sequence[Box],
    frame: Box,
    gap: float,
) -> dict[str, Place]:
    """Each label in turn takes its best place; a second pass lets early ones make room."""
    every_line = np.concatenate(list(lines.values()))
    options = {}
    for arc, line in lines.items():
        places = _places(line, sizes[arc], gap)
        others = every_line[~np.repeat(np.array(list(lines)) == arc, len(line))]
        fixed = [
            rank / 10 + _cost(place.box, line, others, nodes, frame)
            for rank, place in enumerate(places)
        ]
        options[arc] = sorted(zip(fixed, places, strict=True), key=lambda pair: pair[0])[:12]
    chosen: dict[str, Place] = {}
    for arc in [*lines] * 2:
        labels = [place.box for other, place in chosen.items() if other != arc]
        costs = [cost + sum(map(p.box.overlap, labels)) / 10 for cost, p in options[arc]]
        chosen[arc] = options[arc][int(np.argmin(costs))][1]
    return chosen


def _places(line: Floats, size: Floats, gap: float) -> list[Place]:
    points = [round(share * (len(line) - 1)) for share in _ALONG]
    return [
        Place(point, side, Box(line[point] + np.multiply(_SIDES[side], size / 2 + gap), size))
        for point, side in product(points, _SIDES)
    ]


def _cost(box: Box, own: Floats, others: Floats, nodes: Sequence[Box], frame: Box) -> float:
    crossed = (box.distances(own) < 1).sum() + 3 * (box.distances(others) < 3).sum()
    crowded = max(0.0, 25 - box.distances(others).min(initial=25))  # so it could be misread
    hidden = sum(map(box.overlap, nodes)) + box.size.prod() - box.overlap(frame)
    return float(5 * crossed + crowded / 3 + hidden / 10)
