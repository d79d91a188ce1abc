"""The forms for what is not in a table: replanning, time, units, ends and jobs at once."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

import streamlit as st

from pages.edit.columns import heading, shown_cell
from pages.edit.draft import EditDraft
from pages.edit.rebuild import FormSettings
from pages.shared.widgets.actions import action
from pages.shared.widgets.period_input import FIRST_DATE, LAST_DATE
from pages.shared.wording.text import md, shorten
from solver.analysis.crowding import count_overlaps, job_groups
from solver.analysis.stages import arc_stages
from solver.formats.scenario_tables import how_to_type
from solver.model import Calendar, Scenario
from solver.model.data import PLAIN_SETTINGS
from solver.model.fields import MOMENTS, Field, Kind, fields_of

_ON_THE_LIMITS_TAB = ("max_jobs_at_once", "no_overlap")
_STAGES_A_ROW = 4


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


def _saving(draft: EditDraft, field: str) -> dict[str, Any]:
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
    for field in fields_of(Scenario):
        is_plain = field in PLAIN_SETTINGS and field.name not in _ON_THE_LIMITS_TAB
        if field.name == "change_cost":  # it means nothing until a plan has been sent
            is_plain = bool(draft.scenario.answers or settings.change_cost)
        if is_plain or field.name == "freeze_before":
            _setting_input(draft, field)
    st.text_area("Description", settings.description, **_saving(draft, "description"))


def _setting_input(draft: EditDraft, field: Field) -> None:
    """The input that suits the setting's kind."""
    scenario, label = draft.scenario, heading(draft.scenario, field)
    options: dict[str, Any] = _saving(draft, field.name) | {"help": how_to_type(field)}
    # Only a widget whose default is empty can be cleared, so the value goes in through its state.
    value = shown_cell(scenario, field, getattr(draft.settings, field.name))
    st.session_state.setdefault(options["key"], value)
    if field.kind is Kind.FLAG:
        st.toggle(label, **options)
    elif field.kind in MOMENTS and scenario.calendar:
        _date_input(label, None, **options)
    elif field.kind in MOMENTS:
        st.number_input(f"{label} period", 1, None, None, placeholder="None", **options)
    elif field.kind is Kind.COUNT:
        st.number_input(label, 0, None, None, placeholder="No limit", **options)
    elif field.kind is Kind.LENGTH:
        st.number_input(label, 0.0, None, None, format="%g", **options)
    else:
        st.text_input(label, None, **options)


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
    st.text_input("Unit of flow", settings.unit, placeholder="Such as t", **_saving(draft, "unit"))
    for ends, hint, way in (("sources", "mines", "in"), ("sinks", "ships", "out")):
        named = getattr(settings, ends)
        st.multiselect(
            f"{ends.capitalize()} ({hint})",
            list(dict.fromkeys([*draft.scenario.nodes, *named])),
            named,
            placeholder=f"Every place with no way {way}",
            accept_new_options=True,
            **_saving(draft, ends),
        )


def _apply_timing(draft: EditDraft) -> None:
    def entered(name: str) -> Any:
        return st.session_state[draft.key(name)]

    period = timedelta(minutes=round(entered("hours") * 60))
    calendar = Calendar(entered("start"), period) if entered("dated") else None
    draft.change_settings(replace(draft.settings, calendar=calendar, horizon=entered("horizon")))


def limits_form(draft: EditDraft) -> None:
    scenario, settings = draft.scenario, draft.settings
    plan = scenario.current_plan
    peaks = {
        group.name: int(group.under_way(scenario, plan).max())
        for group in job_groups(scenario)
        if group.kind in ("site", "stage")
    }
    st.markdown("The most jobs that may be under way at once, on the whole site and in each stage.")
    site, machines = st.columns([1, _STAGES_A_ROW - 1], vertical_alignment="bottom")
    with site:
        widget = _saving(draft, "max_jobs_at_once")
        _limit_input("Whole site", settings.max_jobs_at_once, peaks.get("", 0), **widget)
    machines.toggle(
        "Keep jobs on one machine from overlapping",
        settings.no_overlap,
        help="Each piece of equipment then takes one job at a time. "
        f"Overlaps in the current plan: {count_overlaps(scenario, plan):,}.",
        **_saving(draft, "no_overlap"),
    )
    named = {arc.stage for arc in scenario.arcs}
    stages = [stage for stage in dict.fromkeys(arc_stages(scenario).values()) if stage in named]
    for first in range(0, len(stages), _STAGES_A_ROW):
        for column, stage in zip(st.columns(_STAGES_A_ROW), stages[first:], strict=False):
            with column:
                _stage_input(draft, stage, peaks.get(stage, 0))
    about_stages = (
        "A job counts in the stage of each machine that it is on."
        if stages
        else "To limit a stage, first fill in the Stage column under Equipment."
    )
    st.caption(f"{about_stages} Crews and resources have their limits under Crews.")


def _stage_input(draft: EditDraft, stage: str, peak: int) -> None:
    key = draft.key(f"stage_limits {stage}")

    def save() -> None:
        limits = dict(draft.settings.stage_limits) | {stage: st.session_state[key]}
        kept = tuple((name, most) for name, most in limits.items() if most is not None)
        draft.change_settings(replace(draft.settings, stage_limits=kept))

    limit = dict(draft.settings.stage_limits).get(stage)
    _limit_input(md(shorten(stage)), limit, peak, key=key, on_change=save)


def _limit_input(label: str, limit: int | None, peak: int, key: str, **widget: Any) -> None:
    # Only a widget whose default is empty can be cleared, so the value goes in through its state.
    st.session_state.setdefault(key, limit)
    label = f"{label} · current peak {peak:,}"
    st.number_input(label, 0, None, None, placeholder="No limit", key=key, **widget)
