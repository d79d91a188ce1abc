"""Algorithms over many instances: results, running a study, and opening one of its instances."""

import streamlit as st

from pages.shared.routing import route_through_app
from pages.shared.studies.launch import new_study, open_instance
from pages.shared.studies.results import study_results
from pages.shared.studies.shelf import Shelf

route_through_app()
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
