"""What happened before a moment that is about to be frozen: the plan followed, and its stock."""

import streamlit as st

from pages.shared.state.shown_plan import CURRENT, PROPOSED
from pages.shared.state.workspace import Workspace
from pages.shared.wording.text import count
from solver.analysis.changes import with_freeze
from solver.analysis.replanning import Levels, planned_levels
from solver.model import moved_jobs
from solver.model.negotiation import with_held_starts


def followed_plan(
    ws: Workspace, until: int, key: str, *, suggest_proposal: bool = False
) -> dict[str, int]:
    """The plan that was followed until a period. Asks, if the proposal differs before then.

    Freezing makes that part of the plan history, so it must not pass off a proposal as agreed.
    """
    current = ws.scenario.current_plan
    early = [
        job for job in moved_jobs(ws.scenario, ws.plan) if min(current[job], ws.plan[job]) < until
    ]
    if not early:
        return ws.plan
    followed = st.radio(
        "Which plan was followed until then?",
        [CURRENT, PROPOSED],
        int(suggest_proposal),
        captions=["Sets the proposal aside.", f"Accepts {count(len(early), 'move')}."],
        horizontal=True,
        key=f"{key}_followed",
    )
    return current if followed == CURRENT else ws.plan


def levels_then(ws: Workspace, followed: dict[str, int], period: int) -> Levels:
    """Each pile's stock as a period begins, under the plan that freezing there would leave."""
    if not ws.scenario.stockpiles:
        return {}
    return _levels((ws.key, followed == ws.plan), period, ws, followed)


@st.cache_data(show_spinner=False, max_entries=16)
def _levels(key: object, period: int, _ws: Workspace, _followed: dict[str, int]) -> Levels:
    plan = with_held_starts(with_freeze(_ws.scenario, _followed, period), _followed)
    return planned_levels(_ws.evaluator, plan, period)
