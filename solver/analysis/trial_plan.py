"""A plan part-way from the current one to a target, on which further moves can be tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Ints, ints
from solver.flow.live_plan import LivePlan
from solver.model import Plan
from solver.model.job_limits import job_limits
from solver.model.rules import start_gap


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
        self._links: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for later, record in enumerate(scenario.jobs):
            for link in record.predecessors:
                for job in (earlier := index[link.job], later):
                    self._links[job].append((earlier, later, start_gap(scenario, record, link)))
        self._limits: dict[int, list[tuple[Ints, int]]] = defaultdict(list)
        for limit in job_limits(scenario):
            members = ints(index[record.name] for record in limit.jobs)
            for job in members.tolist():
                self._limits[job].append((members, limit.most))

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
        for earlier, later, gap in self._links.get(job, ()):
            if starts[earlier] + gap > starts[later]:
                yield earlier if later == job else later
        first, after = starts[job], starts[job] + self.duration[job]
        for members, most in self._limits.get(job, ()):
            begin, end = starts[members], starts[members] + self.duration[members]
            for moment in begin[(begin >= first) & (begin < after)]:
                running = members[(begin <= moment) & (moment < end)]
                if len(running) > most:
                    yield from running[starts[running] != self.target[running]].tolist()
