"""The form for a range, beside the last sweep's sentence, curve, table and downloads."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared import charts
from pages.shared.changes.change import Change
from pages.shared.state.proposal import still_answers
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import show_faults
from pages.shared.widgets.polling import polling
from pages.shared.wording.labels import OUTCOMES, with_unit
from pages.shared.wording.text import md
from pages.what_if.one_change import copy_and_compare
from pages.what_if.ranges.controls import range_controls
from pages.what_if.ranges.runs import points_of, sweep_of
from solver.exports.outcome import counting_costs
from solver.model import formatting
from solver.model.negotiation import cost_amounts
from solver.storage import StoredRun
from solver.storage.encoding import SWEEP_GROUP
from solver.studies import Point, Sweep
from solver.studies.exports import sweep_file
from solver.studies.figures import sweep_figure
from solver.studies.sweeps import axis_title, describe_value, shown_value


def try_a_range(ws: Workspace, key: str, controls: DeltaGenerator, effect: DeltaGenerator) -> None:
    runs = ws.latest_group(SWEEP_GROUP)
    with controls:
        range_controls(ws, key, runs)
    if not runs:
        effect.info(
            "See what more capacity, a bigger yard, more freedom to move jobs or a larger crew "
            "would be worth. The plan is optimised afresh for each value in the range, and "
            "throughput is plotted here. Your own plan is not changed."
        )
    elif any(run.active for run in runs):
        with effect:
            _live(ws)
    else:
        with effect:
            range_curve(ws, runs)
        if points := points_of(ws, runs):
            _table(sweep_of(ws, runs), points)


@polling(1)
def _live(ws: Workspace) -> None:
    runs = ws.latest_group(SWEEP_GROUP)
    done = sum(not run.active for run in runs)
    if done == len(runs):
        st.rerun()
    text = f"{done} of {len(runs)} worked out. You can leave this page and come back."
    st.progress(done / len(runs), text)
    range_curve(ws, runs)


def range_curve(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    sweep, points = sweep_of(ws, runs), points_of(ws, runs)
    under_way = any(run.active for run in runs)
    if not still_answers(sweep.scenario, sweep.scenario.current_plan, ws.scenario):
        st.warning("The scenario has been edited since. This curve is for the earlier version.")
    if not under_way and len(points) < len(runs):
        st.caption(f"Stopped after {len(points)} of {len(runs)} values.")
    if not points:
        return
    st.caption(f"Last worked out: {md(axis_title(sweep))}")
    if not under_way and (sentence := takeaway(sweep, points)):
        unproven = any(point.status == "feasible" for point in points)
        counting = md(counting_costs(sweep.scenario))
        caveat = f":gray[These are the best plans{' found in the time' * unproven}{counting}.]"
        st.markdown(f"**{md(sentence)}** {caveat if unproven or counting else ''}")
    charts.show(sweep_figure(sweep, points).update_layout(height=300), key="sweep_curve")
    if not under_way:
        _buttons(ws, sweep, points)


def _buttons(ws: Workspace, sweep: Sweep, points: Sequence[Point]) -> None:
    row = st.container(horizontal=True)
    for label, suffix in (("Excel", ".xlsx"), ("CSV", ".csv"), ("Web page", ".html")):
        content = partial(sweep_file, sweep, points, suffix)
        row.download_button(
            label, content, f"range{suffix}", icon=":material/download:", on_click="ignore"
        )
    if planned := [point for point in points if point.total_flow is not None]:
        with row.popover("Keep one as a scenario"):
            point = st.selectbox(
                "Value", planned, format_func=lambda p: describe_value(sweep, p.value)
            )
            action(
                "Keep it",
                partial(_keep, ws, sweep, point),
                help="Saves a copy with this value and its plan, and compares it with this one.",
            )


def _keep(ws: Workspace, sweep: Sweep, point: Point) -> None:
    what = sweep.target or ("yard" if sweep.kind == "stockpile" else "windows")
    label = f"{what} {describe_value(sweep, point.value)}"
    copy_and_compare(ws, Change(label, sweep.at(point.value), point.starts))


def takeaway(sweep: Sweep, points: Sequence[Point]) -> str:
    """A sentence on what the range gains, from the present value if tried, and where gains end."""
    totals = {point.value: point.total_flow for point in points if point.total_flow is not None}
    if len(totals) < 2:
        return ""
    start = next((v for v in list(totals)[:-1] if v == sweep.present_value), min(totals))
    most = max(totals.values())
    enough = next(v for v, total in totals.items() if math.isclose(total, most, rel_tol=1e-10))
    if enough <= start:
        return f"Going above {describe_value(sweep, start)} gained nothing."
    gain = formatting.amount(sweep.scenario, totals[enough] - totals[start])
    beyond = " More than that gained nothing." if enough < max(totals) else ""
    first, last = formatting.number(shown_value(sweep, start)), describe_value(sweep, enough)
    return f"Going from {first} to {last} gains {gain}.{beyond}"


def _table(sweep: Sweep, points: Sequence[Point]) -> None:
    if troubles := [f"{describe_value(sweep, p.value)}: {p.note}" for p in points if p.note]:
        show_faults("Some values have no plan.", troubles, "warning")
    after = ", after costs" * bool(cost_amounts(sweep.scenario))
    numbers = {
        axis_title(sweep): [shown_value(sweep, point.value) for point in points],
        with_unit(sweep.scenario, "Best plan"): [point.total_flow for point in points],
        # With no costs, this is the column above.
        with_unit(sweep.scenario, f"Best plan{after}"): [point.objective for point in points],
        with_unit(sweep.scenario, f"No plan can beat{after}"): [p.upper_bound for p in points],
        with_unit(sweep.scenario, "Current plan"): [point.current_flow for point in points],
        "Jobs moved": [point.moved for point in points],
    }
    table = pd.DataFrame(numbers | {"Outcome": [OUTCOMES[point.status] for point in points]})
    if all((point.total_flow or 1000) >= 1000 for point in points):  # large totals are shown whole
        table = table.round(dict.fromkeys(list(numbers)[1:], 0))
    st.dataframe(
        table,
        hide_index=True,
        placeholder="",
        column_config={name: st.column_config.NumberColumn(format="localized") for name in numbers},
    )
