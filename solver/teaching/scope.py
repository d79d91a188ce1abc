"""What the lessons cover: small scenarios, where every period stands alone and moves are free."""

from dataclasses import replace

from solver.model import InputError, Scenario
from solver.model.formatting import joined
from solver.model.negotiation import cost_amounts


def left_out(scenario: Scenario) -> str:
    """What the scenario has that the lessons do not, such as "stockpiles"; empty if nothing."""
    parts = {
        "stockpiles": scenario.stockpiles,
        "capacity changes": scenario.capacity_changes,
        "move costs": cost_amounts(scenario),
    }
    return joined(name for name, used in parts.items() if used)


def for_lessons(scenario: Scenario) -> Scenario:
    """The scenario without its stockpiles, capacity changes and costs, as the lessons need it."""
    if not left_out(scenario):
        return scenario
    jobs = tuple(replace(job, move_cost=None) for job in scenario.jobs)
    return replace(
        scenario, jobs=jobs, stockpiles=(), capacity_changes=(), move_cost=0.0, change_cost=0.0
    )


def refuse_left_out(scenario: Scenario) -> None:
    if omitted := left_out(scenario):
        raise InputError(f"the lessons do not cover {omitted}: use for_lessons(scenario)")


def size_faults(scenario: Scenario) -> list[str]:
    """What the scenario has too many of, such as "40 jobs (at most 12)"; empty if it fits."""
    sizes = (
        ("nodes", len(scenario.nodes), 12),
        ("arcs", len(scenario.arcs), 20),
        ("jobs", len(scenario.jobs), 12),
        ("periods", scenario.horizon, 60),
    )
    return [f"{count:,} {what} (at most {most})" for what, count, most in sizes if count > most]
