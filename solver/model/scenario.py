"""A scenario: the chain, its maintenance jobs and the planners' rules. Immutable and valid."""

from dataclasses import dataclass, replace

from solver.model.data import ScenarioData
from solver.model.errors import InputError
from solver.model.records import Plan
from solver.model.validation import find_faults

A_SCENARIO = "a Scenario, such as solver.read gives"


@dataclass(frozen=True)
class Scenario(ScenarioData):
    """Raises `InputError`, listing every fault, unless the data make sense.

    Change one with `dataclasses.replace`. Left out, `sources` are the nodes with no arc in and
    `sinks` those with no arc out. Rules that no plan can meet are valid input: `solve` names them.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if faults := find_faults(self):
            raise InputError(faults)

    def with_current_plan(self, starts: Plan) -> "Scenario":
        """This scenario with the given jobs planned at `starts`."""
        jobs = tuple(
            replace(job, planned_start=starts[job.name]) if job.name in starts else job
            for job in self.jobs
        )
        return replace(self, jobs=jobs)
