"""Plan: the headline figures, the outages over the flow, and the button that optimises them."""

import streamlit as st

from pages.shared.header import page_header
from pages.shared.headline import headline_figures, plan_alerts
from pages.shared.plan_page.optimise import last_run_notes, live_run, optimise_buttons
from pages.shared.plan_page.tables import plan_tables
from pages.shared.plan_page.timeline import timeline
from pages.shared.workspace import workspace

ws = workspace()
own_runs = [run for run in ws.store.runs.active() if run.scenario_id == ws.id and not run.group]

optimise_buttons(ws, page_header("Plan"), busy=bool(own_runs))
headline_figures(ws)
with st.container():
    if own_runs:
        live_run(own_runs[0].id)
    else:
        last_run_notes(ws)
    plan_alerts(ws)
timeline(ws)
plan_tables(ws)
