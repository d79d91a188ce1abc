"""A small network in large type, with its nodes wherever the lesson puts them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pages.learn.label_places import Box, place_labels, text_size
from pages.learn.slides import FONT_SIZE
from pages.shared.charts import palette
from pages.shared.wording.text import plotly_text, shorten
from solver.flow.arrays import Floats
from solver.model import Arc, Scenario

_MOST_NAMED_ARCS = 8
_LETTERS_ACROSS = 76
_WIDTH, _MARGIN = 1060, 10  # pixels, on a 1366-pixel screen
_ALONG = np.linspace(0, 1, 61)[:, None]
_ARROW = 42  # of those points along an arc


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
    named: bool = False  # even among many arcs


def network_figure(
    scenario: Scenario,
    nodes: Mapping[str, NodeLook],
    arcs: Mapping[str, ArcLook],
    height: int,
    *,
    bend: float = 0.4,
    y_range: tuple[float, float] | None = None,
) -> go.Figure:
    """`bend` is the gap between parallel arcs, in units of y. Notes are plain text."""
    few = len(scenario.arcs) <= _MOST_NAMED_ARCS
    size, gap = (FONT_SIZE, 9) if few else (FONT_SIZE - 4, 3)
    curves = _curves(scenario, nodes, bend)
    x, y = np.concatenate(list(curves.values())).T
    room = max(1.2 * bend, 0.24 * np.ptp(y))
    ranges = np.array(
        [(x.min() - 0.35, x.max() + 0.35), y_range or (y.min() - room, y.max() + room)]
    )
    frame = np.array([_WIDTH, height]) - 2.0 * _MARGIN
    scale = frame / np.ptp(ranges, axis=1)
    letters = min(16, _LETTERS_ACROSS // len({look.x for look in nodes.values()}))
    node_texts = {node: [shorten(node, letters), *look.notes] for node, look in nodes.items()}
    arc_texts = {name: _arc_text(name, arcs[name], few) for name in curves}
    places = place_labels(
        {name: points * scale for name, points in curves.items()},
        {name: text_size(text, size) for name, text in arc_texts.items()},
        [Box(scale * nodes[node][:2], text_size(t, size) + 14) for node, t in node_texts.items()],
        Box(scale * ranges.mean(axis=1), frame),
        gap,
    )
    lines = [line for name in curves for line in _arc_lines(curves[name], arcs[name])]
    labels = [
        _arc_label(name, arc_texts[name], arcs[name], curves[name][place.point]).update(
            textposition=place.side, textfont_size=size, marker_size=2 * gap
        )
        for name, place in places.items()
    ]
    return go.Figure([*lines, *labels]).update_layout(
        annotations=[_node_box(node, nodes[node], t, size) for node, t in node_texts.items()],
        showlegend=False,
        height=height,
        margin=dict.fromkeys("lrtb", _MARGIN),
        xaxis={"visible": False, "range": ranges[0]},
        yaxis={"visible": False, "range": ranges[1]},
    )


def _node_box(node: str, look: NodeLook, text: list[str], size: int) -> dict[str, object]:
    name, *notes = map(plotly_text, text)
    return {
        "x": look.x,
        "y": look.y,
        "text": "<br>".join([f"<b>{name}</b>", *notes]),
        "hovertext": plotly_text(node),
        "showarrow": False,
        "bgcolor": look.colour,
        "borderpad": 5,
        "font": {"size": size, "color": "white" if look.colour == palette.BLUE else "black"},
    }


def _arc_text(arc: str, look: ArcLook, few: bool) -> list[str]:
    note = f"✕ {look.note}" if look.closed else look.note
    return [shorten(arc, 18), note] if few or look.lit or look.named else [note]


def _arc_label(arc: str, text: list[str], look: ArcLook, point: Floats) -> go.Scatter:
    first, *rest = map(plotly_text, text)
    return go.Scatter(
        x=point[:1],
        y=point[1:],
        mode="markers+text",
        marker={"opacity": 0},
        text=["<br>".join([f"<b>{first}</b>" if look.lit else first, *rest])],
        textfont={"shadow": "auto"},
        hovertemplate=f"{plotly_text(arc)}: {plotly_text(look.note)}<extra></extra>",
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
    glow = {"color": palette.faded(palette.BOTTLENECK, 0.35), "width": 20}
    return [go.Scatter(x=x, y=y, mode="lines", line=glow, hoverinfo="skip"), line]


def _curves(scenario: Scenario, nodes: Mapping[str, NodeLook], bend: float) -> dict[str, Floats]:
    """Parallel arcs fan out, and a long arc arches clear of the nodes in its way."""
    places = {node: np.array([look.x, look.y], float) for node, look in nodes.items()}
    between: dict[frozenset[str], list[Arc]] = defaultdict(list)
    for arc in scenario.arcs:
        between[frozenset((arc.tail, arc.head))].append(arc)
    curves = {}
    for arcs in between.values():
        for index, arc in enumerate(arcs):
            tail, head = places[arc.tail], places[arc.head]
            across = head[0] - tail[0]
            if not across:
                curves[arc.name] = _arch(tail, head, (0.15 + 0.15 * index, 0))
                continue
            rise = bend * ((len(arcs) - 1) / 2 - index) * min(1, 3 / len(arcs))
            if abs(across) > 1:
                rise += _detour(tail, head, list(places.values()), bend)
            curves[arc.name] = _arch(tail, head, (0, rise))
    return curves


def _arch(tail: Floats, head: Floats, bulge: tuple[float, float]) -> Floats:
    return tail + _ALONG * (head - tail) + 4 * _ALONG * (1 - _ALONG) * np.array(bulge)


def _detour(tail: Floats, head: Floats, places: list[Floats], bend: float) -> float:
    def clearance(rise: float) -> float:
        inner = _arch(tail, head, (0, rise))[12:-12]
        return min(float(np.hypot(*(inner - place).T).min()) for place in places)

    return max((bend * steps for steps in (2.2, -2.2, 1.2, -1.2)), key=clearance)
