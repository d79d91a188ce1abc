"""Two plans side by side, of one scenario or of two: their totals, flows, inputs and moves."""

from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.shared import charts
from pages.shared.charts import LEGEND_ON_TOP, palette
from pages.shared.charts.flow_lines import axis_times, corners, flow_line, reading_marks, stock_line
from pages.shared.state.shown_plan import CURRENT, PROPOSED, ShownPlan, shown_plan
from pages.shared.state.workspace import Workspace, load_workspace
from pages.shared.widgets.broken_rules import how_many_rules, show_broken_rules
from pages.shared.wording.labels import with_unit, work
from pages.shared.wording.text import count, md, plotly_text
from pages.what_if.navigation import Baseline, baseline_of
from solver.analysis.comparison import InputChange, PlanChange, input_changes, plan_changes
from solver.exports.outcome import apart_from_answers
from solver.exports.series import flow_title, total_stock
from solver.model import Scenario, formatting


def compare_tab(ws: Workspace) -> None:
    names = {entry.id: entry.name for entry in ws.store.scenarios()}
    baseline = baseline_of(ws.id)
    if baseline is None or baseline.scenario_id not in names:
        baseline = Baseline(ws.id, is_proposal=False)
    left, right, verdict = st.columns([3, 3, 2], border=True)
    with left:
        before = _pick_side(ws, "A", names, baseline.scenario_id, proposed=baseline.is_proposal)
    with right:
        after = _pick_side(ws, "B", names, ws.id, proposed=True)
    inputs = input_changes(before.scenario, after.scenario)
    moves = plan_changes(before.scenario, before.plan, after.scenario, after.plan)
    with verdict:
        _difference(before, after)
        st.write(f"{count(len(moves), 'job')} moved · {count(len(inputs), 'input')} changed")

    if not _same_periods(before.scenario, after.scenario):
        st.warning(
            "These scenarios cover different periods, so their totals are not like for like."
        )
    for name, side in (("A", before), ("B", after)):
        is_current = side.plan == side.scenario.current_plan
        broken = apart_from_answers(side.evaluation) if is_current else side.evaluation.violations
        if broken:
            show_broken_rules(f"Plan {name} breaks {how_many_rules(broken)}.", broken)
    charts.show(flows_figure(before, after))
    if inputs:
        st.markdown("**Inputs that differ**")
        rows = [
            {"What": _subject(c), "Change": c.field, "A": c.before, "B": c.after} for c in inputs
        ]
        st.dataframe(rows, hide_index=True, key="input_changes")
    if moves:
        st.markdown("**Jobs moved**")
        st.dataframe([_move_row(before, after, m) for m in moves], hide_index=True, key="moves")
    if not inputs and not moves:
        st.caption("The two are the same. Choose another scenario, or optimise this one first.")


def _subject(change: InputChange) -> str:
    if change.kind == "capacity change":
        return f"Capacity change on {change.name}"
    return change.name if change.kind == "arc" else f"{change.kind.capitalize()} {change.name}"


def _pick_side(
    ws: Workspace, name: str, names: dict[int, str], default: int, *, proposed: bool
) -> ShownPlan:
    ids = sorted(names, key=lambda id_: names[id_].casefold())
    key = f"compare_{name}_{ws.id}"
    label, first = f"Scenario {name}", ids.index(default)
    chosen = st.selectbox(label, ids, first, names.__getitem__, key=key, persist_state="session")
    other = ws if chosen == ws.id else load_workspace(chosen)
    plans = [CURRENT, PROPOSED] if other.has_proposal else [CURRENT]
    with st.container(horizontal=True, vertical_alignment="center"):
        plan = st.radio(
            f"Plan {name}",
            plans,
            len(plans) - 1 if proposed else 0,
            key=f"{key}_{chosen}_{len(plans)}",
            label_visibility="collapsed",
            persist_state="session",
        )
        side = shown_plan(other, proposed=plan == PROPOSED)
        total = formatting.amount(side.scenario, side.evaluation.total_flow)
        st.metric(f"Throughput {name}", md(total))
    return replace(side, label=f"{name}: {plan.lower()} of {names[chosen]}")


def _difference(before: ShownPlan, after: ShownPlan) -> None:
    old, new = before.evaluation.total_flow, after.evaluation.total_flow
    if before.scenario.unit != after.scenario.unit:
        st.metric("B against A", "Units differ")
        return
    share = f"{'+' if new > old else '-'}{formatting.percent(abs(new / old - 1))}" if old else None
    gain = formatting.signed(after.scenario, new - old)
    st.metric("B against A", md(gain), share if new != old else None, delta_color="off")


