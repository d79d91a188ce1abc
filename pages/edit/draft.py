"""The editor's working copy, which holds an edit until it is valid and saved."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.edit.grid import (
    NUMBER,
    WAS,
    EditorGrid,
    Rows,
    carry_changes,
    is_blank,
    rounded_cells,
    row_label,
)
from pages.edit.rebuild import FormSettings, rebuild, surprises
from pages.edit.renames import Followed, follow_renames
from pages.edit.series_rows import editor_rows
from pages.shared.state.workspace import Workspace, load_workspace
from pages.shared.widgets.notices import notify
from solver.model import Fault, InputError, Scenario
from solver.model.data import SHEETS
from solver.storage import EditConflict, StorageError

TITLES = {
    table: SHEETS[table].label
    for table in ("jobs", "arcs", "stockpiles", "stock_readings", "capacity_changes", *SHEETS)
}
_SERIES_COLUMNS = ["every", "until", "min_gap", "max_gap"]
_HOW_TO_LINK = ". Write a link as J1, J1 SS or J1 FS+72, and separate several with |."
_OVERTAKEN = "The page was being redrawn, so your last entry was not saved. Please enter it again."

_Entries = tuple[dict[str, Rows], FormSettings]  # all that the user has typed


class EditDraft:
    """The tables and settings as the user has typed them. Each entry is saved once it is valid."""

    def __init__(self, ws: Workspace) -> None:
        self._place = ws.store.folder, ws.id
        self.added_columns: dict[str, list[str]] = {table: [] for table in TITLES}
        self.added_tables: set[str] = set()
        self.start_again(ws)

    def start_again(self, ws: Workspace) -> None:
        self.faults: list[str] = []
        self.trouble: StorageError | None = None
        self.effect: float | None = None  # of the last edit on the present plan's throughput
        self.notes: list[str] = []  # what else the last edit did, in plain text
        self._before_held: list[_Entries] = []  # each unsaved entry
        self._typing_in = ""  # a table
        self._token = uuid4().hex
        self._renewals = Counter[str]()  # of a setting's field, or of "all"
        self._show_tables(ws)

    def _show_tables(self, ws: Workspace) -> None:
        self.scenario, self.revision = ws.scenario, ws.revision
        self.settings = FormSettings.of(ws.scenario)
        self.rounded: list[tuple[str, object]] = []  # cells that show more exact times than saved
        self._saved = _numbered(ws.scenario)
        self.entered: dict[str, Rows] = {}  # the tables that the user has touched, as they stand
        self.grids = {table: EditorGrid(rows) for table, rows in self._saved.items()}
        self.drawn = False

    @property
    def unsaved(self) -> bool:
        return bool(self.faults or self.trouble)

    def is_of(self, ws: Workspace) -> bool:
        """Whether the saved tables are still ours. A run makes a revision, but leaves them be."""
        if ws.revision == self.revision:
            return True
        return ws.scenario == replace(self.scenario, name=ws.scenario.name)

    def key(self, part: str) -> str:
        """The key of a table's or a setting's widget.

        A new key resets the widget and loses the focus, so it changes only when the widget must
        show another value than the one typed.
        """
        if part in self.grids:
            return self.grids[part].key
        renewals = self._renewals["all"] + self._renewals[part.partition(" ")[0]]
        return f"editor_{part}_{self._token}_{renewals}"

    @property
    def tables(self) -> list[str]:
        """Those that have a tab. Answers and stock readings get one once they are used."""
        self.added_tables |= {"stock_readings"} if self.rows("stock_readings") else set()
        unused = {"stock_readings"} - self.added_tables
        unused |= set() if self.grids["answers"].shown else {"answers"}
        return [table for table in TITLES if table not in unused]

    @property
    def shown(self) -> dict[str, Rows]:
        return {table: grid.shown for table, grid in self.grids.items()}

    def rows(self, table: str) -> Rows:
        return self.entered.get(table, self._saved[table])

    def renew(self, table: str) -> None:
        self.grids = self.grids | {table: EditorGrid(self.rows(table))}
        self.drawn = self.drawn and table != "jobs"

    def add_column(self, table: str, column: str) -> None:
        is_series = table == "jobs" and column in _SERIES_COLUMNS
        self.added_columns[table] += _SERIES_COLUMNS if is_series else [column]
        self.renew(table)
        if is_series:
            notify("Type 6 weeks, 3 days or 12 h. Work with equal gaps moves as a block.")
        else:
            notify("The new column is at the right of the table: scroll there to fill it in.")

    def renew_widget(self, name: str) -> None:
        self._renewals = self._renewals + Counter([name])

    def offer(self, table: str, names: list[Any]) -> None:
        """Sets the names that a grid's cells offer. New names reset a grid, so it is renewed."""
        if self.grids[table].choices not in (None, names):
            self.renew(table)
        self.grids[table].choices = names

    def change_table(self, table: str, grid: EditorGrid) -> None:
        """Takes an entry from a grid. A quick user may have typed in one since replaced."""
        before, earlier = grid.held, self._state
        grid.take(st.session_state[grid.key])
        if grid is self.grids[table]:
            self.entered[table] = grid.held
        elif (rows := carry_changes(before, grid.held, self.rows(table))) is not None:
            self.entered[table] = rows
            self.renew(table)
        else:
            notify(_OVERTAKEN, "warning")
            return
        self._enter(earlier, f"Edit {TITLES[table].lower()}", table)

    def change_settings(self, settings: FormSettings) -> None:
        earlier, self.settings = self._state, settings
        self._enter(earlier, "Change the settings")

    @property
    def _state(self) -> _Entries:
        return dict(self.entered), self.settings

    def _enter(self, earlier: _Entries, label: str, table: str = "") -> None:
        self._typing_in, self._before_held = table, [*self._before_held, earlier]
        self.save(label)

    def undo_last_entry(self) -> None:
        """Takes back the last of the entries that are held because they cannot be saved."""
        *self._before_held, (entered, self.settings) = self._before_held
        self.entered, self._typing_in = dict(entered), ""
        self._renewals = self._renewals + Counter(["all"])
        for table in self.grids:
            self.renew(table)
        self.save("Edit")

    def build(self) -> tuple[Scenario, Followed]:
        """The scenario as it has been typed, and what followed from any new names in it."""
        followed = follow_renames(self._saved, self.entered, self.settings.stage_limits)
        settings = replace(self.settings, stage_limits=followed.stage_limits)
        tables = self.entered | followed.tables
        return rebuild(self.scenario, tables, settings, followed.job), followed

    def save(self, label: str) -> None:
        if st.session_state["drafts"].get(self._place[1]) is not self:  # it has been discarded
            notify(_OVERTAKEN, "warning")
            return
        self._try_to_save(label)
        if self.unsaved:
            _unsaved_drafts()[self._place] = self
        else:
            self._before_held = []
            self.forget()

    def forget(self) -> None:
        kept = _unsaved_drafts().get(self._place)
        if kept and kept._token == self._token:
            del _unsaved_drafts()[self._place]

    def _try_to_save(self, label: str) -> None:
        self.faults, self.trouble = [], None
        try:
            scenario, followed = self.build()
            if scenario == self.scenario:
                self._note_rounding()
                return
            ws = self._workspace()
            saved = ws.commit(scenario, label)
        except InputError as error:
            self.faults = [self._locate(fault) for fault in error.faults]
        except StorageError as error:
            self.trouble = error
        else:
            self.effect = saved.present.total_flow - ws.present.total_flow
            self.notes = [*followed.notes, *surprises(ws.scenario, saved.scenario, ws.plan)]
            self.renew_widget("occurrences")
            is_as_built = saved.scenario == scenario and not self._has_series_moved_on(scenario)
            self._take_as_saved(followed, saved, is_as_built=is_as_built)

    def save_scenario(self, scenario: Scenario, label: str, notes: Sequence[str] = ()) -> None:
        """Saves an edit that was made outside the tables. Raises `StorageError` if it cannot."""
        ws = self._workspace()
        saved = ws.commit(scenario, label)
        self._show_tables(saved)
        self.effect, self.notes = saved.total_flow - ws.total_flow, list(notes)

    def _workspace(self) -> Workspace:
        ws = load_workspace(self._place[1])  # a run or another tab may have moved the plan
        if not self.is_of(ws):
            raise EditConflict("This scenario has been changed on another page or tab.")
        return ws

    def _has_series_moved_on(self, built: Scenario) -> bool:
        """Whether giving series their occurrences may have changed cells, or dropped rows."""
        rhythms = {row.key: (row.every, row.left_out) for row in self.scenario.series}
        now = {row.key: (row.every, row.left_out) for row in built.series if row.key in rhythms}
        return bool(built.series) and (
            not now.items() <= rhythms.items()
            or any(
                len(editor_rows(built, table)) != sum(not is_blank(row) for row in self.rows(table))
                for table in ("jobs", "answers")
            )
        )

    def _take_as_saved(self, followed: Followed, saved: Workspace, *, is_as_built: bool) -> None:
        before, now = FormSettings.of(self.scenario), FormSettings.of(saved.scenario)
        renewed = [name for name, value in vars(now).items() if value != vars(self.settings)[name]]
        if (before.calendar, before.horizon) != (now.calendar, now.horizon):
            renewed = ["all"]
        self._renewals = self._renewals + Counter(renewed)
        if self.settings != before or not is_as_built:
            self._show_tables(saved)  # any cell may differ
            return
        for table, marked in followed.tables.items():
            rows = [{name: row[name] for name in row if name != WAS} for row in marked]
            self.entered[table] = rows
            if not (table == self._typing_in and self.grids[table].stand_for(rows)):
                self.renew(table)
        self._saved = self._saved | self.entered
        self.scenario, self.revision, self.settings = saved.scenario, saved.revision, now
        self._note_rounding()

    def _note_rounding(self) -> None:
        self.rounded = [
            cell
            for table, rows in self.entered.items()
            for cell in rounded_cells(rows, editor_rows(self.scenario, table))
        ]

    def _locate(self, fault: Fault) -> str:
        if fault.table not in TITLES:
            return fault.cause
        rows = self.rows(fault.table)
        if fault.index is None or fault.index >= len(rows):
            return f"{TITLES[fault.table]}: {fault.cause}"
        advice = _HOW_TO_LINK if fault.kind == "unknown_job" else ""
        return f"{TITLES[fault.table]}, {row_label(rows, fault.index)}: {fault.cause}{advice}"


