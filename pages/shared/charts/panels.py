"""The plots below a Gantt chart: coal in, coal out, stock, and the strips of marked times."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pages.shared.charts import palette
from pages.shared.charts.flow_lines import flow_line, stock_line
from pages.shared.charts.time_axis import axis_times
from pages.shared.wording.labels import arc_title
from pages.shared.wording.text import plotly_text, shorten
from solver.exports.series import ChainSeries, Marking, MarkingKind, Panel
from solver.model import Calendar

Trace = dict[str, Any]

_LONE_HEIGHT, _SHARED_HEIGHT, _STRIP_HEIGHT, _GAP = 130, 62, 12, 12
_SPANS: dict[MarkingKind, tuple[str, str]] = {
    "full": ("Full", palette.FULL),
    "empty": ("Empty", palette.EMPTY),
    "lower": ("Less capacity", palette.PURPLE),
    "higher": ("More capacity", palette.SKY),
}
_IDEAL = "No maintenance"


@dataclass(frozen=True)
class Plot:
    """What lies on one y axis. Its traces and annotations are not yet tied to that axis."""

    height: int
    axis: dict[str, Any]
    traces: list[Trace]
    title: str = ""  # at the left
    note: str = ""  # at the right; both are markup
    gap: int = _GAP


def plots_below(
    calendar: Calendar | None,
    series: ChainSeries,
    colours: Mapping[str, str],
    span: tuple[int, int],
) -> list[Plot]:
    """From top to bottom."""
    alone = len(series.panels) == 1
    plots = []
    for place, panel in enumerate(series.panels):
        traces = list(_lines(calendar, panel, colours, span, in_legend=place == 0))
        axis, unit = _scale(panel), plotly_text(shorten(panel.unit, 14))
        note = plotly_text(shorten(panel.note, 18))
        if panel.ideal is not None:
            note = _key("··", palette.ORANGE, _IDEAL)
        if alone:
            axis["title"] = {"text": f"{panel.title} ({plotly_text(panel.unit)})"}
            height = _LONE_HEIGHT - 2 * _STRIP_HEIGHT * bool(series.strips)
            plots.append(Plot(height, axis, traces, note=note))
        else:
            title = f"<b>{panel.title}</b><br>{unit}"
            plots.append(Plot(_SHARED_HEIGHT, axis | {"nticks": 4}, traces, title, note))
    if series.strips:
        plots.append(_strips(calendar, series, span))
    return plots


def _scale(panel: Panel) -> dict[str, Any]:
    if panel.limits is None:
        return {"rangemode": "tozero"}
    low, high = panel.limits
    pad = 0.06 * (high - low) or 1
    return {"range": [low - pad, high + pad], "tickvals": [low, high], "tickformat": ".3~s"}


def _lines(
    calendar: Calendar | None,
    panel: Panel,
    colours: Mapping[str, str],
    span: tuple[int, int],
    *,
    in_legend: bool,
) -> Iterator[Trace]:
    first, last = span
    for label, values in panel.lines.items():
        if panel.limits:
            line = stock_line(label, calendar, values[first - 1 : last + 1], colours[label], first)
        else:
            line = flow_line(label, calendar, values[first - 1 : last], colours[label], first)
        yield line | {
            "legendgroup": plotly_text(label),
            "showlegend": in_legend,
            "hovertemplate": _hover(panel),
        }
    if panel.ideal is not None:
        ideal = panel.ideal[first - 1 : last]
        yield flow_line(_IDEAL, calendar, ideal, palette.ORANGE, first) | {
            "fill": "none",
            "showlegend": False,
            "line": {"shape": "hv", "color": palette.ORANGE, "width": 1.5, "dash": "dot"},
            "hovertemplate": _hover(panel),
        }


def _hover(panel: Panel) -> str:
    return f"%{{x}}<br>{panel.title}: %{{y:,.6~r}} {plotly_text(panel.unit)}"


def _key(mark: str, colour: str, meaning: str) -> str:
    """The legend has no room for more than the plans."""
    return f'<span style="color:{colour}"><b>{mark}</b></span> {meaning}'


def _strips(calendar: Calendar | None, series: ChainSeries, shown: tuple[int, int]) -> Plot:
    alike: dict[object, list[tuple[int, Marking]]] = defaultdict(list)
    for row, strip in enumerate(series.strips):
        for span in strip.spans:
            if span.first <= shown[1] and span.last >= shown[0]:
                alike[span.kind, span.plan, span.is_slight].append((row, span))
    axis = {
        "range": [len(series.strips) - 0.5, -0.5],
        "tickvals": list(range(len(series.strips))),
        "ticktext": [plotly_text(shorten(arc_title(strip.label), 32)) for strip in series.strips],
        "showgrid": False,
        "zeroline": False,
    }
    kinds = {spans[0][1].kind for spans in alike.values()}
    keys = {k: _key("■", colour, title) for k, (title, colour) in _SPANS.items() if k in kinds}
    limits = " ".join(keys.pop(kind) for kind in ("full", "empty") if kind in keys)
    note = "<br>".join(filter(None, (limits, *keys.values(), series.note)))
    traces = [_span_line(calendar, series.plans, spans, shown) for spans in alike.values()]
    return Plot(_STRIP_HEIGHT * len(series.strips), axis, traces, note=note, gap=8)


def _span_line(
    calendar: Calendar | None,
    plans: tuple[str, ...],
    spans: list[tuple[int, Marking]],
    shown: tuple[int, int],
) -> Trace:
    """One broken line for spans that look alike: far quicker to draw than a bar each."""
    like = spans[0][1]
    lane, lanes = (plans.index(like.plan), len(plans)) if like.plan else (0, 1)
    title, colour = _SPANS[like.kind]
    stops = [_stops(span.first, span.last + 1, shown) for _, span in spans]
    heights = [[row + 0.8 * (lane + 0.5) / lanes - 0.4] * 5 + [np.nan] for row, _ in spans]
    return {
        "type": "scatter",
        "name": title,
        "showlegend": False,
        "x": axis_times(calendar, np.ravel(stops)),
        "y": np.ravel(heights),
        "mode": "lines",
        "line": {
            "color": palette.faded(colour, 0.35 if like.is_slight or lane < lanes - 1 else 1),
            "width": 0.8 * _STRIP_HEIGHT / lanes,
        },
        "hovertext": np.repeat([plotly_text(span.text) for _, span in spans], 6),
        "hovertemplate": f"%{{hovertext}}<extra>{plotly_text(like.plan or '')}</extra>",
    }


def _stops(first: int, end: int, shown: tuple[int, int]) -> list[int]:
    """Points along a span, since only points answer the mouse; and one for the break after it."""
    first, end = max(first, shown[0]), min(end, shown[1] + 1)
    return [*(first + (end - first) * step // 4 for step in range(5)), end]
