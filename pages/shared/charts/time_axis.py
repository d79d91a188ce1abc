"""Where periods lie on a chart. With no calendar, a period's number marks its middle."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from solver.model import Calendar


def axis_time(calendar: Calendar | None, period: int) -> datetime | float:
    """Where a period begins."""
    return calendar.begins(period) if calendar else period - 0.5


def axis_times(calendar: Calendar | None, periods: Sequence[int] | np.ndarray) -> Any:
    """`axis_time` for many periods, as an array, which Plotly does not check item by item."""
    steps = np.asarray(periods, dtype=np.int64) - 1
    if calendar is None:
        return steps + 0.5
    step = np.timedelta64(calendar.period, "m")
    return (np.datetime64(calendar.start, "m") + steps * step).astype(str)
