"""The panel beside the drawing: what is picked, with its outages, or the form for a new machine."""

from collections.abc import Collection
from functools import partial

import streamlit as st

from pages.network.adding import add_tab, connect_to, form_key
from pages.network.drawing import place_kinds
from pages.network.editing import edit_machine_tab, edit_place_tab
from pages.network.focus import ADD, LOOK, MACHINE, PLACE, TAB_KEY, Focus
from pages.network.trials import try_change, try_outage, try_stockpile
from pages.shared.changes.forms import breakdown_form, capacity_form, planned_outage_form
from pages.shared.state.shown_plan import ShownPlan
from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import work
from pages.shared.wording.text import count, md
from solver.analysis.stages import arc_stages
from solver.model import Arc, Scenario, formatting

_TASKS = ["Outages", "Capacity", "Breakdown", "Edit"]
_TASK, _PICKER = "network_task", "network_picker"
_KEEP_BREAKDOWN = "Keep this breakdown"
_OUTAGE, _MOST_UNSCROLLED, _MOST_LISTED = "network_outage", 6, 200


def show_panel(ws: Workspace, saved: ShownPlan, focus: Focus) -> ShownPlan:
    """Returns what the drawing is to show: the saved plan, or a change that is being tried."""
    look, add = st.tabs([LOOK, ADD], key=TAB_KEY, on_change="rerun")
    with add:
        add_tab(ws, focus)
    with look:
        _picker(ws.scenario, focus)
        if focus.picked is None:
            st.info(
                "Click a machine or a stockpile in the drawing to see its outages, change its "
                "capacity or try a breakdown."
            )
            return saved
        # Each revision gets fresh widgets, so that a saved change is not tried a second time.
        key = f"network_{ws.id}_{ws.revision}_{focus.picked}"
        _close_a_kept_breakdown(ws)
        if focus.picked.startswith(MACHINE):
            shown = _machine(ws, saved, focus, focus.picked.removeprefix(MACHINE), key)
        else:
            shown = _place(ws, saved, focus, focus.picked.removeprefix(PLACE), key)
    return shown if look.open else saved


def pick(ws: Workspace, focus: Focus, picked: str) -> None:
    """Answers a click in the drawing."""
    focus.picked = picked
    if st.session_state.get(TAB_KEY) == ADD and picked.startswith(PLACE):
        connect_to(form_key(ws.id), picked.removeprefix(PLACE))
    else:
        st.session_state[TAB_KEY] = LOOK


def _picker(scenario: Scenario, focus: Focus) -> None:
    titles = {MACHINE + name: name for name in arc_stages(scenario)}
    places = sorted(place_kinds(scenario).items(), key=lambda item: item[1] != "stockpile")
    titles |= {PLACE + place: f"{place} ({kind})" for place, kind in places}

    def choose() -> None:
        focus.picked = st.session_state[_PICKER]

    st.session_state[_PICKER] = focus.picked
    st.selectbox(
        LOOK,
        titles,
        None,
        titles.__getitem__,
        key=_PICKER,
        on_change=choose,
        placeholder="Find a machine or place",
        label_visibility="collapsed",
    )


def _close_a_kept_breakdown(ws: Workspace) -> None:
    """Left open after a save or an undo, the tab would at once try another."""
    last = st.session_state.get("network_revision")
    st.session_state["network_revision"] = ws.revision
    if last != ws.revision and st.session_state.get(_TASK) == "Breakdown":
        st.session_state[_TASK] = "Outages"


def _machine(ws: Workspace, saved: ShownPlan, focus: Focus, name: str, key: str) -> ShownPlan:
    arc, shown = ws.scenario.arc(name), saved
    rate = formatting.rate(ws.scenario, arc.capacity)
    st.caption(md(f"Up to {rate} from {arc.tail} to {arc.head}.{_sharing(ws.scenario, arc)}"))
    outages, capacity, breakdown, edit = st.tabs(_TASKS, key=_TASK, on_change="rerun")
    with outages:
        if st.toggle("Add a planned outage", key=f"{key}_planning") and outages.open:
            form = partial(
                planned_outage_form, ws, [_part(arc, f"{key}_planned")], f"{key}_planned"
            )
            shown = try_outage(ws, saved, focus, form, "Add this outage", f"{key}_planned")
        else:
            _outages_tab(saved, [name], focus, "on this machine")
    with edit:
        edit_machine_tab(ws, focus, arc, key)
    if capacity.open:
        with capacity:
            form = partial(capacity_form, ws, _part(arc, f"{key}_capacity"), key)
            shown = try_change(ws, saved, form, "Save capacity", key)
    if breakdown.open:
        with breakdown:
            form = partial(breakdown_form, ws, [_part(arc, key)], key)
            shown = try_outage(ws, saved, focus, form, _KEEP_BREAKDOWN, key)
    return shown


