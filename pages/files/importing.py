"""The Import tab: from uploaded files to a new scenario, or to a plan for the open one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from pages.files.columns import column_label, table_preview
from pages.files.questions import ask, more_settings, move_days
from pages.files.upload import Upload, clear_upload, current_upload
from pages.shared.state.workspace import Workspace, add_scenario
from pages.shared.widgets.notices import notify, show_faults
from pages.shared.wording.text import count, md
from solver.exports import template_workbook
from solver.formats import Imported, Note, Opened, Question, read_plan
from solver.formats.cells.text import as_text
from solver.formats.plans import holds_only_a_plan, plan_beside
from solver.formats.source_list import source_list
from solver.model import Fault, InputError, Scenario, moved_jobs
from solver.model.formatting import when


def import_tab(ws: Workspace) -> None:
    upload = current_upload()
    if upload is None:
        _introduction(ws)
        return
    opened = imported = None
    faults: Sequence[Fault] = ()
    try:
        opened = upload.open(ws)
    except InputError as error:
        faults = error.faults
    is_plan_table = opened is not None and [table.kind for table in opened.tables] == ["plan"]
    if len(upload.files) == 1 and (is_plan_table or holds_only_a_plan(upload.files[0])):
        _plan(ws, upload, opened)
        return
    try:
        imported = upload.build(opened) if opened else None
    except InputError as error:
        faults = error.faults
    verdict = st.container()
    with st.container():
        rest = ask(upload, faults, _arc_names(opened))
    with verdict:
        if imported and opened:
            _ready(upload, opened, imported)
        else:
            _not_ready(rest)
    _previews(upload, opened)
    more_settings(upload, ws.entry.name, [f.option for f in faults if isinstance(f, Question)])


def _introduction(ws: Workspace) -> None:
    st.markdown(
        "A shutdown list, stockpiles or capacity changes alone go onto the network of "
        f"**{md(ws.entry.name)}**. Exports from "
        "SAP PM, Maximo, Primavera P6 and MS Project are read as they are, and you see a preview "
        "first. An import becomes a new scenario, so nothing is overwritten."
    )
    st.download_button(
        "Template workbook",
        template_workbook,
        "outageflow template.xlsx",
        icon=":material/download:",
        help="A small example to fill in, with each column explained",
        on_click="ignore",
    )


def _previews(upload: Upload, opened: Opened | None) -> None:
    with st.container():
        for table in opened.tables if opened else ():
            if table.header_row is not None:
                guessed = table.kind is None or bool(table.missing) or table.foreign
                table_preview(upload, table, expanded=guessed and not table.in_scenario)


def _arc_names(opened: Opened | None) -> list[str]:
    tables = [table for table in (opened.tables if opened else ()) if table.kind == "arcs"]
    if opened and opened.scenario and not tables:
        return [arc.name for arc in opened.scenario.arcs]
    return [name for t in tables for row in t.rows if (name := as_text(t.cell(row, "arc")))]


def _worded(fault: Fault) -> str:
    """With this page's controls in place of the command line's options."""
    text = Fault.__str__(fault)
    if not isinstance(fault, Question):
        return text.replace("--", "") if text.startswith("--") else text
    if fault.option == "columns" and fault.subject != "COLUMN":
        return f"{text}. Choose the column for {column_label(fault.subject)} below"
    if fault.option == "horizon":
        return f"{text}. Add a jobs table, or see the settings below"
    return f"{text}. See {'the preview' if fault.option == 'columns' else 'the settings'} below"


def _not_ready(faults: Sequence[Fault]) -> None:
    if faults:
        heading = f"**Nothing is imported yet: {count(len(faults), 'fault')} to mend.**"
        again = "If you correct the file and add it again, your choices here are kept."
        show_faults(f"{heading} {again}", map(_worded, faults))
    else:
        st.info("The files can be imported once you answer below.", icon=":material/help:")


def _assumptions(notes: Sequence[Note]) -> None:
    if notes:
        st.caption("\n".join(["**What was assumed**", *(f"- {md(note.text)}" for note in notes)]))


def _contents(scenario: Scenario) -> str:
    optional = (("stockpile", scenario.stockpiles), ("capacity change", scenario.capacity_changes))
    *others, last = (
        count(len(scenario.jobs), "job"),
        *(count(len(rows), noun) for noun, rows in optional if rows),
    )
    return f"{', '.join(others)} and {last}" if others else last


def _ready(upload: Upload, opened: Opened, imported: Imported) -> None:
    scenario = imported.scenario
    extent = count(scenario.horizon, "period")
    if scenario.calendar:
        extent = f"{when(scenario, 1)} to {when(scenario, scenario.horizon + 1)}"
    network = f"{count(len(scenario.arcs), 'piece')} of equipment"
    if opened.scenario and opened.tables and all(t.kind != "arcs" for t in opened.tables):
        network = f"the network of {md(opened.scenario.name)}"
    with st.container(border=True):
        st.markdown(f"**Ready to import:** {_contents(scenario)} on {network}, {extent}")
        row = st.container(horizontal=True, vertical_alignment="bottom")
        name = row.text_input("Name", scenario.name, key=f"files {upload.id} name", width=300)
        if any(note.option == "move_days" for note in imported.notes):
            with row:
                move_days(upload)
        clicked = row.button("Import", type="primary", icon=":material/check:")
        # How the columns were read is on show in the preview.
        _assumptions([note for note in imported.notes if note.option != "columns"])
    if clicked:
        plan = None
        with suppress(InputError):  # the jobs may have been edited since the plan was made
            plan = plan_beside(upload.files, scenario)
        if plan and not moved_jobs(scenario, plan):
            plan = None
        source = source_list(upload.reading, upload.reading.corrected(opened), imported)
        if source and source.progress:
            scenario = replace(scenario, list_choices=upload.reading.choices(opened))
        if add_scenario(replace(scenario, name=name.strip() or scenario.name), plan, source):
            _finish(f"Imported {_contents(scenario)}.")


def _plan(ws: Workspace, upload: Upload, opened: Opened | None) -> None:
    try:
        table = opened.tables[0] if opened and opened.tables else upload.files[0]
        starts, notes = read_plan(table, ws.scenario, upload.options)
    except InputError as error:
        verdict = st.container()
        rest = ask(upload, error.faults, ())
        with verdict:
            _not_ready(rest)
    else:
        plan = {**ws.scenario.current_plan, **starts}
        moves = count(len(moved_jobs(ws.scenario, plan)), "job")
        with st.container(border=True):
            st.markdown(f"**A plan for {md(ws.entry.name)}**, which moves {moves}")
            clicked = st.button("Show it beside the current plan", type="primary")
            _assumptions(notes)
        ask(upload, (), ())
        if clicked and ws.propose(plan, f"Import the plan {upload.files[0].name}"):
            _finish("Imported the plan.")
    _previews(upload, opened)


def _finish(message: str) -> None:
    clear_upload()
    notify(message)
    st.switch_page("pages/plan/page.py")
