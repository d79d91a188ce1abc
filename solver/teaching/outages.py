"""Which jobs run in a period, and which could."""

from fractions import Fraction

from solver.model import Job, Plan, Scenario, allowed_starts


def running_jobs(scenario: Scenario, starts: Plan, period: int) -> list[Job]:
    return [
        job
        for job in scenario.jobs
        if job.name in starts and 0 <= period - starts[job.name] < job.duration
    ]


def possible_jobs(scenario: Scenario, period: int) -> list[Job]:
    """The jobs that some allowed start would have running in `period`."""
    return [
        job
        for job in scenario.jobs
        if any(0 <= period - start < job.duration for start in allowed_starts(scenario, job))
    ]


def capacity_left(capacity: float, reduction: float) -> Fraction:
    """Worked from the decimals that the user wrote, so that 10 less 70% is exactly 3."""
    return Fraction(repr(float(capacity))) * (1 - Fraction(repr(float(reduction))))
