"""The report's figure, as SVG: outages above the flow, on one time axis. It needs no script."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

import numpy as np

from solver.analysis import arc_stages
from solver.exports.outcome import PlanOutcome, spelled
from solver.model import Scenario
from solver.model.formatting import rate_unit

_LEFT, _PLOT, _RIGHT = 170, 790, 40
_ROW, _FLOW_HEIGHT, _AXIS = 17, 170, 26
_MOST_ROWS = 60
_MOST_STEPS = 1400


def chart(outcome: PlanOutcome) -> str:
    scenario = outcome.scenario
    rows = _rows(scenario)
    gantt = _ROW * len(set(rows.values()))
    bottom = gantt + 40 + _FLOW_HEIGHT
    parts = [*_time_axis(scenario, bottom), *_outages(outcome, rows), *_flows(outcome, bottom)]
    size = f"0 0 {_LEFT + _PLOT + _RIGHT} {bottom + _AXIS}"
    label = "Outages by equipment, above the flow over time"
    return f'<svg viewBox="{size}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def _x(scenario: Scenario, period: float) -> float:
    return round(_LEFT + _PLOT * (period - 1) / scenario.horizon, 2)


def _rows(scenario: Scenario) -> dict[str, str]:
    """The row of each arc that has work: its own, or its stage's when there are too many."""
    worked = {arc for job in scenario.jobs for arc in job.arcs}
    stages = {arc: stage for arc, stage in arc_stages(scenario).items() if arc in worked}
    return stages if len(stages) > _MOST_ROWS else {arc: arc for arc in stages}


def _time_axis(scenario: Scenario, bottom: int) -> Iterator[str]:
    calendar = scenario.calendar
    day = max(1, round(24 / calendar.period_hours)) if calendar else 0
    steps = [1, 2, 3, 6, 12, *(day * n for n in (1, 2, 7, 14, 28, 56, 91, 182, 364))] if day else []
    steps += [n * 10**power for power in range(7) for n in (1, 2, 5)]
    step = next(step for step in steps if scenario.horizon / step <= 9)
    form = "%d %b %Y" if step >= day else "%d %b %H:%M"
    for period in range(1 if calendar else step, scenario.horizon + 1, step):
        x = _x(scenario, period if calendar else period + 0.5)
        label = f"{calendar.begins(period):{form}}" if calendar else period
        yield f'<path class="grid" d="M{x} 0V{bottom}"/>'
        yield f'<text x="{x}" y="{bottom + 17}" text-anchor="middle">{label}</text>'


def _label(y: float, text: str) -> str:
    short = text if len(text) <= 26 else f"{text[:25]}…"
    return f'<text x="{_LEFT - 8}" y="{y + 4}" text-anchor="end">{escape(short)}</text>'


def _outages(outcome: PlanOutcome, rows: dict[str, str]) -> Iterator[str]:
    scenario = outcome.scenario
    tops = {row: _ROW * index for index, row in enumerate(dict.fromkeys(rows.values()))}
    yield from (_label(top + _ROW / 2, row) for row, top in tops.items())
    bars = [(job, job.current_start, "was") for job in outcome.moved]
    for job in outcome.jobs:
        start = outcome.plan[job.name]
        bars.append((job, start, "stays" if start == job.current_start else "moved"))
    for job, start, style in bars:
        width = max(round(_PLOT * job.duration / scenario.horizon, 2), 1)
        tip = escape(f"{job.name}: {scenario.describe_start(start)} {job.description}".strip())
        for top in dict.fromkeys(tops[rows[arc]] for arc in job.arcs):
            box = f'x="{_x(scenario, start)}" y="{top + 3}" width="{width}" height="{_ROW - 6}"'
            yield f'<rect class="{style}" {box}><title>{tip}</title></rect>'


def _flows(outcome: PlanOutcome, bottom: int) -> Iterator[str]:
    scenario = outcome.scenario
    peak = outcome.evaluator.peak_flow or 1
    for share in (0, 0.5, 1):
        y = bottom - share * _FLOW_HEIGHT
        yield f'<path class="grid" d="M{_LEFT} {y}h{_PLOT}"/>{_label(y, spelled(share * peak))}'
    stride = 1 if scenario.horizon <= _MOST_STEPS else -(-scenario.horizon // 365)
    title = f"Flow ({rate_unit(scenario)})"
    title += f", averaged over {scenario.describe_length(stride)}" if stride > 1 else ""
    yield f'<text class="title" x="{_LEFT}" y="{bottom - _FLOW_HEIGHT - 10}">{escape(title)}</text>'
    lines = [("before", outcome.current)] if outcome.moved else []
    for style, evaluation in [*lines, ("after", outcome.proposed)]:
        heights = bottom - _FLOW_HEIGHT * np.array(evaluation.flow) / peak
        means = [heights[i : i + stride].mean() for i in range(0, len(heights), stride)]
        yield f'<path class="{style}" d="{_steps(scenario, means, stride)}"/>'


def _steps(scenario: Scenario, heights: Sequence[float], stride: int) -> str:
    path, period = f"M{_LEFT} {heights[0]:.1f}", 1
    for height, run in groupby(f"{height:.1f}" for height in heights):
        period = min(period + stride * len(list(run)), scenario.horizon + 1)
        path += f"V{height}H{_x(scenario, period)}"
    return path
