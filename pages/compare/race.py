"""Charts and a table of compared runs: how they closed their gaps, and where their time went."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.compare.run_settings import settings_caption
from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.charts.convergence import convergence_figure
from pages.shared.wording.labels import OUTCOMES
from pages.shared.wording.text import md, plotly_text
from solver.algorithms import PAPER_ALGORITHMS
from solver.formats import csv_bytes
from solver.model import Progress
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
    """The runs that were not skipped as too large. A caption names those that were."""
    if left_out := ", ".join(title_of(run) for run in runs if _skipped(run)):
        st.caption(f"Not shown, because their models were too large to build: {left_out}.")
    return [run for run in runs if not _skipped(run)]


def race_view(runs: Sequence[StoredRun], unit: str, marked: Sequence[str]) -> None:
    chart = st.container()
    row = st.container(horizontal=True, vertical_alignment="center")
    row.caption(
        "Solid: the best plan so far. Dashed: the bound, which no plan can beat. "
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
        for name in ("Total", "After costs", "Bound", "Iterations", "Nodes", "Cuts")
    }
    columns["Gap"] = st.column_config.NumberColumn(format="%.3f%%", help=_HELP["Gap"])
    columns["Seconds"] = st.column_config.NumberColumn(format="%.2f")
    table = pd.DataFrame(race_rows(runs)).style.map(lambda _: _MARK, subset=list(marked))
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="", row_height=28)
    _settings_and_downloads(runs)
    for run in runs:
        if run.error:
            st.error(f"**{title_of(run)}**: {md(run.error)}")
        for note in run.result.notes if run.result else ():
            st.caption(f"**{title_of(run)}**: {md(note)}")
    if conflict := next((r.result.conflict for r in runs if r.result and r.result.conflict), ()):
        st.warning("No plan keeps every rule: " + md("; ".join(v.message for v in conflict)))


def _settings_and_downloads(runs: Sequence[StoredRun]) -> None:
    options = runs[0].options
    backends = sorted({run.result.backend for run in runs if run.result}) or [options.backend]
    row = st.container(horizontal=True, vertical_alignment="center")
    row.caption(settings_caption(options, backends), width="stretch")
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


def race_figure(runs: Sequence[StoredRun], unit: str, *, closer: bool, log_time: bool) -> go.Figure:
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
    totals = [final.objective for final in finals if final.objective is not None]
    if closer and totals:
        low, high = min(totals), max(final.upper_bound for final in finals)
        margin = max(0.15 * (high - low), 0.001 * abs(high))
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
    totals = ["Total"] + ["After costs"] * any(m.costs for run in runs for m in run.history)
    for run in runs:
        state = run.result.status if run.state == "finished" and run.result else run.state
        row: dict[str, Any] = {
            "Algorithm": title_of(run),
            "Outcome": OUTCOMES["skipped" if _skipped(run) else state],
        }
        row |= dict.fromkeys((*totals, "Bound", "Gap", "Seconds", "Iterations", "Nodes", "Cuts"))
        if run.history:
            last = run.history[-1]
            best = run.result or last
            row |= {
                **dict(zip(totals, (best.total_flow, best.objective), strict=False)),
                "Bound": best.upper_bound,
                "Gap": None if best.gap is None else 100 * best.gap,
                "Seconds": best.seconds,
                "Iterations": last.iterations,
                "Nodes": last.nodes,
                "Cuts": last.cuts,
            }
        rows.append(row)
    return rows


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
