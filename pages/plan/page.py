"""Plan: the headline figures, the planning board, and the button that optimises."""

import time
from pathlib import Path

import streamlit as st

from pages.plan.board import board_key, planning_board
from pages.plan.crowding import crowding_section
from pages.plan.details import plan_details
from pages.plan.status_line import proposal_buttons, status_line
from pages.shared.changes.today import today_button
from pages.shared.frame.header import page_header
from pages.shared.solving.headline import (
    conflict_alert,
    headline_figures,
    plan_alerts,
    replanning_rules,
)
from pages.shared.solving.optimise import ended_run, optimise_buttons, run_alerts, run_footnotes
from pages.shared.state.workspace import workspace

began = time.monotonic()
ws = workspace()
own_runs = ws.own_runs()
shown = ws.with_best_of(own_runs[0]) if own_runs else ws

st.html(Path(__file__).with_suffix(".css"))
with st.container(gap="xsmall"):
    header = page_header("Plan")
    today_button(ws, header)
    optimise_buttons(ws, header, own_runs)
    figures, buttons = st.columns([4, 1], gap="xsmall", vertical_alignment="center")
    with figures:
        headline_figures(shown)
    if ws.has_proposal and not own_runs:
        with buttons.container(gap=None, horizontal_alignment="right"):
            proposal_buttons(ws)
    status = st.container(gap="xsmall")
    planning_board(shown, is_running=bool(own_runs))
alerts, footnotes = st.container(), st.container()
ended = None if own_runs else ended_run(ws)
with status:
    if not own_runs:
        run_alerts(ended)
        conflict_alert(ws)
    is_alerted = status_line(shown, own_runs[0] if own_runs else ended, began)
with alerts:
    plan_alerts(shown, with_conflict=False)
with footnotes:
    run_footnotes(ended)
    replanning_rules(ws.scenario)
crowding_section(shown, board_key(ws), is_alerted=is_alerted)
plan_details(shown)
st.session_state["plan_drawn"] = time.monotonic()
