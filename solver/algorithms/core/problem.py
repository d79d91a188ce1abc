"""A scenario as the algorithms see it: jobs by index, periods from 0, flows in scaled units."""

import math
from typing import NamedTuple

import numpy as np

from solver.flow import Evaluator
from solver.flow.arrays import Flags, Ints, ints, offsets
from solver.model import Scenario, allowed_starts

# Where flows lie on no grid that a solver can resolve, "optimal" means within this share of the
# total with no maintenance.
_RELATIVE_PRECISION = 1e-9


class Rules(NamedTuple):
    """The rules that tie jobs to one another."""

    crew: Ints  # of each job; -1 for none
    crew_limit: Ints
    earlier: Ints  # job earlier[i] finishes before job later[i] starts
    later: Ints
    current: Ints  # the start from which each job counts as moved
    max_moves: int


class Problem:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.evaluator = Evaluator(scenario)
        self.network = self.evaluator.network
        self.horizon = scenario.horizon
        self.duration = self.network.duration
        self.starts = [allowed_starts(scenario, job) - 1 for job in scenario.jobs]
        self.start_first = offsets(map(len, self.starts))
        self.all_starts = np.concatenate([ints(()), *self.starts])
        # The periods in which each job may run are from `opens` to before `closes`.
        self.opens = ints(starts[0] if len(starts) else 0 for starts in self.starts)
        self.closes = (
            ints(starts[-1] if len(starts) else 0 for starts in self.starts) + self.duration
        )
        self.rules = _rules(scenario)
        self.ideal = self.network.peak * self.horizon
        self.precision = _RELATIVE_PRECISION * self.ideal
        self._noise = max(1e-3 * self.network.step, self.precision / 10)
        # The paper's stopping rule, bound - total <= 0.999, in steps of this scenario's grid.
        self.closing_gap = max(self.network.step - 2 * self._noise, self.precision / 2)

    def round_down(self, bound: float) -> float:
        """The greatest total that a bound, with a solver's noise on it, still allows."""
        step = self.network.step
        return math.floor((bound + self._noise) / step) * step if step else bound

    def named(self, starts: Ints) -> dict[str, int]:
        names = (job.name for job in self.scenario.jobs)
        return dict(zip(names, (starts + 1).tolist(), strict=True))

    def misplaced(self, starts: Ints) -> Flags:
        """Which jobs start where their own rules forbid it."""
        matches = np.concatenate(
            ([0], self.all_starts == np.repeat(starts, np.diff(self.start_first)))
        )
        return np.diff(np.cumsum(matches)[self.start_first]) == 0

    def clashing(self, starts: Ints) -> Flags:
        """Which jobs have a part in overloading a crew or in breaking a precedence."""
        rules, ends = self.rules, starts + self.duration
        clashing = np.zeros(len(starts), np.bool_)
        late = ends[rules.earlier] > starts[rules.later]
        clashing[rules.earlier[late]] = clashing[rules.later[late]] = True
        for crew, limit in enumerate(rules.crew_limit):
            jobs = np.flatnonzero(rules.crew == crew)
            begun = np.sort(starts[jobs])
            busy = np.searchsorted(begun, begun, "right")
            overloads = begun[busy - np.searchsorted(np.sort(ends[jobs]), begun, "right") > limit]
            during = np.searchsorted(overloads, ends[jobs]) - np.searchsorted(
                overloads, starts[jobs]
            )
            clashing[jobs[during > 0]] = True
        return clashing

    def keeps_rules(self, starts: Ints) -> bool:
        moves = int((starts != self.rules.current).sum())
        return moves <= self.rules.max_moves and not (
            self.misplaced(starts).any() or self.clashing(starts).any()
        )


def _rules(scenario: Scenario) -> Rules:
    jobs, limits = scenario.jobs, scenario.crew_limits
    crews = {crew: index for index, crew in enumerate(limits)}
    index = {job.name: i for i, job in enumerate(jobs)}
    return Rules(
        crew=ints(crews[job.crew] if job.crew else -1 for job in jobs),
        crew_limit=ints(min(limit, len(jobs)) for limit in limits.values()),
        earlier=ints(index[name] for job in jobs for name in job.after),
        later=ints(i for i, job in enumerate(jobs) for _ in job.after),
        current=ints(job.current_start - 1 for job in jobs),
        max_moves=len(jobs)
        if scenario.max_moves is None
        else min(len(jobs), int(scenario.max_moves)),
    )
