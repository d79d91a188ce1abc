"""What has changed since the proposal was sent, and why."""

import streamlit as st

from pages.moves.record import owner_sheets
from pages.shared.state.workspace import Workspace
from pages.shared.wording.labels import move_title
from solver.analysis.since_sent import explained_changes
from solver.exports.owners import deciders


@st.cache_resource(max_entries=4, show_spinner="Finding the reasons…")
def _rows(key: object, _ws: Workspace) -> list[dict[str, str]]:
    when = _ws.scenario.describe_start
    owner_of = {job: owner.name for owner in deciders(_ws.scenario) for job in owner.jobs}
    moves = owner_sheets(_ws).moves
    return [
        {
            "Owner": owner_of[change.job],
            "Job": move_title(moves.members(change.job)),
            "Change": change.kind.capitalize(),
            "Was": when(change.sent),
            "Now": when(change.start),
            "Why": reason,
        }
        for change, reason in explained_changes(moves)
    ]


def changes_tab(ws: Workspace) -> None:
    if not (rows := _rows(ws.key, ws)):
        st.markdown("The plan has the dates that were sent.")
        return
    why = st.column_config.TextColumn(width=450)
    st.dataframe(
        rows,
        hide_index=True,
        column_config={"Why": why},
        row_height=48,
        height=420 if len(rows) > 8 else "content",
    )
    st.caption("Each reason compares the plan with one that has only that job at its earlier date.")
