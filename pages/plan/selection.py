"""Which outages the Gantt chart draws: those that pass the filter, the costliest rows first."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from pages.shared.charts.gantt_rows import MOST_JOB_ROWS, Rows
from solver.model import Job, Plan, Scenario
from solver.model.rules import last_start

MOST_BARS = 600
_SHORT_HORIZON = 60  # periods that can all be told apart at once


@dataclass(frozen=True)
class Filter:
    first: int
    last: int
    only: Literal["all", "costly", "moved"] = "all"
    stages: Collection[str] = ()
    arcs: Collection[str] = ()
    rows: Rows = "auto"
    most_rows: int = 25
    piles: Collection[str] = ()


@dataclass(frozen=True)
class Selection:
    jobs: set[str]
    arcs: set[str]
    rows: Rows
    row_count: int
    matching: int  # jobs that pass the filter, drawn or not


def around(scenario: Scenario, job: Job, start: int, wanted: Filter) -> Filter | None:
    """The filter narrowed to the job's window; None if that would hardly enlarge it."""
    first = min(job.earliest_start, job.current_start, start)
    last = max(last_start(scenario, job), job.current_start, start) + job.duration - 1
    margin = max(job.duration, (last - first) // 8)
    first, last = max(1, first - margin), min(scenario.horizon, last + margin)
    is_small = 2 * (last - first) < wanted.last - wanted.first and scenario.horizon > _SHORT_HORIZON
    return replace(wanted, first=first, last=last) if is_small else None


def select_outages(
    scenario: Scenario,
    plan: Plan,
    costs: Mapping[str, float],
    stage_of: Mapping[str, str],
    wanted: Filter,
    always: str | None = None,
) -> Selection:
    """The job `always` is drawn whatever it costs, so long as it passes the filter."""
    arcs = {
        arc
        for arc, stage in stage_of.items()
        if (not wanted.stages or stage in wanted.stages) and (not wanted.arcs or arc in wanted.arcs)
    }
    jobs = [
        job
        for job in scenario.jobs
        if arcs.intersection(job.arcs) and _passes(job, plan[job.name], costs[job.name], wanted)
    ]
    weight = {**costs, always: float("inf")} if always else costs
    jobs.sort(key=lambda job: -weight[job.name])
    matching, rows = len(jobs), wanted.rows
    if rows == "auto":
        rows = "job" if matching <= MOST_JOB_ROWS else "equipment"
    if rows == "job":
        jobs = jobs[: wanted.most_rows]
        row_count = len(jobs)
    elif rows == "stage":
        jobs = jobs[:MOST_BARS]
        row_count = len({stage_of[arc] for job in jobs for arc in arcs.intersection(job.arcs)})
    else:
        totals: dict[str, float] = defaultdict(float)
        for job in jobs:
            for arc in filter(arcs.__contains__, job.arcs):
                totals[arc] += weight[job.name]
        arcs = set(sorted(totals, key=lambda arc: -totals[arc])[: wanted.most_rows])
        most_bars = max(MOST_BARS, 20 * wanted.most_rows)
        jobs = [job for job in jobs if arcs.intersection(job.arcs)][:most_bars]
        row_count = len(arcs)
    return Selection({job.name for job in jobs}, arcs, rows, row_count, matching)


def _passes(job: Job, start: int, cost: float, wanted: Filter) -> bool:
    kind = {"all": True, "costly": cost > 0, "moved": start != job.current_start}[wanted.only]
    return kind and any(
        begin <= wanted.last and begin + job.duration > wanted.first
        for begin in (start, job.current_start)
    )
