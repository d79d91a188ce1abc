"""The best plan rising and the bound falling, against time."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import plotly.graph_objects as go

from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.wording.text import plotly_text
from solver.model import Progress


def convergence_figure(
    histories: Mapping[str, Sequence[Progress]],
    unit: str = "",
    height: int = 260,
    *,
    has_costs: bool = False,
) -> go.Figure:
    """A solid line for each run's best objective, and a dashed one for its bound."""
    has_costs |= any(moment.costs for history in histories.values() for moment in history)
    measure = "After costs" if has_costs else "Throughput"
    figure = go.Figure()
    alone = len(histories) == 1
    for (label, history), colour in zip(histories.items(), cycle(palette.SERIES)):
        for name, values, is_bound in (
            ("Best plan", [moment.objective for moment in history], False),
            ("No plan can beat", [moment.upper_bound for moment in history], True),
        ):
            title = name if alone else plotly_text(label)
            figure.add_scatter(
                x=[moment.seconds for moment in history],
                y=values,
                name=title,
                legendgroup=title,
                showlegend=alone or not is_bound,
                mode="lines" if len(history) > 2 else "lines+markers",
                line={
                    "color": palette.BOUND if alone and is_bound else colour,
                    "dash": "dash" if is_bound else "solid",
                    "shape": "hv",
                },
                hovertemplate=f"{name}: %{{y:,.10~r}} at %{{x:.1f}} s",
            )
    return figure.update_layout(
        height=height,
        margin={"l": 0, "r": 0, "t": 30, "b": 0},
        legend=LEGEND_ON_TOP,
        xaxis={"title": "Seconds", "rangemode": "tozero"},
        yaxis={"title": f"{measure} ({plotly_text(unit)})" if unit else measure},
    )
