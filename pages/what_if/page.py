"""What-if: try a change or a range, compare two plans, and find the few moves worth most."""

import streamlit as st

from pages.shared.frame.header import page_header
from pages.shared.state.workspace import workspace
from pages.what_if.change import change_tab
from pages.what_if.compare import compare_tab
from pages.what_if.few_moves import few_moves_tab
from pages.what_if.navigation import CHANGE, COMPARE, FEW_MOVES, TAB_KEY
from pages.what_if.progress import run_under_way

ws = workspace()
page_header("What-if")
with st.container():
    run_under_way(ws)
tabs = st.tabs([CHANGE, COMPARE, FEW_MOVES], key=TAB_KEY, bind="query-params")
for tab, draw in zip(tabs, (change_tab, compare_tab, few_moves_tab), strict=True):
    if tab.open:
        with tab:
            draw(ws)
