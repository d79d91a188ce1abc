"""A whole plan, ready for the browser to play without asking the server for each period."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pages.network.focus import MACHINE, PLACE
from pages.network.period import duty_title, pile_state
from pages.shared.charts import palette
from pages.shared.state.shown_plan import ShownPlan
from pages.shared.widgets.component import calendar_data
from pages.shared.wording.labels import job_title
from solver.analysis.playback import ArcHistory, TimeSplit, arc_history, time_splits
from solver.analysis.stock import coal_in, stock_before
from solver.flow.arrays import Floats, Ints
from solver.model import Arc, Calendar, Stockpile, formatting

_MOST_CELLS, _MOST_FRAMES = 3_000_000, 20_000
_DUTY_COLOURS = palette.BLUE, palette.GREEN, palette.PURPLE, palette.SKY

Track = tuple[list[int], list[Any]]
"""The periods in which a value changes, and what it becomes."""


def plan_film(shown: ShownPlan, arcs: Sequence[Arc]) -> dict[str, Any]:
    """Every flow, state and stock through time, as `Chain.Film` in js/chain.d.ts describes."""
    scenario, evaluation = shown.scenario, shown.evaluation
    frames = min(_MOST_FRAMES, _MOST_CELLS // len(scenario.arcs))
    step = math.ceil(scenario.horizon / frames)
    periods = np.arange(1, scenario.horizon + 1, step)
    history = arc_history(shown.evaluator, shown.plan, periods)
    edges = {shown.plan[job.name] + shift for job in scenario.jobs for shift in (0, job.duration)}

    def amounts(each_period: ArrayLike) -> Track:
        return _amounts(periods, np.asarray(each_period)[periods - 1])

    before = stock_before(scenario, evaluation.stock)
    totals = {"Flow": amounts(evaluation.flow)}
    if scenario.stockpiles:
        totals = {"Coal in": amounts(coal_in(scenario, evaluation)), "Coal out": totals["Flow"]}
    return {
        "clock": {"horizon": scenario.horizon, "step": step, "speeds": _speeds(scenario.calendar)},
        "calendar": calendar_data(scenario.calendar),
        "unit": scenario.unit,
        "rateUnit": formatting.rate_unit(scenario),
        "stops": sorted(period for period in {1, *edges} if period <= scenario.horizon),
        "lowest": int(np.argmin(evaluation.flow)) + 1,
        "delivered": amounts(evaluation.flow),
        "rates": totals,
        "stock": amounts(np.sum([*evaluation.stock.values()], 0)) if evaluation.stock else None,
        "machines": _machines(shown, arcs, periods, history),
        "shared": [
            _shared_machine(name, split, periods)
            for name, split in time_splits(shown.evaluator, shown.plan, periods, history).items()
            if any(arc.shared_machine == name for arc in arcs)
        ],
        "piles": {
            PLACE + pile.name: _pile(pile, evaluation.stock[pile.name], before[pile.name], periods)
            for pile in scenario.stockpiles
        },
    }


def _machines(
    shown: ShownPlan, arcs: Sequence[Arc], periods: Ints, history: ArcHistory
) -> dict[str, Any]:
    scenario, outages = shown.scenario, defaultdict(list)
    for job in scenario.jobs:
        start = shown.plan[job.name]
        for name in scenario.arcs_of(job):
            outages[name].append((start, start + job.duration, job_title(job)))
    column = {arc.name: index for index, arc in enumerate(scenario.arcs)}
    most, machines = history.flow.max() or 1.0, {}
    for arc in arcs:
        index = column[arc.name]
        flow, left = history.flow[:, index], history.capacity[:, index]
        short = left < np.maximum(arc.capacity, history.in_force[:, index])
        state = np.where(short, np.where(left == 0, "closed", "reduced"), "open")
        machines[MACHINE + arc.name] = {
            "ends": [PLACE + arc.tail, PLACE + arc.head],
            "weight": round(float(flow.max() / most), 2),
            "flow": _amounts(periods, flow),
            "capacity": _amounts(periods, left),
            "state": _track(periods, state),
            "bottleneck": _track(periods, history.in_cut[:, index]),
            "outages": outages[arc.name],
        }
    return machines


def _shared_machine(name: str, split: TimeSplit, periods: Ints) -> dict[str, Any]:
    parts = [
        (duty_title(name, duty), colour, shares)
        for (duty, shares), colour in zip(split.duties.items(), cycle(_DUTY_COLOURS))
    ]
    parts += [("idle", palette.GREY, split.idle), ("out", palette.CLOSED, split.out)]
    return {
        "name": name,
        "duties": [MACHINE + duty for duty in split.duties],
        "parts": [
            {
                "label": label,
                "colour": palette.faded(colour, 0.3),
                "share": _track(periods, np.rint(100 * shares).astype(int)),
            }
            for label, colour, shares in parts
        ],
        "usedUp": _track(periods, split.is_used_up),
    }


def _pile(pile: Stockpile, stock: Sequence[float], before: Floats, periods: Ints) -> dict[str, Any]:
    levels = np.array(stock)[periods - 1]
    changes = levels - before[periods - 1]
    states = [pile_state(pile, *now) for now in zip(levels.tolist(), changes.tolist(), strict=True)]
    return {
        "minimum": float(pile.minimum),
        "capacity": float(pile.capacity),
        "stock": _amounts(periods, levels),
        "state": _track(periods, np.array(states)),
    }


def _speeds(calendar: Calendar | None) -> dict[str, float]:
    """The player's speeds, in periods a second."""
    if calendar is None:
        return {f"{speed} periods a second": speed for speed in (2, 10, 50)}
    spans = {"6 hours": 6, "1 day": 24, "1 week": 168}
    return {f"{span} a second": hours / calendar.period_hours for span, hours in spans.items()}


def _amounts(periods: Ints, values: np.ndarray) -> Track:
    """A track of amounts, rounded to a little more than is shown so as to keep the film small."""
    decimals = 6 - math.ceil(math.log10(values.max() or 1))
    at, amounts = _track(periods, values.round(max(0, decimals)))
    return at, [int(amount) if amount.is_integer() else amount for amount in amounts]


def _track(periods: Ints, values: np.ndarray) -> Track:
    changes = np.append(True, values[1:] != values[:-1])
    return periods[changes].tolist(), values[changes].tolist()
