"""The ways of looking at one comparison. Only the chosen one is drawn."""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.compare.plans import plans_side_by_side
from pages.compare.race import race_view, without_skipped
from pages.compare.studies.store import StudyStore
from pages.compare.time_split import time_split
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.polling import polling
from solver.storage import StoredRun

RACE, SPLIT, PLANS = "Bound and best total", "Master and subproblems", "Plans side by side"


def view_input(views: Sequence[str], key: str, default: str = RACE) -> str:
    view = st.segmented_control(
        "View", views, default=default, required=True, key=key, label_visibility="collapsed"
    )
    return view or default


def show_view(
    ws: Workspace, view: str, runs: Sequence[StoredRun], unit: str = "", marked: Sequence[str] = ()
) -> None:
    """`marked` are the columns of the table to draw the eye to."""

    def draw(now: Sequence[StoredRun]) -> None:
        if view == RACE:
            race_view(now, unit, marked)
        else:
            time_split(without_skipped(now))

    under_way = any(run.active for run in runs)
    if under_way and StudyStore().running():
        st.warning("A study is running, and shares the cores with these runs.")
    if view == PLANS:
        plans_side_by_side(ws, without_skipped(runs))
    if under_way:
        _live(ws, runs, None if view == PLANS else draw)
    elif view != PLANS:
        draw(runs)


@polling(1)
def _live(
    ws: Workspace, runs: Sequence[StoredRun], draw: Callable[[Sequence[StoredRun]], None] | None
) -> None:
    """With nothing to `draw`, it only waits for the end, and then refreshes the page."""
    now = [fresh for run in runs if (fresh := ws.store.runs.get(run.id))]
    if not any(run.active for run in now):
        st.rerun()
    if draw:
        draw(now)
