"""Choosing what to vary and over what range, and starting and stopping the work."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import attempt
from pages.shared.widgets.stockpile_input import RESIZING, site_input
from pages.shared.wording.text import md
from pages.sweep.runs import submit_sweep, sweep_of
from solver.analysis import bottlenecks, stock_range, stockpile_sites, usual_capacity_note
from solver.model import Scenario, formatting, limits
from solver.storage import StoredRun
from solver.studies import Sweep
from solver.studies.sweeps import AMOUNTS, Kind

_KINDS: dict[Kind, str] = {
    "capacity": "Equipment capacity",
    "stockpile": "Yard size",
    "widen": "Wider windows",
    "window": "How far jobs may move",
    "crew": "A crew’s limit",
}
_HELP = """
- **Yard size** is the capacity of one stockpile, of all together, or of a new one.
- **Wider windows** adds time to both ends of each job’s own window.
- **How far jobs may move** gives every job the same freedom around its planned start instead.
- **A crew’s limit** is how many jobs it can do at once.

Pinned and frozen jobs stay where they are.
"""


def sweep_controls(ws: Workspace, runs: Sequence[StoredRun]) -> None:
    """The choices start as those of the last sweep, so that they outlast a refresh."""
    scenario, last = ws.scenario, sweep_of(ws, runs) if runs else None
    targets = {"crew": scenario.crew_limits, "stockpile": stockpile_sites(scenario)}
    kinds = [kind for kind in _KINDS if targets.get(kind, True)]
    kind = st.segmented_control(
        "What to vary",
        kinds,
        default=last.kind if last and last.kind in kinds else kinds[0],
        required=True,
        format_func=_KINDS.__getitem__,
        help=_HELP,
        key=f"sweep_kind_{ws.id}",
    )
    last = last if last and last.kind == kind else None
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        target = _target(ws, kind, last.target if last else "")
        earlier = last.values if last and last.target == target else ()
        values, seconds = _range(ws, kind, target, earlier, f"sweep_{ws.id}_{kind}_{target}")
    if kind == "capacity" and (note := usual_capacity_note(scenario, target)):
        st.caption(md(note))
    elif kind == "stockpile":
        st.caption(RESIZING)
    if any(run.active for run in runs):
        if row.button("Stop", icon=":material/stop:"):
            ws.stop(runs)
            st.rerun()
    elif row.button("Work it out", type="primary", icon=":material/play_arrow:"):
        attempt(lambda: submit_sweep(ws, _with_present(scenario, kind, values, target), seconds))
        st.rerun()


def _with_present(scenario: Scenario, kind: Kind, values: list[float], target: str) -> Sweep:
    """Gains mean most when they are counted from how things are."""
    sweep = Sweep(scenario, kind, values, target)
    present = sweep.present_value
    if present is None or not values[0] <= present <= values[-1]:
        return sweep
    return Sweep(scenario, kind, [*values, present], target)


def _target(ws: Workspace, kind: Kind, last: str) -> str:
    if kind == "stockpile":
        return site_input(ws.scenario, f"sweep_{kind}_{ws.id}", last, width=250) or ""
    if kind == "capacity":
        label, names = "Equipment", _tightest_first(ws.key[:2], ws)
    elif kind == "crew":
        label, names = "Crew", list(ws.scenario.crew_limits)
    else:
        return ""
    return st.selectbox(
        label,
        names,
        names.index(last) if last in names else 0,
        help="Those where more capacity helps most come first." if kind == "capacity" else None,
        key=f"sweep_{kind}_{ws.id}",
        width=250,
    )


@st.cache_data(show_spinner=False, max_entries=8)
def _tightest_first(key: object, _ws: Workspace) -> list[str]:
    found = bottlenecks(_ws.evaluator, _ws.scenario.current_plan)
    return sorted(found, key=lambda arc: -found[arc].gain)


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
        st.number_input(
            md(f"{label} ({unit})" if unit else label),
            float(least),
            None,
            float(max(value, least)),
            step=(high - low) / 10 or 1.0 if kind in AMOUNTS else 1.0,
            format="%.10g",
            key=f"{key}_{label}",
            width=150,
        )
        for label, value in (("From", low), ("To", high))
    ]
    with st.popover("Settings"):
        extra = "Evenly spread. The present value is tried too, if it lies in the range."
        count = st.number_input("Values to try", 2, 25, 5, help=extra, key="sweep_count")
        seconds = st.number_input("Seconds for each", 1, 3600, 5, key="sweep_seconds")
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
        now = scenario.arc(target).capacity or max(arc.capacity for arc in scenario.arcs)
        return formatting.rate_unit(scenario), 1, (0.75 * now, 1.75 * now)
    if kind == "crew":
        return "jobs at once", 1, (1, max(4, scenario.crew_limits[target] + 2))
    if scenario.calendar is None:
        return "periods", 1, (0, 4 * min(10, max(1, scenario.horizon // 20)))
    hours = scenario.calendar.period_hours
    if scenario.horizon * hours < 14 * 24:
        return "hours", 1 / hours, (0, 4 * hours * max(1, scenario.horizon // 20))
    return "days", 24 / hours, (0, max(8, 4 * hours / 24))
