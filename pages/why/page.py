"""Why: what each job costs, which equipment limits the flow, and what causes each dip."""

import streamlit as st

from pages.shared.frame.header import page_header
from pages.shared.state.shown_plan import choose_plan
from pages.shared.state.workspace import workspace
from pages.shared.wording.text import md
from pages.why.dips import dips_tab
from pages.why.equipment import equipment_tab
from pages.why.jobs import jobs_tab
from pages.why.stock_words import about_foreseen

ws = workspace()
with page_header("Why"):
    shown = choose_plan(ws, "Plan to explain", key=f"why_plan_{ws.id}", persist_state="page")
if foreseen := about_foreseen(shown):
    st.warning(md(foreseen))
tabs = st.tabs(["Jobs", "Equipment", "Dips"], key="about", bind="query-params")
for tab, draw in zip(tabs, (jobs_tab, equipment_tab, dips_tab), strict=True):
    if tab.open:
        with tab:
            draw(shown)
