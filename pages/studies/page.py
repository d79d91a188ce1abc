"""Algorithms over many instances: results, running a study, and opening one of its instances."""

import streamlit as st

from pages.shared.solving.study_store import StudyStore
from pages.studies.launch import new_study, open_instance
from pages.studies.results import study_results

store = StudyStore()
st.subheader("Studies", anchor=False)
results, launch, instance = st.tabs(
    ["Results", "New study", "Open an instance"], key="studies_view", on_change="rerun"
)
if results.open:
    with results:
        study_results(store)
elif launch.open:
    with launch:
        new_study(store)
else:
    with instance:
        open_instance(store)
