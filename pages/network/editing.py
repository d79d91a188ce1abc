"""Editing the chain: the forms for a machine and a place, and saving what they describe."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.network.drawing import place_kinds
from pages.network.focus import MACHINE, PLACE, Focus
from pages.shared.changes.change import saving_action
from pages.shared.state.new_ends import confirm_ends
from pages.shared.state.workspace import Workspace, workspace
from pages.shared.widgets.notices import notify
from pages.shared.wording.text import count, md
from solver.analysis.chain_edits import (
    jobs_only_on,
    with_arc,
    with_node_name,
    with_node_role,
    without_arc,
)
from solver.analysis.changes import pile_tables, with_pile_to_be
from solver.model import Arc, InputError, Plan, Scenario, Stockpile
from solver.model.validation import amount_causes

_ROLES = {
    "On the way": "Coal passes through, or is stacked here.",
    "Mine": "Coal starts here, without limit.",
    "Ship": "Coal that gets here counts as throughput.",
}


def edit_machine_tab(ws: Workspace, focus: Focus, arc: Arc, key: str) -> None:
    scenario = ws.scenario
    if f"{key}_name" not in st.session_state:
        fill_fields(key, name=arc.name, tail=arc.tail, head=arc.head, stage=arc.stage)
        fill_fields(key, shared=arc.shared_machine, is_duty=bool(arc.shared_machine))
    machine_fields(key, scenario.arcs)
    optional_fields(key, scenario.arcs)
    jobs = len(jobs_only_on(scenario, arc.name))

    def save() -> None:
        typed = entered_machine(key, scenario.arcs, arc.capacity, arc.name)
        new = replace(
            arc,
            name=typed.name,
            tail=typed.tail,
            head=typed.head,
            stage=typed.stage,
            shared_machine=typed.shared_machine,
        )
        if new != arc and _save_machine(
            ws, with_arc(scenario, new, arc.name), f"Change {new.name}"
        ):
            focus.picked = MACHINE + new.name

    with st.container(horizontal=True):
        saving_action("Save changes", save, on=key, type="primary")
        saving_action(
            f"Remove, with {count(jobs, 'job')}" if jobs else "Remove",
            lambda: _save_machine(ws, without_arc(scenario, arc.name), f"Remove {arc.name}"),
            on=key,
            icon=":material/delete:",
            help="Undo brings it back.",
        )


def _save_machine(ws: Workspace, changed: Scenario, label: str) -> bool:
    """A stockpile that is left at an end of the chain waits there for its next machine."""
    for pile in ws.scenario.stockpiles:
        if pile not in changed.stockpiles:
            changed = with_pile_to_be(changed, pile.name, pile)
    return save_chain(ws, changed, label)


def edit_place_tab(ws: Workspace, focus: Focus, place: str, key: str) -> None:
    scenario = ws.scenario
    kind = place_kinds(scenario)[place]
    typed = st.text_input("Name", place, key=f"{key}_name")
    index = {"mine": 1, "ship": 2}.get(kind, 0)
    role = st.radio("It is", _ROLES, index, captions=list(_ROLES.values()), key=f"{key}_role")
    name = _known_spelling(typed, set(scenario.nodes) - {place})
    with st.container(horizontal=True):
        save = partial(_save_place, ws, focus, place, name, role)
        saving_action("Save changes", save, on=key, type="primary")
        if any(pile.name == place for pile in (*scenario.stockpiles, *scenario.stockpiles_to_be)):
            remove = partial(_remove_stockpile, ws, place)
            saving_action("Remove stockpile", remove, on=key, icon=":material/delete:")


def _save_place(ws: Workspace, focus: Focus, place: str, name: str, role: str) -> None:
    if not name:
        raise InputError("give it a name")
    changed = with_node_role(ws.scenario, place, source=role == "Mine", sink=role == "Ship")
    changed = with_node_name(changed, place, name)
    if changed != ws.scenario and save_chain(ws, changed, f"Change {name}"):
        focus.picked = PLACE + name
        confirm_ends(ws.store, ws.id, name)  # the user has just said what it is


def _remove_stockpile(ws: Workspace, place: str) -> None:
    piles = tuple(pile for pile in ws.scenario.stockpiles if pile.name != place)
    changed = with_pile_to_be(replace(ws.scenario, **pile_tables(ws.scenario, piles)), place, None)
    save_chain(ws, changed, f"Remove the stockpile at {place}")


def machine_fields(key: str, arcs: Sequence[Arc]) -> None:
    """Draws a machine's name and its two ends. `entered_machine` reads them by the same `key`."""
    places = sorted({end for arc in arcs for end in (arc.tail, arc.head)}, key=str.casefold)
    hint = "A new place, or one you have" if places else "A place, such as {}"
    st.text_input("Name", key=f"{key}_name", placeholder="Such as Rail line or Ship loader 1")
    _new_or_known("Takes coal from", f"{key}_tail", "Places", places, hint.format("Mine"))
    _new_or_known("Brings it to", f"{key}_head", "Places", places, hint.format("Port"))


