"""Moves: choose how many to ask for, send them to their owners, and record the answers."""

import streamlit as st

from pages.moves.by_owner import by_owner_tab
from pages.moves.changes import changes_tab
from pages.moves.navigation import BY_OWNER, CHANGES, HOW_MANY, RETURNED, SENT_TAB_KEY, TAB_KEY
from pages.moves.record import owner_sheets
from pages.moves.sheets import returned_tab
from pages.moves.status import status
from pages.moves.trade_off import trade_off_tab
from pages.shared.frame.header import page_header
from pages.shared.solving.optimise import optimise_buttons
from pages.shared.state.workspace import workspace

ws = workspace()
own_runs = ws.own_runs()
with st.container(gap="xsmall"):
    optimise_buttons(ws, page_header("Moves"), own_runs)
    with st.container(gap="xsmall"):
        status(ws, own_runs)
    parts = {BY_OWNER: by_owner_tab} if owner_sheets(ws).jobs() else {}
    if ws.scenario.answers:
        parts |= {RETURNED: returned_tab, CHANGES: changes_tab}
    parts[HOW_MANY] = trade_off_tab
    if len(parts) == 1:
        trade_off_tab(ws)
    else:
        key = SENT_TAB_KEY if ws.scenario.answers else TAB_KEY
        tabs = st.tabs(list(parts), key=key, bind="query-params")
        for tab, draw in zip(tabs, parts.values(), strict=True):
            if tab.open:
                with tab:
                    draw(ws)
