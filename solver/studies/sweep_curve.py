"""A sweep's curve: the best plan and the bound at each value."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from solver.flow import Evaluator
from solver.model import moved_jobs
from solver.studies.records import StudyRun
from solver.studies.sweeps import Sweep


@dataclass(frozen=True)
class Point:
    """A sweep's outcome at one value.

    Attributes:
        value: Of the input that is varied.
        status: That of a `Result`, or "failed".
        total_flow: The best plan's total; None with no plan.
        upper_bound: A total that no plan beats at this value.
        current_flow: The current plan's total; None if that breaks a rule at this value.
        moved: How many jobs the best plan moves.
        note: Why there is no plan.
        starts: The best plan, by job name.
    """

    value: float
    status: str
    total_flow: float | None = None
    upper_bound: float | None = None
    current_flow: float | None = None
    moved: int | None = None
    note: str = ""
    starts: dict[str, int] = field(default_factory=dict, repr=False)


def sweep_points(sweep: Sweep, runs: Sequence[StudyRun]) -> list[Point]:
    """Turn a sweep's runs into its curve.

    More of any input only loosens the problem, so a plan is tried at the values above its own and
    a bound holds at those below. A time limit therefore never makes more look worse than less.

    Args:
        sweep: What was varied.
        runs: Those of its instances.

    Returns:
        A point for each value solved so far, in order.
    """
    points = []
    carried: list[dict[str, int]] = []
    names = [job.name for job in sweep.scenario.jobs]
    for value in sweep.values:
        own = [run for run in runs if run.instance == sweep.name_at(value)]
        if not own:
            continue
        run = own[-1]
        if run.error:
            points.append(Point(value, run.status, note=run.error))
            continue
        scenario = sweep.at(value)
        evaluator = Evaluator(scenario)
        plans = [dict(zip(names, r.starts, strict=True)) for r in own if r.total_flow is not None]
        tried = [(evaluator.evaluate(plan), plan) for plan in (*plans, *carried)]
        allowed = [(outcome.total_flow, plan) for outcome, plan in tried if not outcome.violations]
        if not allowed:
            points.append(Point(value, run.status, note=" ".join(run.notes)))
            continue
        total, plan = max(allowed, key=lambda pair: pair[0])
        carried = [plan]
        current = evaluator.evaluate()
        points.append(
            Point(
                value,
                "optimal" if run.status == "optimal" else "feasible",
                total,
                run.upper_bound,
                None if current.violations else current.total_flow,
                len(moved_jobs(scenario, plan)),
                starts=plan,
            )
        )
    return _with_bounds_from_above(points)


def _with_bounds_from_above(points: list[Point]) -> list[Point]:
    bounded = [index for index, point in enumerate(points) if point.upper_bound is not None]
    for above, index in pairwise(reversed(bounded)):
        point, bound = points[index], points[above].upper_bound
        if bound is not None and point.upper_bound is not None and bound < point.upper_bound:
            status = "optimal" if point.total_flow == bound else point.status
            points[index] = replace(point, upper_bound=bound, status=status)
    return points
