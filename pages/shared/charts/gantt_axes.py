"""The axes that a Gantt chart and the plots below it share."""

from collections.abc import Sequence
from typing import Any
from unicodedata import east_asian_width

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.gantt_rows import Layout, stage_marks
from pages.shared.charts.panels import Plot
from pages.shared.charts.time_axis import axis_times
from pages.shared.wording.text import plotly_text, shorten
from solver.model import Scenario

_MARGINS = 72
_LETTER_WIDTH = 6.0
_TICKS_WIDTH, _TITLE_WIDTH = 42, 66


def _letters_wide(text: str) -> float:
    return sum(2 if east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def chart_layout(
    scenario: Scenario, layout: Layout, periods: tuple[int, int], gantt: int, plots: Sequence[Plot]
) -> dict[str, Any]:
    span = axis_times(scenario.calendar, [periods[0], periods[1] + 1]).tolist()
    labels = [shorten(label, 32) for label in layout.labels]
    names = [*labels, *(name for plot in plots for name in plot.axis.get("ticktext", ()))]
    least = _TICKS_WIDTH + _TITLE_WIDTH if any(plot.title for plot in plots) else 65
    left = max(least, 12 + _LETTER_WIDTH * max(map(_letters_wide, names), default=0))
    shapes, annotations = stage_marks(layout)
    # The first gap is taken from the Gantt chart's own height.
    height = gantt + sum(plot.gap + plot.height for plot in plots) - (plots[0].gap if plots else 0)
    axes, bottom = {}, 0
    for number, plot in reversed(list(enumerate(plots, 2))):
        domain = [bottom / height, (bottom + plot.height) / height]
        fixed = {"domain": domain, "fixedrange": True, "automargin": False}
        axes[f"yaxis{number}"] = plot.axis | fixed
        annotations += _beside(plot, sum(domain) / 2)
        bottom += plot.height + plot.gap
    if scenario.freeze_before and scenario.freeze_before > periods[0]:
        until = axis_times(scenario.calendar, [scenario.freeze_before]).tolist()[0]
        frozen = {"type": "rect", "x0": span[0], "x1": until, "yref": "paper", "y0": 0, "y1": 1}
        style = {"fillcolor": palette.faded(palette.SKY, 0.15), "line": {"width": 0}}
        shapes.append(frozen | style | {"layer": "below", "name": "Frozen", "showlegend": True})
    return {
        "height": height + _MARGINS,
        # Fixed margins: with automatic ones, Plotly draws every bar again for each that grows.
        "margin": {
            "l": left,
            "r": 110 if any(note["x"] for note in annotations) else 20,
            "t": 30,
            "b": 42,
            "autoexpand": False,
        },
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
            "anchor": f"y{len(plots) + 1}" if plots else "y",
            "showgrid": True,
            "automargin": False,
        },
        "yaxis": {
            "domain": [bottom / height, 1],
            "range": [max(len(layout.labels), 1) - 0.5, -0.5],
            "tickvals": list(range(len(layout.labels))),
            "ticktext": [plotly_text(label) for label in labels],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
            "automargin": False,
        },
        **axes,
    }


def _beside(plot: Plot, middle: float) -> list[dict[str, Any]]:
    """The plot's title and note. A title that is turned on its side would not fit."""
    place = {"xref": "paper", "yref": "paper", "y": middle, "yanchor": "middle", "showarrow": False}
    title = {"x": 0, "xanchor": "right", "xshift": -_TICKS_WIDTH, "align": "right"}
    note = {"x": 1, "xanchor": "left", "align": "left", "font": {"size": 11}}
    texts = (title, plot.title), (note, plot.note)
    return [place | side | {"text": text} for side, text in texts if text]
