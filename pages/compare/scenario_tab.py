"""The tab that compares any of the algorithms on the open scenario."""

from collections.abc import Sequence

import streamlit as st

from pages.compare.comparison import PLANS, RACE, SPLIT, show_view, view_input
from pages.compare.run_settings import DEFAULT_ALGORITHMS, algorithm_picker, settings_inputs
from pages.shared.solving.optimise import stop_button
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.text import count, md
from solver.algorithms import PAPER_ALGORITHMS, why_not
from solver.model import InputError, Scenario, formatting
from solver.model.rules import allowed_starts
from solver.storage import RunOptions, StoredRun

GROUP = "compare"
# The master has a variable for each start. Some benchmark instances with more are proven in
# seconds, but not the default sample, which has 7,900.
_MANY_STARTS = 7000
_ADVICE = "To see them finish, try **Prepared cases**."


def scenario_tab(ws: Workspace) -> None:
    runs = ws.latest_group(GROUP)
    _controls(ws, runs)
    if not runs:
        st.info(
            "Each algorithm solves the scenario chosen in the sidebar, from its current plan. They "
            "take turns, so that each has the same cores to itself. Your own plan is not changed."
        )
        if warning := forecast(ws.scenario):
            st.warning(warning)
        return
    if runs[0].revision != ws.revision and ws.scenario_of(runs[0]) != ws.scenario:
        st.warning("The scenario has been edited since. These runs are of the earlier version.")
    views, note = st.columns(2, vertical_alignment="center")
    with views:
        view = view_input([RACE, SPLIT, PLANS], "compare_view")
    if outcome := verdict(runs):
        note.markdown(f":small[:orange[:material/warning:] {outcome}]")
    show_view(ws, view, runs, ws.scenario.unit)


def _controls(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    """The choices start as those of the last comparison, so that they outlast a refresh."""
    last = runs[0].options if runs else RunOptions(time_limit=10, threads=1)
    key = f"compare_{ws.id}"
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        chosen = algorithm_picker(
            key, [run.options.algorithm for run in runs] or DEFAULT_ALGORITHMS
        )
        settings = settings_inputs(key, last)
    reasons = {one: reason for one in chosen if (reason := why_not(one, ws.scenario))}
    able = [one for one in chosen if one not in reasons]
    for reason in reasons.values():
        st.caption(f":material/info: Left out: {md(reason)}")
    if any(run.active for run in runs):
        stop_button(ws, runs, where=row)
        return

    def compare() -> None:
        if not able:
            raise InputError(next(iter(reasons.values()), "Choose at least one algorithm."))
        ws.submit_group(GROUP, [RunOptions(algorithm=one, **settings.shared()) for one in able])

    action("Compare", compare, where=row, type="primary", icon=":material/play_arrow:")


def forecast(scenario: Scenario) -> str:
    """A warning to show before a run, if the scenario is clearly too large for the paper's four."""
    starts = sum(len(allowed_starts(scenario, job)) for job in scenario.jobs)
    if starts < _MANY_STARTS:
        return ""
    return (
        f"This scenario is large for the paper’s four: its {count(len(scenario.jobs), 'job')} have "
        f"{starts:,} possible starts. They may well not prove a best plan in seconds. {_ADVICE}"
    )


def verdict(runs: Sequence[StoredRun]) -> str:
    """A warning to show afterwards, if each of the paper's algorithms ran out of time unproven."""
    papers = [run for run in runs if run.options.algorithm in PAPER_ALGORITHMS]
    results = [run.result for run in papers if run.state == "finished" and run.result]
    if not papers or len(results) < len(papers):
        return ""
    if any(result.status in ("optimal", "infeasible") for result in results):
        return ""
    gaps = [result.gap for result in results if result.gap is not None]
    nearest = f": the smallest gap left is {formatting.percent(min(gaps))}" if gaps else ""
    seconds = papers[0].options.time_limit
    return f"Too large for the paper’s algorithms in {seconds:g} s{nearest}. {_ADVICE}"
