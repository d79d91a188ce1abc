"""Deep links on a server that has just started.

Until `st.navigation` has run once, Streamlit looks for an address among the scripts that lie
directly in pages/, and says "Page not found" if none has that name. So each page has one there,
`_<address>.py`, which only hands over to app.py. Streamlit ignores the leading underscore.
"""

import streamlit as st
from streamlit.runtime.pages_manager import PagesManager


def route_through_app() -> None:
    PagesManager.uses_pages_directory = False
    st.rerun()
