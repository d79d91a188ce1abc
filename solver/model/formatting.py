"""Numbers and times in the user's terms. The results hold the user's unit: escape them."""

from collections.abc import Iterable

from solver.model.calendar import WEEKDAYS
from solver.model.fields import Field, Kind
from solver.model.scenario import Scenario


def number(value: float) -> str:
    size = abs(value)
    if size >= 1e15 or 0 < size < 1e-4:
        return f"{value:.4g}"
    return f"{value + 0.0:,.0f}" if size >= 1000 else f"{value + 0.0:.4g}"


def amount(scenario: Scenario, value: float, *, short: bool = False) -> str:
    """A quantity of flow: "12,345,678 t", or if `short`, "12.35 Mt"."""
    if short and 1e6 <= abs(value) < 1e15:
        unit = "Mt" if scenario.unit == "t" else f"million {scenario.unit}"
        return f"{value / 1e6:,.2f} {unit}".rstrip()
    return f"{number(value)} {scenario.unit}".rstrip()


def signed(scenario: Scenario, value: float, *, short: bool = False) -> str:
    return f"{'+' if value > 0 else ''}{amount(scenario, value, short=short)}"


def joined(items: Iterable[str]) -> str:
    """The items as "A, B and C"."""
    items = list(items)
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(share: float) -> str:
    if 0 < share < 1e-4:
        return "<0.01%"
    return f"{share:.2%}" if 0 < abs(share) < 0.01 else f"{share:.1%}"


def rate_unit(scenario: Scenario) -> str:
    """The unit of a capacity or of one period's flow: "t/h", "t per 12 h", "per period"."""
    if scenario.calendar is None:
        return f"{scenario.unit} per period".strip()
    hours = scenario.calendar.period_hours
    if hours == 1 and scenario.unit:
        return f"{scenario.unit}/h"
    period = {1.0: "hour", 24.0: "day"}.get(hours, f"{hours:g} h")
    return f"{scenario.unit} per {period}".strip()


def rate(scenario: Scenario, value: float) -> str:
    return f"{number(value)} {rate_unit(scenario)}"


def length(scenario: Scenario, periods: int) -> str:
    if scenario.calendar is None or (hours := periods * scenario.calendar.period_hours) < 48:
        return "1 day" if scenario.calendar and hours == 24 else scenario.describe_length(periods)
    days, rest = divmod(hours, 24)
    return f"{days:g} d {rest:g} h" if rest else f"{days:g} days"


def shift(scenario: Scenario, periods: int) -> str:
    if periods == 0:
        return "not moved"
    return f"{length(scenario, abs(periods))} {'later' if periods > 0 else 'earlier'}"


def field_value(scenario: Scenario, record: object, field: Field) -> str:
    """A declared field's value, exact enough that two values differ in words too."""
    held = getattr(record, field.name)
    if held is None:
        return ""
    match field.kind:
        case Kind.START:
            return scenario.describe_start(held)
        case Kind.FINISH if field.name == "until":  # a start at that very time still counts
            return scenario.describe_start(held)
        case Kind.FINISH:
            return scenario.describe_start(held + bool(scenario.calendar))
        case Kind.LENGTH:
            return scenario.describe_length(held)
        case Kind.SHARE:
            return f"{exact(100 * held)}%"
        case Kind.DAYS:
            return ", ".join(WEEKDAYS[day] for day in held)
        case Kind.HOURS:
            return "-".join(f"{moment:%H:%M}" for moment in held)
        case Kind.LIMITS:
            return exact(tuple(f"{name}: {most}" for name, most in held))
    return exact(held)


def exact(held: object) -> str:
    """With every digit of a number, and several values in a fixed order."""
    match held:
        case bool():
            return "yes" if held else "no"
        case int() | float():
            return f"{held:,.15g}"
        case tuple():
            return ", ".join(sorted(map(exact, held)))
    return str(held)
