"""The costs of starts, in the objective of `mip` and of the Benders master."""

import math
from dataclasses import replace

import numpy as np

from solver.algorithms.core.outage_model import OutageModel

_HUGE = 1e11  # times the noise allowed in a bound. Rounding in a larger cost would come near that.


class MasterCosts:
    """Takes each start's cost off the model's objective, and passes the model's bounds to the run.

    Beside a huge cost, a solver would lose sight of the flow, and could prove a false optimum. So
    the model charges a stand-in for it, which still outweighs all flow and all ordinary costs.
    """

    def __init__(self, outages: OutageModel) -> None:
        self._run = run = outages.run
        problem, costs = run.problem, run.problem.costs
        amounts = np.stack((costs.move, costs.change))
        huge = amounts > max(_HUGE * problem.noise, problem.sum_of_peaks)
        self._ordinary = float(amounts[~huge].sum())
        self._least_huge = float(amounts[huge].min(initial=math.inf))
        self._stand_in = min(2 * (problem.sum_of_peaks + self._ordinary), self._least_huge)
        move, change = np.where(huge, self._stand_in, amounts)
        charged = replace(costs, move=move, change=change)
        for job, starts in run.deadline.watch(enumerate(problem.starts if costs.any else ())):
            outages.schedule.reward(job, -charged.at(job, starts))

    def tighten(self, bound: float) -> None:
        """Record a bound on the model's objective as one on the true objective."""
        if self._stand_in and math.isfinite(bound) and math.isfinite(self._least_huge):
            # Flow is never negative, so every plan must pay this many stand-ins to be so low.
            paid = math.ceil((-bound - self._ordinary) / self._stand_in - 1e-3)
            if paid > 0:
                undercharged = paid * (self._least_huge - self._stand_in)
                bound = self._run.problem.round_down(bound) - undercharged
        self._run.tighten(bound)
