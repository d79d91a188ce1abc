"""The Import tab: from uploaded files to a new scenario, or an update or plan for the open one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.files.columns import table_preview
from pages.files.equipment import review_matches
from pages.files.questions import ask, more_settings, move_days, remembered_choices
from pages.files.rows import assumptions, not_ready, row_counts
from pages.files.updating import update_panel
from pages.files.upload import Upload, current_upload, finish_upload
from pages.shared.state.workspace import Workspace, add_scenario
from pages.shared.widgets.actions import action
from pages.shared.wording.text import count, md
from solver.exports import template_workbook
from solver.formats import Note, Question, ReadingError
from solver.lists.answers import read_answers
from solver.lists.companions import Companions, read_companions
from solver.lists.plans import holds_only_a_plan, read_plan
from solver.lists.reading.opening import Imported, Opened
from solver.lists.source_list import is_list, source_list, with_choices
from solver.lists.updating import NextList, read_next_list, shares_jobs
from solver.model import InputError, Scenario, moved_jobs
from solver.model.formatting import amount, joined
from solver.model.negotiation import with_held_starts


def import_tab(ws: Workspace) -> None:
    upload = current_upload(ws)
    if upload is None:
        _introduction(ws)
        return
    parsed = error = None
    try:
        with st.spinner("Reading"):
            parsed = upload.parse(ws)
    except InputError as raised:
        error = raised
    if parsed and _holds_only(ws, parsed, "answers"):
        _answers(ws, upload)
        return
    is_plan_table = parsed is not None and [table.kind for table in parsed.tables] == ["plan"]
    if len(upload.files) == 1 and (is_plan_table or holds_only_a_plan(upload.files[0])):
        _plan(ws, upload, parsed)
        return
    if parsed and _holds_only(ws, parsed, "arcs") and _keeps_the_rest(ws, upload, parsed):
        parsed = replace(parsed, scenario=ws.scenario, scenario_file=ws.entry.name)
    updates = parsed is not None and _updates(ws, upload, parsed)
    read = None
    try:
        with st.spinner("Reading"):
            read = parsed and _read(ws, upload, parsed, updates=updates)
    except InputError as raised:
        error = raised
    faults = error.faults if error else ()
    verdict, questions = st.container(), st.container()
    arcs = ws.scenario.equipment if updates else _arc_names(parsed)
    with questions:
        rest = ask(upload, faults, arcs)
    with verdict:
        if parsed and read:
            _ready(ws, upload, parsed, read)
        else:
            not_ready(upload, rest, error.skippable if isinstance(error, ReadingError) else 0)
            if parsed and isinstance(error, ReadingError):
                row_counts(upload, error.rows, parsed.tables)
        remembered_choices(upload)
    _previews(upload, parsed, settled=updates and read is not None)
    review_matches(upload, arcs)
    wanted = [fault.option for fault in faults if isinstance(fault, Question)]
    more_settings(upload, ws.entry.name, wanted, updates=updates)


def _introduction(ws: Workspace) -> None:
    st.markdown(
        f"A list goes onto the equipment of **{md(ws.entry.name)}**, as a new scenario or as an "
        "update that keeps what you have typed. The usual columns of SAP PM, Maximo, Primavera P6 "
        "and MS Project are recognised, and you can correct them. Before anything is saved, you "
        "see which rows become jobs, which are left out and why."
    )
    st.download_button(
        "Template workbook",
        template_workbook,
        "outageflow template.xlsx",
        icon=":material/download:",
        help="A small example to fill in, with each column explained",
        on_click="ignore",
    )


def _keeps_the_rest(ws: Workspace, upload: Upload, parsed: Opened) -> bool:
    """Asks whether a network goes under the open scenario's jobs, if it has its equipment."""
    own = {arc.name for arc in ws.scenario.arcs}
    return 2 * len(own.intersection(_arc_names(parsed))) > len(own) and st.checkbox(
        f"Keep the jobs, stockpiles and rules of {md(ws.entry.name)}",
        value=True,
        key=f"files {upload.id} keeps",
    )


