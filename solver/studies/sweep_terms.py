"""A sweep's input in the user's terms: days or hours where the scenario has a calendar."""

from solver.model import formatting
from solver.studies.sweeps import Sweep


def value_unit(sweep: Sweep) -> tuple[str, float]:
    """The unit that values are shown in, and how many of it make one of the sweep's own."""
    calendar = sweep.scenario.calendar
    if sweep.kind == "crew":
        return "jobs at once", 1
    if sweep.kind == "capacity":
        return formatting.rate_unit(sweep.scenario), 1
    if calendar is None:
        return "periods", 1
    if max(sweep.values) * calendar.period_hours >= 72:
        return "days", calendar.period_hours / 24
    return "hours", calendar.period_hours


def shown_value(sweep: Sweep, value: float) -> float:
    return float(f"{value * value_unit(sweep)[1]:.12g}")


def axis_title(sweep: Sweep) -> str:
    subject = {
        "capacity": f"Capacity of {sweep.target}",
        "window": "How far each job may move either way",
        "widen": "Time added to both ends of every window",
        "crew": f"Limit of {sweep.target}",
    }[sweep.kind]
    return f"{subject} ({value_unit(sweep)[0]})"
