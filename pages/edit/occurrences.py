"""The occurrences of one series, each of which may differ from its row, be done or be left out."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config

from pages.edit.columns import editable_fields, grid_column, shown_cell
from pages.edit.draft import EditDraft
from pages.edit.grid import apply_changes
from pages.shared.state.workspace import workspace
from pages.shared.widgets.actions import action, attempt
from pages.shared.wording.labels import done_notice
from pages.shared.wording.text import count
from solver.formats.scenario_tables import Record, rows_of
from solver.lists.reading.opening import from_tables
from solver.model import InputError, Job, Scenario
from solver.model.fields import fields_of
from solver.model.identity import with_links
from solver.model.negotiation import with_jobs
from solver.model.series import is_done, is_history, numbers_due, numbers_left_out, with_left_out
from solver.model.series_edits import usual_occurrence, with_done, with_series, with_undone

_KEPT, _DONE, _DIFFERS = "Takes place", "Done", "Differs in"
_COLUMNS = (
    "planned_start",
    "duration",
    "earliest_start",
    "latest_finish",
    "pinned",
    "arc",
    "reduction",
    "crew",
    "description",
)
_LABELS = {
    field.column: field.label.lower() for field in fields_of(Job) if not field.is_bookkeeping
}
_HINT = (
    "What you change here is that occurrence's own, and stays when its row under Jobs is edited. "
    "For one that is done, type its actual start and tick Done: the rest are spaced from it."
)


def occurrences_tab(draft: EditDraft) -> None:
    scenario = draft.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Series",
            list(scenario.occurrences),
            key=f"series_{workspace().id}",
            label_visibility="collapsed",
            width=320,
        )
        row = scenario.series_by_name[name]
        rows = _rows(scenario, row)
        differing = sum(bool(cells[_DIFFERS]) for cells in rows)
        counts = count(len(scenario.occurrences[name]), "occurrence")
        unlike = f"{differing:,} unlike" if differing else "all as in"
        st.markdown(f"{counts}, {unlike} its row under Jobs.", width="content")
        if not draft.unsaved and as_its_row(scenario, row) != scenario:
            action(
                "Make all as the row says",
                partial(_reset, draft, row),
                on=(name, draft.revision),
                type="tertiary",
                help="Puts back what was left out, too. What is frozen, done or sent stays.",
            )
    _grid(draft, name, rows)
    st.caption("Save or discard your other edit first." if draft.unsaved else _HINT)


def _reset(draft: EditDraft, row: Job) -> None:
    draft.save_scenario(as_its_row(draft.scenario, row), f"Make {row.name} as its row says")
    draft.renew_widget("occurrences")


def _rows(scenario: Scenario, row: Job) -> list[Record]:
    own = scenario.occurrences[row.name]
    numbers = sorted({*own, *numbers_due(row, scenario.horizon)})
    usual = [usual_occurrence(scenario, f"{row.name} #{number}") for number in numbers]
    jobs = [own.get(number, job) for number, job in zip(numbers, usual, strict=True)]
    dated = [replace(job, planned_start=job.current_start) for job in (*jobs, *usual)]
    cells, rows = rows_of(scenario, "jobs", dated), []
    for number, job, mine, given in zip(numbers, jobs, cells, cells[len(jobs) :], strict=False):
        differs = [_LABELS[c] for c in mine if c in _LABELS and mine[c] != given[c]]
        said = "done" if is_done(job, row) else ", ".join(differs) if number in own else "left out"
        marks = {_KEPT: number in own, _DONE: is_done(job, row), _DIFFERS: said}
        rows.append({"#": number, **marks, **mine})
    return rows


def _grid(draft: EditDraft, series: str, rows: list[Record]) -> None:
    scenario = draft.scenario
    fields = {field.column: field for field in editable_fields(scenario, "jobs")}
    columns: dict[str, Any] = {
        "#": column_config.NumberColumn(disabled=True, width=45, pinned=True),
        _KEPT: column_config.CheckboxColumn(help="Untick it to leave this occurrence out."),
        _DONE: column_config.CheckboxColumn(help="Holds it, and those before it, at their dates."),
        _DIFFERS: column_config.TextColumn(disabled=True, width=130),
    }
    cells = {column: pd.Series([row[column] for row in rows]) for column in columns}
    for column in _COLUMNS:
        columns[column], cell_type = grid_column(scenario, fields[column], None)
        values = [shown_cell(scenario, fields[column], row[column]) for row in rows]
        cells[column] = pd.Series(values, dtype=object).astype(cell_type)
    key = draft.key(f"occurrences {series}")
    st.data_editor(
        pd.DataFrame(cells),
        key=key,
        column_config=columns,
        hide_index=True,
        placeholder="",
        row_height=30,
        height=340 if len(rows) > 9 else "auto",
        disabled=draft.unsaved,
        on_change=partial(_enter, draft, key, [row["job"] for row in rows]),
    )


def _enter(draft: EditDraft, key: str, names: list[str]) -> None:
    """Saves what is new among the grid's entries. It is reset if any was not saved as typed."""
    changes = apply_changes([{"job": name} for name in names], st.session_state[key])

    def unsaved() -> dict[str, Record]:
        row = draft.scenario.series_of(names[0])
        saved = {cells["job"]: cells for cells in _rows(draft.scenario, row)} if row else {}
        new = {
            name: {c: cell for c, cell in typed.items() if cell != saved[name][c]}
            for name, typed in zip(names, changes, strict=True)
            if name in saved
        }
        return {name: cells for name, cells in new.items() if cells}

    for name, typed in unsaved().items():
        attempt(partial(_save, draft, name, typed))
    if unsaved():
        draft.renew_widget("occurrences")


