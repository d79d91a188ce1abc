"""Edit: the scenario's tables and settings. Each change is checked and saved as it is entered."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.edit.draft import TITLES, EditDraft, open_draft
from pages.edit.occurrences import occurrences_tab
from pages.edit.settings import limits_form, settings_form
from pages.edit.status import draft_status
from pages.edit.tables import table_editor
from pages.shared.frame.header import page_header
from pages.shared.solving.headline import plan_alerts
from pages.shared.state.workspace import workspace

draft = open_draft(workspace())
page_header("Edit", draft.undo_last_entry if draft.unsaved else None)
draft_status(draft)

tabs: dict[str, Callable[[EditDraft], None]] = {
    TITLES[table]: partial(table_editor, table=table) for table in draft.tables
}
tabs |= {"Settings and replanning": settings_form, "Jobs at once": limits_form}
if draft.scenario.series:  # last, so that no tab changes its place while a row is being typed
    tabs["Occurrences"] = occurrences_tab
for tab, draw in zip(st.tabs(list(tabs)), tabs.values(), strict=True):
    with tab:
        draw(draft)
plan_alerts(workspace())
