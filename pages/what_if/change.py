"""The tab that tries one change on the present plan, before anything is saved."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from pages.shared import charts
from pages.shared.charts.flow_lines import flow_figure
from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.workspace import Workspace, add_scenario, workspace
from pages.shared.widgets.broken_rules import show_broken_rules
from pages.shared.widgets.notices import notify, show_faults
from pages.shared.wording.text import md, shorten
from pages.what_if.flows import Side, flows_figure
from pages.what_if.forms import FORMS, Change
from pages.what_if.navigation import compare_with_original
from solver.flow import evaluate
from solver.model import InputError, formatting


def change_tab(ws: Workspace) -> None:
    controls, effect = st.columns([1, 2], gap="medium")
    with controls:
        kind = st.segmented_control(
            "What changes?", list(FORMS), default="Breakdown", required=True, key="change_kind"
        )
        try:
            # Each revision gets fresh widgets, so that a saved change is not tried a second time.
            change = FORMS[kind](ws, f"change_{ws.id}_{ws.revision}")
        except InputError as error:
            with effect:
                show_faults("That change cannot be made.", (fault.cause for fault in error.faults))
            return
        _buttons(ws, change)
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


def _buttons(ws: Workspace, change: Change | None) -> None:
    def button(label: str, explanation: str, action: Callable[..., None], **style: str) -> None:
        options = {"disabled": change is None, "args": [ws, change], "width": "stretch", **style}
        st.button(label, help=explanation, on_click=action, **options)  # type: ignore[arg-type]

    button(
        "Copy and re-optimise",
        "Saves a copy with the change, and improves its plan starting from the present one.",
        _copy_and_reoptimise,
        type="primary",
    )
    with st.container(horizontal=True):
        button("Copy only", "Saves a copy with the change and the present plan.", _copy)
        button("Apply here", "Changes this scenario itself. You can undo it.", _apply)


def _copy(ws: Workspace, change: Change) -> None:
    name = shorten(f"{ws.entry.name}: {change.label}", 120)
    if copy_id := add_scenario(replace(change.scenario, name=name), change.plan):
        compare_with_original(copy_id, ws.id)


def _copy_and_reoptimise(ws: Workspace, change: Change) -> None:
    _copy(ws, change)
    if (copy := workspace()).id != ws.id:
        optimise_with_settings(copy)


def _apply(ws: Workspace, change: Change) -> None:
    if ws.save(change.scenario, f"What if: {change.label}", change.plan):
        notify(f"Saved: {change.label}.")
