"""A scenario in which only some jobs may move, for optimising one part of a plan."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.model import Crew, Job, Plan, Scenario, moved_jobs
from solver.model.fields import without
from solver.model.identity import with_links
from solver.model.job_limits import JobLimit, job_limits
from solver.model.negotiation import is_held
from solver.model.rules import START_FIELDS, is_frozen, last_start

Windows = Mapping[str, tuple[int, int]]  # the first and last start of each job that may move

_LIMIT_NAMES = {
    "crew": "{name}",
    "stage_limit": "{name} (the stage's limit)",
    "max_jobs_at_once": "Whole site (its limit)",
    "no_overlap": "{name} (one job at a time)",
}


def free_windows(scenario: Scenario) -> dict[str, tuple[int, int]]:
    """Of the jobs that are not pinned, frozen, or held by their owner's answer."""
    return {
        job.name: (job.earliest_start, last_start(scenario, job))
        for job in scenario.jobs
        if not (job.pinned or is_frozen(scenario, job) or is_held(scenario, job))
    }


def windows_within(scenario: Scenario, starts: Plan, first: int, last: int) -> Windows:
    """The jobs that start from `first` to `last` may move, but must still start in that time."""
    cut = {
        job: (max(first, earliest), min(last, latest))
        for job, (earliest, latest) in free_windows(scenario).items()
        if first <= starts[job] <= last
    }
    return {job: window for job, window in cut.items() if window[0] <= window[1]}


def holding_the_rest(scenario: Scenario, starts: Plan, windows: Windows) -> Scenario:
    """Every job without a window is held at its start in the plan.

    Rules that concern only held jobs are dropped, or one broken elsewhere would leave no plan. So
    each limit becomes a resource, needed only by the jobs that can meet one that moves. And a
    held job is planned where it is held, so that it has no cost, answer or step to keep to.
    """
    limits: dict[str, int] = {}
    needs = defaultdict(list)
    for limit in job_limits(scenario):
        name = _LIMIT_NAMES[limit.rule].format(name=limit.name)
        while name in limits:
            name += "*"
        for job in _within_reach(scenario, starts, windows, limit):
            limits[name] = limit.most
            needs[job.name].append(name)

    def restricted(job: Job) -> Job:
        first, last = windows.get(job.name, (starts[job.name], starts[job.name]))
        links = (k for k in job.predecessors if job.name in windows or k.job in windows)
        planned = job.current_start if job.name in windows else first
        job = replace(job, earliest_start=first, latest_start=last, planned_start=planned)
        job = with_links(replace(job, crew=None, resources=tuple(needs[job.name])), tuple(links))
        if job.name in windows:
            return job
        # Pinned so, unlike its row, an occurrence counts as done, and two such have no gap to keep.
        return replace(without(job, *START_FIELDS), pinned=bool(scenario.series_of(job.name)))

    cap, spent = scenario.max_moves, len(set(moved_jobs(scenario, starts)) - set(windows))
    return replace(
        scenario,
        max_moves=None if cap is None else max(0, cap - spent),
        answers=tuple(answer for answer in scenario.answers if answer.job in windows),
        jobs=tuple(map(restricted, scenario.jobs)),
        series=tuple(without(row, "pinned") for row in scenario.series),
        crews=tuple(Crew(name, most) for name, most in limits.items()),
        max_jobs_at_once=None,
        stage_limits=(),
        no_overlap=False,
    )


def _within_reach(scenario: Scenario, starts: Plan, windows: Windows, limit: JobLimit) -> list[Job]:
    reach = np.zeros(scenario.horizon + 1, np.bool_)
    for job in limit.jobs:
        if job.name in windows:
            first, last = windows[job.name]
            reach[first : last + job.duration] = True
    return [
        job
        for job in limit.jobs
        if job.name in windows or reach[starts[job.name] :][: job.duration].any()
    ]