def optional_fields(key: str, arcs: Sequence[Arc]) -> None:
    stages = list(dict.fromkeys(arc.stage for arc in arcs if arc.stage))
    _new_or_known("Stage (optional)", f"{key}_stage", "Stages", stages, "Such as Ship loaders")
    about = (
        "A stacker-reclaimer stacks or reclaims, but not both at once. Add each duty by itself, at "
        "its full rate, and give them the same shared machine."
    )
    if st.checkbox("It is one duty of a shared machine", help=about, key=f"{key}_is_duty"):
        machines = list(dict.fromkeys(arc.shared_machine for arc in arcs if arc.shared_machine))
        _new_or_known("Shared machine", f"{key}_shared", "Machines", machines, "Such as SR1")


def _new_or_known(label: str, key: str, menu: str, known: Sequence[str], hint: str) -> None:
    """A text field beside a menu of known values. A select box would drop text without Enter."""

    def choose() -> None:
        st.session_state[key] = st.session_state[f"{key}_menu"]

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.text_input(label, key=key, placeholder=hint)
        if known:
            st.menu_button(menu, known, format_func=md, key=f"{key}_menu", on_click=choose)


def fill_fields(key: str, **values: object) -> None:
    """Sets some of a form's fields. Call it from a callback, or before they are drawn."""
    st.session_state.update({f"{key}_{field}": value for field, value in values.items()})


def entered_machine(
    key: str, arcs: Sequence[Arc], capacity: float | None, replacing: str | None = None
) -> Arc:
    """The machine that the fields describe, or an `InputError` that says what is missing."""

    def entered(field: str, known: Collection[str]) -> str:
        return _known_spelling(st.session_state.get(f"{key}_{field}") or "", known)

    places = {end for arc in arcs for end in (arc.tail, arc.head)}
    others = {arc.name for arc in arcs if arc.name != replacing}
    name, tail = entered("name", others), entered("tail", places)
    head = entered("head", {*places, tail})
    is_duty = bool(st.session_state.get(f"{key}_is_duty"))
    shared = entered("shared", {arc.shared_machine for arc in arcs}) if is_duty else ""
    checks = {
        "give it a name": not name,
        f"there is already a machine called '{name}'": name in others,
        "a name cannot hold '|', which separates names in lists": "|" in name,
        "say where it takes coal from": not tail,
        "say where it brings the coal to": not head,
        "it must bring the coal to a different place": bool(tail) and tail == head,
        "give it a capacity": capacity is None,
        "name the shared machine": is_duty and not shared,
    }
    if causes := [cause for cause, failed in checks.items() if failed]:
        raise InputError("; ".join(causes))
    stage = entered("stage", {arc.stage for arc in arcs})
    return Arc(name, tail, head, capacity or 0, stage=stage, shared_machine=shared)


def _known_spelling(text: str, known: Collection[str]) -> str:
    """The known name that the text means: "port  yard" is the Port yard, and not a new place."""
    if text in known:
        return text
    text = " ".join(text.split())
    return next((name for name in sorted(known) if name.casefold() == text.casefold()), text)


def save_chain(ws: Workspace, changed: Scenario, label: str, plan: Plan | None = None) -> bool:
    if not ws.save(changed, label, plan):
        return False
    notify(" ".join([f"Saved: {label}.", *_side_effects(ws.scenario, workspace().scenario)]))
    return True


def _side_effects(before: Scenario, after: Scenario) -> Iterator[str]:
    """Sentences on the places whose role an edit changed. See also `new_ends`, which warns."""
    was, kinds = place_kinds(before), place_kinds(after)
    if list(was.values()) == list(kinds.values()):  # at most a name has changed
        return
    for place, kind in kinds.items():
        if kind == was.get(place):
            continue
        if kind == "ship" and any(pile.name == place for pile in after.stockpiles_to_be):
            yield f"'{place}' will hold stock once a machine takes coal from it."
            continue
        if was.get(place) == "stockpile":
            yield f"'{place}' no longer holds stock."
        if kind in ("mine", "ship") and place not in was:
            loose = "leads to" if kind == "mine" else "leaves"
            yield f"Nothing {loose} '{place}', so it counts as a {kind}."
        elif kind in ("mine", "ship", "dead end"):
            yield f"'{place}' is now a {kind}."
        elif was.get(place) == "mine":
            yield f"'{place}' no longer counts as a mine."


def waiting_pile(place: str, capacity: float | None) -> Stockpile:
    """A stockpile for a place where the chain still ends.

    Its capacity is checked now, or a slip would block the machine that later takes coal from it.
    """
    if not capacity:
        raise InputError("say how much the stockpile holds")
    if cause := next(amount_causes(capacity), None):
        raise InputError(f"the stockpile {cause}")
    return Stockpile(place, capacity)
