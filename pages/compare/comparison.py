"""The ways of looking at one comparison. Only the chosen one is drawn."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from pages.compare.race import race_view, time_split, title_of, without_skipped
from pages.shared.charts.gantt import Gantt, show_gantt
from pages.shared.charts.gantt.plots import chain_plots
from pages.shared.state import services
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.polling import polling
from pages.shared.wording.text import count, md
from solver.analysis.losses import LossAnalysis
from solver.exports.series import chain_series
from solver.flow import Evaluator
from solver.model import formatting, moved_jobs
from solver.storage import StoredRun
from solver.studies.saved import SavedStudies

RACE, SPLIT, PLANS = "Bound and best total", "Master and subproblems", "Plans side by side"
_ROWS = 8
_HEIGHT, _HEIGHT_OVER_STOCK = 380, 480


def view_input(views: Sequence[str], key: str, default: str = RACE) -> str:
    return st.segmented_control(
        "View", views, default=default, required=True, key=key, label_visibility="collapsed"
    )


def show_view(
    ws: Workspace, view: str, runs: Sequence[StoredRun], unit: str = "", marked: Sequence[str] = ()
) -> None:
    """Draws a view, live while runs are under way. The table highlights the `marked` columns."""

    def draw(now: Sequence[StoredRun]) -> None:
        if view == RACE:
            race_view(now, unit, marked)
        else:
            time_split(without_skipped(now))

    under_way = any(run.active for run in runs)
    if under_way and SavedStudies().running():
        st.warning("A study is running, and shares the cores with these runs.")
    if view == PLANS:
        plans_side_by_side(ws, without_skipped(runs))
    if under_way:
        _live(ws, runs, None if view == PLANS else draw)
    elif view != PLANS:
        draw(runs)


@polling(1)
def _live(
    ws: Workspace, runs: Sequence[StoredRun], draw: Callable[[Sequence[StoredRun]], None] | None
) -> None:
    """With nothing to `draw`, it only waits for the end, and then refreshes the page."""
    now = [fresh for run in runs if (fresh := ws.store.runs.get(run.id))]
    if not any(run.active for run in now):
        st.rerun()
    if draw:
        draw(now)


def plans_side_by_side(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    """A Gantt chart over the flow for each run's plan, all on the same rows and scales."""
    results = {title_of(run): run.result for run in runs if run.result and run.result.starts}
    if not results:
        st.info("Plans appear here as their runs end.")
        return
    scenario = ws.scenario_of(runs[0])
    key = ws.store.folder, runs[0].revision
    evaluator = services.revision_evaluator(*key, ws.entry.name)
    current = services.evaluation((str(key[0]), key[1]), evaluator, None)
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    costliest = _costliest_arcs(key, evaluator)
    arcs = left.multiselect(
        "Equipment",
        costliest,
        placeholder="All" if len(costliest) <= _ROWS else f"The {_ROWS} whose outages cost most",
    )
    right.caption("Drag along the dates to zoom all the charts. Grey marks where a job came from.")
    cells = [cell for _ in range(0, len(results), 2) for cell in st.columns(2, gap="medium")]
    evaluations = {
        title: services.evaluation((*key, runs[0].id, title), evaluator, result.starts)
        for title, result in results.items()
    }
    everyone = chain_series(evaluator, {"Current": current, **evaluations})
    for place, (title, result) in enumerate(results.items()):
        series = chain_series(evaluator, {"Current": current, title: evaluations[title]})
        plots = zip(chain_plots(series), chain_plots(everyone), strict=True)
        gantt = Gantt(
            scenario,
            result.starts,
            series,
            [replace(own, high=shared.high) for own, shared in plots],
            arcs=arcs or costliest[:_ROWS],
            time_key=f"compare_{runs[0].id}",
            height=f"{_HEIGHT_OVER_STOCK if scenario.stockpiles else _HEIGHT}px",
        )
        total = md(formatting.amount(scenario, result.total_flow or 0))
        moved = count(len(moved_jobs(scenario, result.starts)), "job")
        with cells[place]:
            st.markdown(f"**{title}** · carries {total} · {moved} moved")
            show_gantt(gantt, f"compare_plan_{place}")


@st.cache_data(show_spinner=False, max_entries=8)
def _costliest_arcs(key: object, _evaluator: Evaluator) -> list[str]:
    scenario = _evaluator.scenario
    lost: dict[str, float] = {}
    for job, share in LossAnalysis(_evaluator, scenario.current_plan).shares().items():
        for arc in scenario.machines_of(scenario.job(job)):
            lost[arc] = lost.get(arc, 0) + share
    return sorted(lost, key=lambda arc: -lost[arc])
