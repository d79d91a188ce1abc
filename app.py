"""The dashboard: page set-up and navigation. Start it with `outageflow app`."""

import streamlit as st

from pages.compare.navigation import PART_KEY, STUDY_RESULTS
from pages.edit.draft import warn_of_unsaved_edit
from pages.moves.navigation import HOW_MANY, TAB_KEY
from pages.shared.frame.layout import run_page
from pages.shared.frame.routing import MOVES_PAGE, forward, forwarding_page
from pages.what_if.navigation import RANGE, TRY_KEY
from solver.cli.server import stay_offline

stay_offline()  # for `streamlit run app.py`; `outageflow app` has done it already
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
        _page("moves", "Moves", "handshake"),
        _page("network", "Network", "hub"),
        _page("edit", "Edit", "edit"),
        _page("what_if", "What-if", "alt_route"),
        _page("why", "Why", "troubleshoot"),
        _page("files", "Files", "folder_open"),
        forwarding_page("sweep", "pages/what_if/page.py", {TRY_KEY: RANGE}),
    ],
    "Algorithms": [
        _page("compare", "Compare algorithms", "compare_arrows"),
        _page("learn", "Learn", "school"),
        forwarding_page("studies", "pages/compare/page.py", {PART_KEY: STUDY_RESULTS}),
    ],
}

page = st.navigation(PAGES, expanded=True)
if page.url_path == "what_if" and st.query_params.get("tab") == "Few moves":  # an old link
    forward(MOVES_PAGE, {TAB_KEY: HOW_MANY})
run_page(page, reminder=None if page.url_path == "edit" else warn_of_unsaved_edit)
