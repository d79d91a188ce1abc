"""The forms that describe one change to a subject which the page has already chosen.

Each draws all its fields, under keys that begin with `key`, and then gives a `Change` or raises
`InputError`.
"""

from collections.abc import Sequence

import streamlit as st

from pages.shared.changes.change import Change, NoChange
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.period_input import check_periods, length_input, period_input
from pages.shared.wording.labels import site_title, with_unit
from pages.shared.wording.text import count, md
from solver.analysis.changes import (
    free_job_name,
    stock_range,
    usual_capacity_note,
    with_breakdown,
    with_capacity,
    with_capacity_change,
    with_freeze,
    with_outage,
    with_stock_capacity,
    with_stock_limits,
    with_window,
)
from solver.model import InputError, Scenario, formatting, moved_jobs
from solver.model.negotiation import with_held_starts
from solver.studies import Sweep

RESIZING = "The opening stock keeps its share of the room between minimum and capacity."
_NOTHING_YET = "change a figure to see what it is worth"


def breakdown_form(ws: Workspace, machines: Sequence[str], key: str) -> Change:
    scenario = ws.scenario
    start, duration, lost = _outage_fields(scenario, key)
    surprise = st.checkbox(
        "Freeze everything before it",
        help="A real breakdown comes without warning: jobs that start before it cannot be moved.",
        key=f"{key}_freeze",
    )
    followed = _followed_plan(ws, start, key) if surprise else ws.plan
    if not machines:
        raise NoChange("choose what breaks down")
    check_periods(scenario, {"From": start})
    changed = with_breakdown(scenario, machines, start, duration, lost)
    plan = changed.current_plan | followed
    if surprise:
        changed = with_freeze(changed, plan, start)
        plan = with_held_starts(changed, plan)
    return Change(_new_outage(changed), changed, plan, on_current_plan=followed != ws.plan)


