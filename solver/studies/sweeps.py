"""A sweep: one scenario solved for each of several values of one input, and the curve it gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Literal, get_args

from solver.analysis.changes import (
    is_measured,
    stock_range,
    stockpile_sites,
    usual_capacity,
    with_capacity,
    with_crew_limit,
    with_stock_capacity,
)
from solver.exports.outcome import apart_from_answers
from solver.flow import Evaluator
from solver.model import Fault, InputError, Job, Scenario, formatting, moved_jobs
from solver.model.errors import KnownNames
from solver.model.negotiation import plan_costs
from solver.studies.instances import Instance
from solver.studies.records import StudyRun

Kind = Literal["capacity", "window", "widen", "crew", "stockpile"]
AMOUNTS = ("capacity", "stockpile")  # the kinds whose values need not be whole
MOST_VALUES = 200


@dataclass(frozen=True)
class Sweep:
    """One input of a scenario to vary, and its values. The `kind` says what a value is:

    - "capacity": the usual capacity per period of the arc `target`, whose capacity changes stay;
      or of a shared machine's fastest duty, with the others in proportion;
    - "window": how many periods every job may move either way, in place of its own window;
    - "widen": how many periods are added to both ends of every job's own window;
    - "crew": how many jobs the crew `target` can do at once;
    - "stockpile": the capacity of the stockpile on the node `target`, which gets one if it has
      none; or with no target, of all stockpiles together. Minimums stay, and each opening stock
      keeps its share of the room above the minimum.

    There may be up to 200 `values`, from 0. They are sorted, and repeats are dropped.

    Raises:
        InputError: If the kind or target is unknown, or a value does not suit the kind.
    """

    scenario: Scenario
    kind: Kind
    values: Sequence[float]
    target: str = ""

    def __post_init__(self) -> None:
        if faults := [Fault(cause) for cause in self._causes()]:
            raise InputError(faults)
        values = sorted({int(v) if float(v).is_integer() else float(v) for v in self.values})
        object.__setattr__(self, "values", tuple(values))

    @property
    def present_value(self) -> float | None:
        """The value at which the scenario is as it stands, if there is one."""
        if self.kind == "capacity":
            return usual_capacity(self.scenario, self.target)
        if self.kind == "crew":
            return self.scenario.crew_limits[self.target]
        if self.kind == "stockpile":
            return stock_range(self.scenario, self.target)[1]
        return 0 if self.kind == "widen" else None

    def at(self, value: float) -> Scenario:
        """A copy of the scenario at one value. Raises `InputError` if that copy is not valid."""
        scenario, target = self.scenario, self.target
        if self.kind == "capacity":
            return with_capacity(scenario, target, value)
        if self.kind == "stockpile":
            return with_stock_capacity(scenario, target, value)
        if self.kind == "crew":
            return with_crew_limit(scenario, target, int(value))
        jobs = tuple(self._window(job, int(value)) for job in scenario.jobs)
        series = tuple(
            row if row.pinned else self._widened(row, int(value)) for row in scenario.series
        )
        return replace(scenario, jobs=jobs, series=series)

    def instances(self) -> list[Instance]:
        """An instance for each value, in order, to hand to `run_study`."""
        return [Instance(self.name_at(value), partial(self.at, value)) for value in self.values]

    def name_at(self, value: float) -> str:
        """The name of a value's instance, such as "capacity Loader = 12"."""
        return f"{self.kind} {self.target}".strip() + f" = {value}"

    def _window(self, job: Job, periods: int) -> Job:
        if job.pinned and self.scenario.series_of(job.name):  # its window tells whether it is done
            return job
        job, last = self._widened(job, periods), self.scenario.horizon - job.duration + 1
        return replace(
            job, earliest_start=max(1, job.earliest_start), latest_start=min(job.latest_start, last)
        )

    def _widened(self, job: Job, periods: int) -> Job:
        start = job.current_start
        first, last = (
            (job.earliest_start, job.latest_start) if self.kind == "widen" else (start, start)
        )
        return replace(
            job, planned_start=start, earliest_start=first - periods, latest_start=last + periods
        )

    def _causes(self) -> list[str]:
        """What is wrong with the kind, the target and the values, as messages."""
        causes = []
        what, known = {
            "capacity": ("arc", self.scenario.equipment),
            "crew": ("crew", list(self.scenario.crew_limits)),
            "stockpile": ("place for a stockpile at", ["", *stockpile_sites(self.scenario)]),
        }.get(self.kind, ("", [self.target]))
        if self.kind not in get_args(Kind):
            causes.append(f"'{self.kind}' cannot be swept")
        if self.target not in known:
            causes.append(f"the scenario has no {what} {KnownNames(known).with_hint(self.target)}")
        least = 0.0
        if self.kind == "stockpile":
            least = stock_range(self.scenario, self.target)[0]
            if not (self.target or self.scenario.stockpiles):
                causes.append("the scenario has no stockpiles: name a node to put one on")
        if not 1 <= len(self.values) <= MOST_VALUES:
            return [*causes, f"a sweep needs 1 to {MOST_VALUES} values, not {len(self.values)}"]
        for value in self.values:
            if not math.isfinite(value) or value < 0:
                causes.append(f"a value must be 0 or more, not {value:g}")
            elif value < least:
                stock = (
                    "stock on record"
                    if is_measured(self.scenario, self.target)
                    else "minimum stock"
                )
                causes.append(
                    f"a value must be at least the {stock}, {least:,.15g}, not {value:,.15g}"
                )
            elif self.kind not in AMOUNTS and value != int(value):
                unit = "jobs" if self.kind == "crew" else "periods"
                causes.append(f"a value must be a whole number of {unit}, not {value:g}")
        return causes


