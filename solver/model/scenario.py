"""A scenario: the chain, its maintenance jobs and the planners' rules. Immutable and valid."""

from dataclasses import dataclass, replace

from solver.model.data import ScenarioData
from solver.model.errors import InputError
from solver.model.records import Plan
from solver.model.validation import find_faults

A_SCENARIO = "a Scenario, such as solver.read gives"


@dataclass(frozen=True)
class Scenario(ScenarioData):
    """A network, its maintenance jobs and the planners' rules. Immutable and always valid.

    Change one with `dataclasses.replace`. Rules that no plan can meet are valid input: `solve`
    names them.

    Attributes:
        arcs: The network.
        jobs: The maintenance to schedule.
        horizon: The number of periods, which count from 1.
        sources: The nodes where flow begins; by default those with no arc in.
        sinks: The nodes where flow is counted; by default those with no arc out.
        crews: The crews' limits. One that is not listed does one job at a time.
        name: What pages and reports call it.
        description: Free text.
        calendar: The periods' dates; without it they are only numbered.
        unit: The unit of flow, such as "t".
        freeze_before: A period. Jobs planned to start earlier stay, and no other starts earlier.
        max_moves: The most jobs that may leave their current start.
        stockpiles: The nodes that hold stock.
        capacity_changes: The times when an arc's capacity is not its usual one.
        max_jobs_at_once: The most jobs that may be under way on the whole site.
        stage_limits: The same for the arcs of a stage, as pairs of stage and limit. A mapping may
            be given.
        no_overlap: Whether jobs on one arc must not overlap.
        list_choices: What the user said about their list of jobs, such as which column is which,
            kept for reading the next one. Scenarios that differ only in this are equal.
        stockpiles_to_be: Stockpiles at places where a half-built chain still ends. They have no
            effect on results. One whose place is not in the network is dropped.

    Raises:
        InputError: Listing every fault, unless the data make sense.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if faults := find_faults(self):
            raise InputError(faults)

    def with_current_plan(self, starts: Plan) -> "Scenario":
        """Adopt a plan as the current one.

        Args:
            starts: Start periods by job name. Other jobs stay, and unknown names are ignored.

        Returns:
            A copy with those jobs planned at those starts.

        Raises:
            InputError: If a start cannot be a job's planned start.
        """
        jobs = tuple(
            replace(job, planned_start=starts[job.name]) if job.name in starts else job
            for job in self.jobs
        )
        return replace(self, jobs=jobs)
