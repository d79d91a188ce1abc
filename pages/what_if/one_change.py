"""One change, tried on the present plan before anything is saved."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import charts
from pages.shared.charts.flow_lines import flow_figure
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.broken_rules import show_broken_rules
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import md
from pages.what_if.flows import Side, flows_figure
from pages.what_if.forms import FORMS, Change
from pages.what_if.saving import saving_buttons
from pages.what_if.subjects import kind_input
from solver.flow import evaluate
from solver.model import InputError, formatting


def try_one_change(
    ws: Workspace, key: str, controls: DeltaGenerator, effect: DeltaGenerator
) -> None:
    with controls:
        kind = kind_input(ws.scenario, list(FORMS))
        try:
            change = FORMS[kind](ws, key)
        except InputError as error:
            with effect:
                show_faults("That change cannot be made.", (fault.cause for fault in error.faults))
            return
        saving_buttons(ws, change)
    with effect:
        if change is None:
            st.info("Describe a change on the left. Its effect shows here at once, unsaved.")
            charts.show(flow_figure(ws.scenario, ws.present.flow, height=300))
        else:
            _show_effect(ws, change)


def _show_effect(ws: Workspace, change: Change) -> None:
    scenario, evaluation = ws.scenario, evaluate(change.scenario, change.plan)
    proposed = ws.has_proposal and not change.on_current_plan
    plan, unchanged = (ws.plan, ws.present) if proposed else (scenario.current_plan, ws.current)
    before = Side("Without the change", scenario, plan, unchanged)
    after = Side("With the change", change.scenario, change.plan, evaluation)
    figures = {
        "Without the change": formatting.amount(scenario, unchanged.total_flow),
        "With the change": formatting.amount(scenario, evaluation.total_flow),
        "Effect": formatting.signed(scenario, evaluation.total_flow - unchanged.total_flow),
    }
    for column, (label, value) in zip(st.columns(3), figures.items(), strict=True):
        column.metric(label, md(value))
    which = "proposed" if proposed else "current"
    st.caption(md(change.note or f"Throughput of the {which} plan, with no job moved."))
    already = set(unchanged.violations)
    if broken := [breach for breach in evaluation.violations if breach not in already]:
        show_broken_rules("With this change the plan breaks a rule.", broken)
    charts.show(flows_figure(before, after, zoom=True))
