"""Renaming, reconnecting and removing a machine."""

import streamlit as st

from pages.network.focus import MACHINE, Focus
from pages.network.machine_fields import entered_machine, fill_fields, machine_fields, stage_field
from pages.network.saving import refusal, save_chain
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count, md
from solver.analysis import with_arc, without_arc
from solver.model import Arc, InputError


def edit_machine_tab(ws: Workspace, focus: Focus, arc: Arc, key: str) -> None:
    scenario = ws.scenario
    if f"{key}_name" not in st.session_state:
        fill_fields(key, name=arc.name, tail=arc.tail, head=arc.head, stage=arc.stage)
    machine_fields(key, scenario.arcs)
    stage_field(key, scenario.arcs)
    jobs = sum(job.arcs == (arc.name,) for job in scenario.jobs)
    with st.container(horizontal=True):
        saved = st.button("Save changes", type="primary")
        removed = st.button(
            f"Remove, with {count(jobs, 'job')}" if jobs else "Remove",
            icon=":material/delete:",
            help="Undo brings it back.",
        )
    try:
        if removed:
            save_chain(ws, focus, without_arc(scenario, arc.name), f"Remove {arc.name}")
            st.rerun()
        if saved and (new := entered_machine(key, scenario.arcs, arc.capacity, arc.name)) != arc:
            if save_chain(ws, focus, with_arc(scenario, new, arc.name), f"Change {new.name}"):
                focus.picked = MACHINE + new.name
            st.rerun()
    except InputError as error:
        st.error(md(refusal(error)))
