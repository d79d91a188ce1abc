"""A plan part-way from the current one to a target, on which further moves can be tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Ints, ints
from solver.flow.live_plan import LivePlan
from solver.model import Plan


class TrialPlan:
    """Jobs are indices, periods count from 0 and flows are scaled, as in `Network`.

    The target must keep every rule. Each job is either still at its current start, or has moved
    to its target.
    """

    def __init__(self, evaluator: Evaluator, target: Plan) -> None:
        scenario, network = evaluator.scenario, evaluator.network
        self._evaluator, self.duration = evaluator, network.duration
        self.starts = evaluator.indexed(scenario.current_plan)
        self.target = evaluator.indexed(target)
        self._live = LivePlan(network)
        self._total = self._live.total(self.starts)

        index = {job.name: number for number, job in enumerate(scenario.jobs)}
        self._pairs: dict[int, list[tuple[int, int]]] = defaultdict(list)
        members = defaultdict(list)
        for later, record in enumerate(scenario.jobs):
            members[record.crew].append(later)
            for earlier in (index[name] for name in record.after):
                self._pairs[earlier].append((earlier, later))
                self._pairs[later].append((earlier, later))
        crews = {name: (ints(members[name]), most) for name, most in scenario.crew_limits.items()}
        self._crew = [crews.get(record.crew or "") for record in scenario.jobs]

    @property
    def total_flow(self) -> float:
        """In the scenario's own unit."""
        return float(self._evaluator.network.to_user(self._total))

    @property
    def waiting(self) -> list[int]:
        """The jobs that have yet to move."""
        return np.flatnonzero(self.starts != self.target).tolist()

    def is_waiting(self, job: int) -> bool:
        return bool(self.starts[job] != self.target[job])

    def with_companions(self, jobs: Iterable[int]) -> list[int]:
        """These waiting jobs, and those that must move with them to keep the rules."""
        group = list(jobs)
        starts = self.starts.copy()
        starts[group] = self.target[group]
        for job in group:  # grows as it is walked
            while (other := next(self._in_the_way(job, starts), None)) is not None:
                starts[other] = self.target[other]
                group.append(other)
        return group

    def gain(self, jobs: list[int]) -> float:
        """What moving these jobs would add to the total."""
        starts = self.starts.copy()
        starts[jobs] = self.target[jobs]
        return self._live.total(starts) - self._total

    def move(self, jobs: list[int]) -> None:
        self.starts[jobs] = self.target[jobs]
        self._total = self._live.total(self.starts)

    def _in_the_way(self, job: int, starts: Ints) -> Iterator[int]:
        """Waiting jobs that break a rule together with this one. As the target keeps the rules,
        every breach has one."""
        for earlier, later in self._pairs.get(job, ()):
            if starts[earlier] + self.duration[earlier] > starts[later]:
                yield earlier if later == job else later
        if (crew := self._crew[job]) is None:
            return
        members, limit = crew
        begin, end = starts[members], starts[members] + self.duration[members]
        for moment in begin[(begin >= starts[job]) & (begin < starts[job] + self.duration[job])]:
            running = members[(begin <= moment) & (moment < end)]
            if len(running) > limit:
                yield from running[starts[running] != self.target[running]].tolist()
