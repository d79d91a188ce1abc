"""The part of the model that `mip` and the Benders master share: starts, rules and closures."""

from collections import defaultdict

import numpy as np

from solver.algorithms.core.run import Run
from solver.algorithms.core.schedule_model import ScheduleModel
from solver.backends.interface import ONE, ZERO, Model
from solver.flow.arrays import Floats, Ints


class TooLarge(Exception):
    """The model could not be built and loaded in the time allowed."""


class OutageModel:
    """Slice a is closed in period t by the value of column plus[t, a] less that of minus[t, a].

    Where one job at most can close it, those are the job's own columns. Otherwise it has a column
    of its own, at least as large as each job's share.
    """

    def __init__(self, run: Run, extra_size: int) -> None:
        problem = run.problem
        if not run.can_build(2 * len(problem.all_starts) + extra_size):
            raise TooLarge
        self.run, self.network = run, problem.network
        self.model = Model()
        self.schedule = ScheduleModel(
            self.model, dict(enumerate(problem.starts)), problem.duration, run.deadline
        )
        self.schedule.add_rules(problem.rules)
        shape = (problem.horizon, len(self.network.graph.tail))
        self.plus, self.minus = np.full((2, *shape), ZERO, np.int32)
        self._own = np.zeros(shape, np.bool_)
        jobs_on = defaultdict(list)
        for job in self.schedule.starts:
            for arc in self.network.slices_of(job).tolist():
                jobs_on[arc].append(job)
        for arc, jobs in jobs_on.items():
            self._link(arc, jobs)

    def _link(self, arc: int, jobs: list[int]) -> None:
        closers = defaultdict(list)
        for job in self.run.deadline.watch(jobs):
            for period in self.schedule.periods(job):
                closers[period].append(self.schedule.running(job, period))
        for period, pairs in self.run.deadline.watch(closers.items()):
            if (ONE, ZERO) in pairs:
                self.plus[period, arc] = ONE
            elif len(pairs) == 1:
                self.plus[period, arc], self.minus[period, arc] = pairs[0]
            else:
                (closed,) = self.model.add_columns(1)
                self.plus[period, arc], self._own[period, arc] = closed, True
                for begun, over in pairs:
                    self.model.add_row([(begun, 1), (over, -1), (closed, -1)], 0)

    def closure_terms(self, period: int, arcs: Ints) -> list[tuple[int, float]]:
        """The capacity that outages take from these slices in this period."""
        capacity = self.network.graph.capacity[arcs]
        columns = self.plus[period, arcs].tolist() + self.minus[period, arcs].tolist()
        return list(zip(columns, capacity.tolist() + (-capacity).tolist(), strict=True))

    def capacities(self, values: Floats) -> Floats:
        """What a solution, perhaps fractional, leaves of each slice in each period."""
        closed = np.clip(values[self.plus] - values[self.minus], 0, 1)
        return self.network.graph.capacity * (1 - closed)

    def plan(self, values: Floats) -> Ints:
        return self.schedule.read(values, self.run.problem.rules.current)

    def values(self, starts: Ints) -> Floats:
        values = self.schedule.values(starts)
        values[self.plus[self._own]] = self.network.closed(starts)[self._own]
        return values
