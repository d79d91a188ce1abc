"""The sidebar: pick, copy, rename and delete scenarios, and open samples."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.shared.state.workspace import Workspace, add_scenario, open_scenario
from pages.shared.widgets.actions import action, callback
from pages.shared.widgets.notices import notify
from pages.shared.wording.text import count, md
from solver.model import Scenario, formatting
from solver.samples import SAMPLES, load_sample

_BOX_LETTERS, _FEWEST_LETTERS = 22, 5


def scenario_sidebar(ws: Workspace) -> None:
    names = {entry.id: entry.name for entry in ws.store.scenarios()} | {ws.id: ws.entry.name}
    st.session_state["scenario_choice"] = ws.id
    st.selectbox(
        "Scenario",
        sorted(names, key=lambda id_: names[id_].casefold()),
        format_func=_short_names(names).__getitem__,
        key="scenario_choice",
        on_change=_open_chosen,
    )
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Samples", key=f"samples_{ws.id}"):
            for key, title in SAMPLES.items():
                action(md(title), partial(_open_sample, key), type="tertiary")
        with st.popover("Manage", key=f"manage_{ws.id}_{ws.entry.name}"):
            _manage(ws)
    st.caption(_size(ws.scenario))


def _short_names(names: dict[int, str]) -> dict[int, str]:
    """Names for the select box. A copy's begins with its original's, so that part is shortened."""

    def short(name: str) -> str:
        begins = [other for other in names.values() if name.startswith((f"{other} ", f"{other}:"))]
        original = min(begins, key=len, default="")
        rest = name.removeprefix(original)
        kept = max(_FEWEST_LETTERS, _BOX_LETTERS - len(rest))
        return name if len(original) <= kept + 1 else f"{original[:kept].rstrip()}…{rest}"

    return {id_: short(name) for id_, name in names.items()}


def _size(scenario: Scenario) -> str:
    span = formatting.length(scenario, scenario.horizon)
    equipment = f"{count(len({arc.machine for arc in scenario.arcs}), 'piece')} of equipment"
    piles = f", with {count(len(scenario.stockpiles), 'stockpile')}" if scenario.stockpiles else ""
    return f"{count(len(scenario.jobs), 'job')} on {equipment}, over {span}{piles}"


def _manage(ws: Workspace) -> None:
    key = f"scenario_name_{ws.id}_{ws.entry.name}"
    with st.form("rename_scenario", border=False):
        st.text_input("Name", ws.entry.name, key=key, max_chars=200)
        st.form_submit_button("Rename", on_click=callback(_rename, ws, key))
    action("Make a copy", partial(_copy, ws), icon=":material/content_copy:")
    with st.expander("Delete"):
        st.write(f"**{md(ws.entry.name)}** goes, with its history. This cannot be undone.")
        action("Delete for good", partial(_delete, ws), icon=":material/delete:")


def _open_chosen() -> None:
    open_scenario(st.session_state["scenario_choice"])


def _open_sample(key: str) -> None:
    add_scenario(load_sample(key))


def _rename(ws: Workspace, key: str) -> None:
    wanted = st.session_state[key].strip() or ws.entry.name
    if (name := ws.store.rename(ws.id, wanted).name) != wanted:
        notify(f"'{wanted}' is taken, so this one is now '{name}'.")


def _copy(ws: Workspace) -> None:
    add_scenario(replace(ws.scenario, name=f"{ws.entry.name} copy"), ws.plan)


def _delete(ws: Workspace) -> None:
    ws.store.delete(ws.id, ws.revision)
    del st.session_state["workspace"]
    st.query_params.pop("scenario", None)
