"""Making a plan keep the rules again, after the scenario has changed under it."""

from contextlib import closing, suppress

import numpy as np

from solver.algorithms.core.feasibility import reschedule
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.rules import OUT
from solver.algorithms.core.run import Run, Settings
from solver.algorithms.core.spacing import new_spacing, respace
from solver.backends import open_backend
from solver.backends.interface import OutOfTime
from solver.flow.arrays import Ints, ints
from solver.model import Plan, Scenario

_SPARE_MOVES = 0.05


def mend_plan(scenario: Scenario, starts: Plan, time_limit: float = 10.0) -> dict[str, int] | None:
    """A plan near `starts` that keeps every rule; None if there is none, or time runs out.

    Only jobs that break a rule move, and then those in their way, by preference to starts that
    cost little. Jobs that `starts` leaves out begin at their current start.
    """
    problem = Problem(scenario)
    if not all(map(len, problem.starts)):
        return None
    plan = problem.evaluator.indexed({**scenario.current_plan, **starts})
    plan = np.where(problem.misplaced(plan), problem.costs.sent, plan)
    plan = np.where(problem.misplaced(plan), problem.nearest_starts(), plan)
    _step_aside(problem, plan)
    if scenario.series:
        _restore_gaps(problem, plan)
        _step_aside(problem, plan)
    if problem.keeps_rules(plan):
        return problem.named(plan)
    with closing(open_backend("scip")) as backend, suppress(OutOfTime):
        run = Run(problem, Settings(backend, time_limit))
        mended, _ = reschedule(run, plan, _SPARE_MOVES)
        return None if mended is None else problem.named(mended)
    return None


def _restore_gaps(problem: Problem, plan: Ints) -> None:
    """Respace each series that clashes: with the fewest clashes, and then the fewest changes."""
    spacing, placement = new_spacing(problem), problem.rule_book.empty_placement()
    clashing, current = problem.clashing(plan), problem.rules.current
    for jobs in map(spacing.series_from, spacing.firsts.tolist()):
        if not clashing[jobs].any():
            continue
        alone = plan.copy()
        alone[jobs], spacing.jobs[: len(jobs)] = OUT, jobs
        for job in jobs:
            starts, alone[job] = problem.starts[job], plan[job]
            *_, broken = placement.breaches(alone, ints([job]), starts - plan[job])
            far = np.where(
                starts == current[job], 0.0, np.abs(starts - plan[job]) / problem.horizon
            )
            costs = 2 * len(jobs) * broken.any(axis=0) + (starts != plan[job]) + far
            spacing.costs[spacing.cost_first[job] : spacing.cost_first[job + 1]] = costs
            alone[job] = OUT
        if respace(spacing, len(jobs)):
            plan[jobs] = problem.all_starts[problem.start_first[jobs] + spacing.choice[: len(jobs)]]


def _step_aside(problem: Problem, plan: Ints) -> None:
    """Give each job that still clashes when its turn comes the best of its free starts."""
    current, placement = problem.rules.current, problem.rule_book.empty_placement()
    estimator = problem.evaluator.estimator
    unit = estimator.network.to_user(1.0) / problem.network.to_user(1.0)
    # The job that is cheapest to move gives way first. Among equals it is one that has moved
    # already, as that adds no move to negotiate.
    costs = problem.costs
    extra = costs.move * (plan == current) + costs.change * (plan == costs.sent)
    clashing = np.flatnonzero(problem.clashing(plan)).tolist()
    for job in sorted(clashing, key=lambda j: (extra[j], plan[j] == current[j])):
        *_, broken = placement.breaches(plan, ints([job]), problem.starts[job] - plan[job])
        free = problem.starts[job][~broken.any(axis=0)]
        if len(free) and plan[job] not in free:
            with estimator.live_plan() as live:
                live.total(plan)
                worth = unit * live.totals_with(np.full(len(free), job), free) - costs.at(job, free)
            best = free[worth >= worth.max() - problem.noise]
            nearest = best[np.abs(best - plan[job]).argmin()]
            plan[job] = current[job] if current[job] in best else nearest
