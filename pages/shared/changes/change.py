"""A change that is being tried: what it is set against, and the button that keeps it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.shared.state.shown_plan import ShownPlan, shown_plan
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import show_broken_rules
from pages.shared.widgets.notices import notify
from solver.flow import Evaluation, Evaluator
from solver.model import InputError, Plan, Scenario

_NO_WAY = "that would leave coal no way from a mine to a ship"


@dataclass(frozen=True)
class Change:
    label: str
    scenario: Scenario
    plan: Plan  # what the present plan becomes
    note: str = ""
    on_current_plan: bool = False  # the proposed plan is set aside
    breakdown: str = ""  # the name of the job, if it adds one

    def starts_from_proposal(self, ws: Workspace) -> bool:
        """Whether it is measured against the proposed plan, and not against the current one."""
        return ws.has_proposal and not self.on_current_plan

    def effect(self, ws: Workspace, *, on_proposal: bool = True) -> tuple[ShownPlan, ShownPlan]:
        """The plan without the change and with it. Unless `on_proposal`, the current plan."""
        proposed = on_proposal and self.starts_from_proposal(ws)
        plan = self.plan if proposed else self.scenario.current_plan
        key = "trial", hash(repr((self.scenario, plan)))
        saved = shown_plan(ws, proposed=proposed)
        trial = _trial(key, self.label, self.scenario, plan)
        if self.breakdown and self.scenario.stock_readings != saved.scenario.stock_readings:
            saved = _with_the_same_past(saved, trial, self.breakdown)
        return saved, trial


def _with_the_same_past(saved: ShownPlan, trial: ShownPlan, breakdown: str) -> ShownPlan:
    """The saved plan as it runs with the trial's readings, so that only the breakdown differs."""
    evaluator = trial.evaluator
    plan = {job: start for job, start in trial.plan.items() if job != breakdown}
    flow, stock = evaluator.series(evaluator.indexed(plan))
    total = float(evaluator.network.to_user(evaluator.profile(evaluator.indexed(plan)).total))
    evaluation = replace(saved.evaluation, total_flow=total, flow=flow, stock=stock)
    return ShownPlan((*trial.key, "without"), saved.label, evaluator, plan, evaluation)


def gain_of(before: Evaluation, after: Evaluation) -> float:
    """The change in the total; 0 if it is only rounding."""
    is_same = math.isclose(before.total_flow, after.total_flow, rel_tol=1e-10)
    return 0.0 if is_same else after.total_flow - before.total_flow


@st.cache_resource(show_spinner=False, max_entries=4)
def _trial(key: tuple[object, ...], label: str, _scenario: Scenario, _plan: Plan) -> ShownPlan:
    evaluator = Evaluator(_scenario)
    return ShownPlan(key, label, evaluator, _plan, evaluator.evaluate(_plan), is_trial=True)


class NoChange(InputError):
    """The form has not been filled in yet. The message says what to do."""


Entry = Change | InputError
"""What a form holds."""


def entered(form: Callable[[], Change]) -> Entry:
    try:
        return form()
    except InputError as error:
        return error


def keep_button(
    label: str, entry: Entry, keep: Callable[[Change], object], form_key: str, **style: Any
) -> None:
    """A button that hands the form's change to `keep`, or says why there is none.

    It is never disabled: a click straight after typing comes before the page could enable it.
    """

    def act() -> None:
        if isinstance(entry, NoChange):
            notify(f"There is no new change to save. {refusal(entry)}", "warning")
        elif isinstance(entry, InputError):
            raise entry
        else:
            keep(entry)

    saving_action(label, act, on=form_key, **style)


def saving_action(label: str, save: Callable[[], object], **options: Any) -> None:
    """An `action` that reports an `InputError` as "Nothing was saved", followed by its causes."""

    def act() -> None:
        try:
            save()
        except InputError as error:
            raise InputError(f"Nothing was saved. {refusal(error)}") from error

    action(label, act, **options)


def refusal(error: InputError) -> str:
    """The error's first few causes as plain sentences, with no mention of rows or tables."""
    causes = dict.fromkeys(
        _NO_WAY if fault.kind == "no_path" else fault.cause.removeprefix("arc ")
        for fault in error.faults[:3]
    )
    return " ".join(f"{cause[0].upper()}{cause[1:]}." for cause in causes)


def show_newly_broken(before: Evaluation, after: Evaluation) -> None:
    already = set(before.violations)
    if broken := [breach for breach in after.violations if breach not in already]:
        show_broken_rules("With this change the plan breaks a rule.", broken)
