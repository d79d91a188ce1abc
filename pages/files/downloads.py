"""The Download tab. Each file is made only when its button is pressed."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count, md
from solver.exports import PLAN_FORMATS, PlanOutcome
from solver.exports.tables import flow_csv, moves_csv
from solver.formats import COLUMNS, csv_bytes, to_json, to_sheets
from solver.formats.versions import OPTIONAL_TABLES
from solver.model import Scenario
from solver.model.formatting import amount

_PLAN_FILES = (
    ("Workbook", ".xlsx", "Summary, plan, moves and flow, with the scenario. It imports again."),
    ("Report", ".html", "One file for the meeting: figures, chart and moves. It opens offline."),
    ("Calendar", ".ics", "An event for each job, for Outlook and other calendars."),
)


def _button(
    label: str,
    scenario: Scenario,
    ending: str,
    make: Callable[[], bytes | str],
    *,
    disabled: bool = False,
) -> None:
    stem = re.sub(r"[^\w()-]+", " ", scenario.name).strip()[:80] or "scenario"
    st.download_button(
        label,
        make,
        stem + ending,
        icon=":material/download:",
        on_click="ignore",
        disabled=disabled,
    )


def _table_csv(scenario: Scenario, table: str) -> bytes:
    return csv_bytes(to_sheets(scenario)[table], COLUMNS[table])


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
    for (label, suffix, about), cell in zip(_PLAN_FILES, st.columns(3, border=True), strict=True):
        undated = suffix == ".ics" and scenario.calendar is None
        with cell:
            _button(
                label,
                scenario,
                f" plan{suffix}",
                partial(PLAN_FORMATS[suffix], outcome),
                disabled=undated,
            )
            st.caption(
                "This needs dates: give the scenario a start on the Edit page."
                if undated
                else about
            )
    with st.container(horizontal=True):
        for table, make in (
            ("plan", PLAN_FORMATS[".csv"]),
            ("moves", moves_csv),
            ("flow", flow_csv),
        ):
            _button(f"{table.title()} (CSV)", scenario, f" {table}.csv", partial(make, outcome))
    st.space("small")
    st.markdown("**The scenario**, to keep, to send or to solve on the command line")
    with st.container(horizontal=True):
        _button("Scenario file (JSON)", scenario, ".json", partial(to_json, scenario))
        optional = (table for table in OPTIONAL_TABLES if getattr(scenario, table))
        for table in ("arcs", "jobs", "crews", *optional, "settings"):
            make_table = partial(_table_csv, scenario, table)
            title = "Equipment" if table == "arcs" else table.replace("_", " ").capitalize()
            _button(f"{title} (CSV)", scenario, f" {table}.csv", make_table)
