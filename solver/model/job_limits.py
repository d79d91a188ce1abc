"""Limits on the jobs under way at once. Crews, stages, the site and machines are all of a kind."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.model.data import ScenarioData
from solver.model.records import Job, Plan

_Ints = NDArray[np.int64]
_STATEMENTS = {
    "crew": "crew '{name}' can do {most} at once",
    "stage_limit": "stage '{name}' may have {most} under way at once",
    "max_jobs_at_once": "the site may have {most} under way at once",
    "no_overlap": "'{name}' can take one job at a time",
}


@dataclass(frozen=True)
class JobLimit:
    """At most `most` of `jobs` may run in one period: a renewable resource, in the literature."""

    rule: str  # as in `Violation`
    name: str  # of the crew, stage or machine; empty for the site
    most: int
    jobs: tuple[Job, ...]

    def __str__(self) -> str:
        return _STATEMENTS[self.rule].format(name=self.name, most=self.most)


def job_limits(scenario: ScenarioData) -> list[JobLimit]:
    """Every limit that some job counts towards."""
    limits = {("crew", crew): most for crew, most in scenario.crew_limits.items()}
    limits |= {("stage_limit", stage): most for stage, most in scenario.stage_limits}
    if scenario.max_jobs_at_once is not None:
        limits["max_jobs_at_once", ""] = scenario.max_jobs_at_once
    if scenario.no_overlap:
        limits |= {("no_overlap", arc.machine): 1 for arc in scenario.arcs}
    members = defaultdict(list)
    for job in planned_jobs(scenario) if limits else ():
        for key in _counts_towards(scenario, job):
            members[key].append(job)
    return [
        JobLimit(*key, most, tuple(members[key])) for key, most in limits.items() if members[key]
    ]


def planned_jobs(scenario: ScenarioData) -> list[Job]:
    """The jobs that limits count. Nobody chose a breakdown's time, so it breaks no rule."""
    return [job for job in scenario.jobs if not job.breakdown]


def _counts_towards(scenario: ScenarioData, job: Job) -> Iterator[tuple[str, str]]:
    yield from (("crew", crew) for crew in job.crews)
    if scenario.stage_limits:
        stages = {scenario.arc(arc).stage for arc in scenario.arcs_of(job)}
        yield from (("stage_limit", stage) for stage in stages)
    yield "max_jobs_at_once", ""
    if scenario.no_overlap:
        yield from (("no_overlap", machine) for machine in scenario.machines_of(job))


def under_way(jobs: tuple[Job, ...], starts: Plan, horizon: int) -> _Ints:
    """How many of the jobs run in each period; index 0 is period 1."""
    begin = np.array([starts[job.name] - 1 for job in jobs], np.int64)
    ends = begin, begin + np.array([job.duration for job in jobs], np.int64)
    begun, over = (np.bincount(at.clip(0, horizon), minlength=horizon + 1) for at in ends)
    return np.cumsum(begun - over)[:horizon]
