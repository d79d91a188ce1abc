"""The plan as one HTML file that opens offline, prints, and can be sent by e-mail."""

import json
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import groupby

import numpy as np

from solver.analysis.losses import LossAnalysis
from solver.analysis.stages import machine_stages
from solver.exports.outcome import PlanOutcome, apart_from_answers, counting_costs, spelled
from solver.exports.series import ChainSeries, Panel, chain_series
from solver.flow.arrays import Floats
from solver.formats.sheets.web_page import PLAN_ELEMENT
from solver.model import Job, Scenario
from solver.model.formatting import amount, length
from solver.model.rules import describe_link
from solver.version import __version__

_COSTLIEST = 10
_STYLE = """
:root { color-scheme: light dark; --line: #8c939d55; --blue: #1f83c4; --grey: #8c939d }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1000px; margin: 2em auto; padding: 0 1em;
  overflow-wrap: anywhere }
h1 { margin-bottom: 0 } h2 { margin-top: 1.8em; font-size: 1.2em }
dl { display: flex; flex-wrap: wrap; gap: .8em 2.4em; margin: 1.5em 0 }
dt, footer, .aside { opacity: .75 } dd { margin: 0; font-size: 1.4em; font-weight: 600 }
table { border-collapse: collapse; width: 100%; font-size: .92em; margin-bottom: 2em }
th, td { text-align: left; padding: .3em 1em .3em 0; border-bottom: 1px solid var(--line) }
td:not(:last-child), th { overflow-wrap: normal } td:first-child { min-width: 6em }
td:nth-child(n+3):not(:last-child) { white-space: nowrap }
tr, svg { break-inside: avoid }
svg text { font-size: 11.5px; fill: currentColor } svg .title { font-weight: 600 }
svg path { fill: none } .grid { stroke: var(--line) }
.stays, .moved { fill: var(--blue) } .stays, .slight { opacity: .45 }
.was { fill: none; stroke: var(--grey) }
.before { stroke: var(--grey); stroke-dasharray: 4 2 }
.after { stroke: var(--blue); stroke-width: 1.6 }
.ideal { stroke: #e69f00; stroke-width: 1.4; stroke-dasharray: 1 2 }
.full { fill: #009e73 } .empty { fill: #d55e00 } .lower { fill: #cc79a7 } .higher { fill: #56b4e9 }
.measured { fill: #e69f00 }
"""

_LEFT, _PLOT, _RIGHT = 170, 790, 40
_ROW, _TITLE, _AXIS = 17, 40, 26
_LONE_HEIGHT, _SHARED_HEIGHT = 170, 90
_MOST_ROWS = 60
_MOST_STEPS = 1400


def plan_report(outcome: PlanOutcome) -> bytes:
    name = escape(outcome.scenario.name)
    starts = json.dumps({"starts": outcome.plan}).replace("<", "\\u003c")
    lines = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
        "style-src 'unsafe-inline'\">",
        f"<title>{name}: maintenance plan</title><style>{_STYLE}</style></head><body>",
        f'<h1>{name}</h1><p class="aside">Maintenance plan: {outcome.describe_horizon()}</p>',
        *_sections(outcome),
        f"<footer>Made with outageflow {__version__}.</footer>",
        f"{PLAN_ELEMENT}{starts}</script></body></html>\n",
    ]
    return "\n".join(lines).encode()


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(header)}</th>" for header in headers)
    body = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    lines = "\n".join(f"<tr>{cells}</tr>" for cells in body)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table>"


def _loads_table(outcome: PlanOutcome) -> str:
    headers = ["Where", "Limit", "This plan", "Current plan"][: 4 if outcome.moved else 3]
    rows = (
        (load.subject, "none" if load.limit is None else load.limit, load.proposed, load.current)
        for load in outcome.loads()
    )
    return _table(headers, ([str(cell) for cell in row[: len(headers)]] for row in rows))


