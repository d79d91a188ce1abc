"""The lessons' charts: a plan over its flow, a minimum cut, and the bounds closing."""

from collections.abc import Sequence

import plotly.graph_objects as go

from pages.learn.diagram import ArcLook, NodeLook, network_figure
from pages.learn.example import Example
from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.gantt import plan_figure
from pages.shared.charts.graph_layout import node_grid
from pages.shared.charts.time_axis import axis_length, axis_time
from solver.algorithms import Cut
from solver.model import Plan, formatting
from solver.teaching import BendersRun

_MOST_LARGE_ROWS = 8
_MOST_NUMBERED_PERIODS = 16


def plan_over_flow(
    example: Example, starts: Plan, flow: Sequence[float] = (), hoped: Sequence[float] = ()
) -> go.Figure:
    """The Gantt chart, above the true flow as bars and the master's hopes as a line."""
    scenario = example.scenario
    periods = range(1, scenario.horizon + 1)
    edges = [axis_time(scenario.calendar, period) for period in (*periods, periods.stop)]
    width = axis_length(scenario.calendar)
    numbered = scenario.horizon <= _MOST_NUMBERED_PERIODS
    figure = plan_figure(scenario, {"Outage": starts}, rows="job")
    figure.update_traces(
        marker_color=palette.GREY, marker_line_width=0, selector={"name": "Outage"}
    )
    bars = {"x": edges[:-1], "offset": 0.04 * width, "width": 0.92 * width, "yaxis": "y2"}
    if len(flow):
        labels = [formatting.number(value) for value in flow]
        figure.add_bar(
            **bars,
            y=list(flow),
            name="True flow",
            marker_color=palette.BLUE,
            text=labels if numbered else None,
            textfont_color="white",
            textposition="inside",
            textangle=0,
            hovertemplate="%{y}",
        )
    if len(flow) and len(hoped):
        figure.add_bar(
            **bars,
            base=list(flow),
            y=[max(0.0, hope - true) for hope, true in zip(hoped, flow, strict=True)],
            name="Hoped for in vain",
            marker={"color": palette.faded(palette.BOUND, 0.3), "pattern_shape": "/"},
            hoverinfo="skip",
        )
    if len(hoped):
        line = {"shape": "hv", "color": palette.BOUND, "width": 4}
        figure.add_scatter(
            x=edges, y=[*hoped, hoped[-1]], yaxis="y2", name="Hoped for, θ", mode="lines", line=line
        )
    every_tick = numbered and not scenario.calendar
    many = len(scenario.jobs) > _MOST_LARGE_ROWS
    split = 0.3 if many else 0.45
    top = 1.1 * example.evaluator.peak_flow or 1
    figure.layout.annotations = ()
    return figure.update_layout(
        margin={"r": 10, "t": 40, "b": 62, "autoexpand": True},  # the type is larger here
        showlegend=True,
        xaxis_title_standoff=14,
        legend_traceorder="normal",
        yaxis_automargin=True,
        xaxis={"anchor": "y2", "tickangle": 0, "nticks": 7, "dtick": 1 if every_tick else None},
        yaxis={"domain": [split + 0.05, 1], "tickfont_size": 14 if many else None},
        yaxis2={"domain": [0, split], "visible": True, "range": [0, top], "title": "Flow"},
    )


def cut_figure(example: Example, cut: Cut | None, starts: Plan | None, height: int) -> go.Figure:
    """The network with a cut lit, and with the outages of `starts` in that cut's period."""
    scenario = example.scenario
    left = example.evaluator.period(starts, cut.period).capacity if cut and starts else {}
    nodes = {
        node: NodeLook(x, -y, colour=palette.BLUE)
        if cut and node in cut.source_side
        else NodeLook(x, -y)
        for node, (x, y) in node_grid(scenario).items()
    }
    arcs = {}
    for arc in scenario.arcs:
        capacity = left.get(arc.name, arc.capacity)
        closed, note = capacity == 0 < arc.capacity, formatting.number(capacity)
        if capacity < arc.capacity:
            note = "closed" if closed else f"{note} left of {formatting.number(arc.capacity)}"
        lit = cut is not None and arc.name in cut.arcs
        worked_on = cut is None and any(arc.name in job.arcs for job in scenario.jobs)
        arcs[arc.name] = ArcLook(note, closed=closed, lit=lit, named=worked_on)
    return network_figure(scenario, nodes, arcs, height)


def bounds_figure(run: BendersRun, until: int) -> go.Figure:
    """The bound and the best total from the start to round `until`, on axes that stay put."""
    figure, last = go.Figure(), len(run.rounds) + 1
    for name, values, colour, dash, side in (
        ("Bound: no plan beats it", run.bounds, palette.BOUND, "dash", "top"),
        ("Best plan so far", run.best_totals, palette.BLUE, "solid", "bottom"),
    ):
        shown = values[: until + 1]
        latest = "" if shown[-1] is None else f"<b>{formatting.number(shown[-1])}</b>"
        figure.add_scatter(
            x=list(range(until + 1)),
            y=shown,
            name=name,
            mode="lines+markers+text",
            text=[""] * until + [latest],
            textposition=f"{side} center",
            line={"color": colour, "dash": dash, "width": 4},
            marker_size=10,
            cliponaxis=False,
        )
    lowest = min(total for total in run.best_totals if total is not None)
    margin = 0.15 * ((run.ideal_flow - lowest) or run.ideal_flow or 1)
    ticks = range(1, last, 1 + last // 12)
    ticks = ticks[1:-1] if last > 8 else ticks  # clear of "start" and "end"
    return figure.update_layout(
        margin={"l": 10, "r": 30, "t": 40, "b": 10},
        legend=LEGEND_ON_TOP,
        xaxis={
            "title": "Round",
            "range": [-0.4, last + 0.4],
            "tickvals": [0, *ticks, last],
            "ticktext": ["start", *map(str, ticks), "end"],
            "tickangle": 0,
            "zeroline": False,
        },
        yaxis={"title": "Total flow", "range": [lowest - margin, run.ideal_flow + margin]},
    )
