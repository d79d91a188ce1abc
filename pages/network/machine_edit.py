"""Renaming, reconnecting and removing a machine."""

import streamlit as st

from pages.network.focus import MACHINE, Focus
from pages.network.machine_fields import entered_machine, fill_fields, machine_fields, stage_field
from pages.network.saving import save_chain
from pages.shared.changes.change import saving_action
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count
from solver.analysis import with_arc, without_arc
from solver.analysis.changes import with_pile_to_be
from solver.model import Arc, Scenario


def edit_machine_tab(ws: Workspace, focus: Focus, arc: Arc, key: str) -> None:
    scenario = ws.scenario
    if f"{key}_name" not in st.session_state:
        fill_fields(key, name=arc.name, tail=arc.tail, head=arc.head, stage=arc.stage)
    machine_fields(key, scenario.arcs)
    stage_field(key, scenario.arcs)
    jobs = sum(job.arcs == (arc.name,) for job in scenario.jobs)

    def save() -> None:
        new = entered_machine(key, scenario.arcs, arc.capacity, arc.name)
        if new != arc and _save(ws, with_arc(scenario, new, arc.name), f"Change {new.name}"):
            focus.picked = MACHINE + new.name

    with st.container(horizontal=True):
        saving_action("Save changes", save, on=key, type="primary")
        saving_action(
            f"Remove, with {count(jobs, 'job')}" if jobs else "Remove",
            lambda: _save(ws, without_arc(scenario, arc.name), f"Remove {arc.name}"),
            on=key,
            icon=":material/delete:",
            help="Undo brings it back.",
        )


def _save(ws: Workspace, changed: Scenario, label: str) -> bool:
    """A stockpile that is left at an end of the chain waits there for its next machine."""
    for pile in ws.scenario.stockpiles:
        if pile not in changed.stockpiles:
            changed = with_pile_to_be(changed, pile.name, pile)
    return save_chain(ws, changed, label)
