"""What the capacity changes make of each arc's capacity, period by period."""

import numpy as np
from numpy.typing import NDArray

from solver.model.data import ScenarioData
from solver.model.records import CapacityChange


def changed_periods(change: CapacityChange, horizon: int) -> NDArray[np.int64]:
    """The periods of the horizon, from 1, that a change and its repeats cover."""
    length, starts = change.finish - change.start + 1, np.array([change.start])
    if change.every:
        first = max(0, (1 - change.finish) // change.every)
        repeats = np.arange(first, (horizon - change.start) // change.every + 2)
        starts = change.start + np.floor(repeats * change.every + 0.5).astype(np.int64)
        starts = starts[starts <= (horizon if change.until is None else change.until)]
    periods = (np.maximum(starts, 1)[:, None] + np.arange(min(length, horizon))).ravel()
    ends = np.repeat(np.minimum(starts + length - 1, horizon), min(length, horizon))
    return periods[periods <= ends]


def changed_capacities(scenario: ScenarioData) -> dict[str, NDArray[np.float64]]:
    """For each arc that has a change, its capacity in every period, with period 1 first."""
    capacities: dict[str, NDArray[np.float64]] = {}
    for change in scenario.capacity_changes:
        if change.arc not in capacities:
            usual = float(scenario.arc(change.arc).capacity)
            capacities[change.arc] = np.full(scenario.horizon, usual)
        capacities[change.arc][changed_periods(change, scenario.horizon) - 1] = change.capacity
    return capacities
