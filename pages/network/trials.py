"""Trying a change beside the drawing: its effect shows at once, and it is saved only when kept."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.network.editing import save_chain, waiting_pile
from pages.network.focus import Focus
from pages.shared.changes.change import (
    Change,
    NoChange,
    entered,
    gain_of,
    keep_button,
    refusal,
    saving_action,
    show_newly_broken,
)
from pages.shared.changes.delay import ABOUT_DELAY, delay_in_words
from pages.shared.changes.forms import yard_form
from pages.shared.state.shown_plan import ShownPlan
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.period_input import set_period
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md
from solver.analysis.changes import with_pile_to_be
from solver.model import formatting


def try_change(
    ws: Workspace, saved: ShownPlan, form: Callable[[], Change], keep: str, key: str
) -> ShownPlan:
    """Draws a form, the button that keeps its change, and its effect. Returns what to draw."""
    entry = entered(form)

    def save(change: Change) -> None:
        save_chain(ws, change.scenario, change.label, change.plan)

    keep_button(keep, entry, save, key, type="primary")  # above the effect, so that it stays put
    if not isinstance(entry, Change):
        (st.caption if isinstance(entry, NoChange) else st.error)(md(refusal(entry)))
        return saved
    before, trial = entry.effect(ws, on_proposal=saved.plan == ws.plan)
    _show_effect(before, trial, entry.breakdown)
    return trial


def try_outage(
    ws: Workspace, saved: ShownPlan, focus: Focus, form: Callable[[], Change], keep: str, key: str
) -> ShownPlan:
    """`try_change` for an outage. Its start and the player's time follow each other."""
    start_key, state = f"{key}_from", st.session_state
    if start_key not in state or state.get("network_outage_start") != focus.period:
        set_period(ws.scenario, start_key, focus.period)
    shown = try_change(ws, saved, form, keep, key)
    if shown.is_trial and (start := shown.scenario.jobs[-1].current_start) != focus.period:
        focus.jump_to(start)
    state["network_outage_start"] = focus.period
    return shown


def try_stockpile(ws: Workspace, saved: ShownPlan, place: str, key: str) -> ShownPlan:
    scenario = ws.scenario
    if place in scenario.sources:
        st.caption("A mine has no end of coal. To limit it, change the machines that leave it.")
        return saved
    if place in scenario.sinks:
        _pile_to_be(ws, place, key)
        return saved
    is_pile = any(pile.name == place for pile in scenario.stockpiles)
    keep = "Save capacity" if is_pile else "Add stockpile"
    return try_change(ws, saved, partial(yard_form, ws, place, key), keep, key)


def _pile_to_be(ws: Workspace, place: str, key: str) -> None:
    st.caption(
        "The chain ends here for now, so this counts as a ship. "
        "A stockpile takes effect once you add a machine that takes coal from it."
    )
    now = sum(pile.capacity for pile in ws.scenario.stockpiles_to_be if pile.name == place)
    label = md(with_unit(ws.scenario, "Stockpile holds"))
    capacity = st.number_input(label, 0.0, None, float(now), 10_000.0, "%.15g", key=f"{key}_holds")

    def save() -> None:
        changed = with_pile_to_be(ws.scenario, place, waiting_pile(place, capacity))
        save_chain(ws, changed, f"Plan a stockpile at {place}")

    saving_action("Save capacity" if now else "Add stockpile", save, on=key, type="primary")


def _show_effect(saved: ShownPlan, trial: ShownPlan, breakdown: str) -> None:
    scenario, before, after = saved.scenario, saved.evaluation, trial.evaluation
    effect = gain_of(before, after)
    was, now = formatting.number(before.total_flow), formatting.amount(scenario, after.total_flow)
    if effect:
        label = "Throughput gained" if effect > 0 else "Throughput lost"
        st.metric(label, md(formatting.amount(scenario, abs(effect))))
    else:
        st.metric("Throughput", "No change")
    if delay := breakdown and delay_in_words(trial, breakdown):
        st.markdown(md(delay), help=ABOUT_DELAY)
    totals = f"From {was} to {now}" if effect else f"It stays at {now}"
    st.caption(md(f"{totals}, with no job moved. Not saved yet."))
    show_newly_broken(before, after)
