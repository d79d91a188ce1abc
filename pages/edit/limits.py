"""The form for the limits on jobs under way at once: on the site, in a stage, on a machine."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.edit.draft import EditDraft
from pages.edit.settings import saving
from pages.shared.wording.text import md, shorten
from solver.analysis import arc_stages
from solver.analysis.crowding import count_overlaps, job_groups

_STAGES_A_ROW = 4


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
        widget = saving(draft, "max_jobs_at_once")
        _limit_input("Whole site", settings.max_jobs_at_once, peaks.get("", 0), **widget)
    machines.toggle(
        "Keep jobs on one machine from overlapping",
        settings.no_overlap,
        help="Each piece of equipment then takes one job at a time. "
        f"Overlaps in the current plan: {count_overlaps(scenario, plan):,}.",
        **saving(draft, "no_overlap"),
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
