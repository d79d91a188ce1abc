"""The plan that the Why page explains, and the wording that its tabs share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import job_on_equipment, with_unit
from solver.analysis import Dip, LossAnalysis
from solver.flow import Evaluation, Evaluator
from solver.model import Plan, Scenario

_MOST_NAMED = 3


@dataclass(frozen=True)
class Subject:
    key: tuple[object, ...]  # changes with the scenario or the plan
    scenario_id: int
    label: str
    evaluator: Evaluator
    plan: Plan
    evaluation: Evaluation

    @property
    def scenario(self) -> Scenario:
        return self.evaluator.scenario

    @property
    def loss(self) -> float:
        return self.evaluation.ideal_flow - self.evaluation.total_flow

    @property
    def losses(self) -> LossAnalysis:
        return _losses(self.key, self)

    @property
    def dips(self) -> list[Dip]:
        return _dips(self.key, self)


@st.cache_resource(max_entries=4, show_spinner=False)
def _losses(key: object, _subject: Subject) -> LossAnalysis:
    return LossAnalysis(_subject.evaluator, _subject.plan)


@st.cache_resource(max_entries=4, show_spinner=False)
def _dips(key: object, _subject: Subject) -> list[Dip]:
    return _subject.losses.dips()


def choose_plan(ws: Workspace) -> Subject:
    current, proposed = "Current plan", "Proposed plan"
    label = current
    if ws.has_proposal:
        label = st.segmented_control(
            "Plan to explain",
            [current, proposed],
            default=proposed,
            required=True,
            key=f"why_plan_{ws.id}",
            persist_state="page",
            label_visibility="collapsed",
        )
    plan, flows = (
        (ws.scenario.current_plan, ws.current) if label == current else (ws.plan, ws.present)
    )
    return Subject((*ws.key, label), ws.id, label, ws.evaluator, plan, flows)


def name_jobs(scenario: Scenario, jobs: Collection[str]) -> str:
    """The first few jobs, each with its equipment."""
    named = ", ".join(job_on_equipment(scenario.job(name)) for name in islice(jobs, _MOST_NAMED))
    rest = len(jobs) - _MOST_NAMED
    return f"{named} and {rest} more" if rest > 0 else named


def flow_column(scenario: Scenario, label: str, explanation: str, largest: float) -> Any:
    """A column of amounts; large ones are shown whole."""
    return st.column_config.NumberColumn(
        with_unit(scenario, label),
        help=explanation,
        format="%,.0f" if largest >= 1000 else "%.4g",
    )


def explain_list(lead: str, items: Sequence[str]) -> None:
    """Markdown: a sentence and the first few items of a list, with the rest a click away."""
    with st.container(border=True):
        st.markdown("\n".join([lead, *items[:_MOST_NAMED]]))
        if rest := items[_MOST_NAMED:]:
            st.popover(f"{len(rest):,} more", type="tertiary").markdown("\n".join(rest))
