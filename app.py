"""The dashboard: page set-up and navigation. Start it with `outageflow app`."""

import streamlit as st

from pages.edit.draft import warn_of_unsaved_edit
from pages.shared.frame.layout import run_page

st.set_page_config(
    page_title="outageflow", page_icon="🚢", layout="wide", initial_sidebar_state=240
)


def _page(name: str, title: str, icon: str, *, default: bool = False) -> st.Page:
    """A page's folder gives it its address."""
    script = f"pages/{name}/page.py"
    return st.Page(script, title=title, icon=f":material/{icon}:", url_path=name, default=default)


PAGES = {
    "Scheduling": [
        _page("plan", "Plan", "view_timeline", default=True),
        _page("network", "Network", "hub"),
        _page("edit", "Edit", "edit"),
        _page("what_if", "What-if", "alt_route"),
        _page("sweep", "Try a range", "trending_up"),
        _page("why", "Why", "troubleshoot"),
        _page("files", "Files", "folder_open"),
    ],
    "Algorithms": [
        _page("compare", "Compare algorithms", "compare_arrows"),
        _page("studies", "Studies", "science"),
        _page("learn", "Learn", "school"),
    ],
}

page = st.navigation(PAGES, expanded=True)
run_page(page, reminder=None if page.url_path == "edit" else warn_of_unsaved_edit)
