"""Renaming a place, and saying whether it is a mine or a ship."""

from dataclasses import replace

import streamlit as st

from pages.network.focus import PLACE, Focus
from pages.network.graph import place_kinds
from pages.network.machine_fields import known_spelling
from pages.network.saving import refusal, save_chain
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import md
from solver.analysis import with_node_name, with_node_role
from solver.model import InputError

_ROLES = {
    "On the way": "Coal passes through, or is stacked here.",
    "Mine": "Coal starts here, without limit.",
    "Ship": "Coal that gets here counts as throughput.",
}


def edit_place_tab(ws: Workspace, focus: Focus, place: str, key: str) -> None:
    scenario = ws.scenario
    kind = place_kinds(scenario)[place]
    typed = st.text_input("Name", place, key=f"{key}_name")
    index = {"mine": 1, "ship": 2}.get(kind, 0)
    role = st.radio("It is", _ROLES, index, captions=list(_ROLES.values()), key=f"{key}_role")
    with st.container(horizontal=True):
        saved = st.button("Save changes", type="primary")
        holds_stock = kind == "stockpile" or (kind == "ship" and place in focus.waiting_piles)
        removed = holds_stock and st.button("Remove stockpile", icon=":material/delete:")
    try:
        if removed:
            focus.waiting_piles.pop(place, None)
            if kind == "stockpile":
                piles = tuple(pile for pile in scenario.stockpiles if pile.name != place)
                label = f"Remove the stockpile at {place}"
                save_chain(ws, focus, replace(scenario, stockpiles=piles), label)
            st.rerun()
        if saved:
            _save(ws, focus, place, known_spelling(typed, set(scenario.nodes) - {place}), role)
    except InputError as error:
        st.error(md(refusal(error)))


def _save(ws: Workspace, focus: Focus, place: str, name: str, role: str) -> None:
    if not name:
        raise InputError("give it a name")
    changed = with_node_role(ws.scenario, place, source=role == "Mine", sink=role == "Ship")
    changed = with_node_name(changed, place, name)
    if changed == ws.scenario:
        return
    if (pile := focus.waiting_piles.pop(place, None)) and place in ws.scenario.sinks:
        focus.waiting_piles[name] = replace(pile, name=name)
    if save_chain(ws, focus, changed, f"Change {name}"):
        focus.picked = PLACE + name
    st.rerun()
