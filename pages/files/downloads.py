"""The Download tab. Each file is made only when its button is pressed."""

from functools import partial

import streamlit as st

from pages.files.download_button import download_button, file_stem
from pages.files.own_list import own_list
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count, md
from solver.exports import OWNER_FORMATS, PLAN_FORMATS, PlanOutcome
from solver.exports.owners import owners
from solver.exports.tables import flow_csv, moves_csv, plan_csv
from solver.formats import csv_bytes, to_json, to_sheets
from solver.formats.scenario_tables import columns_of
from solver.formats.versions import OPTIONAL_TABLES
from solver.model import Scenario
from solver.model.formatting import amount

_PLAN_FILES = (
    ("Workbook", ".xlsx", "Summary, plan, moves and flow, with the scenario. It imports again."),
    ("Report", ".html", "One file for the meeting: figures, chart and moves. It opens offline."),
    ("Calendar", ".ics", "An event for each job, for Outlook and other calendars."),
)
_OWNER_FILES = (
    ("Their changes (Excel)", ".xlsx"),
    ("Their changes (CSV)", ".csv"),
    ("Their jobs (Outlook)", ".ics"),
)
_NEEDS_DATES = "This needs dates: give the scenario a start on the Edit page."


def _table_csv(scenario: Scenario, table: str) -> bytes:
    sheets = to_sheets(scenario)
    return csv_bytes(sheets[table], columns_of(sheets)[table])


def download_tab(ws: Workspace) -> None:
    scenario = ws.scenario
    outcome = PlanOutcome(scenario, ws.plan, ws.upper_bound)
    total = md(amount(scenario, ws.present.total_flow))
    if ws.has_proposal:
        st.markdown(
            f"**The proposed plan:** {total}, with {count(len(outcome.moved), 'job')} moved"
        )
    else:
        st.markdown(f"**The current plan:** {total}")
    if ws.out_of_date:
        st.warning("The scenario has been edited since this plan was optimised.")
    own_list(ws, outcome)
    _plan_files(outcome)
    st.space("small")
    _owner_files(ws, outcome)
    st.space("small")
    _scenario_files(scenario)


def _plan_files(outcome: PlanOutcome) -> None:
    stem = file_stem(outcome.scenario.name)
    for (label, suffix, about), cell in zip(_PLAN_FILES, st.columns(3, border=True), strict=True):
        undated = suffix == ".ics" and outcome.scenario.calendar is None
        with cell:
            make_file = partial(PLAN_FORMATS[suffix], outcome)
            download_button(label, f"{stem} plan{suffix}", make_file, disabled=undated)
            st.caption(_NEEDS_DATES if undated else about)
    with st.container(horizontal=True):
        for table, make in (("plan", plan_csv), ("moves", moves_csv), ("flow", flow_csv)):
            download_button(f"{table.title()} (CSV)", f"{stem} {table}.csv", partial(make, outcome))


def _owner_files(ws: Workspace, outcome: PlanOutcome) -> None:
    scenario = outcome.scenario
    counted = "Moves are counted from the current plan: send them before you accept the proposal."
    if source := ws.source_list:
        outcome = outcome.since(source.scenario)
        counted = "Moves are counted from the dates in your list."
    known = {f"{owner.name} ({owner.kind})": owner for owner in owners(scenario) if owner.jobs}
    if not known:
        return
    moves = {label: len(owner.among(outcome.moved)) for label, owner in known.items()}
    st.markdown("**The moves of one stage or crew**, to send to its owner")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = st.selectbox(
            "Stage or crew",
            sorted(known, key=lambda label: not moves[label]),
            format_func=lambda label: (
                f"{label}: {moves[label]:,} of {count(len(known[label].jobs), 'job')} moved"
            ),
            width=400,
        )
        owner = known[label]
        stem = f"{file_stem(scenario.name)} - {file_stem(owner.name)}"
        for title, suffix in _OWNER_FILES:
            is_calendar = suffix == ".ics"
            download_button(
                title,
                f"{stem}{'' if is_calendar else ' moves'}{suffix}",
                partial(OWNER_FORMATS[suffix], outcome, owner),
                disabled=scenario.calendar is None if is_calendar else not moves[label],
            )
    st.caption(f"{counted} The calendar file, for Outlook and the like, has all of their jobs.")


def _scenario_files(scenario: Scenario) -> None:
    stem = file_stem(scenario.name)
    st.markdown("**The scenario**, to keep, to send or to solve on the command line")
    with st.container(horizontal=True):
        download_button("Scenario file (JSON)", f"{stem}.json", partial(to_json, scenario))
        optional = (table for table in OPTIONAL_TABLES if getattr(scenario, table))
        for table in ("arcs", "jobs", "crews", *optional, "settings"):
            make_table = partial(_table_csv, scenario, table)
            title = "Equipment" if table == "arcs" else table.replace("_", " ").capitalize()
            download_button(f"{title} (CSV)", f"{stem} {table}.csv", make_table)
