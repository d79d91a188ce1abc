"""The lessons teach the problem in which every period stands alone, with the usual capacities."""

from dataclasses import replace

from solver.model import InputError, Scenario


def left_out(scenario: Scenario) -> str:
    """What the scenario has that the lessons do not, such as "stockpiles"; empty if nothing."""
    tables = {"stockpiles": scenario.stockpiles, "capacity changes": scenario.capacity_changes}
    return " and ".join(name for name, rows in tables.items() if rows)


def for_lessons(scenario: Scenario) -> Scenario:
    """Leave out what the lessons do not cover.

    Args:
        scenario: Any scenario.

    Returns:
        It, without its stockpiles and capacity changes.
    """
    return replace(scenario, stockpiles=(), capacity_changes=()) if left_out(scenario) else scenario


def refuse_left_out(scenario: Scenario) -> None:
    if omitted := left_out(scenario):
        raise InputError(f"the lessons do not cover {omitted}: use for_lessons(scenario)")
