"""Outages as a Gantt chart, above flow over time, on one time axis."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.shared import formatting, palette
from pages.shared.charts import LEGEND_ON_TOP
from pages.shared.gantt_rows import Layout, Rows, lay_out, stage_marks
from pages.shared.text import plotly_text, shorten
from solver.model import Job, Plan, Scenario
from solver.model.rules import last_start

Trace = dict[str, Any]

_FLOW_HEIGHT = 130
_MARGINS = 65


def plan_figure(
    scenario: Scenario,
    plans: Mapping[str, Plan],
    flows: Mapping[str, Sequence[float]],
    *,
    jobs: Collection[str] | None = None,
    arcs: Collection[str] | None = None,
    rows: Rows = "auto",
    costs: Mapping[str, float] | None = None,
    selected: str | None = None,
    windows: bool = True,
    row_height: int = 20,
) -> go.Figure:
    """Of several plans or flows, the first is the grey baseline. Labels are plain text.

    `jobs` and `arcs` limit what is drawn. `costs`, of the last plan's jobs, pale those that cost
    nothing. A bar's `customdata` is its job's name.
    """
    layout = lay_out(scenario, jobs, arcs, rows)
    colours = _colours(list(dict.fromkeys([*plans, *flows])))
    traces = [_windows(scenario, layout)] if windows else []
    for lane, (label, plan) in enumerate(plans.items()):
        width = 0.8 / len(plans)
        bars = _outages(scenario, layout, plan, costs if lane == len(plans) - 1 else None)
        bars["marker"] |= {"color": colours[label], "line": {"color": colours[label], "width": 1}}
        name = plotly_text(label)
        traces.append(bars | {"name": name, "legendgroup": name, "width": width})
        traces[-1]["offset"] = lane * width - 0.4
    if selected and plans:
        traces.append(_ring(scenario, layout, selected, [*plans.values()][-1][selected]))
    for label, flow in flows.items():
        traces.append(_flow(scenario, label, flow, colours[label], label not in plans))
    gantt_height = max(60, row_height * len(layout.labels))
    return go.Figure(traces, _axes(scenario, layout, gantt_height, _FLOW_HEIGHT * bool(flows)))


def _colours(labels: list[str]) -> dict[str, str]:
    colours = [palette.CURRENT] * (len(labels) > 1) + list(palette.SERIES) * len(labels)
    return dict(zip(labels, colours, strict=False))


def _times(scenario: Scenario, periods: Sequence[int]) -> Any:
    """`formatting.axis_time` for many periods, as an array, which Plotly does not check by item."""
    steps = np.asarray(periods, dtype=np.int64) - 1
    if scenario.calendar is None:
        return steps + 0.5
    start, period = scenario.calendar.start, scenario.calendar.period
    return (np.datetime64(start, "m") + steps * np.timedelta64(period, "m")).astype(str)


def _bars(scenario: Scenario, rows: list[int], starts: list[int], lengths: list[int]) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "y": np.array(rows),
        "base": _times(scenario, starts).tolist(),
        "x": np.array(lengths) * formatting.axis_length(scenario, 1),
    }


def _windows(scenario: Scenario, layout: Layout) -> Trace:
    """One path for all windows: far quicker to draw than a bar each, and overlaps do not darken."""
    periods, heights = [], []
    for job, row in layout.places:
        first, end = job.earliest_start, last_start(scenario, job) + job.duration
        periods += [first, first, end, end, first, first]
        heights += [row - 0.42, row + 0.42, row + 0.42, row - 0.42, row - 0.42, np.nan]
    return {
        "type": "scatter",
        "name": "Window",
        "x": _times(scenario, periods),
        "y": np.array(heights),
        "mode": "none",
        "fill": "toself",
        "fillcolor": palette.faded(palette.GREY, 0.16),
        "hoverinfo": "skip",
        "zorder": -1,
    }


def _outages(
    scenario: Scenario,
    layout: Layout,
    plan: Plan,
    costs: Mapping[str, float] | None,
) -> Trace:
    places = [(job, row) for job, row in layout.places if job.name in plan]
    jobs = [job for job, _ in places]
    starts = [plan[job.name] for job in jobs]
    return _bars(scenario, [row for _, row in places], starts, [job.duration for job in jobs]) | {
        "customdata": np.array([job.name for job in jobs]),
        "hovertext": np.array([_describe(scenario, job, plan, costs) for job in jobs]),
        "hovertemplate": "%{hovertext}<extra></extra>",
        "marker": {
            "opacity": np.array([0.45 if costs and not costs.get(j.name) else 1 for j in jobs]),
        },
        "unselected": {"marker": {"opacity": 0.6}},
    }


def _ring(scenario: Scenario, layout: Layout, name: str, start: int) -> Trace:
    rows = [row for job, row in layout.places if job.name == name]
    middle = start + scenario.job(name).duration // 2
    return {
        "type": "scatter",
        "x": _times(scenario, [middle] * len(rows)),
        "y": rows,
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 22, "color": palette.ORANGE, "line_width": 2},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _describe(scenario: Scenario, job: Job, plan: Plan, costs: Mapping[str, float] | None) -> str:
    start = plan[job.name]
    effect = "closed" if job.reduction == 1 else f"down {job.reduction:.0%}"
    lines = [
        shorten(job.description, 70),
        f"{shorten(', '.join(job.arcs), 70)} {effect}",
        f"From {formatting.when(scenario, start)} for {formatting.length(scenario, job.duration)}",
    ]
    if start != job.current_start:
        lines.append(f"Moved {formatting.shift(scenario, start - job.current_start)}")
    if job.pinned:
        lines.append("Pinned")
    if costs is not None:
        lines.append(f"Costs {formatting.amount(scenario, costs.get(job.name, 0))}")
    return "<br>".join([f"<b>{plotly_text(job.name)}</b>", *map(plotly_text, filter(None, lines))])


def _flow(scenario: Scenario, label: str, flow: Sequence[float], colour: str, own: bool) -> Trace:
    values = np.asarray(flow, dtype=float)
    changes = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    unit = plotly_text(formatting.rate_unit(scenario))
    return {
        "type": "scatter",
        "name": plotly_text(label),
        "legendgroup": plotly_text(label),
        "showlegend": own,
        "x": _times(scenario, [*(changes + 1), len(values) + 1]),
        "y": np.append(values[changes], values[-1:]),
        "yaxis": "y2",
        "mode": "lines",
        "line": {"shape": "hv", "color": colour, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": palette.faded(colour, 0.15),
        "hovertemplate": f"%{{x}}<br>%{{y:,.6~r}} {unit}",
    }


def _axes(scenario: Scenario, layout: Layout, gantt: int, flow: int) -> dict[str, Any]:
    span = _times(scenario, [1, scenario.horizon + 1]).tolist()
    shapes, annotations = stage_marks(layout)
    if scenario.freeze_before:
        until = _times(scenario, [scenario.freeze_before]).tolist()[0]
        frozen = {"type": "rect", "x0": span[0], "x1": until, "yref": "paper", "y0": 0, "y1": 1}
        style = {"fillcolor": palette.faded(palette.SKY, 0.15), "line": {"width": 0}}
        shapes.append(frozen | style | {"layer": "below", "name": "Frozen", "showlegend": True})
    return {
        "height": gantt + flow + _MARGINS,
        "margin": {"l": 10, "r": 110 if annotations else 10, "t": 30, "b": 35},
        "barmode": "overlay",
        "dragmode": "zoom",
        "legend": LEGEND_ON_TOP,
        "shapes": shapes,
        "annotations": annotations,
        "uirevision": f"{scenario.name}{span}",
        "xaxis": {
            "type": "date" if scenario.calendar else "linear",
            "title": None if scenario.calendar else {"text": "Period", "standoff": 4},
            "range": span,
            "anchor": "y2" if flow else "y",
            "showgrid": True,
            "automargin": True,
        },
        "yaxis": {
            "domain": [(flow + 12 * bool(flow)) / (gantt + flow), 1],
            "range": [max(len(layout.labels), 1) - 0.5, -0.5],
            "tickvals": list(range(len(layout.labels))),
            "ticktext": [plotly_text(shorten(label)) for label in layout.labels],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
            "automargin": True,
        },
        "yaxis2": {
            "domain": [0, max(flow, 1) / (gantt + flow)],
            "title": f"Flow ({plotly_text(formatting.rate_unit(scenario))})",
            "visible": bool(flow),
            "rangemode": "tozero",
            "fixedrange": True,
            "automargin": True,
        },
    }
