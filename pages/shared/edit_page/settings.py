"""The form for what is not in a table: replanning, time, units and the chain's ends."""

from datetime import date, datetime, time, timedelta
from typing import Any

import streamlit as st

from pages.shared.edit_page.draft import Draft
from pages.shared.edit_page.rebuild import Settings
from solver.model import Calendar

_FIRST_DATE, _LAST_DATE = datetime(1000, 1, 1), datetime(9999, 12, 31)


def settings_form(draft: Draft) -> None:
    with st.form(draft.key("settings"), border=False):
        for column, part in zip(
            st.columns(3, gap="medium"), (_replanning, _timing, _chain), strict=True
        ):
            with column:
                part(draft, draft.settings)
        st.form_submit_button("Apply settings", type="primary", on_click=_apply, args=[draft])


def _date_input(label: str, moment: datetime | None, **options: Any) -> None:
    st.datetime_input(label, moment, _FIRST_DATE, _LAST_DATE, format="YYYY-MM-DD", **options)


def _replanning(draft: Draft, settings: Settings) -> None:
    label, key = "Freeze everything before", draft.key("freeze")
    hint = "Jobs that the current plan starts before this stay put, and no other moves before it."
    # Only a widget whose default is empty can be cleared, so the values go in through its state.
    st.session_state.setdefault(key, settings.freeze_before)
    st.session_state.setdefault(draft.key("max_moves"), settings.max_moves)
    if draft.scenario.calendar:
        _date_input(label, None, key=key, help=hint)
    else:
        st.number_input(f"{label} period", 1, None, None, key=key, help=hint, placeholder="None")
    st.number_input(
        "Most jobs to move",
        0,
        None,
        None,
        key=draft.key("max_moves"),
        placeholder="No limit",
        help="The optimiser moves at most this many jobs from the current plan.",
    )
    st.text_area("Description", settings.description, key=draft.key("description"))


def _timing(draft: Draft, settings: Settings) -> None:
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
        help="When this changes, jobs keep their dates and equipment keeps its hourly rate.",
    )


def _chain(draft: Draft, settings: Settings) -> None:
    st.text_input("Unit of flow", settings.unit, key=draft.key("unit"), placeholder="Such as t")
    for ends, hint, way in (("sources", "mines", "in"), ("sinks", "ships", "out")):
        named = getattr(settings, ends)
        st.multiselect(
            f"{ends.capitalize()} ({hint})",
            list(dict.fromkeys([*draft.scenario.nodes, *named])),
            named,
            key=draft.key(ends),
            placeholder=f"Every node with no way {way}",
            accept_new_options=True,
        )


def _apply(draft: Draft) -> None:
    def entered(name: str) -> Any:
        return st.session_state[draft.key(name)]

    period = timedelta(minutes=round(entered("hours") * 60))
    draft.change_settings(
        Settings(
            calendar=Calendar(entered("start"), period) if entered("dated") else None,
            horizon=entered("horizon"),
            freeze_before=entered("freeze"),
            max_moves=entered("max_moves"),
            unit=entered("unit"),
            description=entered("description"),
            sources=tuple(entered("sources")),
            sinks=tuple(entered("sinks")),
        )
    )
