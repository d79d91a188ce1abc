"""The form that takes today's date and each pile's measured stock, to plan on from there."""

from datetime import datetime
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared.changes.change import Change, entered, keep_button, refusal
from pages.shared.changes.past import followed_plan, levels_then
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.notices import notify
from pages.shared.widgets.period_input import check_periods, period_input
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md
from solver.analysis.replanning import Levels, with_stock_today
from solver.model import InputError, Scenario, Stockpile, formatting
from solver.model.negotiation import with_held_starts


def today_button(ws: Workspace, row: DeltaGenerator) -> None:
    if not ws.scenario.stockpiles:
        return
    key = f"today_{ws.id}_{ws.revision}"  # so that saving closes it
    popover = row.popover("From today", icon=":material/today:", key=key, on_change="rerun")
    if popover.open:
        with popover, st.container(width=430, gap="xsmall"):
            entry = entered(partial(_form, ws, key))
            keep_button(
                "Plan on from here", entry, partial(_save, ws), key, type="primary", width="stretch"
            )
            if isinstance(entry, Change):
                st.caption(md(entry.note))
            else:
                st.error(md(refusal(entry)))


def _form(ws: Workspace, key: str) -> Change:
    scenario = ws.scenario
    today = period_input(scenario, "Today", _likely_today(scenario), f"{key}_date")
    is_inside = 1 <= today <= scenario.horizon
    followed = followed_plan(ws, today, key, suggest_proposal=True)
    planned = levels_then(ws, followed, today) if is_inside else {}
    typed = {
        pile: _stock_field(scenario, pile, today, planned, key) for pile in scenario.stockpiles
    }
    check_periods(scenario, {"Today": today})
    measured = {pile.name: stock for pile, stock in typed.items() if stock is not None}
    for pile, stock in typed.items():
        if stock is not None and not pile.minimum <= stock <= pile.capacity:
            raise InputError(
                f"'{pile.name}' holds from {_limits(pile)}, not "
                f"{formatting.exact(stock)}. If that is what it holds, change its limits on Edit"
            )
    changed = with_stock_today(scenario, followed, today, planned, measured)
    label = f"Plan on from {scenario.describe_start(today)}"
    return Change(label, changed, with_held_starts(changed, followed), _note(scenario, today))


def _likely_today(scenario: Scenario) -> int:
    now = scenario.calendar.period_at(datetime.now()) if scenario.calendar else 0
    last_reading = scenario.last_reading or 0
    if 1 <= now <= scenario.horizon:
        return max(now, last_reading)
    return last_reading or scenario.freeze_before or 1


def _stock_field(
    scenario: Scenario, pile: Stockpile, today: int, planned: Levels, key: str
) -> float | None:
    """The plan's level is only a placeholder, so that a new date never overwrites what is typed."""
    is_read = any((r.stockpile, r.time) == (pile.name, today) for r in scenario.stock_readings)
    usual = f"{formatting.number(planned[pile.name])}, as " if planned else "As "
    return st.number_input(
        md(f"{with_unit(scenario, pile.name)}, from {_limits(pile)}"),
        value=None,
        step=float(f"{(pile.capacity - pile.minimum) / 100:.1g}") or 1.0,
        format="%.15g",
        placeholder=usual + ("recorded" if is_read else "planned"),
        key=f"{key}_stock_{pile.name}",
    )


def _limits(pile: Stockpile) -> str:
    return f"{formatting.exact(pile.minimum)} to {formatting.exact(pile.capacity)}"


def _note(scenario: Scenario, today: int) -> str:
    note = (
        "Type the stock that was measured, where it differs. Everything before this time is "
        "frozen, and each pile must still end the plan with its opening stock."
    )
    if later := sorted({row.time for row in scenario.stock_readings if row.time > today}):
        times = formatting.joined(map(scenario.describe_start, later[:3]))
        note += f" This removes the later readings, of {times}{' and more' * (len(later) > 3)}."
    return note


def _save(ws: Workspace, change: Change) -> None:
    if (change.scenario, change.plan) == (ws.scenario, ws.plan):
        notify("That is what is recorded already.")
    elif ws.save(change.scenario, change.label, change.plan):
        notify(f"Saved: {change.label}. Optimise to make the most of the time that is left.")
