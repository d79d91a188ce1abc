"""Network: the chain at one moment, with its flows, stock, closed equipment and bottleneck."""

import streamlit as st

from pages.network.graph import LEGEND, show_network
from pages.network.period import choose_period, describe_period, period_tables
from pages.shared.frame.header import page_header
from pages.shared.state.workspace import workspace
from solver.exports.series import ideal_flows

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

period = choose_period(ws, plan, flow)
state = ws.evaluator.period(plan, period)
st.markdown(describe_period(ws.scenario, state, ideal_flows(ws.evaluator)[period - 1]))
show_network(ws.scenario, state)
heaps = " A heap shows the stock from its minimum to its capacity." * bool(ws.scenario.stockpiles)
st.markdown(f":small[{LEGEND} &emsp; Point at a line for its figures; scroll to zoom.{heaps}]")
period_tables(ws.scenario, plan, state)
