"""A small network in large type, with its nodes wherever the lesson puts them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.shared import palette
from pages.shared.learn.slides import FONT_SIZE
from pages.shared.text import plotly_text, shorten
from solver.flow.arrays import Floats
from solver.model import Arc, Scenario

_MOST_NAMED_ARCS = 8
_LETTERS_ACROSS = 76
_ALONG = np.linspace(0, 1, 21)[:, None]
_EARLY, _MIDDLE, _ARROW = 7, 10, 14  # points along an arc


class NodeLook(NamedTuple):
    x: float
    y: float
    notes: tuple[str, ...] = ()
    colour: str = "#D9DCE1"


class ArcLook(NamedTuple):
    note: str
    colour: str = palette.GREY
    closed: bool = False
    lit: bool = False
    backwards: bool = False  # the arrow points against the arc


class _Curve(NamedTuple):
    points: Floats
    label_point: int
    label_side: str


def network_figure(
    scenario: Scenario,
    nodes: Mapping[str, NodeLook],
    arcs: Mapping[str, ArcLook],
    bend: float = 0.4,
) -> go.Figure:
    """`bend` is the gap between parallel arcs, in units of y. Notes are plain text."""
    few = len(scenario.arcs) <= _MOST_NAMED_ARCS
    size = FONT_SIZE if few else FONT_SIZE - 4
    curves = _curves(scenario, nodes, bend)
    lines = [line for name in curves for line in _arc_lines(curves[name].points, arcs[name])]
    labels = [_arc_label(name, curves[name], arcs[name], size, few) for name in curves]
    x, y = np.concatenate([curve.points for curve in curves.values()]).T
    letters = min(16, _LETTERS_ACROSS // len({look.x for look in nodes.values()}))
    room = max(1.2 * bend, 0.24 * np.ptp(y))
    return go.Figure([*lines, *labels]).update_layout(
        annotations=[_node_box(node, look, size, letters) for node, look in nodes.items()],
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        xaxis={"visible": False, "range": [x.min() - 0.35, x.max() + 0.35]},
        yaxis={"visible": False, "range": [y.min() - room, y.max() + room]},
    )


def _node_box(node: str, look: NodeLook, size: int, letters: int) -> dict[str, object]:
    lines = [f"<b>{plotly_text(shorten(node, letters))}</b>", *map(plotly_text, look.notes)]
    return {
        "x": look.x,
        "y": look.y,
        "text": "<br>".join(lines),
        "hovertext": plotly_text(node),
        "showarrow": False,
        "bgcolor": look.colour,
        "borderpad": 5,
        "font": {"size": size, "color": "white" if look.colour == palette.BLUE else "black"},
    }


def _arc_label(arc: str, curve: _Curve, look: ArcLook, size: int, named: bool) -> go.Scatter:
    name, note = plotly_text(shorten(arc, 14)), plotly_text(look.note)
    x, y = curve.points[curve.label_point]
    return go.Scatter(
        x=[x],
        y=[y],
        mode="markers+text",
        marker={"opacity": 0, "size": 18 if named else 4},
        text=[f"<b>{name}</b><br>{note}" if look.lit else f"{name}<br>{note}" if named else note],
        textposition=curve.label_side,
        textfont={"size": size, "shadow": "auto"},
        hovertemplate=f"{plotly_text(arc)}: {note}<extra></extra>",
        cliponaxis=False,
    )


def _arc_lines(points: Floats, look: ArcLook) -> list[go.Scatter]:
    x, y = (points[::-1] if look.backwards else points).T.tolist()
    colour = palette.CLOSED if look.closed else look.colour
    arrow = {"symbol": "arrow", "angleref": "previous", "opacity": 1, "line": {"width": 0}}
    line = go.Scatter(
        x=x,
        y=y,
        mode="lines+markers",
        line={"color": colour, "width": 4, "dash": "dot" if look.closed else "solid"},
        marker=arrow | {"size": [22 * (point == _ARROW) for point in range(len(x))]},
        hoverinfo="skip",
    )
    if not look.lit:
        return [line]
    glow = {"color": palette.faded(palette.BOTTLENECK, 0.5), "width": 20}
    return [go.Scatter(x=x, y=y, mode="lines", line=glow, hoverinfo="skip"), line]


def _curves(scenario: Scenario, nodes: Mapping[str, NodeLook], bend: float) -> dict[str, _Curve]:
    """Parallel arcs fan out, and a long arc arches clear of the nodes in its way."""
    places = {node: np.array([look.x, look.y], float) for node, look in nodes.items()}
    between: dict[frozenset[str], list[Arc]] = defaultdict(list)
    for arc in scenario.arcs:
        between[frozenset((arc.tail, arc.head))].append(arc)
    curves = {}
    for arcs in between.values():
        for index, arc in enumerate(arcs):
            tail, head = places[arc.tail], places[arc.head]
            across, up = head - tail
            if not across:
                points = _arch(tail, head, (0.15 + 0.15 * index, 0))
                curves[arc.name] = _Curve(points, _MIDDLE, "middle right")
                continue
            rise = bend * ((len(arcs) - 1) / 2 - index) * min(1, 3 / len(arcs))
            if abs(across) > 1:
                rise += _detour(tail, head, list(places.values()), bend)
            # Straight arcs that cross do so in the middle, where their labels would collide.
            point = _MIDDLE if rise or not up or len(nodes) <= 6 else _EARLY
            side = _clear_side(up / across, rise, bend)
            curves[arc.name] = _Curve(_arch(tail, head, (0, rise)), point, side)
    return curves


def _arch(tail: Floats, head: Floats, bulge: tuple[float, float]) -> Floats:
    return tail + _ALONG * (head - tail) + 4 * _ALONG * (1 - _ALONG) * np.array(bulge)


def _detour(tail: Floats, head: Floats, places: list[Floats], bend: float) -> float:
    def clearance(rise: float) -> float:
        inner = _arch(tail, head, (0, rise))[4:-4]
        return min(float(np.hypot(*(inner - place).T).min()) for place in places)

    return max((bend * steps for steps in (2.2, -2.2, 1.2, -1.2)), key=clearance)


def _clear_side(slope: float, rise: float, bend: float) -> str:
    """Where a label does not lie across its arc: beyond the bulge, and off the slope."""
    vertical = "bottom" if rise < 0 else "top"
    if abs(slope) < bend:
        return f"{vertical} center"
    return f"{vertical} {'right' if (slope < 0) == (rise >= 0) else 'left'}"
