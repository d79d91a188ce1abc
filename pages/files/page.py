"""Files: bring in a shutdown list or a scenario, and take the plan away."""

import streamlit as st

from pages.files.downloads import download_tab
from pages.files.importing import import_tab
from pages.shared.frame.header import page_header
from pages.shared.state.workspace import workspace

ws = workspace()
page_header("Files")
importing, downloading = st.tabs(["Import", "Download"])
with importing:
    import_tab(ws)
with downloading:
    download_tab(ws)
