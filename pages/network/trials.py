"""Trying a capacity or a breakdown: its effect shows at once, and it is saved only when kept."""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.network.focus import Focus
from pages.network.saving import refusal, save_chain
from pages.network.showing import Showing, with_trial
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.broken_rules import show_broken_rules
from pages.shared.widgets.period_input import length_input, period_input
from pages.shared.wording.text import md
from solver.analysis import usual_capacity_note, with_breakdown, with_capacity
from solver.model import InputError, Scenario, formatting


def capacity_tab(ws: Workspace, saved: Showing, focus: Focus, name: str, key: str) -> Showing:
    scenario = ws.scenario
    now, unit = float(scenario.arc(name).capacity), formatting.rate_unit(scenario)
    label, step = md(f"Capacity ({unit})"), float(f"{now / 10:.1g}") or 1.0
    capacity = st.number_input(label, 0.0, None, now, step, "%.15g", key=f"{key}_capacity")
    if note := usual_capacity_note(scenario, name):
        st.caption(md(note))
    change = None if capacity == now else lambda: with_capacity(scenario, name, capacity)
    label = f"{name} at {formatting.rate(scenario, capacity)}"
    return try_change(ws, saved, focus, change, label, "Save capacity")


def breakdown_tab(
    ws: Workspace, saved: Showing, focus: Focus, machines: Sequence[str], key: str
) -> Showing:
    scenario = ws.scenario
    start = period_input(scenario, "From", focus.period, f"{key}_from")
    left, right = st.columns(2)
    with left:
        duration = length_input(scenario, "For", f"{key}_for")
    lost = right.number_input("Capacity lost (%)", 1, 100, 100, 10, key=f"{key}_lost")
    if not machines:
        st.caption("Choose what breaks down.")
        return saved
    if st.session_state.get("network_breakdown") != (key, start):  # so that it is seen to happen
        st.session_state["network_breakdown"] = key, start
        focus.jump_to(start)
    return try_change(
        ws,
        saved,
        focus,
        lambda: with_breakdown(scenario, machines, start, duration, lost / 100),
        f"{' and '.join(machines)} down for {formatting.length(scenario, duration)}",
        "Keep this breakdown",
    )


def try_change(
    ws: Workspace,
    saved: Showing,
    focus: Focus,
    change: Callable[[], Scenario] | None,
    label: str,
    keep: str,
) -> Showing:
    """Draws the button that keeps a change, and its effect. Returns what the drawing shows."""
    # Above the effect and never disabled, or a click straight after typing would miss it.
    kept = st.button(keep, type="primary")
    if change is None:
        st.caption("Change a figure to see what it is worth, before you save it.")
        return saved
    try:
        changed = change()
        if kept:
            save_chain(ws, focus, changed, label)
            st.rerun()
    except InputError as error:
        st.error(md(refusal(error)))
        return saved
    trial = with_trial(saved, changed, label)
    _show_effect(saved, trial)
    return trial


def _show_effect(saved: Showing, trial: Showing) -> None:
    scenario, before, after = saved.scenario, saved.evaluation, trial.evaluation
    effect = after.total_flow - before.total_flow
    label = "Throughput gained" if effect > 0 else "Throughput lost"
    st.metric(label, md(formatting.amount(scenario, abs(effect))))
    was, now = formatting.number(before.total_flow), formatting.amount(scenario, after.total_flow)
    totals = f"From {was} to {now}" if effect else f"It stays at {now}"
    st.caption(md(f"{totals}, with no job moved. Not saved yet."))
    already = set(before.violations)
    if broken := [breach for breach in after.violations if breach not in already]:
        show_broken_rules("With this change the plan breaks a rule.", broken)
