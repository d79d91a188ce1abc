"""Below the chart: the moves, the costliest outages, and how the last run went."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.shared import charts
from pages.shared.charts.convergence import convergence_figure
from pages.shared.state.shown_plan import shown_plan
from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import move_title, with_unit
from pages.shared.wording.text import count, md, rounded
from solver.algorithms import ALGORITHMS
from solver.exports.outcome import counting_costs
from solver.model import Progress, Scenario, formatting, moved_jobs
from solver.model.campaigns import as_moves, campaigns

_ENDINGS = {
    "optimal": "proved its plan the best",
    "feasible": "found a plan",
    "infeasible": "proved that no plan exists",
    "unknown": "found no plan",
}


def plan_details(ws: Workspace) -> None:
    parts = {"Moves": _moves, "Costliest outages": _costliest, "Last run": _last_run}
    tabs = st.tabs(list(parts), key="plan_tables", on_change="rerun")
    for tab, draw in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                draw(ws)


def _moves(ws: Workspace) -> None:
    scenario = ws.scenario
    moves = as_moves(scenario, ws.plan, moved_jobs(scenario, ws.plan))
    jobs = sorted(map(scenario.job, moves), key=lambda job: ws.plan[job.name])
    if not jobs:
        st.caption("No job is moved from the current plan. Optimise, or drag a bar.")
        return
    columns = {
        "Current start": [_moment(scenario, job.current_start) for job in jobs],
        "Proposed start": [_moment(scenario, ws.plan[job.name]) for job in jobs],
        "Move": [formatting.shift(scenario, ws.plan[job.name] - job.current_start) for job in jobs],
    }
    together = campaigns(scenario, ws.plan)
    columns["Job"] = [move_title(together.get(job.name, (job.name,))) for job in jobs]
    _job_table(scenario, [job.name for job in jobs], columns)


def _costliest(ws: Workspace) -> None:
    scenario = ws.scenario
    shares = {job: share for job, share in shown_plan(ws).losses.shares().items() if share > 0}
    if not shares:
        st.caption("No outage costs any flow.")
        return
    columns = {
        "Start": [_moment(scenario, ws.plan[job]) for job in shares],
        "Length": [formatting.length(scenario, scenario.job(job).duration) for job in shares],
        "Loss": [rounded(share) for share in shares.values()],
    }
    _job_table(scenario, list(shares), columns)


def _moment(scenario: Scenario, period: int) -> object:
    return scenario.calendar.begins(period) if scenario.calendar else period


def _job_table(scenario: Scenario, names: list[str], columns: dict[str, Any]) -> None:
    jobs = [scenario.job(name) for name in names]
    table = pd.DataFrame({"Job": names, "Equipment": [", ".join(job.arcs) for job in jobs]})
    if any(job.description for job in jobs):
        table["Description"] = [job.description for job in jobs]
    if any(job.crews for job in jobs):
        columns = columns | {"Crews": [", ".join(job.crews) for job in jobs]}
    table = table.assign(**columns)
    date = st.column_config.DatetimeColumn(format="ddd YYYY-MM-DD HH:mm")
    styles = {str(name): date for name in table.select_dtypes("datetime")}
    styles["Loss"] = st.column_config.NumberColumn(with_unit(scenario, "Loss"), format="localized")
    st.dataframe(table, hide_index=True, column_config=styles)


def _convergence(scenario: Scenario, history: Sequence[Progress]) -> None:
    counting = counting_costs(scenario)
    figure = convergence_figure({"Run": history}, scenario.unit, has_costs=bool(counting))
    charts.show(figure, key="last_run")
    if counting:
        st.caption(md(f"This is not what is shipped, but what is left of that{counting}."))


def _last_run(ws: Workspace) -> None:
    if ws.live:
        _convergence(ws.scenario, ws.live.history)
        return
    if not (result := ws.result):
        st.caption("This scenario has not been optimised as a whole yet.")
        return
    if ws.out_of_date:
        st.warning("The scenario has been edited since. This run is of an earlier version.")
    method = ALGORITHMS[result.algorithm].title if result.algorithm in ALGORITHMS else "The run"
    st.markdown(md(f"{method}: {_ENDINGS[result.status]} in {result.seconds:.1f} s."))
    if result.history:
        last = result.history[-1]
        _convergence(ws.scenario, result.history)
        st.expander("Solver figures").caption(
            f"{count(last.cuts, 'cut')} · {count(last.nodes, 'node')} · "
            f"{last.master_seconds:.1f} s in the master, "
            f"{last.subproblem_seconds:.1f} s in subproblems, summed over the cores"
        )
