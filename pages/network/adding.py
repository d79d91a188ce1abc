"""Adding a machine, and with it any new place: to the open chain, or as the first of a new one."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta

import streamlit as st

from pages.network.editing import (
    entered_machine,
    fill_fields,
    machine_fields,
    optional_fields,
    save_chain,
    waiting_pile,
)
from pages.network.focus import ADD, MACHINE, TAB_KEY, Focus
from pages.shared.changes.change import saving_action
from pages.shared.state.workspace import Workspace, add_scenario
from pages.shared.widgets.actions import preset
from pages.shared.wording.labels import with_unit
from pages.shared.wording.text import md
from solver.analysis.chain_edits import with_arc
from solver.analysis.changes import with_pile_to_be
from solver.model import Arc, Calendar, InputError, Scenario, Stockpile, formatting

_STARTING, _FIRST = "network_starting", "network_first"
_HOW = """
Describe your chain one machine at a time, from the mines to the ships.

- A **machine** is anything that can be out of service: a rail line, a dump station, a ship loader.
- It takes coal from one **place** and brings it to another. Name the places as you go.
- Machines side by side have the same two places.
- Where the chain begins counts as a mine, and where it ends as a ship.

| Name | Takes coal from | Brings it to | Capacity (t/h) |
|---|---|---|--:|
| Rail line | Mine | Port | 6,000 |
| Dump station | Port | Pad | 5,000 |
| Ship loader | Pad | Ships | 7,000 |

The drawing appears here with the first machine.
"""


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

    _add_form(key, scenario.arcs, formatting.rate_unit(scenario), with_unit(scenario, "Holds"), add)
    end = "Brings it to" if st.session_state.get(f"{key}_clicked") else "Takes coal from"
    st.caption(f"Click a place in the drawing to fill in **{end}**.")


def _add_form(
    key: str,
    arcs: Sequence[Arc],
    rate_unit: str,
    holds: str,
    add: Callable[[Arc, Stockpile | None], bool],
) -> None:
    """`add` saves the machine, and any stockpile that it stacks onto, or raises `InputError`."""
    machine_fields(key, arcs)
    label = md(f"Capacity ({rate_unit})")
    capacity = st.number_input(label, 0.0, None, None, 100.0, "%.15g", key=f"{key}_capacity")
    optional_fields(key, arcs)
    stacks = st.checkbox("It stacks onto a new stockpile", key=f"{key}_stacks")
    row = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
    if stacks:
        row.number_input(md(holds), 0.0, None, None, 10_000.0, "%.15g", key=f"{key}_holds")

    def submit() -> None:
        arc = entered_machine(key, arcs, capacity)
        pile = waiting_pile(arc.head, st.session_state[f"{key}_holds"]) if stacks else None
        if add(arc, pile):
            _carry_on_from(key, arc)

    saving_action("Add", submit, on=key, where=row, type="primary", icon=":material/add:")


def form_key(scenario_id: int) -> str:
    return f"network_add_{scenario_id}"


def _carry_on_from(key: str, arc: Arc) -> None:
    """Clears the form for the next machine, which most likely begins where this one ends."""
    fields: dict[str, object] = {"name": "", "tail": arc.head, "head": "", "capacity": None}
    fields |= {"stage": "", "stacks": False, "clicked": False, "is_duty": False, "shared": ""}
    preset({f"{key}_{field}": value for field, value in fields.items()})


def connect_to(key: str, place: str) -> None:
    """Fills in a place that was clicked in the drawing: first the machine's start, then its end."""
    tail = st.session_state.get(f"{key}_tail")
    if not (first := st.session_state.get(f"{key}_clicked")):
        fill_fields(key, clicked=(tail, place), tail=place)
        return
    # A quick second click brings the browser's old text back with it, over the first click's.
    replaced, clicked = first
    fill_fields(key, clicked=False, tail=clicked if tail == replaced else tail, head=place)


def start_button(ws: Workspace) -> None:
    st.button("Start a new chain", icon=":material/add_road:", on_click=_start, args=[ws.id])


def is_starting(ws: Workspace) -> bool:
    """Whether the user is starting a new chain. Opening another scenario gives that up."""
    return st.session_state.get(_STARTING) == ws.id


def new_chain_page() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Network :gray[· a new chain]", anchor=False, width="stretch")
        st.button("Cancel", on_click=_start, args=[None])
    today = date.today()
    next_monday = today + timedelta(days=7 - today.weekday())
    about, form = st.columns([2, 1], gap="medium")
    with about:
        name, start, weeks = st.columns([2, 1, 1])
        name.text_input("Name of the chain", "My chain", max_chars=200, key=f"{_FIRST}_title")
        start.date_input("Plan from", next_monday, format="YYYY-MM-DD", key=f"{_FIRST}_start")
        weeks.number_input("Weeks", 1, 260, 8, key=f"{_FIRST}_weeks")
        st.container(border=True).markdown(_HOW)
    with form:
        st.markdown("**The first machine**")
        _add_form(_FIRST, (), "t/h", "Holds (t)", _create)


def _start(from_scenario: int | None) -> None:
    st.session_state[_STARTING] = from_scenario


def _create(arc: Arc, pile: Stockpile | None) -> bool:
    title, start, weeks = (st.session_state[f"{_FIRST}_{f}"] for f in ("title", "start", "weeks"))
    if start is None:
        raise InputError("say when the plan begins")
    calendar, name = Calendar(datetime.combine(start, time())), title.strip() or "My chain"
    scenario = Scenario((arc,), (), weeks * 7 * 24, name=name, calendar=calendar, unit="t")
    if (scenario_id := add_scenario(with_pile_to_be(scenario, arc.head, pile))) is None:
        return False
    _start(None)
    preset({TAB_KEY: ADD})
    _carry_on_from(form_key(scenario_id), arc)
    return True
