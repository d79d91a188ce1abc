"""Renaming a place, and saying whether it is a mine or a ship."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.network.focus import PLACE, Focus
from pages.network.graph import place_kinds
from pages.network.machine_fields import known_spelling
from pages.network.saving import save_chain
from pages.shared.changes.change import saving_action
from pages.shared.state.new_ends import confirm_ends
from pages.shared.state.workspace import Workspace
from solver.analysis import with_node_name, with_node_role
from solver.analysis.changes import with_pile_to_be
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
    name = known_spelling(typed, set(scenario.nodes) - {place})
    with st.container(horizontal=True):
        save = partial(_save, ws, focus, place, name, role)
        saving_action("Save changes", save, on=key, type="primary")
        if any(pile.name == place for pile in (*scenario.stockpiles, *scenario.stockpiles_to_be)):
            remove = partial(_remove_stockpile, ws, place)
            saving_action("Remove stockpile", remove, on=key, icon=":material/delete:")


def _save(ws: Workspace, focus: Focus, place: str, name: str, role: str) -> None:
    if not name:
        raise InputError("give it a name")
    changed = with_node_role(ws.scenario, place, source=role == "Mine", sink=role == "Ship")
    changed = with_node_name(changed, place, name)
    if changed != ws.scenario and save_chain(ws, changed, f"Change {name}"):
        focus.picked = PLACE + name
        confirm_ends(ws.store, ws.id, name)  # the user has just said what it is


def _remove_stockpile(ws: Workspace, place: str) -> None:
    piles = tuple(pile for pile in ws.scenario.stockpiles if pile.name != place)
    changed = with_pile_to_be(replace(ws.scenario, stockpiles=piles), place, None)
    save_chain(ws, changed, f"Remove the stockpile at {place}")