def planned_outage_form(ws: Workspace, machines: Sequence[str], key: str) -> Change:
    scenario = ws.scenario
    name = st.text_input("Job", free_job_name(scenario, "Outage"), key=f"{key}_job").strip()
    start, duration, lost = _outage_fields(scenario, key)
    hours = scenario.calendar.period_hours if scenario.calendar else 24
    label = f"It may move by ({'days' if scenario.calendar else 'periods'})"
    about = "Either way, when the plan is optimised."
    days = st.number_input(label, 0, None, 3, help=about, key=f"{key}_freedom")
    if not name or scenario.has_job(name):
        raise InputError(f"there is already a job called '{name}'" if name else "name the job")
    check_periods(scenario, {"From": start})
    freedom = int(days * 24 // hours)
    changed = with_outage(scenario, name, machines, start, duration, lost, freedom)
    return Change(_new_outage(changed), changed, changed.current_plan | ws.plan)


def _outage_fields(scenario: Scenario, key: str) -> tuple[int, int, float]:
    start = period_input(scenario, "From", scenario.freeze_before or 1, f"{key}_from")
    left, right = st.columns(2)
    with left:
        duration = length_input(scenario, "For", f"{key}_for")
    lost = right.number_input("Capacity lost (%)", 1, 100, 100, 10, key=f"{key}_lost")
    return start, duration, lost / 100


def _new_outage(changed: Scenario) -> str:
    job = changed.jobs[-1]
    state = "down" if job.reduction == 1 else f"{job.reduction:.0%} slower"
    return f"{' and '.join(job.arcs)} {state} for {formatting.length(changed, job.duration)}"


def _followed_plan(ws: Workspace, until: int, key: str) -> dict[str, int]:
    """The plan that was followed until a breakdown. Asks, if the proposal differs before then.

    Freezing makes that part of the plan history, so it must not pass off a proposal as agreed.
    """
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


def capacity_form(ws: Workspace, arc: str, key: str) -> Change:
    scenario = ws.scenario
    now, unit = scenario.arc(arc).capacity, formatting.rate_unit(scenario)
    note = usual_capacity_note(scenario, arc)
    label = f"Capacity ({unit}), {'usually' if note else 'now'} {formatting.number(now)}"
    capacity = _amount(label, now, now / 10, f"{key}_capacity_{arc}")
    label = f"{arc} at {formatting.rate(scenario, capacity)}"
    about = "Adds a capacity change: a quiet week, say, or a new machine from a date."
    if not st.checkbox("Only for a time", help=about, key=f"{key}_dated"):
        if note:
            st.caption(md(note))
        if capacity == now:
            raise NoChange(_NOTHING_YET)
        return Change(label, with_capacity(scenario, arc, capacity), ws.plan)
    first = period_input(scenario, "From", scenario.freeze_before or 1, f"{key}_first")
    last = period_input(scenario, "Until", scenario.horizon, f"{key}_last", end=True)
    if note:
        st.caption("In that time, it takes the place of this equipment's other capacity changes.")
    elif capacity == now:
        raise NoChange(_NOTHING_YET)
    check_periods(scenario, {"From": first, "Until": last})
    changed = with_capacity_change(scenario, arc, first, last, capacity)
    return Change(f"{label} from {scenario.describe_start(first)}", changed, ws.plan)


def yard_form(ws: Workspace, place: str, key: str) -> Change:
    """Resizes the stockpile at `place`, or adds one there. With no `place`, resizes them all."""
    scenario = ws.scenario
    least, now = stock_range(scenario, place)
    step = (now - least) / 4 or ws.evaluator.peak_flow
    label = f"{with_unit(scenario, 'Capacity')}, now {formatting.number(now)}"
    capacity, minimum = _amount(label, now, step, f"{key}_stock_{place}"), least
    if any(pile.name == place for pile in scenario.stockpiles):
        minimum = _amount(with_unit(scenario, "Minimum stock"), least, step, f"{key}_least_{place}")
        st.caption(RESIZING)
    elif not place:
        st.caption(md(f"The minimum stays at {formatting.amount(scenario, least)}. {RESIZING}"))
    else:
        st.caption("A new pile opens half full, and must end no lower.")
    label = f"{site_title(place)} holds {formatting.amount(scenario, capacity)}"
    if minimum != least:
        changed = with_stock_limits(scenario, place, minimum, capacity)
        return Change(f"{label}, at least {formatting.number(minimum)}", changed, ws.plan)
    if capacity == now:
        raise NoChange(_NOTHING_YET)
    return Change(label, with_stock_capacity(scenario, place, capacity), ws.plan)


def window_form(ws: Workspace, name: str | None, key: str) -> Change:
    if name is None:
        raise NoChange("choose a job")
    scenario = ws.scenario
    job, now = scenario.job(name), ws.plan[name]
    when, length = scenario.describe_start(now), formatting.length(scenario, job.duration)
    st.caption(md(f"It starts at {when} and takes {length}."))
    window = job.earliest_start, min(job.latest_finish, scenario.horizon)
    first = period_input(scenario, "Earliest start", window[0], f"{key}_first_{name}")
    last = period_input(scenario, "Latest finish", window[1], f"{key}_last_{name}", end=True)
    if (first, last) == window:
        raise NoChange("change either end of the window")
    check_periods(scenario, {"Earliest start": first, "Latest finish": last})
    start = with_window(scenario.with_current_plan({name: now}), name, first, last).job(name)
    note = "The job still fits where it is. Re-optimise to make use of its new window."
    if shift := start.current_start - now:
        note = f"The job has to start {formatting.shift(scenario, shift)} to fit its new window."
    changed = with_window(scenario, name, first, last)
    return Change(f"new window for {name}", changed, ws.plan | {name: start.current_start}, note)


def crew_form(ws: Workspace, crew: str, key: str) -> Change:
    now = ws.scenario.crew_limits[crew]
    label = f"Jobs at once, now {now:,}"
    limit = st.number_input(label, 0, None, now, key=f"{key}_limit_{crew}")
    if limit == now:
        raise NoChange(_NOTHING_YET)
    changed = Sweep(ws.scenario, "crew", [limit], crew).at(limit)
    note = "A crew’s limit changes throughput only once jobs move. Re-optimise to see by how much."
    return Change(f"{crew} does {count(limit, 'job')} at once", changed, ws.plan, note)


def _amount(label: str, now: float, step: float, key: str) -> float:
    step = float(f"{step:.1g}") or 1.0
    return st.number_input(md(label), 0.0, None, float(now), step, "%.15g", key=key)
