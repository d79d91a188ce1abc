"""The charts of studies and sweeps, for the dashboard and for exported pages alike."""

from collections.abc import Sequence
from html import escape
from typing import Any

import plotly.graph_objects as go

from solver.algorithms import ALGORITHMS
from solver.studies.records import StudyRun
from solver.studies.sweeps import Point, Sweep, axis_title, shown_value
from solver.studies.views import gap_curves

# Okabe and Ito's colours, with a marker each so that colour is never the only cue.
_STYLES = {
    "auto": ("#1F83C4", "star"),
    "cbd": ("#D55E00", "square"),
    "bbc": ("#E69F00", "circle"),
    "pre-bbc": ("#009E73", "diamond"),
    "lr-bbc": ("#CC79A7", "triangle-up"),
    "anneal": ("#56B4E9", "cross"),
}
_GREY = "#8A8A8A"
_LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
_MARGIN = {"l": 10, "r": 10, "t": 40, "b": 10}


def algorithm_style(algorithm: str) -> tuple[str, str]:
    """The colour and marker that stand for an algorithm in every chart."""
    return _STYLES.get(algorithm, (_GREY, "x"))


def algorithm_title(algorithm: str) -> str:
    return ALGORITHMS[algorithm].title if algorithm in ALGORITHMS else algorithm


def gap_figure(runs: Sequence[StudyRun], widest: float | None = None) -> go.Figure:
    """The share of instances at or under each gap, up to `widest` percent if that is given."""
    curves = gap_curves(runs)
    right = widest or 1.05 * max((steps[-1][0] for steps in curves.values()), default=0) or 1
    figure = go.Figure()
    for place, (algorithm, steps) in enumerate(curves.items()):
        above = len(curves) - 1 - place  # curves often coincide, so those beneath are wider
        colour, marker = algorithm_style(algorithm)
        gaps, shares = zip(*steps, strict=True)
        figure.add_scatter(
            x=[*gaps, max(right, gaps[-1])],
            y=[*shares, shares[-1]],
            name=escape(algorithm_title(algorithm), quote=False),
            mode="lines+markers",
            line={"color": colour, "shape": "hv", "width": 1.5 + above},
            marker={"symbol": marker, "size": [7 + 2 * above] * len(gaps) + [0], "opacity": 1},
            hovertemplate="%{y:.0f}% of instances within %{x:.3f}%",
        )
    figure.update_xaxes(title="Gap: (bound − total) / total", ticksuffix="%")
    figure.update_xaxes(range=[-0.015 * right, right])
    figure.update_yaxes(title="Instances at or under the gap", ticksuffix="%", range=[-3, 104])
    return figure.update_layout(height=380, legend=_LEGEND_ABOVE, margin=_MARGIN, showlegend=True)


def sweep_figure(sweep: Sweep, points: Sequence[Point]) -> go.Figure:
    unit = escape(sweep.scenario.unit, quote=False)
    values = [shown_value(sweep, point.value) for point in points]
    figure = go.Figure()

    def add(name: str, totals: list[float | None], **style: Any) -> None:
        if any(total is not None for total in totals):
            hover = "%{y:,.10~g}"
            figure.add_scatter(x=values, y=totals, name=name, hovertemplate=hover, **style)

    add("Current plan, unchanged", [p.current_flow for p in points], mode="lines+markers",
        line={"color": _GREY, "dash": "dash"}, marker={"symbol": "square"})  # fmt: skip
    blue = _STYLES["auto"][0]
    add("Best plan found", [p.total_flow for p in points], mode="lines+markers",
        line={"color": blue, "width": 3}, marker={"size": 9})  # fmt: skip
    after_costs = ", after costs" * any(point.costs for point in points)
    if after_costs:
        add(f"Best plan{after_costs}", [p.objective for p in points], mode="lines+markers",
            line={"color": blue, "width": 1.5}, marker={"symbol": "diamond"})  # fmt: skip
    if any(point.status == "feasible" for point in points):
        add(f"No plan can beat this{after_costs}", [p.upper_bound for p in points], mode="lines",
            line={"color": blue, "dash": "dot", "width": 1.5})  # fmt: skip
    for value, point in zip(values, points, strict=True):
        if point.total_flow is None:
            text = {"failed": "failed", "infeasible": "no plan"}.get(point.status, "none found")
            figure.add_annotation(x=value, y=0.02, yref="paper", text=text, showarrow=False)
    first, last, present = sweep.values[0], sweep.values[-1], sweep.present_value
    if present is not None and first <= present <= last:
        line = {"color": _GREY, "width": 1}
        figure.add_vline(shown_value(sweep, present), line=line, annotation_text="as it is now")
    first, last = shown_value(sweep, first), shown_value(sweep, last)
    pad = 0.05 * (last - first) or 1
    figure.update_xaxes(title=escape(axis_title(sweep), quote=False), tickformat=",.10~g")
    figure.update_xaxes(range=[first - pad, last + pad])
    if sweep.kind == "crew" and last - first < 20:
        figure.update_xaxes(dtick=1)
    figure.update_yaxes(title=f"Throughput ({unit})" if unit else "Throughput", tickformat=",.10~g")
    return figure.update_layout(
        height=400, legend=_LEGEND_ABOVE, margin=_MARGIN, showlegend=True, hovermode="x unified"
    )
