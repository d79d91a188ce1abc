"""Widgets for a moment and for a length of time: dates and hours if there is a calendar."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta

import streamlit as st

from solver.model import InputError, Scenario

# A field with tighter limits would quietly go back to its last date, on being given one outside.
FIRST_DATE, LAST_DATE = datetime(1000, 1, 1), datetime(9999, 12, 31)


def period_input(
    scenario: Scenario, label: str, default: int, key: str, *, end: bool = False
) -> int:
    """The period that holds the chosen moment; with `end`, the last one that is over by then.

    It may lie outside the horizon, and is 0 if the field is empty: see `check_periods`.
    """
    if key not in st.session_state:
        set_period(scenario, key, default, end=end)
    calendar = scenario.calendar
    if calendar is None:
        return int(st.number_input(f"{label} (period)", 1, scenario.horizon, key=key))
    step = min(calendar.period, timedelta(hours=1))
    moment = st.datetime_input(
        label, None, FIRST_DATE, LAST_DATE, format="YYYY-MM-DD", step=step, key=key
    )
    if not isinstance(moment, datetime):
        return 0
    return calendar.last_period_by(moment) if end else calendar.period_at(moment)


def check_periods(scenario: Scenario, periods: Mapping[str, int]) -> None:
    """Raises `InputError` unless each field, named by its label, lies within the horizon."""
    for label, period in periods.items():
        if scenario.calendar and not 1 <= period <= scenario.horizon:
            first, last = scenario.describe_start(1), scenario.describe_start(scenario.horizon + 1)
            raise InputError(f"'{label}' needs a date in the plan, from {first} to {last}")


def set_period(scenario: Scenario, key: str, period: int, *, end: bool = False) -> None:
    """Sets a `period_input`, from a callback or before it is drawn."""
    period, calendar = min(max(period, 1), scenario.horizon), scenario.calendar
    if calendar is None:
        st.session_state[key] = period
    else:
        st.session_state[key] = calendar.ends(period) if end else calendar.begins(period)


def length_input(scenario: Scenario, label: str, key: str) -> int:
    """A number of periods; hours are rounded up to whole ones."""
    if scenario.calendar is None:
        usual = max(1, scenario.horizon // 50)
        return int(st.number_input(f"{label} (periods)", 1, scenario.horizon, usual, key=key))
    step = scenario.calendar.period_hours
    most = scenario.horizon * step
    usual_hours = min(most, max(24.0, step))
    hours = st.number_input(f"{label} (hours)", step, most, usual_hours, step, "%g", key=key)
    return math.ceil(round(hours / step, 9))
