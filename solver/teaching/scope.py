"""What the lessons cover: small scenarios, where every period stands alone and moves are free."""

from dataclasses import replace

from solver.model import InputError, Scenario
from solver.model.fields import without
from solver.model.formatting import joined
from solver.model.negotiation import cost_amounts


def left_out(scenario: Scenario) -> str:
    """What the scenario has that the lessons do not, such as "stockpiles"; empty if nothing."""
    parts = {
        "stockpiles": scenario.stockpiles,
        "stock readings": scenario.stock_readings,
        "capacity changes": scenario.capacity_changes,
        "shared machines": scenario.shared_machines,
        "move costs": cost_amounts(scenario),
    }
    return joined(name for name, used in parts.items() if used)


def for_lessons(scenario: Scenario) -> Scenario:
    """The scenario without what the lessons leave out. A machine does all its duties at once."""
    if not left_out(scenario):
        return scenario
    jobs, series = (
        tuple(replace(job, arcs=scenario.arcs_of(job), move_cost=None) for job in rows)
        for rows in (scenario.jobs, scenario.series)
    )
    return replace(
        without(scenario, "stockpiles", "stock_readings", "capacity_changes"),
        arcs=tuple(replace(arc, shared_machine="") for arc in scenario.arcs),
        jobs=jobs,
        series=series,
        move_cost=0.0,
        change_cost=0.0,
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
