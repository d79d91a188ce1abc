"""The Download tab. Each file is made only when its button is pressed."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from pages.shared.frame.routing import MOVES_PAGE
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.downloads import download_button, file_stem
from pages.shared.wording.text import count, md
from solver.exports import PLAN_FORMATS, PlanOutcome
from solver.exports.tables import flow_csv, moves_csv, plan_csv, plan_workbook
from solver.formats import csv_bytes, to_sheets
from solver.formats.scenario_tables import columns_of
from solver.lists.companions import Companions, fits_in_a_file, scenario_json
from solver.lists.source_list import SourceList
from solver.lists.write_back import ListExport, WrittenBack, list_exports
from solver.model import InputError, Scenario
from solver.model.data import OPTIONAL_TABLES
from solver.model.formatting import amount

_NEEDS_DATES = "This needs dates: give the scenario a start on the Edit page."

# A hidden tab is drawn too, so a list that takes seconds to write and check waits to be asked for.
_MOST_BYTES_UNASKED = 150_000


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
    _own_list(ws, outcome)
    _main_files(outcome, _list_to_include(ws))
    label = "Each owner's sheet and calendar are on Moves"
    st.page_link(MOVES_PAGE, label=label, icon=":material/arrow_forward:")
    with st.expander("Other files: calendar and CSV tables"):
        _other_files(outcome)


def _list_to_include(ws: Workspace) -> SourceList | None:
    """Asks whether the list goes in the files, as it may have private columns such as costs."""
    source = ws.source_list
    if source is None or not source.progress:
        return None
    label = "Keep a copy of your list in the workbook and the scenario file"
    if not st.checkbox(label, True, help="The copy has all of its rows and columns."):
        st.caption(
            "Imported elsewhere, they cannot write dates back into your list, and an update "
            "cannot tell the values that you typed from the list's."
        )
        return None
    if not _fits((ws.store.folder, ws.list_id), source):
        st.warning(
            "Your list is too large to go in. What it says of each job does, so updates work "
            "elsewhere, but dates can be written back there only after the first update."
        )
    return source


@st.cache_resource(show_spinner=False, max_entries=4)
def _fits(key: object, _source: SourceList) -> bool:
    return fits_in_a_file(_source)


def _main_files(outcome: PlanOutcome, source: SourceList | None) -> None:
    scenario, beside = outcome.scenario, Companions(outcome.plan, source)
    stem = file_stem(scenario.name)
    held = ["the proposal"] * bool(beside.moves(scenario)) + ["your list"] * beside.holds_list
    workbook, report, whole = st.columns(3, border=True)
    with workbook:
        download_button(
            "Workbook", f"{stem} plan.xlsx", partial(plan_workbook, outcome, source=source)
        )
        st.caption("Summary, plan, moves and flow, with the scenario. It imports again.")
    with report:
        download_button("Report", f"{stem} plan.html", partial(PLAN_FORMATS[".html"], outcome))
        st.caption("One file for the meeting: figures, chart and moves. It opens offline.")
    with whole:
        download_button("Scenario file", f"{stem}.json", partial(scenario_json, scenario, beside))
        also = f" It also holds {' and '.join(held)}." * bool(held)
        st.caption(f"To keep, to send to a colleague, or to solve on the command line.{also}")


def _other_files(outcome: PlanOutcome) -> None:
    scenario, stem = outcome.scenario, file_stem(outcome.scenario.name)
    st.markdown("**The plan**")
    with st.container(horizontal=True):
        undated = scenario.calendar is None
        download_button(
            "Calendar",
            f"{stem} plan.ics",
            partial(PLAN_FORMATS[".ics"], outcome),
            disabled=undated,
            help=_NEEDS_DATES if undated else "An event for each job, for Outlook and the like.",
        )
        for table, rows in (("plan", plan_csv), ("moves", moves_csv), ("flow", flow_csv)):
            download_button(f"{table.title()} (CSV)", f"{stem} {table}.csv", partial(rows, outcome))
    st.markdown("**The scenario's tables**, without the proposal")
    with st.container(horizontal=True):
        optional = (table for table in OPTIONAL_TABLES if getattr(scenario, table))
        for table in ("arcs", "jobs", "crews", *optional, "settings"):
            make_table = partial(_table_csv, scenario, table)
            title = "Equipment" if table == "arcs" else table.replace("_", " ").capitalize()
            download_button(f"{title} (CSV)", f"{stem} {table}.csv", make_table)


def _own_list(ws: Workspace, outcome: PlanOutcome) -> None:
    """The first download: the list that was imported, with the plan's dates in it."""
    if (source := ws.source_list) is None:
        return
    if not source.files:
        st.caption(
            "Your list was too large to travel in the scenario's file. To get it back with the "
            "new dates, update this scenario from it first."
        )
        return
    with st.container(border=True):
        is_large = sum(len(file.data) for file in source.files) > _MOST_BYTES_UNASKED
        if is_large and st.session_state.get("files list prepared") != ws.key:
            st.markdown("**Your list, with the new dates**")
            st.caption("It is a long list, so writing and checking it takes a little while.")
            asked = {"files list prepared": ws.key}
            st.button("Prepare it", type="primary", on_click=lambda: st.session_state.update(asked))
            return
        try:
            exports = _exports((ws.store.folder, ws.list_id), source)
            for export in exports:
                _offer(export, _written((ws.key, export.file.name), export, outcome))
        except InputError as error:
            st.warning(f"Your list cannot be given back with the new dates. {md(error)}")
            return
        if not exports:
            st.caption("These jobs did not come from a list that dates can be written into.")


@st.cache_resource(show_spinner="Reading your list…", max_entries=2)
def _exports(key: object, _source: SourceList) -> list[ListExport]:
    return list_exports(_source.reading, _source.scenario, _source)


@st.cache_resource(show_spinner="Writing the new dates, and checking them…", max_entries=4)
def _written(key: object, _export: ListExport, _outcome: PlanOutcome) -> WrittenBack:
    return _export.write(_outcome.scenario, _outcome.plan)


def _offer(export: ListExport, written: WrittenBack) -> None:
    name, moved = md(export.file.name), count(len(written.moved), "job")
    stem = file_stem(PurePath(export.file.name).stem).removesuffix(" (new dates)")
    if export.is_in_place:
        label, stem = "Your list with the new dates", f"{stem} (new dates)"
        about = f"**{name}** with new dates for **{moved}**, and everything else as it was."
    else:
        label, stem = "Moved jobs, in your columns", f"{stem} (moved jobs)"
        about = f"A workbook of the **{moved}** with new dates, under the headers of **{name}**."
    if not written.moved:
        about = f"No dates to change: the plan has the same starts as **{name}**."
    elif not written.warnings:
        about += " Checked: it imports again as this plan."
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        style = "primary" if written.moved else "secondary"
        download_button(label, stem + export.suffix, written.data, type=style)
        st.markdown(about, width="stretch")
    for warning in written.warnings:
        st.warning(md(warning))
    if written.notes:
        st.caption("\n".join(f"- {md(note)}" for note in written.notes))
