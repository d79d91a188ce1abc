"""Sliders over the horizon, in dates when the scenario has a calendar."""

from datetime import datetime
from typing import Any

import streamlit as st

from solver.model import Scenario


def period_slider(scenario: Scenario, key: str, default: int = 1) -> int:
    if scenario.horizon == 1:
        return 1
    key = _slider_key(scenario, key)
    st.session_state.setdefault(key, _position(scenario, default))
    label = "Time" if scenario.calendar else "Period"
    return _period(scenario, st.slider(label, key=key, **_track(scenario)))


def slide_to(scenario: Scenario, key: str, period: int) -> None:
    """Moves a `period_slider`, from a callback."""
    within = min(max(period, 1), scenario.horizon)
    st.session_state[_slider_key(scenario, key)] = _position(scenario, within)


def _slider_key(scenario: Scenario, key: str) -> str:
    return f"{key}_{scenario.horizon}_{scenario.calendar}"


def _track(scenario: Scenario) -> dict[str, Any]:
    calendar = scenario.calendar
    return {
        "min_value": _position(scenario, 1),
        "max_value": _position(scenario, scenario.horizon),
        "step": calendar.period if calendar else 1,
        "format": "ddd D MMM YYYY, HH:mm" if calendar else None,
        "persist_state": "session",
    }


def _position(scenario: Scenario, period: int) -> Any:
    return scenario.calendar.begins(period) if scenario.calendar else period


def _period(scenario: Scenario, position: datetime | int) -> int:
    if isinstance(position, datetime):
        assert scenario.calendar is not None
        return scenario.calendar.period_at(position)
    return position
