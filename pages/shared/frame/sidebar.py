"""The sidebar: pick, copy, rename and delete scenarios, and open samples."""

from dataclasses import replace

import streamlit as st

from pages.shared.state.workspace import Workspace, add_scenario, open_scenario
from pages.shared.widgets.actions import attempt
from pages.shared.widgets.notices import notify
from pages.shared.wording.text import count, md
from solver.model import formatting
from solver.samples import SAMPLES, load_sample


def scenario_sidebar(ws: Workspace) -> None:
    names = {entry.id: entry.name for entry in ws.store.scenarios()} | {ws.id: ws.entry.name}
    st.session_state["scenario_choice"] = ws.id
    st.selectbox(
        "Scenario",
        sorted(names, key=lambda id_: names[id_].casefold()),
        format_func=names.__getitem__,
        key="scenario_choice",
        on_change=_open_chosen,
    )
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Samples", key=f"samples_{ws.id}"):
            for key, title in SAMPLES.items():
                st.button(md(title), type="tertiary", on_click=_open_sample, args=[key])
        with st.popover("Manage", key=f"manage_{ws.id}_{ws.entry.name}"):
            _manage(ws)


def scenario_size(ws: Workspace) -> None:
    scenario = ws.scenario
    span = formatting.length(scenario, scenario.horizon)
    equipment = f"{count(len(scenario.arcs), 'piece')} of equipment"
    piles = f", with {count(len(scenario.stockpiles), 'stockpile')}" if scenario.stockpiles else ""
    st.caption(f"{count(len(scenario.jobs), 'job')} on {equipment}, over {span}{piles}")


def _manage(ws: Workspace) -> None:
    key = f"scenario_name_{ws.id}_{ws.entry.name}"
    with st.form("rename_scenario", border=False):
        st.text_input("Name", ws.entry.name, key=key, max_chars=200)
        st.form_submit_button("Rename", on_click=_rename, args=[ws, key])
    st.button("Make a copy", icon=":material/content_copy:", on_click=_copy, args=[ws])
    with st.expander("Delete"):
        st.write(f"**{md(ws.entry.name)}** goes, with its history. This cannot be undone.")
        st.button("Delete for good", icon=":material/delete:", on_click=_delete, args=[ws])


def _open_chosen() -> None:
    open_scenario(st.session_state["scenario_choice"])


def _open_sample(key: str) -> None:
    add_scenario(load_sample(key))


def _rename(ws: Workspace, key: str) -> None:
    wanted = st.session_state[key].strip() or ws.entry.name

    def rename() -> None:
        if (name := ws.store.rename(ws.id, wanted).name) != wanted:
            notify(f"'{wanted}' is taken, so this one is now '{name}'.")

    attempt(rename)


def _copy(ws: Workspace) -> None:
    attempt(lambda: add_scenario(replace(ws.scenario, name=f"{ws.entry.name} copy"), ws.plan))


def _delete(ws: Workspace) -> None:
    if attempt(lambda: ws.store.delete(ws.id, ws.revision)):
        del st.session_state["workspace"]
        st.query_params.pop("scenario", None)
