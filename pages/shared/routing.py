"""Deep links on a server that has just started."""

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager


def route_through_app() -> None:
    """Until `st.navigation` has run once, Streamlit runs a script in pages/ without app.py."""
    if PagesManager.uses_pages_directory:
        PagesManager.uses_pages_directory = False
        st.rerun()
