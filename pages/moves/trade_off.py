"""The choice between more tonnes and fewer moves, with its curve."""

import math
from dataclasses import replace
from statistics import median

import plotly.graph_objects as go
import streamlit as st

from pages.shared import charts
from pages.shared.charts import palette
from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.labels import move_title, with_unit
from pages.shared.wording.text import count, md, plotly_text, shorten
from solver.analysis.moves_curve import MovesCurve, MoveStep, moves_curve
from solver.model import Scenario, formatting, moved_jobs
from solver.model.campaigns import as_moves, campaigns

_STEPS = {"Whole days": 24, "12-hour shifts": 12, "8-hour shifts": 8}


@st.cache_resource(max_entries=8, show_spinner="Ranking the moves…")
def _curve(key: object, _ws: Workspace) -> MovesCurve:
    return moves_curve(_ws.evaluator, _ws.plan)


def trade_off_tab(ws: Workspace) -> None:
    scenario, busy = ws.scenario, bool(ws.own_runs())
    curve = _curve(ws.key, ws) if ws.has_proposal and not ws.violations else None
    controls, chart = st.columns([2, 3], gap="large")
    with controls:
        cost = st.select_slider(
            "A move must gain at least",
            _costs(ws),
            scenario.move_cost,
            format_func=lambda cost: md(formatting.amount(scenario, cost)),
            key=f"move_cost_{ws.id}_{scenario.move_cost}",
        )
        chosen = replace(scenario, move_cost=cost) if cost != scenario.move_cost else scenario
        last = curve.best_step(chosen) if curve else None
        # Of a fixed height, so that the button below stays under the pointer.
        with st.container(height=80, border=False):
            st.markdown(_effect(scenario, cost, curve, last))
        step = _choose_step(ws)

        def apply() -> None:
            plan = curve.plan(last.moved if last else 0) if curve else ws.plan
            label = f"Optimise for moves that gain {formatting.amount(scenario, cost)}"
            changed = replace(chosen, move_step=step)
            optimise_with_settings(ws, scenario=changed, plan=plan, step=label)

        action("Apply and optimise", apply, type="primary", disabled=busy or not scenario.jobs)
        _other_limits(ws, busy=busy)
    with chart:
        if curve:
            charts.show(_figure(scenario, curve, last))
            order = "The best moves come first."
            if scenario.shared_machines:
                order = "Its gain is exact, but the moves are ranked by an estimate."
            st.caption(f"Each point is a plan that keeps every rule. {order}")
        elif ws.has_proposal:
            st.info("The moves can be ranked once the plan keeps every rule.")


def _costs(ws: Workspace) -> list[float]:
    """Round amounts, from a small part of a period's flow to all that two usual outages stop."""
    peak = ws.evaluator.peak_flow or 1
    least, most = peak / 20, 2 * peak * median([job.duration for job in ws.scenario.jobs] or [1])
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(most)))
    amounts = (float(f"{digits}e{power}") for power in powers for digits in (1, 1.5, 2, 3, 5, 7.5))
    return sorted({0.0, ws.scenario.move_cost, *(a for a in amounts if least <= a <= most)})


def _effect(
    scenario: Scenario, cost: float, curve: MovesCurve | None, last: MoveStep | None
) -> str:
    if curve is None:
        return "Every move has to be agreed. The higher you set this, the fewer jobs move."
    every = curve.steps[-1]
    gain = last.total_flow - curve.current_total if last else 0
    whole = every.total_flow - curve.current_total
    keeps = "Keeps" if last is every and cost == scenario.move_cost else "Would keep"
    taken, proposed, required = (
        _moves_until(scenario, curve, jobs)
        for jobs in (last.moved if last else 0, every.moved, curve.required)
    )
    kept = f"{keeps} {taken:,} of {count(proposed, 'move')}"
    text = f"**{kept}, for {md(formatting.signed(scenario, gain))}.**"
    if 0 < gain < whole:
        text += f" That is {min(gain / whole, 0.99):.0%} of the proposal's gain."
    if curve.required:
        held = "answers" if scenario.answers else "rules"
        text += f" The {held} call for {required:,} of them."
    if cost < scenario.move_cost:
        return f"{text} Optimising may find more moves that gain this much."
    return text + " Optimising may find a better choice." * (last is not every)


def _moves_until(scenario: Scenario, curve: MovesCurve, jobs: int) -> int:
    """How many moves it takes to move so many jobs along the curve. A campaign's is one."""
    plan = curve.plan(jobs)
    return len(as_moves(scenario, plan, moved_jobs(scenario, plan)))


def _choose_step(ws: Workspace) -> int | None:
    """The scenario's own step is always on offer. With no calendar, there are no days or shifts."""
    scenario, own = ws.scenario, ws.scenario.move_step
    steps: dict[int | None, str] = {}
    for label, hours in _STEPS.items() if scenario.calendar else ():
        periods = hours / scenario.calendar.period_hours if scenario.calendar else 0.0
        if periods > 1 and periods.is_integer():
            steps[int(periods)] = label
    steps[None] = "Any time"
    steps.setdefault(own, f"Steps of {formatting.length(scenario, own or 1)}")
    if len(steps) == 1:
        return own
    by_label = {label: step for step, label in steps.items()}
    label = st.segmented_control(
        "Move jobs by", by_label, default=steps[own], required=True, key=f"step_{ws.id}_{own}"
    )
    return by_label[label]


def _other_limits(ws: Workspace, *, busy: bool) -> None:
    scenario = ws.scenario
    if own := sum(job.move_cost is not None for job in scenario.jobs):
        st.caption(f"For {count(own, 'job')}, the Move cost on Edit counts instead.")
    if campaigns(scenario):
        st.caption("A campaign's move must gain that much for each of its occurrences.")
    if (cap := scenario.max_moves) is not None:
        action(
            f"Lift the cap of {count(cap, 'move')}",
            lambda: ws.save(replace(scenario, max_moves=None), "Lift the cap on moves"),
            type="tertiary",
            icon=":material/close:",
            disabled=busy,
        )


def _figure(scenario: Scenario, curve: MovesCurve, last: MoveStep | None) -> go.Figure:
    origin = [] if curve.required else [MoveStep({}, 0, curve.current_total, 0)]

    together = campaigns(scenario)

    def named(step: MoveStep) -> str:
        moves = dict.fromkeys(together.get(job, (job,)) for job in step.moves)
        return ", ".join(map(move_title, moves))

    def line(steps: list[MoveStep], name: str, colour: str) -> go.Scatter:
        return go.Scatter(
            name=name,
            x=[step.moved for step in steps],
            y=[step.total_flow - curve.current_total for step in steps],
            mode="lines+markers",
            line={"color": colour},
            marker={"size": 7 if len(curve.steps) < 80 else 3},
            hovertext=[plotly_text(shorten(named(step), 60)) for step in steps],
            hovertemplate="%{x} moved: %{y:+,.9~r}<br>%{hovertext}<extra></extra>",
        )

    steps = [*origin, *curve.steps]
    split = steps.index(last) if last else 0
    traces = [line(steps[split:], "Left out", palette.GREY)]
    traces.append(line(steps[: split + 1], "Kept", palette.PROPOSED))
    return go.Figure(traces).update_layout(
        height=360,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        legend=charts.LEGEND_ON_TOP | {"traceorder": "reversed"},
        xaxis={"title": "Jobs moved", "dtick": 1 if steps[-1].moved < 12 else None},
        yaxis={
            "title": plotly_text(with_unit(scenario, "Gain over the current plan")),
            "rangemode": "tozero",
        },
    )
