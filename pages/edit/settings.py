"""The form for what is not in a table: replanning, time, units and the chain's ends."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

import streamlit as st

from pages.edit.draft import EditDraft
from pages.edit.rebuild import FormSettings
from pages.shared.widgets.actions import action
from pages.shared.widgets.period_input import FIRST_DATE, LAST_DATE
from solver.model import Calendar


def settings_form(draft: EditDraft) -> None:
    """Times are rounded to the periods, so those wait for a button; the rest is saved at once."""
    replanning, timing, chain = st.columns(3, gap="medium")
    with replanning:
        _replanning(draft, draft.settings)
    with timing, st.container(border=True):
        _timing(draft, draft.settings)
        action("Apply these dates", partial(_apply_timing, draft), on=draft.key("settings"))
    with chain:
        _chain(draft, draft.settings)


def saving(draft: EditDraft, field: str) -> dict[str, Any]:
    """Arguments for the widget of one setting."""
    key = draft.key(field)

    def save() -> None:
        value = st.session_state[key]
        change: dict[str, Any] = {field: tuple(value) if isinstance(value, list) else value}
        draft.change_settings(replace(draft.settings, **change))

    return {"key": key, "on_change": save}


def _date_input(label: str, moment: datetime | None, **options: Any) -> None:
    st.datetime_input(label, moment, FIRST_DATE, LAST_DATE, format="YYYY-MM-DD", **options)


def _replanning(draft: EditDraft, settings: FormSettings) -> None:
    label, freeze = "Freeze everything before", saving(draft, "freeze_before")
    hint = "Jobs that the current plan starts before this stay put, and no other moves before it."
    # Only a widget whose default is empty can be cleared, so the values go in through its state.
    st.session_state.setdefault(freeze["key"], settings.freeze_before)
    st.session_state.setdefault(draft.key("max_moves"), settings.max_moves)
    if draft.scenario.calendar:
        _date_input(label, None, help=hint, **freeze)
    else:
        st.number_input(f"{label} period", 1, None, None, help=hint, placeholder="None", **freeze)
    st.number_input(
        "Most jobs to move",
        0,
        None,
        None,
        placeholder="No limit",
        help="The optimiser moves at most this many jobs from the current plan.",
        **saving(draft, "max_moves"),
    )
    st.text_area("Description", settings.description, **saving(draft, "description"))


def _timing(draft: EditDraft, settings: FormSettings) -> None:
    calendar = settings.calendar or Calendar(datetime.combine(date.today(), time()))
    if isinstance(settings.horizon, datetime):
        _date_input("Horizon ends", settings.horizon, key=draft.key("horizon"), required=True)
    else:
        st.number_input("Horizon (periods)", 1, None, settings.horizon, key=draft.key("horizon"))
    st.toggle("Use dates", settings.calendar is not None, key=draft.key("dated"))
    _date_input("First period begins", calendar.start, key=draft.key("start"), required=True)
    st.number_input(
        "Period length (hours)",
        1 / 60,
        max(24.0 * 366, calendar.period_hours),
        calendar.period_hours,
        1.0,
        "%g",
        key=draft.key("hours"),
        help="When this changes, hourly rates and stockpiles stay, and so do dates that fall on "
        "the new periods. Other starts, lengths, windows and lags are rounded, and you are told.",
    )


def _chain(draft: EditDraft, settings: FormSettings) -> None:
    st.text_input("Unit of flow", settings.unit, placeholder="Such as t", **saving(draft, "unit"))
    for ends, hint, way in (("sources", "mines", "in"), ("sinks", "ships", "out")):
        named = getattr(settings, ends)
        st.multiselect(
            f"{ends.capitalize()} ({hint})",
            list(dict.fromkeys([*draft.scenario.nodes, *named])),
            named,
            placeholder=f"Every place with no way {way}",
            accept_new_options=True,
            **saving(draft, ends),
        )


def _apply_timing(draft: EditDraft) -> None:
    def entered(name: str) -> Any:
        return st.session_state[draft.key(name)]

    period = timedelta(minutes=round(entered("hours") * 60))
    calendar = Calendar(entered("start"), period) if entered("dated") else None
    draft.change_settings(replace(draft.settings, calendar=calendar, horizon=entered("horizon")))
