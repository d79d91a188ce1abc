"""`solve`: from a scenario to a result, whichever algorithm does the work."""

import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from numbers import Integral, Real

import numpy as np

from solver.algorithms.annealing.few_moves import return_needless_moves
from solver.algorithms.catalogue import ALGORITHMS, check_applies
from solver.algorithms.compilation import SERIES, THROUGH_TIME
from solver.algorithms.core.clock import Clock, latest_end
from solver.algorithms.core.feasibility import find_plain_conflict, find_plan_or_conflict
from solver.algorithms.core.outage_model import TooLarge
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Run, Settings
from solver.algorithms.paper.cut_selection import PAPER_SELECTION, check_cut_selection
from solver.algorithms.supervisor import BackgroundWork, Forecast, Supervisor
from solver.backends import open_backend
from solver.backends.interface import Deadline
from solver.flow import Evaluator
from solver.jit import load_kernels
from solver.model import InputError, Plan, Progress, Result, Scenario, Status
from solver.model.errors import require
from solver.model.negotiation import circulated_plan
from solver.model.records import A_PLAN
from solver.model.scenario import A_SCENARIO

_LITTLE_WORK = 0.8  # seconds; a scenario that is set up in less is never refused or skipped
_LAST_MOMENT = 0.2  # seconds kept in hand to return, if setting up takes all the time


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

    If the scenario has costs for moves or changes, it maximises the flow less those.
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
        The best plan and a bound. It is never worse than the current plan, the circulated one or
        `start_from`, where those keep the rules. If no plan can, the status is "infeasible".

    Raises:
        InputError: If an argument is unknown or out of range, if "pre-bbc" meets a shared machine,
            or if just valuing the current plan would outlast the time limit.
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
    """A run whose clock has started, and whose best plan is the current one or `start_from`.

    Raises InputError if the time limit is too short even to value those plans.
    """
    check_applies(name, scenario)
    load_kernels(ALGORITHMS[name].kernels)
    if scenario.series:
        load_kernels(SERIES, optional=True)
    if scenario.stockpiles:
        load_kernels(THROUGH_TIME, optional=True)
    clock, began = Clock(), time.process_time()
    forecast = Forecast(settings.time_limit, clock)
    evaluators: list[Evaluator] = []
    runs: list[Run] = []

    def prepare() -> None:
        forecast.add_rules(scenario)
        evaluators.append(evaluator := Evaluator(scenario))
        forecast.add_flows(evaluator)
        forecast.refuse_if_hopeless()
        runs.append(_first_plans(Problem(scenario, evaluator), settings, clock, start_from))

    task = BackgroundWork(prepare)
    try:
        task.wait_until(Deadline(latest_end(settings.time_limit) - _LAST_MOMENT, clock=clock))
        # A small scenario is never refused, however busy the computer or short the limit.
        task.wait_until(Deadline(began + _LITTLE_WORK, clock=time.process_time))
        task.raise_error()
        if not runs:
            raise forecast.refusal()
    except BaseException:
        for evaluator in evaluators:
            evaluator.network.halt[0] = True
        raise
    return runs[0]


def _first_plans(
    problem: Problem, settings: Settings, clock: Clock, start_from: Plan | None
) -> Run:
    evaluator, current, began = problem.evaluator, problem.rules.current, clock()
    evaluator.series(current)
    run = Run(problem, settings, clock, valuing=clock() - began)
    run.offer(current)
    scenario = problem.scenario
    for plan in filter(None, [circulated_plan(scenario) if scenario.answers else {}, start_from]):
        # The plan may predate an edit or an answer: jobs that no longer fit go where they are
        # expected, or else back to their planned start.
        starts = evaluator.indexed({**scenario.current_plan, **plan})
        for home in (problem.costs.sent, current):
            starts = np.where(problem.misplaced(starts), home, starts)
        if run.offer(starts):
            evaluator.series(starts)
        elif not problem.misplaced(starts).any():
            run.suggestion = starts
    return run


def finish_run(
    run: Run, name: str, algorithm: Callable[[Run], None], supervisor: Supervisor
) -> Result:
    """Search until the run must end, return needless moves, and put the result together."""
    problem, first, is_large = run.problem, run.best, run.clock() > _LITTLE_WORK / 4
    try:
        supervisor.watch(lambda: _search(run, name, algorithm))
        explained = run.settled or run.conflict or run.skipped or supervisor.stopped
        if is_large and run.best is first and not (explained or run.iterations or run.nodes):
            run.note("Time ran out in the search's first step. Allow more, or use longer periods.")
        if run.best:
            with suppress(KeyboardInterrupt):
                _tidy(run, supervisor.stopped)
        best = run.best
        flow, stock = problem.evaluator.series(best.starts) if best else ((), {})
    finally:
        problem.network.halt[0] = True  # for any thread that is still at work
    if run.settled and not run.proven:
        run.note(
            "The capacities have too many digits to prove the last ten-millionth of the total."
        )
    final = supervisor.report_last()
    status: Status = "infeasible" if run.conflict else "unknown"
    if best:
        status = "optimal" if run.proven else "feasible"
    return Result(
        status=status,
        total_flow=final.total_flow,
        upper_bound=None if run.conflict else final.upper_bound,
        seconds=final.seconds,
        starts=problem.named(best.starts) if best else {},
        flow=flow,
        algorithm=name,
        backend=run.settings.backend.name,
        history=tuple(supervisor.history),
        stopped=supervisor.stopped and status in ("feasible", "unknown"),
        conflict=run.conflict,
        notes=tuple(run.notes),
        stock=stock,
        skipped=run.skipped,
        costs=final.costs,
    )


def _search(run: Run, name: str, algorithm: Callable[[Run], None]) -> None:
    """Run the algorithm, once there is a plan that keeps the rules for it to start from."""
    if run.best is None:
        find_plain_conflict(run)
    if not (run.deadline.remaining or run.conflict or run.settled) and run.clock() > _LITTLE_WORK:
        run.skip(
            f"Valuing the current plan took {run.clock():.1f} s, which left no time to search. "
            f"Allow {math.ceil(10 * run.clock())} s or more, or use longer periods."
        )
        return
    try:
        if run.best is None and not run.conflict and (first_plan := ALGORITHMS[name].first_plan):
            first_plan(run)
        if run.best is None and not run.conflict:
            find_plan_or_conflict(run)
        if run.best is not None and not run.deadline.passed:
            algorithm(run)
    except TooLarge as reason:
        run.skip(str(reason))


def _tidy(run: Run, stopped: bool) -> None:
    """Put jobs back at their planned start where that costs nothing, while there is time."""
    plan, deadline = run.incumbent.starts.copy(), Deadline(run.tidy_by, clock=run.clock)
    if np.array_equal(plan, run.problem.rules.current):
        return
    deadline = deadline.within(1.0) if stopped else deadline
    checked = threading.Event()  # set once each move has been tried on its own
    if not deadline.passed:
        task = BackgroundWork(lambda: return_needless_moves(run, plan, checked.set))
        try:
            task.wait_until(deadline)
        finally:
            task.end(run.problem.network)
        run.offer_equal(plan.copy())
    if not checked.is_set():
        run.note("Time ran out while checking the moves, so a few may gain nothing.")