def _sharing(scenario: Scenario, arc: Arc) -> str:
    others = [name for name in scenario.shared_machines.get(arc.machine, ()) if name != arc.name]
    return f" It shares the time of {arc.machine} with {formatting.joined(others)}." * bool(others)


def _part(arc: Arc, key: str) -> str:
    """The equipment that a change is to. For a duty, asks whether that is its whole machine."""
    if not arc.shared_machine:
        return arc.name
    titles = {arc.machine: f"All of {md(arc.machine)}", arc.name: "Only this duty"}
    return st.radio(
        "Applies to",
        titles,
        0,
        titles.__getitem__,
        f"{key}_part",
        horizontal=True,
        label_visibility="collapsed",
    )


def _place(ws: Workspace, saved: ShownPlan, focus: Focus, place: str, key: str) -> ShownPlan:
    scenario, shown = ws.scenario, saved
    arriving = [arc.name for arc in scenario.arcs if arc.head == place]
    leaving = [arc.name for arc in scenario.arcs if arc.tail == place]
    st.caption(md(_describe_place(saved, place)))
    outages, capacity, breakdown, edit = st.tabs(_TASKS, key=_TASK, on_change="rerun")
    with outages:
        _outages_tab(saved, arriving + leaving, focus, "on the machines here")
    with edit:
        edit_place_tab(ws, focus, place, key)
    if capacity.open:
        with capacity:
            shown = try_stockpile(ws, saved, place, key)
    if breakdown.open:
        with breakdown:
            machines = (scenario.arc(name).machine for name in arriving + leaving)
            options = list(dict.fromkeys([*arriving, *leaving, *machines]))
            broken = st.multiselect(
                "What breaks down", options, arriving or leaving, key=f"{key}_broken"
            )
            form = partial(breakdown_form, ws, broken, key)
            shown = try_outage(ws, saved, focus, form, _KEEP_BREAKDOWN, key)
    return shown


def _describe_place(shown: ShownPlan, place: str) -> str:
    scenario = shown.scenario
    if levels := shown.evaluation.stock.get(place):
        low, high = formatting.number(min(levels)), formatting.amount(scenario, max(levels))
        return f"Its stock runs from {low} to {high} in this plan."
    return {
        "mine": "Coal starts here.",
        "ship": "Coal that gets here counts as throughput.",
        "dead end": "No coal can pass: connect it, or make it a mine or a ship.",
        "place": "Coal passes through here, and none is stored.",
    }[place_kinds(scenario)[place]]


def _outages_tab(shown: ShownPlan, machines: Collection[str], focus: Focus, where: str) -> None:
    scenario, plan = shown.scenario, shown.plan
    jobs = [job for job in scenario.jobs if any(arc in machines for arc in scenario.arcs_of(job))]
    jobs.sort(key=lambda job: plan[job.name])
    if not jobs:
        st.caption(f"No outages are planned {where}. Import your list on Files, or type on Edit.")
        return
    heading = f"{count(len(jobs), 'outage')} {where}. Choose one to see it."
    if len(jobs) > _MOST_LISTED:
        over = sum(plan[job.name] + job.duration <= focus.period for job in jobs)
        jobs = jobs[min(over, len(jobs) - _MOST_LISTED) :][:_MOST_LISTED]
        heading += f" These are the {_MOST_LISTED} around the time shown."

    def dates(name: str) -> str:
        job = scenario.job(name)
        when, length = scenario.describe_start(plan[name]), scenario.describe_length(job.duration)
        partly = f", {job.reduction:.0%} slower" if job.reduction < 1 else ""
        return f"**{md(when)}** for {md(length + partly)}"

    running = [job.name for job in jobs if 0 <= focus.period - plan[job.name] < job.duration]
    if st.session_state.get(_OUTAGE) not in running:
        st.session_state[_OUTAGE] = running[-1] if running else None
    st.caption(heading)
    with st.container(height=400 if len(jobs) > _MOST_UNSCROLLED else "content", border=False):
        st.radio(
            "Outages",
            [job.name for job in jobs],
            None,
            dates,
            captions=[md(f"{job.name} · {work(job)}") for job in jobs],
            key=_OUTAGE,
            on_change=lambda: focus.jump_to(plan.get(st.session_state[_OUTAGE], focus.period)),
            label_visibility="collapsed",
        )
