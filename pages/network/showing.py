"""The plan that the page shows: a saved one, or one with a change that is only being tried."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared.changes.change import Change
from pages.shared.state.workspace import Workspace
from solver.flow import Evaluation, Evaluator
from solver.model import Plan, Scenario


@dataclass(frozen=True)
class Showing:
    key: tuple[object, ...]  # the same for the same scenario and plan
    evaluator: Evaluator
    plan: Plan
    evaluation: Evaluation
    trying: str = ""  # the change that is not saved

    @property
    def scenario(self) -> Scenario:
        return self.evaluator.scenario


def choose_plan(ws: Workspace, header: DeltaGenerator) -> Showing:
    if ws.has_proposal:
        choice = header.segmented_control(
            "Plan to show",
            ["Current plan", "Proposed plan"],
            default="Proposed plan",
            required=True,
            label_visibility="collapsed",
        )
        if choice == "Proposed plan":
            return Showing((*ws.key, "proposed"), ws.evaluator, ws.plan, ws.present)
    return current_showing(ws)


def current_showing(ws: Workspace) -> Showing:
    return Showing(ws.key[:2], ws.evaluator, ws.scenario.current_plan, ws.current)


def with_trial(saved: Showing, change: Change, plan: Plan) -> Showing:
    changed = change.scenario
    new_jobs = changed.jobs[len(saved.scenario.jobs) :]
    tried = changed.arcs, changed.stockpiles, changed.capacity_changes, changed.freeze_before
    return _tried((*saved.key, change.label, repr((tried, new_jobs))), change.label, changed, plan)


@st.cache_resource(show_spinner=False, max_entries=4)
def _tried(key: tuple[object, ...], label: str, _scenario: Scenario, _plan: Plan) -> Showing:
    evaluator = Evaluator(_scenario)
    return Showing(key, evaluator, _plan, evaluator.evaluate(_plan), label)
