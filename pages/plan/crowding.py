"""Jobs under way at once, proposed against current, and the buttons that limit them."""

from dataclasses import dataclass, replace

import streamlit as st

from pages.shared.charts import palette
from pages.shared.charts.gantt import Gantt, show_gantt
from pages.shared.charts.gantt.plots import Line, Plot
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import notify
from pages.shared.wording.labels import group_title
from pages.shared.wording.text import count, md, shorten
from solver.analysis.crowding import (
    JobGroup,
    can_be_limited,
    count_overlaps,
    job_groups,
    with_limit,
)
from solver.model import Scenario

_CREWS_AT_FIRST, _MOST_PLOTS = 4, 12
_KEPT = "Optimise keeps to it from then on. You can undo it."


@dataclass(frozen=True)
class Crowding:
    """Each pair holds the current plan's figure, and then the present plan's."""

    groups: dict[str, JobGroup]  # by title, the site first; machines only if they have an overlap
    peaks: dict[str, tuple[int, int]]
    overlaps: tuple[int, int]


@st.cache_resource(show_spinner=False, max_entries=16)
def _crowding(key: object, _ws: Workspace) -> Crowding:
    scenario, groups, peaks = _ws.scenario, {}, {}
    plans = scenario.current_plan, _ws.plan
    for group in job_groups(scenario):
        before, after = (int(group.under_way(scenario, plan).max()) for plan in plans)
        if group.kind != "machine" or max(before, after) > 1:
            title = group_title(group.kind, group.name)
            groups[title], peaks[title] = group, (before, after)
    before, after = (count_overlaps(scenario, plan) for plan in plans)
    return Crowding(groups, peaks, (before, after))


def crowding_alert(ws: Workspace) -> bool:
    """Speaks up if the proposal is more crowded than the current plan, and no rule covers that."""
    if not ws.has_proposal:
        return False
    crowding = _crowding(ws.key, ws)
    title, site = next(iter(crowding.groups.items()))
    before, after = crowding.peaks[title]
    busier = after > before and site.limit is None
    overlapping = crowding.overlaps[1] > crowding.overlaps[0] and not ws.scenario.no_overlap
    if busier or overlapping:
        st.markdown(f":orange[:material/groups:] {_in_words(ws, crowding)}", width="stretch")
    if busier:
        _limit_button(ws, site, before)
    if overlapping:
        _overlap_button(ws)
    return busier or overlapping


def crowding_section(ws: Workspace, time_key: str, *, is_alerted: bool) -> None:
    """Plots the jobs under way through time. The plots zoom with the chart that has `time_key`.

    If `crowding_alert` has spoken, its words and buttons are not repeated.
    """
    scenario, crowding = ws.scenario, _crowding(ws.key, ws)
    if not scenario.jobs:
        return
    st.markdown(
        f"**Jobs under way and crews in use.** {_in_words(ws, crowding) * (not is_alerted)}"
    )
    chosen = _choose_groups(ws, crowding)
    plots = [_plot(ws, title, crowding) for title in chosen]
    show_gantt(
        Gantt(scenario, {}, plots=plots, look="plots", time_key=time_key), f"crowding_{ws.id}"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for title in chosen:
            group, (before, after) = crowding.groups[title], crowding.peaks[title]
            is_loose = group.limit is None or before < min(after, group.limit)
            is_offered = is_alerted and group.kind == "site"
            if is_loose and can_be_limited(scenario, group) and not is_offered:
                _limit_button(ws, group, before)
        if not (scenario.no_overlap or is_alerted):
            _overlap_button(ws)


def _plot(ws: Workspace, title: str, crowding: Crowding) -> Plot:
    scenario, group, (before, after) = ws.scenario, crowding.groups[title], crowding.peaks[title]
    colour = palette.CURRENT if ws.has_proposal else palette.PROPOSED
    lines = [Line("Current plan", group.under_way(scenario, scenario.current_plan), colour)]
    note = f"up to {after:,}"
    if ws.has_proposal:
        lines.append(Line("Proposed plan", group.under_way(scenario, ws.plan), palette.PROPOSED))
        note += f", was {before:,}"
    if group.limit is not None:
        lines.append(Line("Limit", [group.limit] * scenario.horizon, palette.VERMILION, "dotted"))
        note += f" · limit {group.limit:,}"
    high, height = max(1, before, after, group.limit or 0), 96 if group.kind == "site" else 48
    return Plot(title, "jobs", lines, high, kind="count", note=note, height=height)


def _choose_groups(ws: Workspace, crowding: Crowding) -> list[str]:
    """The titles of the groups to plot: by default the site, and the crews with least room."""

    def room(title: str) -> int:
        return (crowding.groups[title].limit or 0) - crowding.peaks[title][1]

    site, *others = crowding.groups
    crews = sorted((title for title in others if crowding.groups[title].kind == "crew"), key=room)
    usual = [site, *(title for title in others if title in crews[:_CREWS_AT_FIRST])]
    chosen = st.multiselect(
        "Count the jobs of",
        list(crowding.groups),
        key=f"crowding_groups_{ws.id}",
        persist_state="session",
        max_selections=_MOST_PLOTS,
        placeholder="Choose other stages, crews, or machines with overlaps",
        label_visibility="collapsed",
    )
    return [title for title in chosen if title in crowding.groups] or usual


def _in_words(ws: Workspace, crowding: Crowding) -> str:
    (peak_before, peak), (before, overlaps) = next(iter(crowding.peaks.values())), crowding.overlaps
    jobs, pairs = count(peak, "job"), count(overlaps, "overlap") if overlaps else "no overlap"
    facts = f"up to **{jobs} at once** and **{pairs}** on one machine"
    if not ws.has_proposal:
        return f"The current plan has {facts}."
    if not (before or overlaps):
        return f"The proposal has up to **{jobs} at once**; the current plan has {peak_before:,}."
    against = f"{peak_before:,} and {f'{before:,}' if before else 'none'}"
    return f"The proposal has {facts}; the current plan has {against}."


def _limit_button(ws: Workspace, group: JobGroup, most: int) -> None:
    label = f"Limit {shorten(group.name) or 'the site'} to {most:,} at once"
    action(
        md(label),
        lambda: _set_rule(ws, with_limit(ws.scenario, group, most), label),
        on=(group.kind, group.name),
        help=f"That is the current plan's peak. {_KEPT}",
    )


def _overlap_button(ws: Workspace) -> None:
    label = "Forbid overlaps"
    action(
        label,
        lambda: _set_rule(ws, replace(ws.scenario, no_overlap=True), label),
        help=f"Each machine then takes one job at a time. {_KEPT}",
    )


def _set_rule(ws: Workspace, scenario: Scenario, label: str) -> None:
    if ws.save(scenario, label):
        notify("The rule is saved. Optimise for a plan that keeps it.")
