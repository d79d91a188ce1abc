"""The form that adds a machine, and with it any new place."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pages.network.focus import MACHINE, Focus
from pages.network.machine_fields import entered_machine, fill_fields, machine_fields, stage_field
from pages.network.piles import waiting_pile
from pages.network.saving import save_chain
from pages.shared.changes.change import saving_action
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import preset
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md
from solver.analysis import with_arc
from solver.analysis.changes import with_pile_to_be
from solver.model import Arc, InputError, Stockpile, formatting


def add_tab(ws: Workspace, focus: Focus) -> None:
    scenario, key = ws.scenario, form_key(ws.id)

    def add(arc: Arc, pile: Stockpile | None) -> bool:
        changed = with_arc(scenario, arc)
        if pile and arc.head in changed.sources:
            raise InputError(f"'{arc.head}' is a mine, so it cannot hold stock")
        if pile and any(other.name == pile.name for other in changed.stockpiles):
            raise InputError(f"'{pile.name}' is a stockpile already: untick the box")
        if pile:
            changed = with_pile_to_be(changed, pile.name, pile)
        saved = save_chain(ws, changed, f"Add {arc.name}")
        focus.picked = MACHINE + arc.name
        return saved

    add_form(key, scenario.arcs, formatting.rate_unit(scenario), with_unit(scenario, "Holds"), add)
    end = "Brings it to" if st.session_state.get(f"{key}_clicked") else "Takes coal from"
    st.caption(f"Click a place in the drawing to fill in **{end}**.")


def add_form(
    key: str,
    arcs: Sequence[Arc],
    rate_unit: str,
    holds: str,
    add: Callable[[Arc, Stockpile | None], bool],
) -> None:
    """`add` saves the machine, and any stockpile that it stacks onto, or raises `InputError`."""
    machine_fields(key, arcs)
    label = md(f"Capacity ({rate_unit})")
    st.number_input(label, 0.0, None, None, 100.0, "%.15g", key=f"{key}_capacity")
    stage_field(key, arcs)
    stacks = st.checkbox("It stacks onto a new stockpile", key=f"{key}_stacks")
    row = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
    if stacks:
        row.number_input(md(holds), 0.0, None, None, 10_000.0, "%.15g", key=f"{key}_holds")
    submit = partial(_submit, key, arcs, add)
    saving_action("Add", submit, on=key, where=row, type="primary", icon=":material/add:")


def form_key(scenario_id: int) -> str:
    return f"network_add_{scenario_id}"


def carry_on_from(key: str, arc: Arc) -> None:
    """The next machine most likely takes the coal on from where this one left it."""
    fields: dict[str, object] = {"name": "", "tail": arc.head, "head": "", "capacity": None}
    fields |= {"stage": "", "stacks": False, "clicked": False}
    preset({f"{key}_{field}": value for field, value in fields.items()})


def connect_to(key: str, place: str) -> None:
    """Clicks in the drawing give the two ends in turn."""
    tail = st.session_state.get(f"{key}_tail")
    if not (first := st.session_state.get(f"{key}_clicked")):
        fill_fields(key, clicked=(tail, place), tail=place)
        return
    # A quick second click brings the browser's old text back with it, over the first click's.
    replaced, clicked = first
    fill_fields(key, clicked=False, tail=clicked if tail == replaced else tail, head=place)


def _submit(key: str, arcs: Sequence[Arc], add: Callable[[Arc, Stockpile | None], bool]) -> None:
    state = st.session_state
    arc, pile = entered_machine(key, arcs, state[f"{key}_capacity"]), None
    if state[f"{key}_stacks"]:
        pile = waiting_pile(arc.head, state.get(f"{key}_holds"))
    if add(arc, pile):
        carry_on_from(key, arc)