def _updates(ws: Workspace, upload: Upload, parsed: Opened) -> bool:
    """Asks whether to update the open scenario, if the files hold a list."""
    tables = upload.reading.corrected(parsed).tables
    is_scenario_file = parsed.scenario not in (None, ws.scenario)
    if is_scenario_file or all(table.kind != "jobs" for table in tables):
        return False
    updates = upload.updates
    if updates is None:
        inputs = (ws.key[:3], upload.reading.sheets)
        is_next = upload.once("compare", inputs, lambda: shares_jobs(ws.scenario, tables))
        updates = is_next and parsed.scenario is not None
    st.radio(
        "Import as",
        (True, False),
        int(not updates),
        lambda update: "Update this scenario" if update else "New scenario",
        horizontal=True,
        label_visibility="collapsed",
        **upload.on_change(f"updates {updates}", lambda chosen: setattr(upload, "updates", chosen)),
    )
    return updates


def _read(ws: Workspace, upload: Upload, parsed: Opened, *, updates: bool) -> NextList | Imported:
    reading = upload.reading
    inputs = (ws.key[:3], reading, parsed.scenario is None)
    if updates:
        return upload.once("update", inputs, lambda: read_next_list(ws.scenario, reading, parsed))
    return upload.once("new", inputs, lambda: reading.corrected(parsed).build(reading.options))


def _previews(upload: Upload, parsed: Opened | None, *, settled: bool = False) -> None:
    with st.container():
        for table in parsed.tables if parsed else ():
            if table.header_row is not None:
                guessed = table.kind is None or bool(table.missing) or table.foreign
                table_preview(
                    upload, table, expanded=guessed and not (table.in_scenario or settled)
                )


def _arc_names(opened: Opened | None) -> list[str]:
    tables = [table for table in (opened.tables if opened else ()) if table.kind == "arcs"]
    if opened and opened.scenario and not tables:
        return opened.scenario.equipment
    names = (t.text(row, c) for c in ("arc", "shared_machine") for t in tables for row in t.rows)
    return list(dict.fromkeys(filter(None, names)))


def _contents(scenario: Scenario) -> str:
    optional = (
        ("stockpile", scenario.stockpiles),
        ("capacity change", scenario.capacity_changes),
        ("stock reading", scenario.stock_readings),
    )
    others = (count(len(rows), noun) for noun, rows in optional if rows)
    return joined([count(len(scenario.jobs), "job"), *others])


def _ready(ws: Workspace, upload: Upload, parsed: Opened, read: NextList | Imported) -> None:
    imported = read.imported if isinstance(read, NextList) else read
    with st.container(border=True):
        notes: Sequence[Note] = imported.notes
        if isinstance(read, NextList):
            notes = update_panel(ws, upload, read)
        elif _holds_only(ws, parsed, "stock_readings"):
            _readings(ws, upload, imported.scenario)
        else:
            _new_scenario(upload, parsed, imported)
        row_counts(upload, imported.rows, parsed.tables)
        assumptions(notes)
        if isinstance(read, NextList) and _has_default_windows(imported):
            move_days(upload)


def _has_default_windows(imported: Imported) -> bool:
    return any(note.option == "move_days" for note in imported.notes)


def _new_scenario(upload: Upload, parsed: Opened, imported: Imported) -> None:
    scenario, opened = imported.scenario, upload.reading.corrected(parsed)
    extent = count(scenario.horizon, "period")
    if scenario.calendar:
        extent = f"{scenario.describe_start(1)} to {scenario.describe_start(scenario.horizon + 1)}"
    network = f"{count(len({arc.machine for arc in scenario.arcs}), 'piece')} of equipment"
    if opened.scenario and opened.tables and all(t.kind != "arcs" for t in opened.tables):
        network = f"the network of {md(opened.scenario.name)}"
    st.markdown(f"**Ready to import:** {_contents(scenario)} on {network}, {extent}")
    kept = Companions()
    if not any(map(is_list, opened.tables)):  # a new list takes the place of what a file held
        read = partial(read_companions, upload.files, scenario, parsed.scenario)
        kept = upload.once("kept", scenario, read)
    _say_what_is_kept(kept)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    name = row.text_input("Name", scenario.name, key=f"files {upload.id} name", width=300)
    if _has_default_windows(imported):
        with row:
            move_days(upload)

    def save() -> None:
        chosen = with_choices(imported, upload.reading, parsed)
        named = replace(chosen.scenario, name=name.strip() or scenario.name)
        source = kept.source or source_list(upload.reading, opened, chosen)
        if add_scenario(named, kept.proposal, source) is not None:
            finish_upload(f"Imported {_contents(scenario)}.")

    action("Import", save, on=upload.id, where=row, type="primary", icon=":material/check:")


