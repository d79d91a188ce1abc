"""The Gantt chart over flow and stock, with its filter, and the panel for the clicked job."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.plan.costs import loss_shares
from pages.plan.crowding import crowding_section
from pages.plan.move_job import move_panel
from pages.plan.selection import Filter, Selection, around, select_outages
from pages.shared import charts
from pages.shared.charts.gantt import plan_figure
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import callback
from pages.shared.widgets.notices import notify
from pages.shared.widgets.period_slider import span_slider
from pages.shared.wording.labels import job_title
from pages.shared.wording.text import count
from solver.analysis import arc_stages
from solver.exports.series import chain_series
from solver.model import Scenario, moved_jobs

_KINDS = {"all": "All", "costly": "Costly", "moved": "Moved"}
_ROWS = {"auto": "Automatic", "equipment": "Equipment", "job": "Job", "stage": "Stage"}
_GANTT_HEIGHT = 320
# With stockpiles the Gantt chart gives up rows, so that the stock is on the same screen.
_GANTT_HEIGHT_OVER_STOCK, _ROWS_OVER_STOCK = 168, 12


def timeline(ws: Workspace) -> None:
    scenario, costs, stage_of = ws.scenario, loss_shares(ws), arc_stages(ws.scenario)
    toolbar = st.container(horizontal=True, vertical_alignment="center")
    with toolbar:
        job = _job_picker(ws, list(costs))
        with st.popover("Filter", icon=":material/filter_list:", key="plan_filter"):
            wanted = _filter(ws, stage_of)
        close_up = around(scenario, scenario.job(job), ws.plan[job], wanted) if job else None
        zoomed = close_up and st.toggle("Zoom in", True, key="zoom_to_job", persist_state="session")
    wanted = close_up if close_up and zoomed else wanted
    drawn = select_outages(scenario, ws.plan, costs, stage_of, wanted, job)
    toolbar.caption(_summary(scenario, drawn, bool(zoomed)), width="stretch")
    if ws.has_proposal:
        with toolbar:
            _proposal_buttons(ws)
    # A changed figure loses its zoom, so a bar that has just been clicked gets no ring.
    just_clicked = not zoomed and st.session_state.get("clicked_bar") == (ws.key, job)
    with st.container(horizontal=True, wrap=False):
        key = f"gantt_{st.session_state.get('gantt_resets', 0)}"
        figure = _figure(ws, drawn, wanted, None if just_clicked else job)
        with st.container():
            on_select = callback(_pick_clicked, ws, key)
            charts.show(figure, key=key, on_select=on_select, selection_mode="points")
            margin = figure.layout.margin
            crowding_section(ws, (wanted.first, wanted.last), (margin.l, margin.r))
        if job:
            with st.container(border=True, width=390):
                move_panel(ws, job)
                st.button("Close", type="tertiary", on_click=_close_panel, args=[ws])


def _picker_key(ws: Workspace) -> str:
    return f"picked_job_{ws.id}"


def _job_picker(ws: Workspace, jobs: list[str]) -> str | None:
    return st.selectbox(
        "Job to move",
        jobs,
        index=None,
        format_func=lambda name: job_title(ws.scenario.job(name)),
        key=_picker_key(ws),
        placeholder="Click a bar, or find a job",
        label_visibility="collapsed",
        width=250,
    )


def _pick_clicked(ws: Workspace, key: str) -> None:
    for point in st.session_state[key]["selection"]["points"]:
        if (name := point.get("customdata")) in ws.plan:
            st.session_state[_picker_key(ws)] = name
            st.session_state["clicked_bar"] = (ws.key, name)


def _close_panel(ws: Workspace) -> None:
    st.session_state[_picker_key(ws)] = None
    # Only a new key clears a chart's selection, and lets the same bar be clicked again.
    st.session_state["gantt_resets"] = st.session_state.get("gantt_resets", 0) + 1


def _filter(ws: Workspace, stage_of: dict[str, str]) -> Filter:
    def kept(name: str) -> dict[str, Any]:
        return {"key": f"filter_{name}_{ws.id}", "persist_state": "session"}

    def choice(label: str, options: dict[str, str]) -> Any:
        default, titles = next(iter(options)), options.__getitem__
        return st.segmented_control(
            label, options, default=default, required=True, format_func=titles, **kept(label)
        )

    only, rows = choice("Outages", _KINDS), choice("A row for each", _ROWS)
    first, last = span_slider(ws.scenario, f"filter_span_{ws.id}")
    stages = list(dict.fromkeys(stage_of.values()))
    piles = [pile.name for pile in ws.scenario.stockpiles]
    most_rows = _ROWS_OVER_STOCK if piles else Filter.most_rows
    if len(piles) > 1:
        about = "The chart adds up their stock, and marks when each is full or empty."
        piles = st.multiselect("Stockpiles", piles, help=about, placeholder="All", **kept("piles"))
    return Filter(
        first,
        last,
        only=only,
        rows=rows,
        stages=st.multiselect("Stages", stages, placeholder="All", **kept("stages")),
        arcs=st.multiselect("Equipment", list(stage_of), placeholder="All", **kept("arcs")),
        most_rows=st.number_input("Most rows", 5, 500, most_rows, 5, **kept("most")),
        piles=piles,
    )


def _summary(scenario: Scenario, drawn: Selection, zoomed: bool) -> str:
    if zoomed:
        some = f"{len(drawn.jobs):,} of " * (len(drawn.jobs) < drawn.matching)
        return f"{some}{count(drawn.matching, 'outage')} near this job."
    total = count(len(scenario.jobs), "outage")
    if len(drawn.jobs) < drawn.matching:
        costliest = "on the costliest equipment" if drawn.rows == "equipment" else "the costliest"
        return f"{len(drawn.jobs):,} of {total}: {costliest}. Faint ones cost nothing."
    if drawn.matching < len(scenario.jobs):
        return f"{drawn.matching:,} of {total} pass the filter."
    return "Faint outages cost nothing. Drag across to zoom."


def _proposal_buttons(ws: Workspace) -> None:
    st.button(
        "Discard",
        type="tertiary",
        help="Go back to the current plan. Undo brings the proposal back.",
        on_click=callback(ws.propose, {}, "Discard the proposed plan"),
    )
    st.button(
        "Accept as current plan",
        icon=":material/check:",
        help="The list of moves then starts afresh, so download it first, on Files.",
        on_click=_accept,
        args=[ws],
    )


def _accept(ws: Workspace) -> None:
    jobs = count(len(moved_jobs(ws.scenario, ws.plan)), "job")
    if ws.accept():
        notify(f"Accepted new dates for {jobs}. Undo brings back the list of moves.")


def _figure(ws: Workspace, drawn: Selection, wanted: Filter, job: str | None) -> go.Figure:
    scenario = ws.scenario
    plans, evaluations = {"Current plan": scenario.current_plan}, {"Current plan": ws.current}
    if ws.has_proposal:
        plans["Proposed plan"], evaluations["Proposed plan"] = ws.plan, ws.present
    height = _GANTT_HEIGHT_OVER_STOCK if scenario.stockpiles else _GANTT_HEIGHT
    return plan_figure(
        scenario,
        plans,
        chain_series(ws.evaluator, evaluations, wanted.piles),
        jobs=drawn.jobs,
        arcs=drawn.arcs,
        rows=drawn.rows,
        costs=loss_shares(ws),
        selected=job,
        row_height=min(40, max(14, height // max(1, drawn.row_count))),
        span=(wanted.first, wanted.last),
    )
