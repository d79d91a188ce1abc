"""The forms that describe one change to a subject which the page has already chosen.

Each draws all its fields, under keys that begin with `key`, and then gives a `Change` or raises
`InputError`.
"""

from collections.abc import Sequence

import streamlit as st

from pages.shared.changes.change import Change, NoChange
from pages.shared.changes.past import followed_plan, levels_then
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.period_input import check_periods, length_input, period_input
from pages.shared.wording.labels import site_title, with_unit
from pages.shared.wording.text import count, md
from solver.analysis.changes import (
    duties_of,
    free_job_name,
    is_measured,
    stock_range,
    usual_capacity,
    usual_capacity_note,
    with_breakdown,
    with_capacity,
    with_capacity_change,
    with_outage,
    with_stock_capacity,
    with_stock_limits,
    with_window,
)
from solver.analysis.replanning import with_unforeseen
from solver.model import InputError, Scenario, formatting
from solver.model.negotiation import with_held_starts
from solver.studies import Sweep

_NOTHING_YET = "change a figure to see what it is worth"


def breakdown_form(ws: Workspace, machines: Sequence[str], key: str) -> Change:
    scenario = ws.scenario
    start, duration, lost = _outage_fields(scenario, key)
    is_past = bool(scenario.stockpiles) and 1 <= start <= (scenario.freeze_before or 0)
    surprise = is_past or st.checkbox(
        "Freeze everything before it",
        bool(scenario.stockpiles),
        help="A real breakdown comes without warning: jobs that start before it cannot be moved"
        + (", and no stock is made ready for it." if scenario.stockpiles else "."),
        key=f"{key}_freeze",
    )
    if scenario.stockpiles and not surprise:
        st.caption("So it is known in advance, like planned work, and stock is made ready for it.")
    followed = followed_plan(ws, start, key) if surprise else ws.plan
    if not machines:
        raise NoChange("choose what breaks down")
    check_periods(scenario, {"From": start})
    changed = with_breakdown(scenario, machines, start, duration, lost)
    plan, name = changed.current_plan | followed, changed.jobs[-1].name
    if surprise:
        changed = with_unforeseen(changed, plan, start, levels_then(ws, followed, start))
        plan = with_held_starts(changed, plan)
    label = _new_outage(changed)
    return Change(label, changed, plan, on_current_plan=followed != ws.plan, breakdown=name)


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


def capacity_form(ws: Workspace, arc: str, key: str) -> Change:
    scenario = ws.scenario
    now, unit = usual_capacity(scenario, arc), formatting.rate_unit(scenario)
    note = usual_capacity_note(scenario, arc)
    label = f"Capacity ({unit}), {'usually' if note else 'now'} {formatting.number(now)}"
    capacity = _amount(label, now, now / 10, f"{key}_capacity_{arc}")
    if duties := duties_note(scenario, arc):
        st.caption(md(duties))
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
    every = until = None
    if st.checkbox("It repeats", help="A daily window, say.", key=f"{key}_repeats"):
        every = length_input(scenario, "Every", f"{key}_every")
        until = period_input(scenario, "Repeats until", scenario.horizon, f"{key}_until", end=True)
    if note:
        st.caption("In that time, it takes the place of this equipment's other capacity changes.")
    elif capacity == now:
        raise NoChange(_NOTHING_YET)
    check_periods(
        scenario, {"From": first, "Until": last, "Repeats until": 1 if until is None else until}
    )
    changed = with_capacity_change(scenario, arc, first, last, capacity, every=every, until=until)
    return Change(f"{label} from {scenario.describe_start(first)}", changed, ws.plan)


def duties_note(scenario: Scenario, equipment: str) -> str:
    """Says what a shared machine's capacity stands for; empty for other equipment."""
    duties = duties_of(scenario, equipment)
    if len(duties) == 1:
        return ""
    fastest = max(duties, key=lambda arc: arc.capacity)
    return f"This is the rate of {fastest.name}. The machine’s other duties change in proportion."


def resizing_note(scenario: Scenario, place: str) -> str:
    if is_measured(scenario, place):
        return "Stock that was measured stays as it is, and so does that pile’s opening stock."
    return "The opening stock keeps its share of the room between minimum and capacity."


def yard_form(ws: Workspace, place: str, key: str) -> Change:
    """Resizes the stockpile at `place`, or adds one there. With no `place`, resizes them all."""
    scenario = ws.scenario
    now = stock_range(scenario, place)[1]
    least = sum(pile.minimum for pile in scenario.stockpiles if place in ("", pile.name))
    step, resizing = (now - least) / 4 or ws.evaluator.peak_flow, resizing_note(scenario, place)
    label = f"{with_unit(scenario, 'Capacity')}, now {formatting.number(now)}"
    capacity, minimum = _amount(label, now, step, f"{key}_stock_{place}"), least
    if any(pile.name == place for pile in scenario.stockpiles):
        minimum = _amount(with_unit(scenario, "Minimum stock"), least, step, f"{key}_least_{place}")
        st.caption(resizing)
    elif not place:
        st.caption(md(f"The minimum stays at {formatting.amount(scenario, least)}. {resizing}"))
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
