"""The fields that name a machine and connect it, and the machine that they describe."""

from collections.abc import Collection, Sequence

import streamlit as st

from pages.shared.wording.text import md
from solver.model import Arc, InputError


def machine_fields(key: str, arcs: Sequence[Arc]) -> None:
    """Their values are in the session's state, under `key` and the field's name."""
    places = sorted({end for arc in arcs for end in (arc.tail, arc.head)}, key=str.casefold)
    hint = "A new place, or one you have" if places else "A place, such as {}"
    st.text_input("Name", key=f"{key}_name", placeholder="Such as Rail line or Ship loader 1")
    _new_or_known("Takes coal from", f"{key}_tail", "Places", places, hint.format("Mine"))
    _new_or_known("Brings it to", f"{key}_head", "Places", places, hint.format("Port"))


def stage_field(key: str, arcs: Sequence[Arc]) -> None:
    stages = list(dict.fromkeys(arc.stage for arc in arcs if arc.stage))
    _new_or_known("Stage (optional)", f"{key}_stage", "Stages", stages, "Such as Ship loaders")


def _new_or_known(label: str, key: str, menu: str, known: Sequence[str], hint: str) -> None:
    """A select box that takes new options would drop what is typed unless Enter is pressed."""

    def choose() -> None:
        st.session_state[key] = st.session_state[f"{key}_menu"]

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.text_input(label, key=key, placeholder=hint)
        if known:
            st.menu_button(menu, known, format_func=md, key=f"{key}_menu", on_click=choose)


def fill_fields(key: str, **values: object) -> None:
    """From a callback, or before the fields are drawn."""
    st.session_state.update({f"{key}_{field}": value for field, value in values.items()})


def entered_machine(
    key: str, arcs: Sequence[Arc], capacity: float | None, replacing: str | None = None
) -> Arc:
    """Raises `InputError`, in the form's own words, if the fields describe no machine."""

    def entered(field: str, known: Collection[str]) -> str:
        return known_spelling(st.session_state.get(f"{key}_{field}") or "", known)

    places = {end for arc in arcs for end in (arc.tail, arc.head)}
    others = {arc.name for arc in arcs if arc.name != replacing}
    name, tail = entered("name", others), entered("tail", places)
    head = entered("head", {*places, tail})
    checks = {
        "give it a name": not name,
        f"there is already a machine called '{name}'": name in others,
        "a name cannot hold '|', which separates names in lists": "|" in name,
        "say where it takes coal from": not tail,
        "say where it brings the coal to": not head,
        "it must bring the coal to a different place": bool(tail) and tail == head,
        "give it a capacity": capacity is None,
    }
    if causes := [cause for cause, failed in checks.items() if failed]:
        raise InputError("; ".join(causes))
    stage = entered("stage", {arc.stage for arc in arcs})
    return Arc(name, tail, head, capacity or 0, stage=stage)


def known_spelling(text: str, known: Collection[str]) -> str:
    """So that "port  yard" means the Port yard, and not a new place."""
    if text in known:
        return text
    text = " ".join(text.split())
    return next((name for name in sorted(known) if name.casefold() == text.casefold()), text)
