"""How the compared runs closed their gaps, and where their time went."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.shared import charts, palette
from pages.shared.convergence import convergence_figure
from pages.shared.text import md, plotly_text
from pages.shared.workspace import Workspace
from solver.model import Progress
from solver.storage import Run
from solver.studies.figures import algorithm_style, algorithm_title

_STATES = {
    "queued": "Waiting",
    "running": "Running",
    "stopped": "Stopped",
    "interrupted": "Interrupted",
    "failed": "Failed",
    "optimal": "Proven best",
    "feasible": "Not proven",
    "infeasible": "No plan exists",
    "unknown": "No plan found",
}
_HELP = {
    "Gap": "(bound − total) / total",
    "Iterations": "Plans that the master proposed and the subproblems checked",
    "Nodes": "Branch-and-bound nodes, over all master solves",
}


def title_of(run: Run) -> str:
    return algorithm_title(run.options.algorithm)


def race_view(ws: Workspace, runs: Sequence[Run]) -> None:
    chart = st.container()
    row = st.container(horizontal=True, vertical_alignment="center")
    row.caption(
        "Solid: the best total so far. Dashed: the bound, which no plan can beat. "
        "Where they meet, the plan is proven best.",
        width="stretch",
    )
    closer = row.toggle("Zoom in on the finish", key="compare_closer")
    log_time = row.toggle("Log time", key="compare_log")
    with chart:
        figure = race_figure(runs, ws.scenario.unit, closer=closer, log_time=log_time)
        charts.show(figure, key="compare_race")
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format="localized", help=_HELP.get(name))
        for name in ("Total", "Bound", "Iterations", "Nodes", "Cuts")
    }
    columns["Gap"] = st.column_config.NumberColumn(format="%.3f%%", help=_HELP["Gap"])
    columns["Seconds"] = st.column_config.NumberColumn(format="%.2f")
    table = pd.DataFrame(race_rows(runs))
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="", row_height=28)
    for run in runs:
        if run.error:
            st.error(f"**{title_of(run)}**: {md(run.error)}")
        for note in run.result.notes if run.result else ():
            st.caption(f"**{title_of(run)}**: {md(note)}")
    if conflict := next((r.result.conflict for r in runs if r.result and r.result.conflict), ()):
        st.warning("No plan keeps every rule: " + md("; ".join(v.message for v in conflict)))


def race_figure(
    runs: Sequence[Run], unit: str, *, closer: bool = False, log_time: bool = False
) -> go.Figure:
    begun = [run for run in runs if run.history]
    figure = convergence_figure({title_of(run): run.history for run in begun}, unit, height=290)
    for index, run in enumerate(begun):
        colour, symbol = algorithm_style(run.options.algorithm)
        ends = {"symbol": symbol, "size": [0] * (len(run.history) - 1) + [11], "opacity": 1}
        for trace, is_total in zip(figure.data[2 * index :], (True, False), strict=False):
            name = plotly_text(title_of(run))
            trace.update(name=name, legendgroup=name, showlegend=is_total, line_color=colour)
            trace.update(mode="lines+markers", marker=ends)
    totals = [run.history[-1].total_flow for run in begun if run.history[-1].total_flow is not None]
    if closer and totals:
        low, high = min(totals), max(run.history[-1].upper_bound for run in begun)
        margin = max(0.15 * (high - low), 0.001 * high)
        figure.update_yaxes(range=[low - margin, high + margin])
    figure.update_xaxes(type="log" if log_time else "linear")
    figure.update_yaxes(tickformat=",.10~g")
    return figure.update_layout(showlegend=True, uirevision=f"{runs[0].id} {closer} {log_time}")


def race_rows(runs: Sequence[Run]) -> list[dict[str, Any]]:
    rows = []
    for run in runs:
        state = run.result.status if run.state == "finished" and run.result else run.state
        row: dict[str, Any] = {"Algorithm": title_of(run), "Outcome": _STATES[state]}
        row |= dict.fromkeys(("Total", "Bound", "Gap", "Seconds", "Iterations", "Nodes", "Cuts"))
        if run.history:
            last = run.history[-1]
            best = run.result or last
            row |= {
                "Total": best.total_flow,
                "Bound": best.upper_bound,
                "Gap": None if best.gap is None else 100 * best.gap,
                "Seconds": best.seconds,
                "Iterations": last.iterations,
                "Nodes": last.nodes,
                "Cuts": last.cuts,
            }
        rows.append(row)
    return rows


def time_split(runs: Sequence[Run]) -> None:
    ended = {title_of(run): run.history[-1] for run in runs if run.history and not run.active}
    if not ended:
        st.info("This appears once a run has ended.")
        return
    charts.show(split_figure(ended), key="compare_split")
    st.caption(
        "The master chooses when jobs start, and its time includes building its model. The "
        "subproblems find each period's flow and its cut. The rest is set-up and local search."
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
            y=[f"{plotly_text(title)}, {last.seconds:.1f} s" for title, last in finals.items()],
            x=[part / (total or 1) for part, total in zip(seconds, totals, strict=True)],
            customdata=seconds,
            marker_color=colour,
            texttemplate="%{x:.0%}",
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
