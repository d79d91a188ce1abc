"""The scenario that the lessons use, and the runs made on it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared.state.workspace import Workspace, add_scenario
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import md, shorten
from solver.algorithms import solve
from solver.flow import Evaluator
from solver.formats import to_json
from solver.model import Result, Scenario, formatting
from solver.samples import load_sample
from solver.teaching import BendersRun, for_lessons, left_out, record_benders, size_faults

TIME_LIMIT = 15


@dataclass(frozen=True)
class Example:
    scenario: Scenario
    evaluator: Evaluator

    @cached_property
    def key(self) -> str:
        """A fingerprint of the scenario, so that an edit drops all earlier steps and runs."""
        return hashlib.sha256(to_json(self.scenario).encode()).hexdigest()[:16]

    def best(self) -> Result:
        return _best(self.key, self.scenario)

    def run(self, algorithm: str) -> BendersRun:
        return _recording(self.key, algorithm, self.scenario)

    def amount(self, flow: float | None) -> str:
        return formatting.amount(self.scenario, flow or 0.0)

    def period_name(self, period: int) -> str:
        if self.scenario.calendar is None:
            return f"period {period}"
        return f"period {period} ({self.scenario.calendar.begins(period):%a %d %b %H:%M})"


def choose_example(ws: Workspace) -> Example:
    """The open scenario, less what the lessons leave out, if it is small; otherwise the toy."""
    scenario = load_sample("toy") if size_faults(ws.scenario) else for_lessons(ws.scenario)
    return Example(scenario, ws.evaluator if scenario is ws.scenario else Evaluator(scenario))


def explain_example(ws: Workspace, row: DeltaGenerator) -> None:
    """Says how the example differs from the open scenario, if it does."""
    if faults := size_faults(ws.scenario):
        with row.popover("Why the toy?", type="tertiary"):
            st.markdown(
                f"The lessons use the toy, because **{md(shorten(ws.entry.name))}** is too large "
                f"to follow step by step. It has {', '.join(faults)}. "
                "They also leave out any stockpiles, capacity changes, shared machines and move "
                "costs."
            )
            action(
                "Open the toy",
                lambda: add_scenario(load_sample("toy")),
                help="Adds it to your scenarios. Change it on Edit, and the lessons follow.",
            )
    elif omitted := left_out(ws.scenario):
        st.caption(
            f":material/info: The lessons leave out this scenario's {omitted}, "
            "so their totals may differ from those on the other pages."
        )


def explain_no_plan(result: Result) -> None:
    if result.conflict:
        heading = "**No plan keeps every rule.** Change one of these on the Edit page:"
        show_faults(heading, (violation.message for violation in result.conflict), "warning")
    else:
        st.warning(f"No plan that keeps every rule was found in {TIME_LIMIT} seconds.")


@st.cache_resource(show_spinner="Finding the best plan…", max_entries=16)
def _best(key: str, _scenario: Scenario) -> Result:
    return solve(_scenario, backend="scip", time_limit=TIME_LIMIT, threads=1)


@st.cache_resource(show_spinner="Running the algorithm and recording it…", max_entries=32)
def _recording(key: str, algorithm: str, _scenario: Scenario) -> BendersRun:
    return record_benders(_scenario, algorithm, TIME_LIMIT)
