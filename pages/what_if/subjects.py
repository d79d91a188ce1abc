"""The fields that choose what a change is made to. A single change and a range share them."""

from collections.abc import Sequence

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import job_title, site_title
from solver.analysis.bottlenecks import bottlenecks
from solver.analysis.changes import stockpile_sites
from solver.analysis.stages import arc_stages
from solver.model import Scenario

KINDS = ("Breakdown", "Capacity", "Yard", "Window", "Crew")
BREAKDOWN, CAPACITY, YARD, WINDOW, CREW = KINDS


def kind_input(scenario: Scenario, kinds: Sequence[str], default: str | None = None) -> str:
    """One of `kinds`, leaving out those that the scenario has nothing for."""
    subjects = {YARD: stockpile_sites(scenario), CREW: scenario.crew_limits}
    offered = [kind for kind in kinds if subjects.get(kind, True)]
    _keep_or_choose("change_kind", offered, default)
    kind = st.segmented_control(
        "What changes?", offered, required=True, key="change_kind", width="stretch"
    )
    return kind or offered[0]


def broken_equipment_input(scenario: Scenario, key: str) -> list[str]:
    names = equipment_names(scenario)
    return st.multiselect("Equipment", names, placeholder="One or more", key=f"{key}_broken")


def equipment_names(scenario: Scenario) -> list[str]:
    """From mines to ships, with each shared machine before its duties."""
    names = (name for arc in arc_stages(scenario) for name in (scenario.arc(arc).machine, arc))
    return list(dict.fromkeys(names))


def job_input(scenario: Scenario, key: str) -> str | None:
    labels = {job.name: job_title(job) for job in scenario.jobs}
    return st.selectbox("Job", labels, None, labels.__getitem__, key=f"{key}_job")


def equipment_input(ws: Workspace, key: str, default: str = "") -> str:
    names = _tightest_first(ws.key[:2], ws)
    _keep_or_choose(f"{key}_arc", names, default)
    about = "Those where more capacity helps most come first."
    return st.selectbox("Equipment", names, help=about, key=f"{key}_arc")


def site_input(scenario: Scenario, key: str, default: str = "") -> str:
    """The place whose stockpile is to change, or "" for the whole yard."""
    piles = {pile.name for pile in scenario.stockpiles}
    sites = [""] * (len(piles) > 1) + stockpile_sites(scenario)
    _keep_or_choose(f"{key}_site", sites, default)

    def title(node: str) -> str:
        return site_title(node) if not node or node in piles else f"A new one at {node}"

    return st.selectbox("Stockpile", sites, format_func=title, key=f"{key}_site")


def crew_input(scenario: Scenario, key: str, default: str = "") -> str:
    names = list(scenario.crew_limits)
    _keep_or_choose(f"{key}_crew", names, default)
    return st.selectbox("Crew", names, key=f"{key}_crew")


def _keep_or_choose(key: str, options: Sequence[str], default: str | None) -> None:
    """Keeps a field's value if it is still an option, and otherwise sets the default.

    That goes through the session's state, as Streamlit takes a field with a new default for
    another.
    """
    if st.session_state.get(key) not in options:
        st.session_state[key] = default if default in options else options[0]


@st.cache_data(show_spinner=False, max_entries=8)
def _tightest_first(key: object, _ws: Workspace) -> list[str]:
    found = bottlenecks(_ws.evaluator, _ws.scenario.current_plan)
    machines = sorted(found, key=lambda machine: -found[machine].gain)
    duties = _ws.scenario.shared_machines
    return [name for machine in machines for name in (machine, *duties.get(machine, ()))]
