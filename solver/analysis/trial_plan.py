"""A plan part-way from the current one to a target, on which further moves can be tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Ints, ints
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
        self._closures = np.zeros((scenario.horizon, len(network.graph.tail)), np.int32)
        for job, start in enumerate(self.starts):
            self._closures[start : start + self.duration[job], network.slices_of(job)] += 1
        self._flow = evaluator.pattern_flows(self._closures > 0)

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
        return float(self._evaluator.network.to_user(self._flow.sum()))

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
        periods, closures = self._after_moving(jobs)
        return float((self._evaluator.pattern_flows(closures > 0) - self._flow[periods]).sum())

    def move(self, jobs: list[int]) -> None:
        periods, closures = self._after_moving(jobs)
        self._closures[periods] = closures
        self._flow[periods] = self._evaluator.pattern_flows(closures > 0)
        self.starts[jobs] = self.target[jobs]

    def _after_moving(self, jobs: list[int]) -> tuple[Ints, np.ndarray]:
        """The periods that the moves change, and how many jobs then close each slice in them."""
        changes = []
        for job in jobs:
            old, new, length = int(self.starts[job]), int(self.target[job]), int(self.duration[job])
            size = min(length, abs(new - old))
            left, taken = (old, new + length - size) if old < new else (old + length - size, new)
            changes += [(job, left, size, -1), (job, taken, size, 1)]
        periods = ints(sorted({p for _, at, size, _ in changes for p in range(at, at + size)}))
        closures = self._closures[periods]
        for job, at, size, change in changes:
            row = periods.searchsorted(at)
            closures[row : row + size, self._evaluator.network.slices_of(job)] += change
        return periods, closures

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
