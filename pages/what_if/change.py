"""The tab that tries one change on the present plan, before anything is saved."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from pages.shared import charts
from pages.shared.charts.flow_lines import flow_figure
from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.workspace import Workspace, add_scenario, workspace
from pages.shared.widgets.notices import notify, show_faults
from pages.shared.widgets.period_input import length_input, period_input
from pages.shared.wording.labels import job_title
from pages.shared.wording.text import count, md, shorten
from pages.what_if.flows import Side, flows_figure
from pages.what_if.navigation import compare_with_original
from solver.analysis import arc_stages, with_breakdown, with_capacity, with_freeze, with_window
from solver.flow import evaluate
from solver.model import InputError, Plan, Scenario, formatting, moved_jobs


@dataclass(frozen=True)
class Change:
    label: str
    scenario: Scenario
    plan: Plan
    note: str = ""
    on_current_plan: bool = False  # the proposed plan is set aside


def change_tab(ws: Workspace) -> None:
    controls, effect = st.columns([1, 2], gap="medium")
    with controls:
        kind = st.segmented_control(
            "What changes?", list(_FORMS), default="Breakdown", required=True, key="change_kind"
        )
        try:
            # Each revision gets fresh widgets, so that a saved change is not tried a second time.
            change = _FORMS[kind](ws, f"change_{ws.id}_{ws.revision}")
        except InputError as error:
            with effect:
                show_faults("That change cannot be made.", (fault.cause for fault in error.faults))
            return
        _buttons(ws, change)
    with effect:
        if change is None:
            st.info("Describe a change on the left. Its effect shows here at once, unsaved.")
            charts.show(flow_figure(ws.scenario, ws.present.flow, height=300))
        else:
            _show_effect(ws, change)


def _breakdown(ws: Workspace, key: str) -> Change | None:
    scenario = ws.scenario
    arc = _equipment(scenario, key)
    start = period_input(scenario, "From", scenario.freeze_before or 1, f"{key}_from")
    left, right = st.columns(2)
    with left:
        duration = length_input(scenario, "For", f"{key}_for")
    lost = right.number_input("Capacity lost (%)", 1, 100, 100, 10, key=f"{key}_lost")
    surprise = st.checkbox(
        "Freeze everything before it",
        help="A real breakdown comes without warning: jobs that start before it cannot be moved.",
        key=f"{key}_freeze",
    )
    followed = _followed_plan(ws, start, key) if surprise else ws.plan
    if arc is None:
        return None
    changed = with_breakdown(scenario, arc, start, duration, lost / 100)
    plan = changed.current_plan | followed
    if surprise:
        changed = with_freeze(changed, plan, start)
    return Change(f"{arc} breaks down", changed, plan, on_current_plan=followed != ws.plan)


def _followed_plan(ws: Workspace, until: int, key: str) -> dict[str, int]:
    """Freezing makes history of a plan, which must not pass off a proposal as agreed."""
    current = ws.scenario.current_plan
    early = [
        job for job in moved_jobs(ws.scenario, ws.plan) if min(current[job], ws.plan[job]) < until
    ]
    if not early:
        return ws.plan
    followed = st.radio(
        "Which plan was followed until then?",
        ["Current plan", "Proposed plan"],
        captions=["Sets the proposal aside.", f"Accepts {count(len(early), 'move')}."],
        horizontal=True,
        key=f"{key}_followed",
    )
    return current if followed == "Current plan" else ws.plan


def _capacity(ws: Workspace, key: str) -> Change | None:
    scenario = ws.scenario
    if (arc := _equipment(scenario, key)) is None:
        return None
    now = float(scenario.arc(arc).capacity)
    capacity = st.number_input(
        md(f"Capacity ({formatting.rate_unit(scenario)}), now {formatting.number(now)}"),
        min_value=0.0,
        value=now,
        step=float(f"{now / 10:.1g}") or 1.0,
        format="%g",
        key=f"{key}_capacity_{arc}",
    )
    if capacity == now:
        return None
    label = f"{arc} at {formatting.rate(scenario, capacity)}"
    return Change(label, with_capacity(scenario, arc, capacity), ws.plan)


def _window(ws: Workspace, key: str) -> Change | None:
    scenario = ws.scenario
    labels = {job.name: job_title(job) for job in scenario.jobs}
    name = st.selectbox("Job", labels, None, labels.__getitem__, key=f"{key}_job")
    if name is None:
        return None
    job, now = scenario.job(name), ws.plan[name]
    when, length = formatting.when(scenario, now), formatting.length(scenario, job.duration)
    st.caption(md(f"It starts at {when} and takes {length}."))
    window = job.earliest_start, min(job.latest_finish, scenario.horizon)
    first = period_input(scenario, "Earliest start", window[0], f"{key}_first_{name}")
    last = period_input(scenario, "Latest finish", window[1], f"{key}_last_{name}", end=True)
    if (first, last) == window:
        return None
    start = with_window(scenario.with_current_plan({name: now}), name, first, last).job(name)
    note = "The job still fits where it is. Re-optimise to make use of its new window."
    if shift := start.current_start - now:
        note = f"The job has to start {formatting.shift(scenario, shift)} to fit its new window."
    changed = with_window(scenario, name, first, last)
    return Change(f"new window for {name}", changed, ws.plan | {name: start.current_start}, note)


_FORMS: dict[str, Callable[[Workspace, str], Change | None]] = {
    "Breakdown": _breakdown,
    "Capacity": _capacity,
    "Window": _window,
}


def _equipment(scenario: Scenario, key: str) -> str | None:
    return st.selectbox("Equipment", list(arc_stages(scenario)), None, key=f"{key}_arc")


def _show_effect(ws: Workspace, change: Change) -> None:
    scenario, evaluation = ws.scenario, evaluate(change.scenario, change.plan)
    proposed = ws.has_proposal and not change.on_current_plan
    plan, unchanged = (ws.plan, ws.present) if proposed else (scenario.current_plan, ws.current)
    before = Side("Without the change", scenario, plan, unchanged)
    after = Side("With the change", change.scenario, change.plan, evaluation)
    figures = {
        "Without the change": formatting.amount(scenario, unchanged.total_flow),
        "With the change": formatting.amount(scenario, evaluation.total_flow),
        "Effect": formatting.signed(scenario, evaluation.total_flow - unchanged.total_flow),
    }
    for column, (label, value) in zip(st.columns(3), figures.items(), strict=True):
        column.metric(label, md(value))
    which = "proposed" if proposed else "current"
    st.caption(md(change.note or f"Throughput of the {which} plan, with no job moved."))
    if broken := [
        rule.message for rule in evaluation.violations if rule not in unchanged.violations
    ]:
        show_faults("With this change the plan breaks a rule.", broken, "warning")
    charts.show(flows_figure(before, after, zoom=True))


def _buttons(ws: Workspace, change: Change | None) -> None:
    def button(label: str, explanation: str, action: Callable[..., None], **style: str) -> None:
        options = {"disabled": change is None, "args": [ws, change], "width": "stretch", **style}
        st.button(label, help=explanation, on_click=action, **options)  # type: ignore[arg-type]

    button(
        "Copy and re-optimise",
        "Saves a copy with the change, and improves its plan starting from the present one.",
        _copy_and_reoptimise,
        type="primary",
    )
    with st.container(horizontal=True):
        button("Copy only", "Saves a copy with the change and the present plan.", _copy)
        button("Apply here", "Changes this scenario itself. You can undo it.", _apply)


def _copy(ws: Workspace, change: Change) -> None:
    name = shorten(f"{ws.entry.name}: {change.label}", 120)
    if copy_id := add_scenario(replace(change.scenario, name=name), change.plan):
        compare_with_original(copy_id, ws.id)


def _copy_and_reoptimise(ws: Workspace, change: Change) -> None:
    _copy(ws, change)
    if (copy := workspace()).id != ws.id:
        optimise_with_settings(copy)


def _apply(ws: Workspace, change: Change) -> None:
    if ws.save(change.scenario, f"What if: {change.label}", change.plan):
        notify(f"Saved: {change.label}.")
