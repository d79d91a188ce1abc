"""Edit: the scenario's tables and settings. Each change is checked and saved as it is entered."""

import streamlit as st

from pages.edit.draft import TITLES, open_draft
from pages.edit.settings import limits_form, settings_form
from pages.edit.status import draft_status
from pages.edit.tables import table_editor
from pages.shared.frame.header import page_header
from pages.shared.solving.headline import plan_alerts
from pages.shared.state.workspace import workspace

draft = open_draft(workspace())
page_header("Edit", draft.undo_last_entry if draft.unsaved else None)
draft_status(draft)

titles = [TITLES[table] for table in draft.tables]
*tables, settings, limits = st.tabs([*titles, "Settings and replanning", "Jobs at once"])
for tab, table in zip(tables, draft.tables, strict=True):
    with tab:
        table_editor(draft, table)
with settings:
    settings_form(draft)
with limits:
    limits_form(draft)
plan_alerts(workspace())
