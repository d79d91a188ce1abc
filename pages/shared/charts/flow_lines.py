"""Flow and stock over time as lines, with a point only where they turn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.time_axis import axis_times
from pages.shared.wording.text import plotly_text, shorten
from solver.exports.series import flow_title
from solver.flow.arrays import Floats
from solver.model import Calendar, Scenario, formatting


def corners(values: np.ndarray) -> np.ndarray:
    """Where a series changes, with its two ends."""
    return np.append(np.flatnonzero(np.diff(values, prepend=np.nan) != 0), len(values))


def bends(levels: np.ndarray) -> np.ndarray:
    """Where a series changes its slope, with its two ends."""
    turning = np.abs(np.diff(levels, 2)) > 1e-9 * levels.max()
    return np.flatnonzero(np.concatenate(([True], turning, [True])))


def flow_line(
    label: str,
    calendar: Calendar | None,
    flow: Sequence[float] | Floats,
    colour: str,
) -> dict[str, Any]:
    values = np.asarray(flow, dtype=float)
    turns = corners(values)
    return {
        "type": "scatter",
        "name": plotly_text(shorten(label, 70)),
        "x": axis_times(calendar, turns + 1),
        "y": values[np.minimum(turns, len(values) - 1)],
        "mode": "lines",
        "line": {"shape": "hv", "color": colour, "width": 1 if len(turns) > 500 else 2},
        "fill": "tozeroy",
        "fillcolor": palette.faded(colour, 0.15),
        "hovertemplate": "%{y:,.6~r}",
    }


def stock_line(
    label: str, calendar: Calendar | None, levels: Floats, colour: str
) -> dict[str, Any]:
    """`levels` begins as period 1 does, and has one at the end of each period."""
    turns = bends(levels)
    return {
        "type": "scatter",
        "name": plotly_text(shorten(label, 70)),
        "x": axis_times(calendar, turns + 1),
        "y": levels[turns],
        "mode": "lines",
        "line": {"color": colour, "width": 1 if len(turns) > 500 else 2},
        "hovertemplate": "%{y:,.6~r}",
    }


def flow_figure(scenario: Scenario, flow: Sequence[float], height: int) -> go.Figure:
    title = flow_title(scenario)
    return go.Figure([flow_line(title, scenario.calendar, flow, palette.BLUE)]).update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 25, "b": 10},
        legend=LEGEND_ON_TOP,
        dragmode="zoom",
        xaxis={"title": None if scenario.calendar else {"text": "Period", "standoff": 4}},
        yaxis={
            "title": f"{title} ({plotly_text(formatting.rate_unit(scenario))})",
            "rangemode": "tozero",
            "fixedrange": True,
        },
    )
