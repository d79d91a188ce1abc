"""Flow and stock over time as Plotly lines, with a point only where they turn."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.wording.text import plotly_text, shorten
from solver.exports.series import flow_title
from solver.flow.arrays import Floats, Ints
from solver.model import Calendar, Scenario, formatting
from solver.model.readings import stocktakes


def corners(values: np.ndarray) -> np.ndarray:
    """The indices at which a series changes, with its two ends."""
    return np.append(np.flatnonzero(np.diff(values, prepend=np.nan) != 0), len(values))


def bends(levels: np.ndarray) -> np.ndarray:
    """The indices at which a series changes its slope, with its two ends."""
    turning = np.abs(np.diff(levels, 2)) > 1e-9 * levels.max()
    return np.flatnonzero(np.concatenate(([True], turning, [True])))


def flow_line(
    label: str, calendar: Calendar | None, flow: Sequence[float] | Floats, colour: str
) -> dict[str, Any]:
    """A filled line of steps, from a flow for each period."""
    values = np.asarray(flow, dtype=float)
    line = _line(label, calendar, corners(values), np.append(values, values[-1]), colour)
    line["line"]["shape"] = "hv"
    return line | {"fill": "tozeroy", "fillcolor": palette.faded(colour, 0.15)}


def stock_line(
    label: str, calendar: Calendar | None, levels: Floats, colour: str
) -> dict[str, Any]:
    """A line through the opening stock, and the level at the end of each period."""
    return _line(label, calendar, bends(levels), levels, colour)


def reading_marks(scenario: Scenario, calendar: Calendar | None, colour: str) -> dict[str, Any]:
    """A diamond at the stock of all piles together, for each time that it was recorded."""
    taken = stocktakes(scenario)
    return {
        "type": "scatter",
        "name": "Stock reading",
        "x": axis_times(calendar, [each.period for each in taken]),
        "y": [sum(each.measured) for each in taken],
        "mode": "markers",
        "marker": {"color": colour, "symbol": "diamond", "size": 9},
        "hovertemplate": "%{y:,.6~r}",
        "showlegend": False,
    }


def _line(
    label: str, calendar: Calendar | None, turns: Ints, values: Floats, colour: str
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "name": plotly_text(shorten(label, 70)),
        "x": axis_times(calendar, turns + 1),
        "y": values[turns],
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


def axis_time(calendar: Calendar | None, period: int) -> datetime | float:
    """Where a period begins on a chart's axis. With no calendar, its number marks its middle."""
    return calendar.begins(period) if calendar else period - 0.5


def axis_times(calendar: Calendar | None, periods: Sequence[int] | np.ndarray) -> Any:
    """`axis_time` for many periods, as an array, which Plotly does not check item by item."""
    steps = np.asarray(periods, dtype=np.int64) - 1
    if calendar is None:
        return steps + 0.5
    step = np.timedelta64(calendar.period, "m")
    return (np.datetime64(calendar.start, "m") + steps * step).astype(str)
