"""Choosing what to compare, and starting and stopping it."""

from collections.abc import Sequence

import streamlit as st

from pages.shared.solving.run_settings import DEFAULT_ALGORITHMS, algorithm_picker, settings_inputs
from pages.shared.state.workspace import Workspace
from solver.storage import RunOptions, StoredRun
from solver.studies import StudySettings

GROUP = "compare"


def compare_controls(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    """The choices start as those of the last comparison, so that they outlast a refresh."""
    last = runs[0].options if runs else RunOptions(time_limit=10, threads=1)
    before = StudySettings(last.time_limit, last.threads or 1, last.seed, last.backend)
    key = f"compare_{ws.id}"
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        chosen = algorithm_picker(
            key, [run.options.algorithm for run in runs] or DEFAULT_ALGORITHMS
        )
        settings = settings_inputs(key, before)
    if any(run.active for run in runs):
        if row.button("Stop", icon=":material/stop:"):
            ws.stop(runs)
            st.rerun()
    elif row.button("Compare", type="primary", icon=":material/play_arrow:", disabled=not chosen):
        ws.submit_group(GROUP, [RunOptions(name, **vars(settings)) for name in chosen])
        st.rerun()
