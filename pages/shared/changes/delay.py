"""What a breakdown delays, and when the chain has caught up, in plain sentences."""

import streamlit as st

from pages.shared.state.shown_plan import ShownPlan
from solver.analysis.setback import Setback, setback
from solver.model import formatting

ABOUT_DELAY = (
    "The most by which shipments must fall behind the plan without the breakdown, less what is "
    "lost for good. The chain has caught up once that is shipped and the piles hold what they "
    "would have."
)


def setback_of(shown: ShownPlan, breakdown: str) -> Setback | None:
    """None if nothing can be delayed, for lack of stockpiles, or if the breakdown is foreseen."""
    return _setback(shown.key, breakdown, shown) if shown.scenario.stockpiles else None


@st.cache_data(show_spinner=False, max_entries=16)
def _setback(key: object, breakdown: str, _shown: ShownPlan) -> Setback | None:
    return setback(_shown.evaluator, _shown.plan, breakdown)


def delay_in_words(shown: ShownPlan, breakdown: str) -> str:
    """Plain text. It is empty if there is nothing to add to the tonnes lost."""
    if (found := setback_of(shown, breakdown)) is None:
        return ""
    scenario, start = shown.scenario, shown.plan[breakdown]
    end = start + scenario.job(breakdown).duration
    lost, delayed = (formatting.amount(scenario, tonnes) for tonnes in (found.lost, found.delayed))
    when = scenario.describe_start(found.caught_up)
    if found.caught_up > scenario.horizon:
        when = "the end of the plan"
    elif found.caught_up > end:
        when += f", {formatting.length(scenario, found.caught_up - end)} after the breakdown ends"
    if found.delayed:
        rest = f"Another {lost} is never made up." if found.lost else "Nothing is lost."
        words = f"{delayed} is shipped late, and the chain has caught up by {when}. {rest}"
    elif found.lost:
        words = f"The chain never catches up: none of the {lost} is made up later."
    elif found.caught_up > end:
        words = f"No ship need wait. The stockpiles cover it, and are back to plan by {when}."
    else:
        words = "No ship need wait, and nothing is lost."
    if later := [
        row.time for row in scenario.stock_readings if found.caught_up >= row.time > start
    ]:
        words += f" The stock reading of {scenario.describe_start(min(later))} ends its effect."
    return words
