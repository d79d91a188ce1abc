"""The parts of the Network page: choosing a moment, and saying what happens in it."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.widgets.period_slider import period_slider, slide_to
from pages.shared.wording.text import md
from solver.flow import PeriodFlow
from solver.model import Plan, Scenario, formatting
from solver.model.rules import quote_names


def choose_period(ws: Workspace, plan: Plan, flow: Sequence[float]) -> int:
    """A slider, and buttons that jump to where something happens."""
    scenario, key = ws.scenario, f"network_period_{ws.id}"
    ends = (plan[job.name] + job.duration for job in scenario.jobs)
    changes = {period for period in (1, *plan.values(), *ends) if period <= scenario.horizon}
    with st.container(horizontal=True, vertical_alignment="center"):
        period = period_slider(scenario, key, default=min(plan.values(), default=1))
        for label, icon, target in (
            ("Previous", "chevron_left", max((p for p in changes if p < period), default=period)),
            ("Next", "chevron_right", min((p for p in changes if p > period), default=period)),
            ("Lowest flow", "south", int(np.argmin(flow)) + 1),
        ):
            st.button(
                label,
                icon=f":material/{icon}:",
                help=None if icon == "south" else "Jump to when an outage begins or ends",
                disabled=target == period,
                on_click=slide_to,
                args=[scenario, key, target],
            )
    return period


def describe_period(scenario: Scenario, state: PeriodFlow, peak: float) -> str:
    flow, most = formatting.rate(scenario, state.flow), formatting.number(peak)
    summary = f"Flow is **{md(flow)}**, of {md(most)} with no maintenance."
    return f"{summary} Bottleneck: {md(quote_names(state.cut, 3))}." if state.cut else summary


def period_tables(scenario: Scenario, plan: Plan, state: PeriodFlow) -> None:
    jobs_tab, arcs_tab = st.tabs([f"Outages now ({len(state.running)})", "Equipment"])
    jobs = [scenario.job(name) for name in state.running]
    running = {
        "Job": state.running,
        "Equipment": [", ".join(job.arcs) for job in jobs],
        "Description": [job.description for job in jobs],
        "Capacity lost": [f"{job.reduction:.0%}" for job in jobs],
        "Back at": [formatting.when(scenario, plan[job.name] + job.duration) for job in jobs],
    }
    if jobs:
        jobs_tab.dataframe(running, hide_index=True)
    else:
        jobs_tab.caption("No maintenance is under way.")
    arcs = sorted(scenario.arcs, key=lambda arc: arc.name not in state.cut)
    unit = formatting.rate_unit(scenario)
    rates = {
        f"Flow ({unit})": [state.arc_flow[arc.name] for arc in arcs],
        "Capacity now": [state.capacity[arc.name] for arc in arcs],
        "Full capacity": [arc.capacity for arc in arcs],
    }
    arcs_tab.dataframe(
        {
            "Equipment": [arc.name for arc in arcs],
            "Bottleneck": [arc.name in state.cut for arc in arcs],
            **rates,
        },
        hide_index=True,
        column_config={name: st.column_config.NumberColumn(format="localized") for name in rates},
    )
