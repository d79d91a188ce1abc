"""The axes that a Gantt chart and its flow plot share."""

from typing import Any
from unicodedata import east_asian_width

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.gantt_rows import Layout, stage_marks
from pages.shared.charts.time_axis import axis_times
from pages.shared.wording.text import plotly_text, shorten
from solver.model import Scenario, formatting

_MARGINS = 72
_LETTER_WIDTH = 6.0


def _letters_wide(text: str) -> float:
    return sum(2 if east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def chart_layout(
    scenario: Scenario, layout: Layout, periods: tuple[int, int], gantt: int, flow: int
) -> dict[str, Any]:
    span = axis_times(scenario.calendar, [periods[0], periods[1] + 1]).tolist()
    labels = [shorten(label, 32) for label in layout.labels]
    left = max(65, 12 + _LETTER_WIDTH * max(map(_letters_wide, labels), default=0))
    shapes, annotations = stage_marks(layout)
    if scenario.freeze_before and scenario.freeze_before > periods[0]:
        until = axis_times(scenario.calendar, [scenario.freeze_before]).tolist()[0]
        frozen = {"type": "rect", "x0": span[0], "x1": until, "yref": "paper", "y0": 0, "y1": 1}
        style = {"fillcolor": palette.faded(palette.SKY, 0.15), "line": {"width": 0}}
        shapes.append(frozen | style | {"layer": "below", "name": "Frozen", "showlegend": True})
    return {
        "height": gantt + flow + _MARGINS,
        # Fixed margins: with automatic ones, Plotly draws every bar again for each that grows.
        "margin": {
            "l": left,
            "r": 110 if annotations else 20,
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
            "anchor": "y2" if flow else "y",
            "showgrid": True,
            "automargin": False,
        },
        "yaxis": {
            "domain": [(flow + 12 * bool(flow)) / (gantt + flow), 1],
            "range": [max(len(layout.labels), 1) - 0.5, -0.5],
            "tickvals": list(range(len(layout.labels))),
            "ticktext": [plotly_text(label) for label in labels],
            "fixedrange": True,
            "showgrid": False,
            "zeroline": False,
            "automargin": False,
        },
        "yaxis2": {
            "domain": [0, max(flow, 1) / (gantt + flow)],
            "title": {"text": f"Flow ({plotly_text(formatting.rate_unit(scenario))})"},
            "visible": bool(flow),
            "rangemode": "tozero",
            "fixedrange": True,
            "automargin": False,
        },
    }
