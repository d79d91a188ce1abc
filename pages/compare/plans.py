"""The compared runs' plans: a Gantt chart over the flow for each, on the same rows and scales."""

from collections.abc import Sequence

import streamlit as st

from pages.compare.race import title_of
from pages.shared import charts
from pages.shared.charts.gantt import plan_figure
from pages.shared.charts.time_axis import axis_time
from pages.shared.state import services
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count, md
from solver.analysis import LossAnalysis
from solver.exports.series import chain_series
from solver.flow import Evaluator
from solver.model import Scenario, formatting, moved_jobs
from solver.storage import StoredRun

_ROWS = 8


def plans_side_by_side(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    results = {title_of(run): run.result for run in runs if run.result and run.result.starts}
    if not results:
        st.info("Plans appear here as their runs end.")
        return
    scenario = ws.scenario_of(runs[0])
    key = ws.store.folder, runs[0].revision
    evaluator = services.revision_evaluator(*key, ws.entry.name)
    current = services.evaluation((str(key[0]), key[1]), evaluator, None)
    left, right = st.columns(2, gap="medium")
    costliest = _costliest_arcs(key, evaluator)
    arcs = left.multiselect(
        "Equipment",
        costliest,
        placeholder="All" if len(costliest) <= _ROWS else f"The {_ROWS} whose outages cost most",
    )
    with right:
        span = _span_slider(scenario)
    cells = [cell for _ in range(0, len(results), 2) for cell in st.columns(2, gap="medium")]
    evaluations = {
        title: services.evaluation((*key, runs[0].id, title), evaluator, result.starts)
        for title, result in results.items()
    }
    everyone = chain_series(evaluator, {"Current": current, **evaluations})
    scales = {
        f"yaxis{number}_range": [0, 1.05 * panel.highest]
        for number, panel in enumerate(everyone.panels, 2)
        if panel.limits is None
    }
    for cell, (title, result) in zip(cells, results.items(), strict=False):
        series = chain_series(evaluator, {"Current": current, title: evaluations[title]})
        figure = plan_figure(
            scenario,
            {"Current": scenario.current_plan, title: result.starts},
            series,
            arcs=arcs or costliest[:_ROWS],
            rows="equipment",
        )
        # Half a page has no room for the names and the key at the right.
        figure.layout.annotations = [note for note in figure.layout.annotations if not note.x]
        figure.update_layout(margin_r=10, xaxis_range=span, uirevision=str(span), **scales)
        total = md(formatting.amount(scenario, result.total_flow or 0))
        moved = count(len(moved_jobs(scenario, result.starts)), "job")
        with cell:
            st.markdown(f"**{title}** · {total} · {moved} moved")
            charts.show(figure, key=f"compare_plan_{title}")
    if scenario.stockpiles:
        st.caption("Green marks when a stockpile is full, and red when it is empty.")
    if scenario.capacity_changes:
        st.caption(
            "Pink marks less capacity than usual, and light blue more. "
            "The dotted line is the flow with no maintenance."
        )


@st.cache_data(show_spinner=False, max_entries=8)
def _costliest_arcs(key: object, _evaluator: Evaluator) -> list[str]:
    scenario = _evaluator.scenario
    lost: dict[str, float] = {}
    for job, share in LossAnalysis(_evaluator, scenario.current_plan).shares().items():
        for arc in scenario.job(job).arcs:
            lost[arc] = lost.get(arc, 0) + share
    return sorted(lost, key=lambda arc: -lost[arc])


def _span_slider(scenario: Scenario) -> list[object]:
    """One zoom for all the charts."""
    stops = sorted({max(1, round(scenario.horizon * step / 100)) for step in range(101)})
    first, last = st.select_slider(
        "Time shown",
        stops,
        (stops[0], stops[-1]),
        format_func=lambda period: formatting.when(scenario, period),
    )
    return [axis_time(scenario.calendar, period) for period in (first, last + 1)]
