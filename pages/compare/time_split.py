"""Where the compared runs' time went."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from pages.compare.race import title_of
from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.wording.text import plotly_text
from solver.algorithms import PAPER_ALGORITHMS
from solver.model import Progress
from solver.storage import StoredRun


def time_split(runs: Sequence[StoredRun]) -> None:
    ended = {title_of(run): run.history[-1] for run in runs if run.history and not run.active}
    if not ended:
        st.info("This appears once a run has ended.")
        return
    charts.show(split_figure(ended), key="compare_split")
    others = ""
    if any(run.options.algorithm not in PAPER_ALGORITHMS for run in runs):
        others = (
            "Automatic and Annealing search over cuts, so that counts as master time, as does all "
            "of the direct MIP. "
        )
    st.caption(
        "The master chooses when jobs start, and its time includes building its model. The "
        f"subproblems find each period's flow and its cut. {others}The rest is set-up."
    )


def split_figure(finals: dict[str, Progress]) -> go.Figure:
    master = [last.master_seconds for last in finals.values()]
    subproblems = [last.subproblem_seconds for last in finals.values()]
    # Work on several cores at once can add up to more than the clock shows.
    totals = [max(p.seconds, p.master_seconds + p.subproblem_seconds) for p in finals.values()]
    rest = [t - m - s for t, m, s in zip(totals, master, subproblems, strict=True)]
    figure = go.Figure()
    for name, seconds, colour in (
        ("Master", master, palette.BLUE),
        ("Subproblems", subproblems, palette.ORANGE),
        ("The rest", rest, palette.GREY),
    ):
        figure.add_bar(
            name=name,
            orientation="h",
            y=[f"{plotly_text(title)}, {last.seconds:.2f} s" for title, last in finals.items()],
            x=[part / (total or 1) for part, total in zip(seconds, totals, strict=True)],
            customdata=seconds,
            marker_color=colour,
            texttemplate="%{x:.0%}",
            textfont_color="white" if colour == palette.BLUE else "black",
            textposition="inside",
            insidetextanchor="middle",
            hovertemplate="%{customdata:.2f} s",
        )
    return figure.update_layout(
        barmode="stack",
        height=110 + 45 * len(finals),
        margin={"l": 0, "r": 10, "t": 30, "b": 0},
        legend=charts.LEGEND_ON_TOP | {"traceorder": "normal"},
        uniformtext={"minsize": 11, "mode": "hide"},
        xaxis={"title": "Share of the run's time", "tickformat": ".0%", "range": [0, 1]},
        yaxis={"autorange": "reversed"},
    )