def _sections(outcome: PlanOutcome) -> Iterator[str]:
    scenario, plan = outcome.scenario, outcome.plan
    when = scenario.describe_start

    def remarks(job: Job) -> str:
        crews = f"Needs {', '.join(job.crews)}" if job.crews else ""
        links = (f"It {describe_link(scenario, link)}" for link in job.predecessors)
        return " · ".join(filter(None, (job.description, crews, *links)))

    def jobs_table(jobs: Iterable[Job], headers: list[str], rows: Iterable[list[str]]) -> str:
        named = zip(jobs, rows, strict=True)
        cells = ([job.name, ", ".join(job.arcs), *row, remarks(job)] for job, row in named)
        return _table(["Job", "Equipment", *headers, "Description"], cells)

    if scenario.description:
        yield f"<p>{escape(scenario.description)}</p>"
    yield "<dl>"
    for label, value, unit in outcome.figures():
        yield f"<div><dt>{label}</dt><dd>{spelled(value)} {escape(unit)}</dd></div>"
    yield "</dl>"
    if (clause := counting_costs(scenario)) and (outcome.costs or outcome.gap is not None):
        yield (
            '<p class="aside">Throughput is what is shipped. The figures after costs serve only to '
            f"rank plans. They are what is left of the throughput{escape(clause)}.</p>"
        )
    if readings := outcome.describe_readings():
        yield f'<p class="aside">{escape(readings)} Orange marks each reading, below the stock.</p>'
    before = apart_from_answers(outcome.current) if outcome.moved else ()
    for which, violations in [("This", outcome.proposed.violations), ("The current", before)]:
        if violations:
            yield f"<h2>{which} plan breaks these rules</h2>"
            yield _table(["Rule"], ([broken.message] for broken in violations))
    yield f"<h2>Outages{', flow and stock' if scenario.stockpiles else ' and flow'}</h2>"
    if outcome.moved:
        yield (
            '<p class="aside">Blue is this plan: strong bars have moved, and faint ones stay. '
            "Grey is the current plan: its flow is dashed, and its bars show where jobs were.</p>"
        )
    if scenario.stockpiles:
        yield (
            '<p class="aside">Below the stock, green marks when a stockpile is full in this plan, '
            "and red when it is empty: down to its minimum.</p>"
        )
    if scenario.capacity_changes:
        yield (
            '<p class="aside">Pink marks less capacity than usual, and light blue more. '
            "The dotted orange line is the flow with no maintenance.</p>"
        )
    yield _chart(outcome)
    yield "<h2>Most jobs under way at once</h2>"
    yield _loads_table(outcome)
    if moved := outcome.moved:
        yield "<h2>Jobs that move</h2>"
        rows = (
            [when(j.current_start), when(plan[j.name]), outcome.describe_shift(j)] for j in moved
        )
        yield jobs_table(moved, ["Current start", "New start", "Move"], rows)
    costs = LossAnalysis(outcome.evaluator, plan).shares()
    if costly := [scenario.job(name) for name in costs if costs[name] > 0][:_COSTLIEST]:
        yield "<h2>Outages that cost most</h2>"
        rows = ([when(plan[job.name]), amount(scenario, costs[job.name])] for job in costly)
        yield jobs_table(costly, ["Start", "Share of the loss"], rows)
    yield "<h2>All jobs</h2>"
    rows = ([when(plan[job.name]), length(scenario, job.duration)] for job in outcome.jobs)
    yield jobs_table(outcome.jobs, ["Start", "Duration"], rows)


def _chart(outcome: PlanOutcome) -> str:
    """The figure, as SVG with no script: outages above flow and stock, on one time axis."""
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
    """The row of each machine that has work: its own, or its stage's when there are too many."""
    worked = {machine for job in scenario.jobs for machine in scenario.machines_of(job)}
    stages = {name: stage for name, stage in machine_stages(scenario).items() if name in worked}
    return stages if len(stages) > _MOST_ROWS else {name: name for name in stages}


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
        for top in dict.fromkeys(tops[rows[name]] for name in scenario.machines_of(job)):
            box = _box(scenario, start, job.duration, top)
            yield f'<rect class="{style}" {box}><title>{tip}</title></rect>'


def _panel(scenario: Scenario, panel: Panel, bottom: int, height: int) -> Iterator[str]:
    """One quantity's lines. Each line's label, "before" or "after", is also its CSS class."""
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
    """A path through a level, such as stock, at the periods' borders."""
    count = min(scenario.horizon, _MOST_STEPS) + 1
    borders = np.linspace(0, scenario.horizon, count).round().astype(int).tolist()
    return "M" + "L".join(f"{_x(scenario, i + 1)} {heights[i]:.1f}" for i in borders)


def _steps(scenario: Scenario, heights: Sequence[float], stride: int) -> str:
    path, period = f"M{_LEFT} {heights[0]:.1f}", 1
    for height, run in groupby(f"{height:.1f}" for height in heights):
        period = min(period + stride * len(list(run)), scenario.horizon + 1)
        path += f"V{height}H{_x(scenario, period)}"
    return path
