"""Plain-text labels for jobs, columns and axes. They hold the user's text: escape them."""

from solver.model import Job, Scenario

BACKEND_TITLES = {"auto": "Automatic", "scip": "SCIP (free)", "gurobi": "Gurobi (needs a licence)"}


def equipment(job: Job) -> str:
    """A bare number, as the benchmark's arcs have, would be taken for an amount."""
    return ", ".join(f"arc {name}" if name.isdecimal() else name for name in job.arcs)


def work(job: Job) -> str:
    """What a job is, for those who do not know it by its number."""
    return job.description or equipment(job)


def job_title(job: Job) -> str:
    return f"{job.name} · {work(job)}"


def with_unit(scenario: Scenario, label: str) -> str:
    return f"{label} ({scenario.unit})" if scenario.unit else label
