"""The dashboard: page set-up and navigation. Start it with `outageflow app`."""

import streamlit as st

from pages.shared.frame import run_page

st.set_page_config(
    page_title="outageflow", page_icon="🚢", layout="wide", initial_sidebar_state=240
)

PAGES = {
    "Scheduling": [
        st.Page("pages/plan.py", title="Plan", icon=":material/view_timeline:", default=True),
        st.Page("pages/network.py", title="Network", icon=":material/hub:"),
        st.Page("pages/edit.py", title="Edit", icon=":material/edit:"),
        st.Page("pages/what_if.py", title="What-if", icon=":material/alt_route:"),
        st.Page("pages/sweep.py", title="Try a range", icon=":material/trending_up:"),
        st.Page("pages/why.py", title="Why", icon=":material/troubleshoot:"),
        st.Page("pages/files.py", title="Files", icon=":material/folder_open:"),
    ],
    "Algorithms": [
        st.Page("pages/compare.py", title="Compare algorithms", icon=":material/compare_arrows:"),
        st.Page("pages/studies.py", title="Studies", icon=":material/science:"),
        st.Page("pages/learn.py", title="Learn", icon=":material/school:"),
    ],
}

run_page(st.navigation(PAGES, expanded=True))
