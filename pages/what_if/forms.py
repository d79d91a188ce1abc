"""The forms that describe one change to the scenario."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.widgets.period_input import length_input, period_input
from pages.shared.wording.labels import job_title, with_unit
from pages.shared.wording.text import count, md
from pages.what_if import subjects
from pages.what_if.subjects import RESIZING
from solver.analysis import (
    stock_range,
    usual_capacity_note,
    with_breakdown,
    with_capacity,
    with_capacity_change,
    with_freeze,
    with_stock_capacity,
    with_window,
)
from solver.model import Plan, Scenario, formatting, moved_jobs
from solver.studies import Sweep


@dataclass(frozen=True)
class Change:
    label: str
    scenario: Scenario
    plan: Plan
    note: str = ""
    on_current_plan: bool = False  # the proposed plan is set aside


def _breakdown(ws: Workspace, key: str) -> Change | None:
    scenario = ws.scenario
    arc = subjects.broken_equipment_input(scenario, key)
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
    arc = subjects.equipment_input(ws, key)
    now, unit = scenario.arc(arc).capacity, formatting.rate_unit(scenario)
    note = usual_capacity_note(scenario, arc)
    label = f"Capacity ({unit}), {'usually' if note else 'now'} {formatting.number(now)}"
    capacity = _amount(label, now, now / 10, f"{key}_capacity_{arc}")
    label = f"{arc} at {formatting.rate(scenario, capacity)}"
    about = "Adds a capacity change: a quiet week, say, or a new machine from a date."
    if not st.checkbox("Only for a time", help=about, key=f"{key}_dated"):
        if note:
            st.caption(md(note))
        changed = with_capacity(scenario, arc, capacity)
        return None if capacity == now else Change(label, changed, ws.plan)
    first = period_input(scenario, "From", scenario.freeze_before or 1, f"{key}_first")
    last = period_input(scenario, "Until", scenario.horizon, f"{key}_last", end=True)
    if note:
        st.caption("In that time, it takes the place of this equipment's other capacity changes.")
    elif capacity == now:
        return None
    changed = with_capacity_change(scenario, arc, first, last, capacity)
    return Change(f"{label} from {formatting.when(scenario, first)}", changed, ws.plan)


def _yard(ws: Workspace, key: str) -> Change | None:
    scenario = ws.scenario
    node = subjects.site_input(scenario, key)
    least, now = stock_range(scenario, node)
    step = (now - least) / 4 or ws.evaluator.peak_flow
    label = f"{with_unit(scenario, 'Capacity')}, now {formatting.number(now)}"
    capacity = _amount(label, now, step, f"{key}_stock_{node}")
    if least:
        st.caption(md(f"The minimum stays at {formatting.amount(scenario, least)}. {RESIZING}"))
    else:
        st.caption(RESIZING if now else "It opens half full, and must end no lower.")
    if capacity == now:
        return None
    label = f"{subjects.site_title(node)} holds {formatting.amount(scenario, capacity)}"
    return Change(label, with_stock_capacity(scenario, node, capacity), ws.plan)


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


def _crew(ws: Workspace, key: str) -> Change | None:
    crew = subjects.crew_input(ws.scenario, key)
    now = ws.scenario.crew_limits[crew]
    limit = st.number_input(f"Jobs at once, now {now:,}", 0, None, now, key=f"{key}_limit_{crew}")
    if limit == now:
        return None
    changed = Sweep(ws.scenario, "crew", [limit], crew).at(limit)
    note = "A crew’s limit changes throughput only once jobs move. Re-optimise to see by how much."
    return Change(f"{crew} does {count(limit, 'job')} at once", changed, ws.plan, note)


FORMS: dict[str, Callable[[Workspace, str], Change | None]] = {
    subjects.BREAKDOWN: _breakdown,
    subjects.CAPACITY: _capacity,
    subjects.YARD: _yard,
    subjects.WINDOW: _window,
    subjects.CREW: _crew,
}


def _amount(label: str, now: float, step: float, key: str) -> float:
    step = float(f"{step:.1g}") or 1.0
    return st.number_input(md(label), 0.0, None, float(now), step, "%.15g", key=key)