def _move_row(before: ShownPlan, after: ShownPlan, move: PlanChange) -> dict[str, Any]:
    job = after.scenario.job(move.job)
    row = {
        "Job": job.name,
        "Work": work(job),
        "Start in A": before.scenario.describe_start(move.before),
        "Start in B": after.scenario.describe_start(move.after),
    }
    if before.scenario.calendar == after.scenario.calendar:
        row["Moved"] = formatting.shift(after.scenario, move.after - move.before)
    return row


def _same_periods(before: Scenario, after: Scenario) -> bool:
    return (before.calendar, before.horizon) == (after.calendar, after.horizon)


def flows_figure(
    before: ShownPlan, after: ShownPlan, *, zoom: bool = False, span: tuple[int, int] | None = None
) -> go.Figure:
    """Both plans' flows and stock, above the running total of their difference.

    With `zoom`, the time axis opens on a `span` of periods, or else on where the flows differ.
    """
    scenario = after.scenario
    dated = bool(before.scenario.calendar and scenario.calendar)
    units = {formatting.rate_unit(side.scenario) for side in (before, after)}
    title = flow_title(scenario if scenario.stockpiles else before.scenario)
    figure = go.Figure()
    for side, colour in ((before, palette.CURRENT), (after, palette.PROPOSED)):
        calendar = side.scenario.calendar if dated else None
        figure.add_trace(flow_line(side.label, calendar, side.evaluation.flow, colour))
        if piles := side.scenario.stockpiles:
            line = stock_line(side.label, calendar, total_stock(piles, side.evaluation), colour)
            figure.add_trace(line | {"yaxis": "y3", "showlegend": False})
            if side.scenario.stock_readings:
                figure.add_trace(reading_marks(side.scenario, calendar, colour) | {"yaxis": "y3"})
    figure.update_layout(
        height=330,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        legend=LEGEND_ON_TOP,
        hovermode="x unified",
        xaxis={"title": None if dated else "Period", "showgrid": True},
        yaxis={
            "title": f"{title} ({plotly_text(units.pop())})" if len(units) == 1 else title,
            "rangemode": "tozero",
            "fixedrange": True,
        },
    )
    if _same_periods(before.scenario, scenario):
        difference = np.subtract(after.evaluation.flow, before.evaluation.flow)
        difference[np.abs(difference) <= 1e-9 * max(after.evaluation.flow)] = 0
        _add_running_gain(figure, scenario, difference)
        changed = np.subtract(span, 1) if span else np.flatnonzero(difference)
        if zoom and len(changed):
            margin = max(24, 2 * int(changed[-1] - changed[0]))
            ends = max(0, changed[0] - margin), min(scenario.horizon, changed[-1] + 1 + margin)
            figure.update_xaxes(range=axis_times(scenario.calendar, np.add(ends, 1)).tolist())
    if before.scenario.stockpiles or scenario.stockpiles:
        _make_room_for_stock(figure, scenario, is_last=not _same_periods(before.scenario, scenario))
    return figure


def _make_room_for_stock(figure: go.Figure, scenario: Scenario, *, is_last: bool) -> None:
    title = plotly_text(with_unit(scenario, "Stock"))
    figure.update_layout(
        height=430,
        yaxis={"domain": [0.66, 1]},
        yaxis3={"domain": [0 if is_last else 0.32, 0.6], "title": title, "fixedrange": True},
    )
    figure.update_layout({"xaxis_anchor": "y3"} if is_last else {"yaxis2_domain": [0, 0.26]})


def _add_running_gain(figure: go.Figure, scenario: Scenario, difference: np.ndarray) -> None:
    turns = corners(difference)
    figure.add_scatter(
        name="Difference so far",
        x=axis_times(scenario.calendar, turns + 1),
        y=np.concatenate(([0], np.cumsum(difference)))[turns],
        yaxis="y2",
        mode="lines",
        line={"color": palette.ORANGE, "width": 2},
        hovertemplate="%{y:,.9~r}",
    )
    figure.update_layout(
        xaxis={"anchor": "y2"},
        yaxis={"domain": [0.38, 1]},
        yaxis2={
            "domain": [0, 0.3],
            "title": plotly_text(with_unit(scenario, "Difference")),
            "fixedrange": True,
        },
    )
