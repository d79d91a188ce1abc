"""Network: the chain played through time, beside a panel to inspect, change and extend it."""

from functools import partial

import streamlit as st

from pages.network.adding import is_starting, new_chain_page, start_button
from pages.network.canvas import show_canvas
from pages.network.focus import focus_of
from pages.network.panel import pick, show_panel
from pages.network.period import period_in_words, period_tables, splits_in
from pages.shared.frame.header import page_header
from pages.shared.solving.headline import new_ends_alert
from pages.shared.state.shown_plan import choose_plan
from pages.shared.state.workspace import workspace
from pages.shared.wording.text import md
from solver.exports.series import ideal_flows

ws = workspace()
if is_starting(ws):
    new_chain_page()
else:
    with page_header("Network"):
        saved, focus = choose_plan(ws, "Plan to show"), focus_of(ws)
        start_button(ws)
    with st.container(horizontal=True, vertical_alignment="center"):
        new_ends_alert(ws)
    drawing, panel = st.columns([2, 1])
    with panel, st.container(gap="xsmall"):
        shown = show_panel(ws, saved, focus)
    with drawing:
        show_canvas(ws.id, shown, focus, partial(pick, ws, focus))
    scenario, state = shown.scenario, shown.evaluator.period(shown.plan, focus.period)
    ideal, splits = ideal_flows(shown.evaluator)[focus.period - 1], splits_in(shown, focus.period)
    sentences = period_in_words(scenario, state, ideal, splits)
    st.markdown(f"**At {md(scenario.describe_start(focus.period))}.** {sentences}")
    period_tables(scenario, shown.plan, state, splits)
