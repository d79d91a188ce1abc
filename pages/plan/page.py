"""Plan: the headline figures, the outages over the flow, and the button that optimises them."""

import streamlit as st

from pages.plan.crowding import crowding_alert
from pages.plan.tables import plan_tables
from pages.plan.timeline import timeline
from pages.shared.frame.header import page_header
from pages.shared.solving.headline import headline_figures, plan_alerts, replanning_rules
from pages.shared.solving.optimise import last_run_notes, live_run, optimise_buttons
from pages.shared.state.workspace import workspace

ws = workspace()
own_runs = ws.own_runs()

optimise_buttons(ws, page_header("Plan"), own_runs)
headline_figures(ws)
messages, chart, footnotes = st.container(), st.container(), st.container()
with messages:
    if own_runs:
        live_run(own_runs[0].id)
    else:
        last_run_notes(ws, footnotes)
    plan_alerts(ws)
    crowding_alert(ws)
with footnotes:
    replanning_rules(ws.scenario)
with chart:
    timeline(ws)
plan_tables(ws)
