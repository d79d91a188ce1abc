"""A ranked bar chart of a few named things."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from pages.shared.charts import LEGEND_ON_TOP
from pages.shared.wording.text import plotly_text, shorten

MOST_BARS = 10


def ranking_figure(
    names: Sequence[str], series: Mapping[str, tuple[Sequence[float], str]], title: str
) -> go.Figure:
    """`series` has the values and the colour of each set of bars; later ones lie in front."""
    rows = list(range(min(len(names), MOST_BARS)))
    labels = [plotly_text(shorten(name, 48)) for name in names[:MOST_BARS]]
    bars = [
        go.Bar(
            name=label,
            x=list(values[:MOST_BARS]),
            y=rows,
            orientation="h",
            marker_color=colour,
            width=0.8 - 0.3 * place,
            hovertext=labels,
            hovertemplate="%{hovertext}: %{x:,.9~r}",
        )
        for place, (label, (values, colour)) in enumerate(series.items())
    ]
    return go.Figure(bars).update_layout(
        height=70 + 20 * max(len(rows), 4),
        margin={"l": 10, "r": 10, "t": 25 if len(series) > 1 else 5, "b": 10},
        barmode="overlay",
        showlegend=len(series) > 1,
        legend=LEGEND_ON_TOP,
        xaxis={"title": {"text": plotly_text(title), "standoff": 6}, "showgrid": True},
        yaxis={"tickvals": rows, "ticktext": labels, "autorange": "reversed", "zeroline": False},
    )
