"""The report's figure, as SVG: outages above flow and stock, on one time axis, with no script."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

import numpy as np

from solver.analysis import arc_stages
from solver.exports.outcome import PlanOutcome, spelled
from solver.exports.series import ChainSeries, Panel, chain_series
from solver.flow.arrays import Floats
from solver.model import Scenario

_LEFT, _PLOT, _RIGHT = 170, 790, 40
_ROW, _TITLE, _AXIS = 17, 40, 26
_LONE_HEIGHT, _SHARED_HEIGHT = 170, 90
_MOST_ROWS = 60
_MOST_STEPS = 1400


def chart(outcome: PlanOutcome) -> str:
    scenario = outcome.scenario
    rows = _rows(scenario)
    lines = {"before": outcome.current} if outcome.moved else {}
    series = chain_series(outcome.evaluator, lines | {"after": outcome.proposed})
    height = _LONE_HEIGHT if len(series.panels) == 1 else _SHARED_HEIGHT
    parts, bottom = list(_outages(outcome, rows)), _ROW * len(set(rows.values()))
    for panel in series.panels:
        bottom += _TITLE + height
        parts += _panel(scenario, panel, bottom, height)
    if series.strips:
        parts += _strips(scenario, series, bottom + _ROW)
        bottom += _ROW * (1 + len(series.strips) + bool(series.note))
    parts = [*_time_axis(scenario, bottom), *parts]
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
        tip = escape(f"{job.name}: {scenario.describe_start(start)} {job.description}".strip())
        for top in dict.fromkeys(tops[rows[arc]] for arc in job.arcs):
            box = _box(scenario, start, job.duration, top)
            yield f'<rect class="{style}" {box}><title>{tip}</title></rect>'


def _panel(scenario: Scenario, panel: Panel, bottom: int, height: int) -> Iterator[str]:
    """The plans' labels are their lines' styles."""
    low, high = panel.limits or (0, panel.highest)
    size = high - low or 1
    for share in (0, 0.5, 1):
        y, value = bottom - share * height, float(f"{low + share * size:.6g}")
        yield f'<path class="grid" d="M{_LEFT} {y}h{_PLOT}"/>{_label(y, spelled(value))}'
    stride = 1 if scenario.horizon <= _MOST_STEPS else -(-scenario.horizon // 365)
    title = f"{panel.title} in {panel.note}" if panel.note else panel.title
    title += f" ({panel.unit})" if panel.unit else ""
    if stride > 1 and not panel.limits:
        title += f", averaged over {scenario.describe_length(stride)}"
    yield f'<text class="title" x="{_LEFT}" y="{bottom - height - 10}">{escape(title)}</text>'
    ideal = {} if panel.ideal is None else {"ideal": panel.ideal}
    for style, values in (ideal | panel.lines).items():
        heights = bottom - height * (values - low) / size
        if panel.limits:
            path = _slopes(scenario, heights)
        else:
            means = [heights[i : i + stride].mean() for i in range(0, len(heights), stride)]
            path = _steps(scenario, means, stride)
        yield f'<path class="{style}" d="{path}"/>'


def _strips(scenario: Scenario, series: ChainSeries, top: int) -> Iterator[str]:
    for strip in series.strips:
        yield _label(top + _ROW / 2, strip.label)
        for span in (span for span in strip.spans if span.plan != "before"):
            box = _box(scenario, span.first, span.last - span.first + 1, top)
            style = span.kind + " slight" * span.is_slight
            yield f'<rect class="{style}" {box}><title>{escape(span.text)}</title></rect>'
        top += _ROW
    if series.note:
        yield _label(top + _ROW / 2, series.note)


def _box(scenario: Scenario, first: int, periods: int, top: int) -> str:
    width = max(round(_PLOT * periods / scenario.horizon, 2), 1)
    return f'x="{_x(scenario, first)}" y="{top + 3}" width="{width}" height="{_ROW - 6}"'


def _slopes(scenario: Scenario, heights: Floats) -> str:
    """Through the levels at the periods' borders."""
    count = min(scenario.horizon, _MOST_STEPS) + 1
    borders = np.linspace(0, scenario.horizon, count).round().astype(int).tolist()
    return "M" + "L".join(f"{_x(scenario, i + 1)} {heights[i]:.1f}" for i in borders)


def _steps(scenario: Scenario, heights: Sequence[float], stride: int) -> str:
    path, period = f"M{_LEFT} {heights[0]:.1f}", 1
    for height, run in groupby(f"{height:.1f}" for height in heights):
        period = min(period + stride * len(list(run)), scenario.horizon + 1)
        path += f"V{height}H{_x(scenario, period)}"
    return path
