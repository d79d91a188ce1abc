"""Each job's share of the present plan's loss, worked out once for each plan."""

import streamlit as st

from pages.shared.state.workspace import Workspace
from solver.analysis import LossAnalysis


def loss_shares(ws: Workspace) -> dict[str, float]:
    """The costliest first."""
    return _loss_shares(ws.key, ws)


@st.cache_resource(show_spinner=False, max_entries=16)
def _loss_shares(key: object, _ws: Workspace) -> dict[str, float]:
    return LossAnalysis(_ws.evaluator, _ws.plan).shares()