@dataclass(frozen=True)
class Point:
    """A sweep's outcome at one value.

    Attributes:
        status: That of a `Result`, or "failed".
        total_flow: The best plan's total; None with no plan.
        upper_bound: An objective that no plan beats at this value.
        current_flow: The current plan's total; None if that breaks a rule at this value.
        moved: How many jobs the best plan moves.
        note: Why there is no plan.
        starts: The best plan, by job name.
        costs: What its moves and changes cost.
    """

    value: float
    status: str
    total_flow: float | None = None
    upper_bound: float | None = None
    current_flow: float | None = None
    moved: int | None = None
    note: str = ""
    starts: dict[str, int] = field(default_factory=dict, repr=False)
    costs: float = 0.0

    @property
    def objective(self) -> float | None:
        """The total less the costs, by which the best plan is chosen. None with no plan."""
        return None if self.total_flow is None else self.total_flow - self.costs


def sweep_points(sweep: Sweep, runs: Sequence[StudyRun]) -> list[Point]:
    """Turn a sweep's runs into its curve: a point for each value solved so far, in order.

    More of any input only loosens the problem, so a plan is tried at the values above its own and
    a bound holds at those below. A time limit therefore never makes more look worse than less.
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
        total, plan = max(allowed, key=lambda pair: pair[0] - plan_costs(scenario, pair[1]))
        carried = [plan]
        current = evaluator.evaluate()
        points.append(
            Point(
                value,
                "optimal" if run.status == "optimal" else "feasible",
                total,
                run.upper_bound,
                None if apart_from_answers(current) else current.total_flow,
                len(moved_jobs(scenario, plan)),
                starts=plan,
                costs=plan_costs(scenario, plan),
            )
        )
    return _with_bounds_from_above(points)


def _with_bounds_from_above(points: list[Point]) -> list[Point]:
    """Lowers each bound to that of the next value up, where that one is tighter."""
    bounded = [index for index, point in enumerate(points) if point.upper_bound is not None]
    for above, index in pairwise(reversed(bounded)):
        point, bound = points[index], points[above].upper_bound
        if bound is not None and point.upper_bound is not None and bound < point.upper_bound:
            status = "optimal" if point.objective == bound else point.status
            points[index] = replace(point, upper_bound=bound, status=status)
    return points


def value_unit(sweep: Sweep) -> tuple[str, float]:
    """The unit that the user sees values in, and the factor that converts a value to it.

    With a calendar of hourly periods, a sweep of windows up to a week gives ("days", 1 / 24).
    """
    calendar = sweep.scenario.calendar
    if sweep.kind == "crew":
        return "jobs at once", 1
    if sweep.kind == "capacity":
        return formatting.rate_unit(sweep.scenario), 1
    if sweep.kind == "stockpile":
        return sweep.scenario.unit, 1
    if calendar is None:
        return "periods", 1
    if max(sweep.values) * calendar.period_hours >= 72:
        return "days", calendar.period_hours / 24
    return "hours", calendar.period_hours


def shown_value(sweep: Sweep, value: float) -> float:
    return float(f"{value * value_unit(sweep)[1]:.12g}")


def describe_value(sweep: Sweep, value: float) -> str:
    return f"{formatting.number(shown_value(sweep, value))} {value_unit(sweep)[0]}".rstrip()


def axis_title(sweep: Sweep) -> str:
    arcs = sweep.scenario.shared_machines.get(sweep.target, (sweep.target,))
    is_dated = any(change.arc in arcs for change in sweep.scenario.capacity_changes)
    subject = {
        "capacity": f"{'Usual capacity' if is_dated else 'Capacity'} of {sweep.target}",
        "stockpile": f"Stock capacity of {sweep.target or 'the whole yard'}",
        "window": "How far each job may move either way",
        "widen": "Time added to both ends of every window",
        "crew": f"Limit of {sweep.target}",
    }[sweep.kind]
    unit = value_unit(sweep)[0]
    return f"{subject} ({unit})" if unit else subject
