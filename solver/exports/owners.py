"""Who is to be told of a move: the job's owner, those who run a stage, and the crews."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from solver.analysis.stages import arc_stages
from solver.formats.cells.text import fold
from solver.model import InputError, Job, Scenario
from solver.model.rules import quote_names


@dataclass(frozen=True)
class Owner:
    kind: Literal["owner", "stage", "crew"]
    name: str
    jobs: frozenset[str]

    def among(self, jobs: Iterable[Job]) -> list[Job]:
        return [job for job in jobs if job.name in self.jobs]


def deciders(scenario: Scenario) -> list[Owner]:
    """Who must agree to each job's move: its owner, or else the stage of its first machine."""
    stage_of = arc_stages(scenario)
    named = sorted({job.owner for job in scenario.jobs} - {""}, key=str.casefold)
    jobs: dict[str, set[str]] = {name: set() for name in (*named, *stage_of.values())}
    for job in scenario.jobs:
        jobs[job.owner or stage_of[scenario.arcs_of(job)[0]]].add(job.name)
    return [
        Owner("owner" if name in named else "stage", name, frozenset(own))
        for name, own in jobs.items()
        if own
    ]


def owners(scenario: Scenario) -> list[Owner]:
    """The jobs' own owners, then the stages from mines to ships, and then the crews.

    A job belongs to every stage and crew that it touches.
    """
    stage_of = arc_stages(scenario)
    stages: dict[str, set[str]] = {stage: set() for stage in stage_of.values()}
    listed = (crew.name for crew in scenario.crews)
    crews: dict[str, set[str]] = {crew: set() for crew in sorted({*listed, *scenario.crew_limits})}
    for job in scenario.jobs:
        for arc in scenario.arcs_of(job):
            stages[stage_of[arc]].add(job.name)
        for crew in job.crews:
            crews[crew].add(job.name)
    return [
        *(owner for owner in deciders(scenario) if owner.kind == "owner"),
        *(Owner("stage", name, frozenset(jobs)) for name, jobs in stages.items()),
        *(Owner("crew", name, frozenset(jobs)) for name, jobs in crews.items()),
    ]


def find_owner(scenario: Scenario, said: str) -> Owner:
    """The owner with this name. A prefix, as in "crew:NAME", settles a name that two have."""
    known = owners(scenario)
    for spell in (str, fold):
        found = [o for o in known if spell(said) in (spell(o.name), spell(f"{o.kind}:{o.name}"))]
        if len(found) == 1:
            return found[0]
        if found:
            ways = " or ".join(f"'{owner.kind}:{owner.name}'" for owner in found)
            raise InputError(f"more than one owner, stage or crew is called '{said}': write {ways}")
    names = quote_names(tuple(owner.name for owner in known), 30)
    raise InputError(f"there is no owner, stage or crew called '{said}'; there are {names}")
