"""Trying a stockpile's size, or a stockpile where there is none."""

from dataclasses import replace

import streamlit as st

from pages.network.focus import Focus
from pages.network.piles import waiting_pile
from pages.network.saving import refusal
from pages.network.showing import Showing
from pages.network.trials import try_change
from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md
from solver.analysis import stock_range, with_stock_capacity
from solver.model import InputError, Scenario, Stockpile, formatting


def stock_tab(ws: Workspace, saved: Showing, focus: Focus, place: str, key: str) -> Showing:
    scenario = ws.scenario
    if place in scenario.sources:
        st.caption("A mine has no end of coal. To limit it, change the machines that leave it.")
        return saved
    if place in scenario.sinks:
        _pile_to_be(scenario, focus, place, key)
        return saved
    least, now = map(float, stock_range(scenario, place))
    is_pile = any(pile.name == place for pile in scenario.stockpiles)
    step = float(f"{(now - least) / 4 or ws.evaluator.peak_flow:.1g}") or 1.0
    label = md(with_unit(scenario, "Stockpile holds"))
    capacity = st.number_input(label, 0.0, None, now, step, "%.15g", key=f"{key}_holds")
    minimum = least
    if is_pile:
        label = md(with_unit(scenario, "Minimum stock"))
        minimum = st.number_input(label, 0.0, None, least, step, "%.15g", key=f"{key}_minimum")
    opens = "It opens as full as before" if is_pile else "A new pile opens half full"
    st.caption(f"{opens}, and must end no lower.")

    def change() -> Scenario:
        if minimum == least:
            return with_stock_capacity(scenario, place, capacity)
        piles = [
            _resized(pile, minimum, capacity) if pile.name == place else pile
            for pile in scenario.stockpiles
        ]
        return replace(scenario, stockpiles=tuple(piles))

    label = f"{place} holds {formatting.amount(scenario, capacity)}"
    if minimum != least:
        label += f", at least {formatting.number(minimum)}"
    differs = (minimum, capacity) != (least, now)
    keep = "Save capacity" if is_pile else "Add stockpile"
    return try_change(ws, saved, focus, change if differs else None, label, keep)


def _resized(pile: Stockpile, minimum: float, capacity: float) -> Stockpile:
    """It opens as full as it did, between its new limits."""
    opening, room = None, pile.capacity - pile.minimum
    if pile.opening is not None and room:
        share = (pile.opening - pile.minimum) / room
        opening = min(capacity, minimum + share * (capacity - minimum))
    return Stockpile(pile.name, capacity, opening=opening, minimum=minimum)


def _pile_to_be(scenario: Scenario, focus: Focus, place: str, key: str) -> None:
    st.caption(
        "The chain ends here for now, so this counts as a ship. "
        "A stockpile takes effect once you add a machine that takes coal from it."
    )
    waiting = focus.waiting_piles.get(place)
    label, now = md(with_unit(scenario, "Stockpile holds")), waiting.capacity if waiting else 0.0
    capacity = st.number_input(label, 0.0, None, now, 10_000.0, "%.15g", key=f"{key}_holds")
    if st.button("Add stockpile", type="primary"):
        try:
            focus.waiting_piles[place] = waiting_pile(place, capacity)
        except InputError as error:
            st.error(md(refusal(error)))
