"""Outages as a Gantt chart, above flow and stock over time, on one time axis."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import plotly.graph_objects as go

from pages.shared.charts import palette
from pages.shared.charts.gantt_axes import chart_layout
from pages.shared.charts.gantt_rows import Layout, Rows, lay_out
from pages.shared.charts.panels import Trace, plots_below
from pages.shared.charts.time_axis import axis_length, axis_times
from pages.shared.wording.labels import job_ties
from pages.shared.wording.text import plotly_text, shorten
from solver.exports.series import ChainSeries
from solver.model import Job, Plan, Scenario, formatting
from solver.model.rules import is_frozen, last_start


def plan_figure(
    scenario: Scenario,
    plans: Mapping[str, Plan],
    series: ChainSeries | None = None,
    *,
    jobs: Collection[str] | None = None,
    arcs: Collection[str] | None = None,
    rows: Rows = "auto",
    costs: Mapping[str, float] | None = None,
    selected: str | None = None,
    windows: bool = True,
    row_height: int = 20,
    span: tuple[int, int] | None = None,
) -> go.Figure:
    """Of several plans, the first is the grey baseline. Labels are plain text.

    `jobs`, `arcs` and `span`, the first and last period, limit what is drawn. `costs`, of the last
    plan's jobs, make those that cost nothing faint. A bar's `customdata` is its job's name.
    """
    layout = lay_out(scenario, jobs, arcs, rows)
    colours = _colours(list(plans))
    traces = [_windows(scenario, layout)] if windows else []
    for lane, (label, plan) in enumerate(plans.items()):
        width, is_last = 0.8 / len(plans), lane == len(plans) - 1
        name, lane_place = plotly_text(label), {"width": width, "offset": lane * width - 0.4}
        own_costs = costs if is_last else None
        for place, bars in enumerate(_outages(scenario, layout, plan, colours[label], own_costs)):
            legend = {"legendgroup": name, "showlegend": place == 0 and series is None}
            traces.append(bars | lane_place | legend | {"name": name})
    if windows and any(job.pinned for job, _ in layout.places):
        traces.append(_pins(scenario, layout))
    if selected and plans:
        traces.append(_ring(scenario, layout, selected, [*plans.values()][-1][selected]))
    span = span or (1, scenario.horizon)
    plots = plots_below(scenario.calendar, series, colours, span) if series else []
    for number, plot in enumerate(plots, 2):
        traces += (trace | {"yaxis": f"y{number}"} for trace in plot.traces)
    gantt_height = max(60, row_height * len(layout.labels))
    return go.Figure(traces, chart_layout(scenario, layout, span, gantt_height, plots))


def _colours(labels: list[str]) -> dict[str, str]:
    colours = [palette.CURRENT] * (len(labels) > 1) + list(palette.SERIES) * len(labels)
    return dict(zip(labels, colours, strict=False))


def _windows(scenario: Scenario, layout: Layout) -> Trace:
    """One path for all windows: far quicker to draw than a bar each, and overlaps do not darken."""
    periods, heights = [], []
    for job, row in layout.places:
        if job.pinned or is_frozen(scenario, job):
            continue
        first, end = job.earliest_start, last_start(scenario, job) + job.duration
        periods += [first, first, end, end, first, first]
        heights += [row - 0.42, row + 0.42, row + 0.42, row - 0.42, row - 0.42, np.nan]
    return {
        "type": "scatter",
        "name": "Window",
        "x": axis_times(scenario.calendar, periods),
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
    colour: str,
    costs: Mapping[str, float] | None,
) -> Iterator[Trace]:
    """The costly bars, then the faint ones: Plotly is far slower at colouring bars one by one."""
    for costly, paint in ((True, colour), (False, palette.faded(colour, 0.4))):
        places = [
            (job, row)
            for job, row in layout.places
            if job.name in plan and costly == (not costs or bool(costs.get(job.name)))
        ]
        if not places:
            continue
        jobs, rows = zip(*places, strict=True)
        yield {
            "type": "bar",
            "orientation": "h",
            "y": np.array(rows),
            "base": axis_times(scenario.calendar, [plan[job.name] for job in jobs]).tolist(),
            "x": np.array([job.duration for job in jobs]) * axis_length(scenario.calendar),
            "customdata": np.array([job.name for job in jobs]),
            "hovertext": np.array([_describe(scenario, job, plan, costs) for job in jobs]),
            "hovertemplate": "%{hovertext}<extra></extra>",
            # The outline shows the shortest bars.
            "marker": {"color": paint, "line": {"color": paint, "width": 1}},
            "selected": {"marker": {"color": palette.ORANGE}},
            "unselected": {"marker": {"opacity": 1}},
        }


def _pins(scenario: Scenario, layout: Layout) -> Trace:
    pinned = [(job.current_start, row) for job, row in layout.places if job.pinned]
    return {
        "type": "scatter",
        "name": "Pinned",
        "x": axis_times(scenario.calendar, [start for start, _ in pinned]),
        "y": [row for _, row in pinned],
        "mode": "markers",
        "marker": {"symbol": "triangle-right", "size": 9, "color": palette.VERMILION},
        "zorder": 1,
        "hoverinfo": "skip",
    }


def _ring(scenario: Scenario, layout: Layout, name: str, start: int) -> Trace:
    rows = [row for job, row in layout.places if job.name == name]
    middle = start + scenario.job(name).duration // 2
    return {
        "type": "scatter",
        "x": axis_times(scenario.calendar, [middle] * len(rows)),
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
        *(shorten(tie, 90) for tie in job_ties(scenario, job)),
    ]
    if start != job.current_start:
        lines.append(f"Moved {formatting.shift(scenario, start - job.current_start)}")
    if job.pinned:
        lines.append("Pinned")
    if costs is not None:
        lines.append(f"Costs {formatting.amount(scenario, costs.get(job.name, 0))}")
    return "<br>".join([f"<b>{plotly_text(job.name)}</b>", *map(plotly_text, filter(None, lines))])
