"""How the compared runs closed their gaps."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.compare.run_settings import describe_cuts
from pages.shared import charts
from pages.shared.charts.convergence import convergence_figure
from pages.shared.wording.labels import OUTCOMES, backend_title
from pages.shared.wording.text import count, md, plotly_text
from solver.formats import csv_bytes
from solver.storage import StoredRun
from solver.studies.figures import algorithm_style, algorithm_title

_MOST_MARKS = 12
_MARK = "background-color: rgba(230, 159, 0, 0.2)"
_HELP = {
    "Gap": "(bound − total) / total",
    "Iterations": "Plans that the master proposed and the subproblems checked. For Automatic and "
    "Annealing: steps of the local search, and blocks of time solved",
    "Nodes": "Branch-and-bound nodes, over all master solves",
}


def title_of(run: StoredRun) -> str:
    return algorithm_title(run.options.algorithm)


def _skipped(run: StoredRun) -> bool:
    return run.result is not None and run.result.skipped


def without_skipped(runs: Sequence[StoredRun]) -> list[StoredRun]:
    """Also names, on the page, those that it leaves out."""
    if left_out := ", ".join(title_of(run) for run in runs if _skipped(run)):
        st.caption(f"Not shown, because their models were too large to build: {left_out}.")
    return [run for run in runs if not _skipped(run)]


def race_view(runs: Sequence[StoredRun], unit: str, marked: Sequence[str] = ()) -> None:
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
        figure = race_figure(runs, unit, closer=closer, log_time=log_time)
        charts.show(figure, key="compare_race")
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(format="localized", help=_HELP.get(name))
        for name in ("Total", "Bound", "Iterations", "Nodes", "Cuts")
    }
    columns["Gap"] = st.column_config.NumberColumn(format="%.3f%%", help=_HELP["Gap"])
    columns["Seconds"] = st.column_config.NumberColumn(format="%.2f")
    table = pd.DataFrame(race_rows(runs)).style.map(lambda _: _MARK, subset=list(marked))
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="", row_height=28)
    _terms(runs)
    for run in runs:
        if run.error:
            st.error(f"**{title_of(run)}**: {md(run.error)}")
        for note in run.result.notes if run.result else ():
            st.caption(f"**{title_of(run)}**: {md(note)}")
    if conflict := next((r.result.conflict for r in runs if r.result and r.result.conflict), ()):
        st.warning("No plan keeps every rule: " + md("; ".join(v.message for v in conflict)))


def _terms(runs: Sequence[StoredRun]) -> None:
    options = runs[0].options
    backends = sorted({run.result.backend for run in runs if run.result}) or [options.backend]
    row = st.container(horizontal=True, vertical_alignment="center")
    row.caption(
        f"Each had up to {options.time_limit:g} s and {count(options.threads or 1, 'core')}, with "
        f"seed {options.seed}. MIP solver: {md(', '.join(map(backend_title, backends)))}. "
        + describe_cuts(options.cut_selection),
        width="stretch",
    )
    files = {
        "Table": lambda: csv_bytes(race_rows(runs)),
        "Curves": lambda: csv_bytes(_history_rows(runs)),
    }
    for label, content in files.items():
        row.download_button(
            f"{label} (CSV)",
            content,
            f"comparison {label.lower()}.csv",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )


def _history_rows(runs: Sequence[StoredRun]) -> list[dict[str, Any]]:
    return [
        {"algorithm": run.options.algorithm, **asdict(moment)}
        for run in runs
        for moment in run.history
    ]


def race_figure(
    runs: Sequence[StoredRun], unit: str, *, closer: bool = False, log_time: bool = False
) -> go.Figure:
    begun = [run for run in runs if run.history]
    figure = convergence_figure({title_of(run): run.history for run in begun}, unit, height=250)
    for index, run in enumerate(begun):
        colour, symbol = algorithm_style(run.options.algorithm)
        # A few marks along each line tell it from the others without colour.
        every = 1 + len(run.history) // _MOST_MARKS
        sizes = [6 * (moment % every == 0) for moment in range(len(run.history) - 1)]
        marks = {"symbol": symbol, "size": [*sizes, 11], "opacity": 1, "line_width": 0}
        for trace, is_total in zip(figure.data[2 * index :], (True, False), strict=False):
            name = plotly_text(title_of(run))
            trace.update(name=name, legendgroup=name, showlegend=is_total, line_color=colour)
            trace.update(mode="lines+markers", marker=marks)
    finals = [run.history[-1] for run in begun if not (run.error or _skipped(run))]
    totals = [final.total_flow for final in finals if final.total_flow is not None]
    if closer and totals:
        low, high = min(totals), max(final.upper_bound for final in finals)
        margin = max(0.15 * (high - low), 0.001 * high)
        figure.update_yaxes(range=[low - margin, high + margin])
    figure.update_xaxes(type="log" if log_time else "linear", dtick=1 if log_time else None)
    figure.update_yaxes(tickformat=",.10~g")
    return figure.update_layout(
        showlegend=True,
        legend_itemsizing="constant",
        uirevision=f"{runs[0].id} {closer} {log_time}",
    )


def race_rows(runs: Sequence[StoredRun]) -> list[dict[str, Any]]:
    rows = []
    for run in runs:
        state = run.result.status if run.state == "finished" and run.result else run.state
        row: dict[str, Any] = {
            "Algorithm": title_of(run),
            "Outcome": OUTCOMES["skipped" if _skipped(run) else state],
        }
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
