"""`solve`: from a scenario to a result, whichever algorithm does the work."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from numbers import Integral, Real

from solver.algorithms.annealing.few_moves import return_needless_moves
from solver.algorithms.catalogue import ALGORITHMS
from solver.algorithms.compilation import THROUGH_TIME
from solver.algorithms.core.clock import Clock
from solver.algorithms.core.feasibility import find_plain_conflict, find_plan_or_conflict
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Run, Settings
from solver.algorithms.paper.cut_selection import PAPER_SELECTION, check_cut_selection
from solver.algorithms.supervisor import Supervisor
from solver.backends import open_backend
from solver.backends.interface import Deadline, OutOfTime
from solver.jit import load_kernels
from solver.model import InputError, Plan, Progress, Result, Scenario, Status
from solver.model.errors import require
from solver.model.records import A_PLAN
from solver.model.scenario import A_SCENARIO


def solve(
    scenario: Scenario,
    algorithm: str = "auto",
    *,
    backend: str = "auto",
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int = 0,
    start_from: Plan | None = None,
    work_limit: int | None = None,
    cut_selection: str = PAPER_SELECTION,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[dict[str, int], float], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the plan that gets the most flow through, or the best one within the time limit.

    The callbacks are called on the calling thread.

    Args:
        scenario: The network, jobs and rules.
        algorithm: "auto", "anneal", "mip", "cbd", "bbc", "pre-bbc" or "lr-bbc".
        backend: The MIP solver, "scip" or "gurobi". "auto" takes Gurobi under a full licence.
        time_limit: In seconds. Compiling on first use does not count.
        threads: How many "auto" and "anneal" may use; by default, all cores.
        seed: For the random choices, from 0.
        start_from: A plan to begin from. If it breaks a rule, "auto" and "anneal" try to mend it,
            and the others ignore it.
        work_limit: Ends the search after so many iterations or, in one tree, nodes. With one
            thread, a seed then fixes the plan.
        cut_selection: Which cuts the four Benders algorithms add: "all" that are violated, as in
            the paper; only the "deepest"; "pareto"-optimal ones; or each "shared" with nearby
            periods. The other algorithms ignore it.
        on_progress: Called with a `Progress`, up to ten times a second.
        on_plan: Called with the starts and the total of a new best plan.
        stop: Setting it, like Ctrl-C, returns the best plan so far.

    Returns:
        The best plan and a bound. It is never worse than the current plan or `start_from`, where
        those keep the rules. If no plan can, the status is "infeasible".

    Raises:
        InputError: If an argument is unknown or out of range.
        BackendError: If Gurobi is needed and is missing, or its licence is missing or too small.
    """
    require(scenario, Scenario, A_SCENARIO)
    require({} if start_from is None else start_from, Mapping, A_PLAN)
    if algorithm not in ALGORITHMS:
        raise InputError(
            f"there is no algorithm '{algorithm}'; choose from {', '.join(ALGORITHMS)}"
        )
    check_cut_selection(cut_selection)
    _check_options(time_limit, threads, seed, work_limit)
    settings = Settings(
        open_backend(backend),
        time_limit,
        threads or _cores(),
        seed,
        work_limit,
        cut_selection=cut_selection,
    )
    run = start_run(scenario, algorithm, settings, start_from)
    with closing(settings.backend):
        return finish_run(
            run, algorithm, ALGORITHMS[algorithm].run, Supervisor(run, on_progress, on_plan, stop)
        )


def _check_options(
    time_limit: float, threads: int | None, seed: int, work_limit: int | None
) -> None:
    if not isinstance(time_limit, Real) or math.isnan(time_limit) or time_limit < 0:
        raise InputError(f"the time limit must be a number of seconds from 0, not {time_limit!r}")
    for what, value, least in (
        ("threads", threads, 1),
        ("seed", seed, 0),
        ("work limit", work_limit, 1),
    ):
        if value is not None and (not isinstance(value, Integral) or value < least):
            raise InputError(f"the {what} must be a whole number from {least}, not {value!r}")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_run(
    scenario: Scenario, name: str, settings: Settings, start_from: Plan | None = None
) -> Run:
    """Start the clock, with the better of the plans at hand as the incumbent."""
    load_kernels(ALGORITHMS[name].kernels)
    if scenario.stockpiles:
        load_kernels(THROUGH_TIME, optional=True)
    clock = Clock()
    problem = Problem(scenario)
    run = Run(problem, settings, clock)
    run.offer(problem.rules.current)
    if start_from:
        # The plan may predate an edit: jobs that no longer fit go back to their planned start.
        starts = problem.evaluator.indexed({**scenario.current_plan, **start_from})
        misplaced = problem.misplaced(starts)
        starts[misplaced] = problem.rules.current[misplaced]
        if not (run.offer(starts) or problem.misplaced(starts).any()):
            run.suggestion = starts
    return run


def finish_run(
    run: Run, name: str, algorithm: Callable[[Run], None], supervisor: Supervisor
) -> Result:
    supervisor.watch(lambda: _search(run, name, algorithm))
    if run.best:
        overtime = max(0.6, 0.05 * run.settings.time_limit)
        allowed = Deadline(run.settings.time_limit + overtime, clock=run.clock)
        with suppress(KeyboardInterrupt):
            return_needless_moves(run, allowed.within(1.0) if supervisor.stopped else allowed)
    if run.settled and not run.proven:
        run.note(
            "The capacities have too many digits to prove the last ten-millionth of the total."
        )
    final = supervisor.report_last()
    problem, best = run.problem, run.best
    status: Status = "infeasible" if run.conflict else "unknown"
    if best:
        status = "optimal" if run.proven else "feasible"
    starts = problem.named(best.starts) if best else {}
    evaluation = problem.evaluator.evaluate(starts) if best else None
    return Result(
        status=status,
        total_flow=final.total_flow,
        upper_bound=None if run.conflict else final.upper_bound,
        seconds=final.seconds,
        starts=starts,
        flow=evaluation.flow if evaluation else (),
        algorithm=name,
        backend=run.settings.backend.name,
        history=tuple(supervisor.history),
        stopped=supervisor.stopped and status in ("feasible", "unknown"),
        conflict=run.conflict,
        notes=tuple(run.notes),
        stock=evaluation.stock if evaluation else {},
    )


def _search(run: Run, name: str, algorithm: Callable[[Run], None]) -> None:
    try:
        if run.best is None:
            find_plain_conflict(run)
        if run.best is None and not run.conflict and (first_plan := ALGORITHMS[name].first_plan):
            first_plan(run)
        if run.best is None and not run.conflict:
            find_plan_or_conflict(run)
        if run.best is not None and not run.deadline.passed:
            algorithm(run)
    except TooLarge as reason:
        run.note(str(reason))
    except OutOfTime:
        pass