@st.cache_resource(show_spinner=False)
def _unsaved_drafts() -> dict[tuple[Path, int], EditDraft]:
    """The drafts that could not be saved. The server keeps them, as a refresh ends a session."""
    return {}


def _own_draft(ws: Workspace) -> EditDraft | None:
    drafts: dict[int, EditDraft] = st.session_state.setdefault("drafts", {})
    if ws.id not in drafts and (left := _unsaved_drafts().get((ws.store.folder, ws.id))):
        drafts[ws.id] = copy(left)
        drafts[ws.id].entered, drafts[ws.id].drawn = dict(left.entered), True
    return drafts.get(ws.id)


def has_unsaved_edit(ws: Workspace) -> bool:
    draft = _own_draft(ws)
    return draft is not None and draft.unsaved


def warn_of_unsaved_edit(ws: Workspace) -> None:
    if has_unsaved_edit(ws):
        st.warning("An edit on the **Edit** page is not saved yet, so it does not show here.")


def open_draft(ws: Workspace) -> EditDraft:
    """The draft of the open scenario. An unsaved one outlasts other pages and a refresh."""
    draft, drafts = _own_draft(ws), st.session_state["drafts"]
    on_page = draft is not None and (not draft.drawn or draft.key("jobs") in st.session_state)
    if draft is not None and draft.is_of(ws):
        draft.scenario, draft.revision = ws.scenario, ws.revision
    if draft is None:
        draft = drafts[ws.id] = EditDraft(ws)
    elif not (draft.unsaved or (on_page and draft.revision == ws.revision)):
        draft.start_again(ws)
    elif not on_page:
        for table in draft.grids:
            draft.renew(table)
    draft.drawn = True
    return draft


def discard_draft(scenario_id: int) -> None:
    if draft := st.session_state["drafts"].pop(scenario_id, None):
        draft.forget()


def _numbered(scenario: Scenario) -> dict[str, Rows]:
    return {
        table: [
            {NUMBER: number, **row} for number, row in enumerate(editor_rows(scenario, table), 1)
        ]
        for table in SHEETS
    }
