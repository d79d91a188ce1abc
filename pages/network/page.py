"""Network: the chain at one moment, with its flows, closed equipment and bottleneck."""

import streamlit as st

from pages.network.graph import LEGEND, show_network
from pages.network.period import choose_period, describe_period, period_tables
from pages.shared.frame.header import page_header
from pages.shared.state.workspace import workspace

ws = workspace()
header = page_header("Network")
plan, flow = ws.plan, ws.present.flow
if ws.has_proposal:
    choice = header.segmented_control(
        "Plan to show",
        ["Current plan", "Proposed plan"],
        default="Proposed plan",
        required=True,
        label_visibility="collapsed",
    )
    if choice == "Current plan":
        plan, flow = ws.scenario.current_plan, ws.current.flow

state = ws.evaluator.period(plan, choose_period(ws, plan, flow))
st.markdown(describe_period(ws.scenario, state, ws.evaluator.peak_flow))
show_network(ws.scenario, state)
st.markdown(f":small[{LEGEND} &emsp; Point at a line for its figures; scroll to zoom.]")
period_tables(ws.scenario, plan, state)
