"""The editor's working copy, which holds an edit until it is valid and saved."""

from copy import copy
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import streamlit as st

from pages.edit.effects import carried_plan, surprises
from pages.edit.grid import NUMBER, Rows, apply_changes, row_label
from pages.edit.rebuild import FormSettings, rebuild
from pages.edit.renames import Followed, follow_renames
from pages.shared.state.workspace import Workspace, load_workspace
from pages.shared.widgets.notices import notify
from solver.formats import to_tables
from solver.model import Fault, InputError, Scenario
from solver.storage import EditConflict, StorageError

TITLES = {
    "jobs": "Jobs",
    "arcs": "Equipment",
    "stockpiles": "Stockpiles",
    "capacity_changes": "Capacity changes",
    "crews": "Crews",
}
_HOW_TO_LINK = ". Write a link as J1, J1 SS or J1 FS+72, and separate several with |."
_OVERTAKEN = "The page was being redrawn, so your last entry was not saved. Please enter it again."


class EditDraft:
    """`st.data_editor` reports changes against the rows that it was given, and loses edits if
    given its own output. So `shown` stays fixed while the grids are on the page.
    """

    def __init__(self, ws: Workspace) -> None:
        self.faults: list[str] = []
        self.trouble: StorageError | None = None
        self.effect: float | None = None  # of the last edit on the present plan's throughput
        self.notes: list[str] = []  # what else the last edit did, in plain text
        self._place = ws.store.folder, ws.id
        self._begin(ws)

    def _begin(self, ws: Workspace) -> None:
        self.scenario, self.revision = ws.scenario, ws.revision
        self.settings = FormSettings.of(ws.scenario)
        self.shown = self._named = _numbered(ws.scenario)
        self.entered: dict[str, Rows] = {}  # the tables that the user has touched, as they stand
        self.drawn = False
        self._token = uuid4().hex
        self._lists: dict[str, tuple[list[str], str]] = {}  # what a grid offers, and its own token

    @property
    def unsaved(self) -> bool:
        return bool(self.faults or self.trouble)

    def is_of(self, ws: Workspace) -> bool:
        """A run or a moved bar makes a revision too, but leaves the tables as they were."""
        if ws.revision == self.revision:
            return True
        return ws.scenario == replace(self.scenario, name=ws.scenario.name)

    def key(self, part: str) -> str:
        return f"editor_{part}_{self._lists[part][1] if part in self._lists else self._token}"

    def rows(self, table: str) -> Rows:
        return self.entered.get(table, self.shown[table])

    def offer(self, table: str, names: list[str]) -> None:
        """A grid forgets its changes when its list of names changes, so it is given them anew."""
        if table not in self._lists or self._lists[table][0] != names:
            self.shown = {**self.shown, table: self.rows(table)}
            self._lists = {**self._lists, table: (names, uuid4().hex)}

    def change_table(self, table: str) -> None:
        self.entered[table] = apply_changes(self.shown[table], st.session_state[self.key(table)])
        self.save(f"Edit {TITLES[table].lower()}")

    def change_settings(self, settings: FormSettings) -> None:
        self.settings = settings
        self.save("Change the settings")

    def build(self) -> Scenario:
        return self._build(self._follow())

    def _follow(self) -> Followed:
        return follow_renames(self._named, self.entered, self.settings.stage_limits)

    def _build(self, followed: Followed) -> Scenario:
        settings = replace(self.settings, stage_limits=followed.stage_limits)
        return rebuild(self.scenario, self.entered | followed.tables, settings)

    def save(self, label: str) -> None:
        if st.session_state["drafts"].get(self._place[1]) is not self:  # as straight after Undo
            notify(_OVERTAKEN, "warning")
            return
        self._try_to_save(label)
        if self.unsaved:
            _unsaved_drafts()[self._place] = self
        else:
            self.forget()

    def forget(self) -> None:
        kept = _unsaved_drafts().get(self._place)
        if kept and kept._token == self._token:
            del _unsaved_drafts()[self._place]

    def _try_to_save(self, label: str) -> None:
        self.faults, self.trouble = [], None
        try:
            followed = self._follow()
            scenario = self._build(followed)
            if scenario == self.scenario:
                return
            ws = load_workspace(self._place[1])  # a run or another tab may have moved the plan
            if not self.is_of(ws):
                raise EditConflict("This scenario has been changed on another page or tab.")
            saved = ws.commit(scenario, label, carried_plan(ws, scenario, followed.jobs))
        except InputError as error:
            self.faults = [self._locate(fault) for fault in error.faults]
        except StorageError as error:
            self.trouble = error
        else:
            self.effect = saved.present.total_flow - ws.present.total_flow
            self.notes = [*followed.notes, *surprises(ws.scenario, saved.scenario)]
            settings = replace(self.settings, stage_limits=followed.stage_limits)
            others_differ = followed.tables or saved.scenario.stockpiles != scenario.stockpiles
            if others_differ or settings != FormSettings.of(self.scenario):
                self.forget()
                self._begin(saved)
            self._remember_names()
            self.scenario, self.revision = saved.scenario, saved.revision
            self.settings = FormSettings.of(saved.scenario)

    def _remember_names(self) -> None:
        """From here on an added row can be renamed, and a deleted one's name is unknown."""
        for table, rows in self.entered.items():
            left = {row.get(NUMBER) for row in rows} - {None}
            named = [row for row in self._named[table] if row.get(NUMBER) in left]
            self._named = self._named | {table: named + [r for r in rows if not r.get(NUMBER)]}

    def _locate(self, fault: Fault) -> str:
        if fault.table not in TITLES:
            return fault.cause
        rows = self.rows(fault.table)
        if fault.index is None or fault.index >= len(rows):
            return f"{TITLES[fault.table]}: {fault.cause}"
        advice = _HOW_TO_LINK if "unknown job" in fault.cause else ""
        return f"{TITLES[fault.table]}, {row_label(rows, fault.index)}: {fault.cause}{advice}"


@st.cache_resource(show_spinner=False)
def _unsaved_drafts() -> dict[tuple[Path, int], EditDraft]:
    """Kept by the server, since a refresh ends the tab's session."""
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
    if draft is None or not (draft.unsaved or (on_page and draft.revision == ws.revision)):
        draft = drafts[ws.id] = EditDraft(ws)
    elif not on_page:
        draft.shown = {**draft.shown, **draft.entered}
    draft.drawn = True
    return draft


def discard_draft(scenario_id: int) -> None:
    if draft := st.session_state["drafts"].pop(scenario_id, None):
        draft.forget()


def _numbered(scenario: Scenario) -> dict[str, Rows]:
    return {
        table: [{NUMBER: number, **row} for number, row in enumerate(rows, 1)]
        for table, rows in to_tables(scenario).items()
    }
