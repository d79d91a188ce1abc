"""Where the user is in a scenario's network: what is picked, and the time shown."""

from dataclasses import dataclass

import streamlit as st

from pages.shared.state.workspace import Workspace

MACHINE, PLACE = "machine:", "place:"  # before a name, since a machine and a place may share one
TAB_KEY, LOOK, ADD = "network_tab", "Machine or place", "Add equipment"  # the panel's two tabs


@dataclass
class Focus:
    period: int
    picked: str | None = None
    heard: int = 0  # the number of the last click in the drawing that has been answered
    jumps: int = 0  # the drawing keeps its own clock, and takes `period` when this changes

    def jump_to(self, period: int) -> None:
        self.period, self.jumps = period, self.jumps + 1


def focus_of(ws: Workspace) -> Focus:
    scenario, key = ws.scenario, f"network_focus_{ws.id}"
    if key not in st.session_state:
        today = scenario.freeze_before or 1
        coming = (start for start in ws.plan.values() if start >= today)
        st.session_state[key] = Focus(min(coming, default=today))
    focus: Focus = st.session_state[key]
    focus.period = min(max(focus.period, 1), scenario.horizon)
    known = {*(MACHINE + arc.name for arc in scenario.arcs), *(PLACE + n for n in scenario.nodes)}
    if focus.picked not in known:
        focus.picked = None
    return focus
