"""Jobs under way over time: a plot for each group of jobs, with its limit."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.flow_lines import corners
from pages.shared.charts.time_axis import axis_times
from pages.shared.wording.labels import group_title
from pages.shared.wording.text import plotly_text, shorten
from solver.analysis.crowding import JobGroup, block_peaks
from solver.flow.arrays import Ints
from solver.model import Scenario

Counts = Mapping[str, Ints]  # by the plan's label, the current plan first
Plots = Sequence[tuple[JobGroup, Counts]]

_MOST_STEPS = 400  # more than these run together on a laptop's screen
_SITE_HEIGHT, _HEIGHT, _GAP, _TOP, _BOTTOM = 96, 48, 26, 26, 42


def block_size(scenario: Scenario, plots: Plots, span: tuple[int, int]) -> int:
    """The periods to draw as one step: 1 if every change can be seen, or else whole days."""
    first, last = span
    lines = (line[first - 1 : last] for _, counts in plots for line in counts.values())
    if all(len(corners(line)) <= _MOST_STEPS for line in lines):
        return 1
    day = max(1, timedelta(days=1) // scenario.calendar.period) if scenario.calendar else 1
    return day * -(-(last - first + 1) // (_MOST_STEPS * day))


def crowding_figure(
    scenario: Scenario, plots: Plots, span: tuple[int, int], sides: tuple[float, float]
) -> go.Figure:
    """`span` is the first and last period; `sides` are the left and right margins, in pixels."""
    size, ends = block_size(scenario, plots, span), [span[0], span[1] + 1]
    times = axis_times(scenario.calendar, ends).tolist()
    heights = [_SITE_HEIGHT if group.kind == "site" else _HEIGHT for group, _ in plots]
    top = whole = sum(heights) + _GAP * len(plots)
    traces: list[dict[str, Any]] = []
    axes, titles = {}, []
    for number, ((group, counts), height) in enumerate(zip(plots, heights, strict=True), 1):
        top -= _GAP
        shown = {label: line[span[0] - 1 : span[1]] for label, line in counts.items()}
        lines = [*_lines(scenario, shown, span[0], size), *_limit_line(group, times)]
        traces += (line | {"yaxis": f"y{number}"} for line in lines)
        axes[f"yaxis{number}"] = _scale(group, shown) | {
            "domain": [(top - height) / whole, top / whole]
        }
        titles.append(_title(group, shown) | {"y": top / whole})
        top -= height
    named = set()
    for trace in traces:
        trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in named}
        named.add(trace["name"])
    layout = {
        "height": whole + _TOP + _BOTTOM,
        "margin": {"l": sides[0], "r": sides[1], "t": _TOP, "b": _BOTTOM, "autoexpand": False},
        "legend": LEGEND_ON_TOP,
        "showlegend": True,
        "dragmode": "zoom",
        "hovermode": "x unified",
        "annotations": titles,
        "xaxis": {
            "type": "date" if scenario.calendar else "linear",
            "title": None if scenario.calendar else {"text": "Period", "standoff": 4},
            "range": times,
            "hoverformat": "%a %Y-%m-%d %H:%M" if scenario.calendar else ",d",
            "anchor": f"y{len(plots)}",
            "showgrid": True,
            "automargin": False,
        },
    }
    return go.Figure(traces, layout | axes)


def _lines(scenario: Scenario, counts: Counts, first: int, size: int) -> Iterator[dict[str, Any]]:
    """The current plan is a grey area, so that it shows under the proposed plan's line."""
    steps = np.array([block_peaks(line, size) for line in counts.values()])
    # The plans share their points, so that the pointer reads both at one time.
    turns = np.unique(np.concatenate([corners(line) for line in steps]))
    for place, (label, line) in enumerate(zip(counts, steps, strict=True)):
        is_baseline = place < len(counts) - 1
        colour = palette.CURRENT if is_baseline else palette.PROPOSED
        yield {
            "type": "scatter",
            "name": label,
            "x": axis_times(scenario.calendar, turns + first),
            "y": line[np.minimum(turns, len(line) - 1)],
            "mode": "lines",
            "line": {"shape": "hv", "color": colour, "width": 1 if is_baseline else 1.5},
            "fill": "tozeroy",
            "fillcolor": palette.faded(colour, 0.45 if is_baseline else 0.1),
            "hovertemplate": "%{y:,d} at once",
        }


def _limit_line(group: JobGroup, times: list[Any]) -> Iterator[dict[str, Any]]:
    if group.limit is not None:
        yield {
            "type": "scatter",
            "name": "Limit",
            "x": times,
            "y": [group.limit] * 2,
            "mode": "lines",
            "line": {"color": palette.VERMILION, "width": 1.5, "dash": "dash"},
            "hoverinfo": "skip",
        }


def _scale(group: JobGroup, counts: Counts) -> dict[str, Any]:
    highest = max(1, group.limit or 0, *(int(line.max()) for line in counts.values()))
    middle = [highest // 2] * (group.kind == "site")
    return {
        "range": [0, 1.08 * highest],
        "tickvals": sorted({0, *middle, highest}),
        "ticksuffix": " jobs",
        "labelalias": {"0 jobs": "0", "1 jobs": "1 job"},
        "fixedrange": True,
        "automargin": False,
    }


def _title(group: JobGroup, counts: Counts) -> dict[str, Any]:
    peaks = (f"{label.lower()} up to {line.max():,}" for label, line in counts.items())
    limit = "no limit" if group.limit is None else f"limit {group.limit:,}"
    name = plotly_text(shorten(group_title(group.kind, group.name), 40))
    return {
        "text": f"<b>{name}</b> · {' · '.join((*peaks, limit))}",
        "font": {"size": 12},
        "xref": "paper",
        "yref": "paper",
        "x": 0,
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
    }
