"""Starting a chain from nothing. It becomes a scenario with its first machine."""

from datetime import date, datetime, time, timedelta

import streamlit as st

from pages.network.adding import add_form, carry_on_from, form_key
from pages.network.panel import ADD, TAB_KEY
from pages.shared.state.workspace import Workspace, add_scenario
from pages.shared.widgets.actions import preset
from solver.analysis.changes import with_pile_to_be
from solver.model import Arc, Calendar, InputError, Scenario, Stockpile

_STARTING, _KEY = "network_starting", "network_first"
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


def start_button(ws: Workspace) -> None:
    st.button("Start a new chain", icon=":material/add_road:", on_click=_start, args=[ws.id])


def is_starting(ws: Workspace) -> bool:
    """Opening another scenario gives it up."""
    return st.session_state.get(_STARTING) == ws.id


def new_chain_page() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Network :gray[· a new chain]", anchor=False, width="stretch")
        st.button("Cancel", on_click=_start, args=[None])
    about, form = st.columns([2, 1], gap="medium")
    with about:
        name, start, weeks = st.columns([2, 1, 1])
        name.text_input("Name of the chain", "My chain", max_chars=200, key=f"{_KEY}_title")
        start.date_input("Plan from", _next_monday(), format="YYYY-MM-DD", key=f"{_KEY}_start")
        weeks.number_input("Weeks", 1, 260, 8, key=f"{_KEY}_weeks")
        st.container(border=True).markdown(_HOW)
    with form:
        st.markdown("**The first machine**")
        add_form(_KEY, (), "t/h", "Holds (t)", _create)


def _start(from_scenario: int | None) -> None:
    st.session_state[_STARTING] = from_scenario


def _next_monday() -> date:
    today = date.today()
    return today + timedelta(days=7 - today.weekday())


def _create(arc: Arc, pile: Stockpile | None) -> bool:
    title, start, weeks = (st.session_state[f"{_KEY}_{f}"] for f in ("title", "start", "weeks"))
    if start is None:
        raise InputError("say when the plan begins")
    calendar, name = Calendar(datetime.combine(start, time())), title.strip() or "My chain"
    scenario = Scenario((arc,), (), weeks * 7 * 24, name=name, calendar=calendar, unit="t")
    if (scenario_id := add_scenario(with_pile_to_be(scenario, arc.head, pile))) is None:
        return False
    _start(None)
    preset({TAB_KEY: ADD})
    carry_on_from(form_key(scenario_id), arc)
    return True
