"""The plots and strips below a Gantt chart's rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pages.shared.charts import palette
from pages.shared.charts.flow_lines import bends, corners
from pages.shared.wording.labels import arc_title
from solver.exports.series import ChainSeries, MarkingKind, Panel
from solver.flow.arrays import Floats, Ints

_MARKINGS: dict[MarkingKind, tuple[str, str]] = {
    "full": ("Full", palette.FULL),
    "empty": ("Empty", palette.EMPTY),
    "lower": ("Less capacity", palette.PURPLE),
    "higher": ("More capacity", palette.SKY),
    "measured": ("Stock reading", palette.ORANGE),
}


@dataclass(frozen=True)
class Line:
    label: str
    values: Sequence[float] | Floats | Ints  # for each period; of a level, at each border
    colour: str
    style: Literal["area", "line", "dotted", "columns", "hope"] = "area"


@dataclass(frozen=True)
class Plot:
    title: str
    unit: str
    lines: Sequence[Line]
    high: float
    low: float = 0
    kind: Literal["rate", "level", "count"] = "rate"
    note: str = ""
    height: int = 46


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colour: str
    shape: Literal["solid", "faint", "outline", "line", "dotted", "hatched", "pinned"] = "solid"


def chain_plots(series: ChainSeries) -> list[Plot]:
    """A plot for each panel of the series. Of two plans, the first is drawn in grey."""
    height = 90 if len(series.panels) == 1 else Plot.height
    return [
        Plot(
            panel.title,
            panel.unit,
            list(_lines(panel)),
            high=panel.limits[1] if panel.limits else panel.highest,
            low=panel.limits[0] if panel.limits else 0,
            kind="level" if panel.limits else "rate",
            note=panel.note,
            height=height,
        )
        for panel in series.panels
    ]


def _lines(panel: Panel) -> Iterator[Line]:
    *baseline, last = panel.lines
    for label in baseline:
        yield Line(label, panel.lines[label], palette.CURRENT, "line")
    yield Line(last, panel.lines[last], palette.PROPOSED, "line" if panel.limits else "area")
    if panel.ideal is not None:
        yield Line("No maintenance", panel.ideal, palette.ORANGE, "dotted")


def plot_data(plot: Plot) -> dict[str, Any]:
    lines = []
    for line in plot.lines:
        values = np.asarray(line.values, dtype=float)
        turns = bends(values) if plot.kind == "level" else corners(values)[:-1]
        kept = values[turns].round(2 if plot.high > 1000 else 9)
        lines.append(vars(line) | {"turns": turns.tolist(), "values": kept.tolist()})
    return vars(plot) | {"lines": lines, "ticks": [_tick(plot.low), _tick(plot.high)]}


def _tick(value: float) -> str:
    size, letter = (1e6, "M") if value >= 999_500 else (1e3, "k") if value >= 999.5 else (1, "")
    return f"{value / size:.3g}{letter}"


def strip_data(series: ChainSeries) -> list[dict[str, Any]]:
    """The strips that mark full piles and changed capacities. They show only the last plan."""
    return [
        {
            "label": arc_title(strip.label),
            "marks": [
                {
                    "first": span.first,
                    "end": span.last + 1,
                    "colour": palette.faded(_MARKINGS[span.kind][1], 0.35 if span.is_slight else 1),
                    "text": span.text,
                    **({"isMoment": True} if span.kind == "measured" else {}),
                }
                for span in strip.spans
                if span.plan in (None, series.plans[-1])
            ],
        }
        for strip in series.strips
    ]


def plot_legend(plots: Sequence[Plot], series: ChainSeries) -> Iterator[LegendEntry]:
    for line in (line for plot in plots for line in plot.lines):
        if line.style in ("dotted", "hope"):
            yield LegendEntry(line.label, line.colour, "line" if line.style == "hope" else "dotted")
        else:
            yield LegendEntry(line.label, line.colour)
    for plot in plots:
        if {"columns", "hope"} <= {line.style for line in plot.lines}:
            yield LegendEntry("Hoped for in vain", palette.BOUND, "hatched")
    kinds = {span.kind for strip in series.strips for span in strip.spans}
    yield from (LegendEntry(*key) for kind, key in _MARKINGS.items() if kind in kinds)
