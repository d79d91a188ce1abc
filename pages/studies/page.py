"""Algorithms over many instances: results, running a study, and opening one of its instances."""

import streamlit as st

from pages.shared.solving.study_store import Shelf
from pages.studies.launch import new_study, open_instance
from pages.studies.results import study_results

shelf = Shelf()
st.subheader("Studies", anchor=False)
results, launch, instance = st.tabs(
    ["Results", "New study", "Open an instance"], key="studies_view", on_change="rerun"
)
if results.open:
    with results:
        study_results(shelf)
elif launch.open:
    with launch:
        new_study(shelf)
else:
    with instance:
        open_instance(shelf)
