"""A plan on a chain with shared machines, which takes or refuses changes by their exact value."""

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.flow.arrays import Ints
from solver.flow.live_plan import LiveProgram
from solver.flow.program import Unsolved


class ExactPlan:
    """For one thread at a time."""

    def __init__(self, problem: Problem, starts: Ints) -> None:
        self._problem, self._live, self.starts = (
            problem,
            LiveProgram(problem.network),
            starts.copy(),
        )
        self.objective = self._live.total(starts) - problem.costs.of(starts)

    def changed(self, jobs: Ints, donor: Ints) -> Ints:
        """The plan with these jobs at the donor's starts."""
        plan = self.starts.copy()
        plan[jobs] = donor[jobs]
        return plan

    def take_if_better(self, plan: Ints, least_gain: float) -> bool:
        """Take up this plan if it keeps the rules, and its objective is higher by so much."""
        if np.array_equal(plan, self.starts) or not self._problem.keeps_rules(plan):
            return False
        costs = self._problem.costs.of(plan)
        least = self.objective + least_gain + costs
        try:
            if self._live.trial(plan, least=least)[0] < least:
                return False
        except Unsolved:  # one plan that cannot be valued need not end the search
            return False
        self.starts, self.objective = plan.copy(), self._live.total(plan) - costs
        return True
