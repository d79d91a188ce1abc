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
    if sweep.kind == "stockpile":
        return sweep.scenario.unit, 1
    if calendar is None:
        return "periods", 1
    if max(sweep.values) * calendar.period_hours >= 72:
        return "days", calendar.period_hours / 24
    return "hours", calendar.period_hours


def shown_value(sweep: Sweep, value: float) -> float:
    return float(f"{value * value_unit(sweep)[1]:.12g}")


def describe_value(sweep: Sweep, value: float) -> str:
    return f"{formatting.number(shown_value(sweep, value))} {value_unit(sweep)[0]}".rstrip()


def axis_title(sweep: Sweep) -> str:
    is_dated = any(change.arc == sweep.target for change in sweep.scenario.capacity_changes)
    subject = {
        "capacity": f"{'Usual capacity' if is_dated else 'Capacity'} of {sweep.target}",
        "stockpile": f"Stock capacity of {sweep.target or 'the whole yard'}",
        "window": "How far each job may move either way",
        "widen": "Time added to both ends of every window",
        "crew": f"Limit of {sweep.target}",
    }[sweep.kind]
    unit = value_unit(sweep)[0]
    return f"{subject} ({unit})" if unit else subject