def _save(draft: EditDraft, name: str, typed: Mapping[str, Any]) -> None:
    before = draft.scenario
    try:
        after = with_cells(before, name, typed)
    except InputError as error:
        raise InputError(f"Your edit of '{name}' is not saved: {error.faults[0].cause}.") from None
    notes = [done_notice(before, after, name)] if typed.get(_DONE) else []
    draft.save_scenario(after, f"Edit {name}", notes)


def with_cells(scenario: Scenario, name: str, typed: Mapping[str, Any]) -> Scenario:
    """The scenario after these cells were typed in an occurrence's row."""
    if not (row := scenario.series_of(name)):
        raise InputError("it is no longer part of a series")
    if typed.get(_KEPT) is False:
        return _left_out(scenario, row, name)
    if not scenario.has_job(name):
        if not typed.get(_KEPT):
            raise InputError(f"it is left out, so tick '{_KEPT}' first")
        others = (n for n in numbers_left_out(row) if f"{row.name} #{n}" != name)
        scenario = with_series(scenario, with_left_out(row, others))
    was_done = is_done(scenario.job(name), row)
    if cells := {column: cell for column, cell in typed.items() if column in _COLUMNS}:
        job = _typed_job(scenario, scenario.job(name), cells)
        jobs = (job if other.name == name else other for other in scenario.jobs)
        scenario = replace(scenario, jobs=tuple(jobs))
    if typed.get(_DONE) or (was_done and cells.keys() == {"planned_start"}):
        return with_done(scenario, name, scenario.job(name).current_start)
    return with_undone(scenario, name) if was_done and _DONE in typed else scenario


def _typed_job(scenario: Scenario, job: Job, cells: Mapping[str, Any]) -> Job:
    """The job with these cells, read as those of any job are. An emptied cell follows the row."""
    alone = with_links(replace(job, planned_start=job.current_start), ())
    own, usual = rows_of(scenario, "jobs", [alone, usual_occurrence(scenario, job.name)])
    typed = {column: usual[column] if cell is None else cell for column, cell in cells.items()}
    if "duration" in typed:  # it may still start when it could before
        own = rows_of(scenario, "jobs", [replace(alone, latest_start=scenario.horizon)])[0]
    tables = {"jobs": [own | typed], "answers": []}
    read = from_tables(tables, like=scenario, decimal="point").jobs[0]
    keeps_window = "duration" in typed and "latest_finish" not in typed
    latest_start = job.latest_start if keeps_window else read.latest_start
    return with_links(replace(read, latest_start=latest_start), job.predecessors)


def _left_out(scenario: Scenario, row: Job, name: str) -> Scenario:
    if [job.name for job in scenario.occurrences[row.name].values()] == [name]:
        raise InputError("it is the only occurrence, so remove its row under Jobs instead")
    jobs = (
        with_links(job, tuple(link for link in job.predecessors if link.job != name))
        for job in scenario.jobs
        if job.name != name
    )
    return with_jobs(scenario, jobs)


def as_its_row(scenario: Scenario, row: Job) -> Scenario:
    """The scenario with nothing of their own in those occurrences that are still open to change."""
    frozen_before = scenario.freeze_before or 1
    gone_by = (
        number
        for number in numbers_left_out(row)
        if usual_occurrence(scenario, f"{row.name} #{number}").current_start < frozen_before
    )
    if (restored := with_left_out(row, gone_by)) != row:
        scenario = with_series(scenario, restored)
    own = scenario.occurrences[row.name]
    usual = {
        job.name: given
        for number, job in own.items()
        if number in numbers_due(row, scenario.horizon) and not scenario.answers_for(job.name)
        if (given := usual_occurrence(scenario, job.name)).current_start >= frozen_before
        if replace(given, planned_start=given.current_start) != job != given
        if not is_history(job, row, frozen_before)
    }
    if not usual:
        return scenario
    return replace(scenario, jobs=tuple(usual.get(job.name, job) for job in scenario.jobs))
