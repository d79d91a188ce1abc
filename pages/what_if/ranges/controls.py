"""Choosing what to vary and over what range, and starting and stopping the work."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from pages.shared.changes.forms import duties_note, resizing_note
from pages.shared.solving.optimise import stop_button
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.text import md
from pages.what_if import subjects
from pages.what_if.ranges.runs import submit_sweep, sweep_of
from solver.analysis.changes import stock_range, usual_capacity, usual_capacity_note
from solver.model import Scenario, formatting, limits
from solver.storage import StoredRun
from solver.studies import Sweep
from solver.studies.sweeps import AMOUNTS, Kind

_KINDS: dict[Kind, str] = {
    "capacity": subjects.CAPACITY,
    "stockpile": subjects.YARD,
    "widen": subjects.WINDOW,
    "window": subjects.WINDOW,
    "crew": subjects.CREW,
}
_FREEDOMS: dict[Kind, tuple[str, str]] = {
    "widen": ("Wider windows", "Adds time to both ends of each job’s own window."),
    "window": ("How far jobs may move", "The same for every job, around its planned start."),
}


def range_controls(ws: Workspace, key: str, runs: Sequence[StoredRun]) -> None:
    """Draws the form. Its choices start as those of the last sweep, so they outlast a refresh."""
    scenario, last = ws.scenario, sweep_of(ws, runs) if runs else None
    kind, target = _subject(ws, key, last)
    earlier = last.values if last and (last.kind, last.target) == (kind, target) else ()
    values, seconds = _range(ws, kind, target, earlier, f"sweep_{ws.id}_{kind}_{target}")
    if kind == "capacity":
        for note in filter(
            None, (duties_note(scenario, target), usual_capacity_note(scenario, target))
        ):
            st.caption(md(note))
    elif kind == "stockpile":
        st.caption(resizing_note(scenario, target))
    if any(run.active for run in runs):
        stop_button(ws, runs, width="stretch")
    else:
        action(
            "Work it out",
            lambda: submit_sweep(ws, _with_present(scenario, kind, values, target), seconds),
            on=key,
            type="primary",
            icon=":material/play_arrow:",
            width="stretch",
        )


def _subject(ws: Workspace, key: str, last: Sweep | None) -> tuple[Kind, str]:
    scenario, before = ws.scenario, _KINDS[last.kind] if last else None
    chosen = subjects.kind_input(scenario, list(dict.fromkeys(_KINDS.values())), before)
    target = last.target if last and chosen == before else ""
    if chosen == subjects.CAPACITY:
        return "capacity", subjects.equipment_input(ws, key, target)
    if chosen == subjects.YARD:
        return "stockpile", subjects.site_input(scenario, key, target)
    if chosen == subjects.CREW:
        return "crew", subjects.crew_input(scenario, key, target)
    freedom = st.radio(
        "For all jobs that are not pinned or frozen",
        list(_FREEDOMS),
        int(last is not None and last.kind == "window"),
        lambda kind: _FREEDOMS[kind][0],
        captions=[about for _, about in _FREEDOMS.values()],
        key=f"{key}_freedom",
    )
    return freedom, ""


def _with_present(scenario: Scenario, kind: Kind, values: list[float], target: str) -> Sweep:
    """The sweep, with the present value added if it is in range, so gains can count from there."""
    sweep = Sweep(scenario, kind, values, target)
    present = sweep.present_value
    if present is None or not values[0] <= present <= values[-1]:
        return sweep
    return Sweep(scenario, kind, [*values, present], target)


def _range(
    ws: Workspace, kind: Kind, target: str, earlier: Sequence[float], key: str
) -> tuple[list[float], float]:
    """The values in the sweep's own unit, and the seconds to spend on each."""
    unit, size, (low, high) = _scale(ws, kind, target)
    least = stock_range(ws.scenario, target)[0] if kind == "stockpile" else 0
    if earlier:
        low, high = earlier[0] / size, earlier[-1] / size
    most = limits.MAX_CAPACITY if kind in AMOUNTS else limits.MAX_HORIZON / size
    ends = [
        column.number_input(
            md(f"{label} ({unit})" if unit else label),
            float(least),
            None,
            float(max(value, least)),
            step=(high - low) / 10 or 1.0 if kind in AMOUNTS else 1.0,
            format="%.10g",
            key=f"{key}_{label}",
        )
        for column, label, value in zip(st.columns(2), ("From", "To"), (low, high), strict=True)
    ]
    left, right = st.columns(2)
    extra = "Evenly spread. The present value is tried too, if it lies in the range."
    count = left.number_input("Values to try", 2, 25, 5, help=extra, key="sweep_count")
    seconds = right.number_input("Seconds for each", 1, 3600, 5, key="sweep_seconds")
    first, last = (min(end, most) * size for end in sorted(ends))
    values = np.linspace(first, last, count).tolist()
    return [max(least, float(f"{v:.6g}")) if kind in AMOUNTS else round(v) for v in values], seconds


def _scale(ws: Workspace, kind: Kind, target: str) -> tuple[str, float, tuple[float, float]]:
    """The unit to ask in, its size in the sweep's own unit, and a range worth trying."""
    scenario = ws.scenario
    if kind == "stockpile":
        least, now = stock_range(scenario, target)
        periods = 24 / scenario.calendar.period_hours if scenario.calendar else 4
        room = 4 * (now - least) or float(f"{periods * ws.evaluator.peak_flow:.2g}")
        return scenario.unit, 1, (least, least + room)
    if kind == "capacity":
        now = usual_capacity(scenario, target) or max(arc.capacity for arc in scenario.arcs)
        return formatting.rate_unit(scenario), 1, (0.75 * now, 1.75 * now)
    if kind == "crew":
        return "jobs at once", 1, (1, max(4, scenario.crew_limits[target] + 2))
    if scenario.calendar is None:
        return "periods", 1, (0, 4 * min(10, max(1, scenario.horizon // 20)))
    hours = scenario.calendar.period_hours
    if scenario.horizon * hours < 14 * 24:
        return "hours", 1 / hours, (0, 4 * hours * max(1, scenario.horizon // 20))
    return "days", 24 / hours, (0, max(8, 4 * hours / 24))
