"""One change, tried on the present plan, and then kept in a copy or in the scenario itself."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import charts
from pages.shared.changes import forms
from pages.shared.changes.change import (
    Change,
    Entry,
    NoChange,
    entered,
    gain_of,
    keep_button,
    refusal,
    show_newly_broken,
)
from pages.shared.changes.delay import ABOUT_DELAY, delay_in_words, setback_of
from pages.shared.charts.flow_lines import flow_figure
from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.workspace import Workspace, add_scenario, workspace
from pages.shared.widgets.notices import notify
from pages.shared.wording.text import md, shorten
from pages.what_if import subjects
from pages.what_if.navigation import Baseline, compare_with_original
from pages.what_if.two_plans import flows_figure
from solver.model import formatting

_WITHOUT, _WITH = "Without the change", "With the change"


def try_one_change(
    ws: Workspace, key: str, controls: DeltaGenerator, effect: DeltaGenerator
) -> None:
    with controls:
        entry = entered(partial(_form, ws, key))
        _saving_buttons(ws, entry, key)
    with effect:
        if isinstance(entry, Change):
            _show_effect(ws, entry)
        elif isinstance(entry, NoChange):
            st.info("Describe a change on the left. Its effect shows here at once, unsaved.")
            charts.show(flow_figure(ws.scenario, ws.present.flow, height=300))
        else:
            st.error(f"**That change cannot be made.** {md(refusal(entry))}")


def _form(ws: Workspace, key: str) -> Change:
    scenario = ws.scenario
    match subjects.kind_input(scenario, subjects.KINDS):
        case subjects.BREAKDOWN:
            return forms.breakdown_form(ws, subjects.broken_equipment_input(scenario, key), key)
        case subjects.CAPACITY:
            return forms.capacity_form(ws, subjects.equipment_input(ws, key), key)
        case subjects.YARD:
            return forms.yard_form(ws, subjects.site_input(scenario, key), key)
        case subjects.WINDOW:
            return forms.window_form(ws, subjects.job_input(scenario, key), key)
        case _:
            return forms.crew_form(ws, subjects.crew_input(scenario, key), key)


def _show_effect(ws: Workspace, change: Change) -> None:
    saved, trial = change.effect(ws)
    totals = {_WITHOUT: saved.evaluation.total_flow, _WITH: trial.evaluation.total_flow}
    figures = {label: formatting.amount(ws.scenario, total) for label, total in totals.items()}
    figures["Effect"] = formatting.signed(ws.scenario, gain_of(saved.evaluation, trial.evaluation))
    for column, (label, value) in zip(st.columns(3), figures.items(), strict=True):
        column.metric(label, md(value))
    st.caption(md(change.note or f"Throughput of the {saved.label.lower()}, with no job moved."))
    found = setback_of(trial, change.breakdown) if change.breakdown else None
    if found:
        st.markdown(md(delay_in_words(trial, change.breakdown)), help=ABOUT_DELAY)
        flow, stock = found.series
        trial = replace(trial, evaluation=replace(trial.evaluation, flow=flow, stock=stock))
    show_newly_broken(saved.evaluation, trial.evaluation)
    sides = replace(saved, label=_WITHOUT), replace(trial, label=_WITH)
    span = (trial.plan[change.breakdown], found.caught_up) if found else None
    charts.show(flows_figure(*sides, zoom=True, span=span))


def _saving_buttons(ws: Workspace, entry: Entry, key: str) -> None:
    button = partial(keep_button, entry=entry, form_key=key, width="stretch")
    button(
        "Copy and re-optimise",
        keep=partial(_copy_and_reoptimise, ws),
        help="Saves a copy with the change, and improves its plan starting from the present one.",
        type="primary",
    )
    with st.container(horizontal=True):
        about = "Saves a copy with the change and the present plan."
        button("Copy only", keep=partial(copy_and_compare, ws), help=about)
        about = "Changes this scenario itself. You can undo it."
        button("Apply here", keep=partial(_apply, ws), help=about)


def copy_and_compare(ws: Workspace, change: Change) -> None:
    name = shorten(f"{ws.entry.name}: {change.label}", 120)
    if copy_id := add_scenario(replace(change.scenario, name=name), change.plan):
        compare_with_original(copy_id, Baseline(ws.id, change.starts_from_proposal(ws)))


def _copy_and_reoptimise(ws: Workspace, change: Change) -> None:
    copy_and_compare(ws, change)
    if (copy := workspace()).id != ws.id:
        optimise_with_settings(copy)


def _apply(ws: Workspace, change: Change) -> None:
    if ws.save(change.scenario, f"What if: {change.label}", change.plan):
        notify(f"Saved: {change.label}.")
