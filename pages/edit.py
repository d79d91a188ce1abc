"""Edit: jobs, equipment, crews and settings. Each change is checked and saved as it is entered."""

from functools import partial

import streamlit as st

from pages.shared.edit_page.draft import discard_draft, open_draft
from pages.shared.edit_page.settings import settings_form
from pages.shared.edit_page.status import draft_status
from pages.shared.edit_page.tables import table_editor
from pages.shared.header import page_header
from pages.shared.headline import plan_alerts
from pages.shared.workspace import workspace

draft = open_draft(workspace())
page_header("Edit", partial(discard_draft, workspace().id) if draft.unsaved else None)
draft_status(draft)

*tables, settings = st.tabs(["Jobs", "Equipment", "Crews", "Settings and replanning"])
for tab, table in zip(tables, ("jobs", "arcs", "crews"), strict=True):
    with tab:
        table_editor(draft, table)
with settings:
    settings_form(draft)
plan_alerts(workspace())