def _say_what_is_kept(kept: Companions) -> None:
    held = [f"a proposal that moves {count(len(kept.proposal), 'job')}"] if kept.proposal else []
    if kept.source and kept.source.files:
        held.append(f"the list {md(' and '.join(file.name for file in kept.source.files))}")
    if held:
        st.markdown(f"It comes with {' and '.join(held)}.")
    for note in kept.notes:
        st.warning(f"{md(note.text)}.")


def _holds_only(ws: Workspace, parsed: Opened, kind: str) -> bool:
    kinds = {table.kind for table in parsed.tables if not table.missing} - {None, "plan"}
    return kinds == {kind} and parsed.scenario in (None, ws.scenario)


def _readings(ws: Workspace, upload: Upload, scenario: Scenario) -> None:
    def record() -> None:
        ws.commit(scenario, f"Import the stock readings in {upload.files[0].name}")
        finish_upload("Imported the stock readings. Optimise to plan on from them.")

    when, rows = scenario.describe_start, scenario.stock_readings
    last = scenario.last_reading or 0
    st.markdown(f"**{count(len(rows), 'stock reading')} for {md(ws.entry.name)}**")
    levels = (f"{r.stockpile} {amount(scenario, r.stock)}" for r in rows if r.time == last)
    st.markdown(md(f"At {when(last)}: {joined(levels)}.") if rows else "The file has none.")
    is_old = scenario == ws.scenario
    action("Record these readings", record, on=upload.id, type="primary", disabled=is_old)


def _answers(ws: Workspace, upload: Upload) -> None:
    try:
        scenario, notes = read_answers(upload.files, ws.scenario, upload.options)
    except InputError as error:
        verdict = st.container()
        rest = ask(upload, error.faults, ())
        with verdict:
            not_ready(upload, rest)
        return

    def record() -> None:
        label = f"Import the answers in {upload.files[0].name}"
        ws.commit(scenario, label, with_held_starts(scenario, ws.plan))
        finish_upload("Imported the answers.")

    with st.container(border=True):
        st.markdown(f"**Answers for {md(ws.entry.name)}**")
        st.markdown("\n".join(f"- {md(note.text)}" for note in notes))
        is_old = scenario == ws.scenario
        action("Record these answers", record, on=upload.id, type="primary", disabled=is_old)


def _plan(ws: Workspace, upload: Upload, opened: Opened | None) -> None:
    try:
        table = opened.tables[0] if opened and opened.tables else upload.files[0]
        starts, notes = read_plan(table, ws.scenario, upload.options, ws.source_list)
    except InputError as error:
        verdict = st.container()
        rest = ask(upload, error.faults, ())
        with verdict:
            not_ready(upload, rest)
    else:
        plan = {**ws.scenario.current_plan, **starts}
        moves = count(len(moved_jobs(ws.scenario, plan)), "job")

        def show() -> None:
            ws.commit(ws.scenario, f"Import the plan {upload.files[0].name}", plan)
            finish_upload("Imported the plan.")

        with st.container(border=True):
            st.markdown(f"**A plan for {md(ws.entry.name)}**, which moves {moves}")
            action("Show it beside the current plan", show, on=upload.id, type="primary")
            assumptions(notes)
        ask(upload, (), ())
    _previews(upload, opened)
