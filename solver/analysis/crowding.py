"""How many jobs a plan has under way at once, and how many of them share a machine."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Literal

from solver.analysis.changes import with_crew_limit
from solver.analysis.stages import arc_stages
from solver.flow.arrays import Ints
from solver.model import Job, Plan, Scenario
from solver.model.job_limits import planned_jobs, under_way

GroupKind = Literal["site", "stage", "crew", "machine"]


@dataclass(frozen=True)
class JobGroup:
    """Jobs that are counted together, whether or not there is a limit on them."""

    kind: GroupKind
    name: str  # empty for the site
    limit: int | None
    jobs: tuple[Job, ...] = field(repr=False)

    def under_way(self, scenario: Scenario, starts: Plan) -> Ints:
        """How many of the jobs are under way in each period; index 0 is period 1."""
        return under_way(self.jobs, starts, scenario.horizon)


def job_groups(scenario: Scenario) -> list[JobGroup]:
    """The site, then each stage, crew and machine that has a job."""
    stage_of = arc_stages(scenario)
    named = {arc.stage for arc in scenario.arcs}
    # A stage's limit counts only the equipment that names it, and not what is guessed to belong.
    counted = {arc.name for arc in scenario.arcs if arc.stage or stage_of[arc.name] not in named}
    stage_limits = dict(scenario.stage_limits)
    limits: dict[tuple[GroupKind, str], int | None] = {("site", ""): scenario.max_jobs_at_once}
    limits |= {("stage", stage): stage_limits.get(stage) for stage in stage_of.values()}
    limits |= {("crew", crew): most for crew, most in scenario.crew_limits.items()}
    machines = (scenario.arc(arc).machine for arc in stage_of)
    limits |= {("machine", name): 1 if scenario.no_overlap else None for name in machines}
    members = defaultdict(list)
    for job in planned_jobs(scenario):
        for key in {
            ("site", ""),
            *(("stage", stage_of[arc]) for arc in scenario.arcs_of(job) if arc in counted),
            *(("crew", crew) for crew in job.crews),
            *(("machine", machine) for machine in scenario.machines_of(job)),
        }:
            members[key].append(job)
    return [
        JobGroup(*key, most, tuple(members[key])) for key, most in limits.items() if members[key]
    ]


def count_overlaps(scenario: Scenario, starts: Plan) -> int:
    """The pairs of jobs that are on one machine at one time. Sharing two machines counts once."""
    jobs = sorted(planned_jobs(scenario), key=lambda job: starts[job.name])
    begins = [starts[job.name] for job in jobs]
    places = defaultdict(list)
    machines = [scenario.machines_of(job) for job in jobs]
    for place, own in enumerate(machines):
        for machine in own:
            places[machine].append(place)
    pairs = 0
    for place, job in enumerate(jobs):
        past = bisect_left(begins, begins[place] + job.duration)
        during = (
            others[bisect_left(others, place + 1) : bisect_left(others, past)]
            for others in map(places.__getitem__, machines[place])
        )
        pairs += len(set().union(*during))
    return pairs


def can_be_limited(scenario: Scenario, group: JobGroup) -> bool:
    """Whether `with_limit` applies: not to a guessed stage, nor to a machine (see `no_overlap`)."""
    if group.kind == "stage":
        return any(arc.stage == group.name for arc in scenario.arcs)
    return group.kind != "machine"


def with_limit(scenario: Scenario, group: JobGroup, most: int) -> Scenario:
    """The scenario with at most so many of the group's jobs under way at once."""
    if group.kind == "site":
        return replace(scenario, max_jobs_at_once=most)
    if group.kind == "stage":
        return replace(scenario, stage_limits=(*scenario.stage_limits, (group.name, most)))
    return with_crew_limit(scenario, group.name, most)
