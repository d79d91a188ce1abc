"""How large a scenario may be and still be followed step by step on one screen."""

from solver.model import Scenario

MOST_NODES = 12
MOST_ARCS = 20
MOST_JOBS = 12
MOST_PERIODS = 60


def size_faults(scenario: Scenario) -> list[str]:
    """What the scenario has too many of, such as "40 jobs (at most 12)"; empty if it fits."""
    return [
        f"{count:,} {what} (at most {most})"
        for count, most, what in (
            (len(scenario.nodes), MOST_NODES, "nodes"),
            (len(scenario.arcs), MOST_ARCS, "arcs"),
            (len(scenario.jobs), MOST_JOBS, "jobs"),
            (scenario.horizon, MOST_PERIODS, "periods"),
        )
        if count > most
    ]
