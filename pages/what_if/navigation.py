"""The What-if page's tabs, and what the Compare tab opens on."""

from typing import NamedTuple

import streamlit as st

from pages.shared.state import services
from pages.shared.widgets.actions import preset

TAB_KEY = "tab"
CHANGE, COMPARE = "Try a change", "Compare plans"
TRY_KEY = "try"
ONE, RANGE = "One change", "A range of values"

_TOPIC = "copied from"


class Baseline(NamedTuple):
    """The plan that a copy's change was tried on."""

    scenario_id: int
    is_proposal: bool


def compare_with_original(copy_id: int, baseline: Baseline) -> None:
    """Turns to the Compare tab, where the original is from now on the copy's baseline."""
    preset({TAB_KEY: COMPARE})
    services.store().keep_note(copy_id, _TOPIC, baseline)


def baseline_of(scenario_id: int) -> Baseline | None:
    """The plan to compare a copy with: as noted when it was made, or from `?copy=5-of-3`."""
    named = st.query_params.get("copy", "").removeprefix(f"{scenario_id}-of-")
    noted = services.store().note(scenario_id, _TOPIC)
    return Baseline(*noted) if noted else Baseline(int(named), True) if named.isdecimal() else None
