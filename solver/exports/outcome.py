"""A plan beside the current one: what every export is made from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from solver.flow import Evaluation, Evaluator
from solver.lists.matching import starts_on
from solver.model import Job, Plan, Scenario, Violation, formatting
from solver.model.job_limits import job_limits, planned_jobs, under_way
from solver.model.negotiation import change_cost, cost_amounts, move_cost, plan_costs
from solver.model.result import relative_gap

_MANY = 100_000


def plain(value: float) -> float:
    """A whole number as an int, so that it is written as 38967 and not as 38967.0."""
    return int(value) if float(value).is_integer() else float(value)


def spelled(value: float) -> str:
    """For people: with thousands separators, and no more digits than mean something."""
    return f"{plain(value):,}" if float(value).is_integer() else f"{value:,.12g}"


def counting_costs(scenario: Scenario) -> str:
    """The clause that a claim about the best plan needs, as costs make that differ from most coal.

    For example ", once each move is counted at 20,000 t". It is empty if nothing costs anything.
    """
    changes = {change_cost(scenario, job) for job in scenario.jobs} - {0}
    moves = {move_cost(scenario, job) for job in scenario.jobs}
    parts: list[str] = []
    for what, costs in (("each move", moves), ("each change to the plan that was sent", changes)):
        if any(costs):
            price = formatting.amount(scenario, max(costs)) if len(costs) == 1 else "its own cost"
            parts.append(f"{what} {'at' if parts else 'is counted at'} {price}")
    return f", once {' and '.join(parts)}" if parts else ""


def apart_from_answers(current: Evaluation) -> tuple[Violation, ...]:
    """The rules that the current plan breaks. Lacking a move that has been agreed is no fault."""
    return tuple(broken for broken in current.violations if broken.rule != "answer")


@dataclass(frozen=True)
class PeakLoad:
    """The most jobs under way at once in each plan."""

    subject: str
    limit: int | None
    current: int
    proposed: int


@dataclass(frozen=True)
class PlanOutcome:
    """A plan and its figures, each worked out when it is first needed.

    Jobs that `starts` leaves out keep their current start. No plan's objective, which is its total
    less its costs, beats `upper_bound`.
    """

    scenario: Scenario
    starts: Plan
    upper_bound: float | None = None

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.scenario)

    @cached_property
    def plan(self) -> dict[str, int]:
        return {**self.scenario.current_plan, **{job: int(s) for job, s in self.starts.items()}}

    @cached_property
    def current(self) -> Evaluation:
        return self.evaluator.evaluate()

    @cached_property
    def proposed(self) -> Evaluation:
        return self.evaluator.evaluate(self.plan)

    @cached_property
    def jobs(self) -> list[Job]:
        """The jobs, in the order in which the plan starts them."""
        return sorted(self.scenario.jobs, key=lambda job: self.plan[job.name])

    @cached_property
    def moved(self) -> list[Job]:
        return [job for job in self.jobs if self.plan[job.name] != job.current_start]

    @property
    def gain(self) -> float:
        return self._difference(self.proposed.total_flow, self.current.total_flow)

    @property
    def loss(self) -> float:
        return self._difference(self.proposed.ideal_flow, self.proposed.total_flow)

    @property
    def still_to_ship(self) -> float:
        """What the plan ships from the last stock reading on."""
        today = self.scenario.last_reading or 1
        return float(f"{math.fsum(self.proposed.flow[today - 1 :]):.12g}")

    @cached_property
    def costs(self) -> float:
        return plan_costs(self.scenario, self.plan)

    @property
    def objective(self) -> float:
        return self.proposed.total_flow - self.costs

    @property
    def gap(self) -> float | None:
        if self.proposed.violations:  # the bound is for plans that keep the rules
            return None
        return relative_gap(self.objective, self.upper_bound)

    @staticmethod
    def _difference(first: float, second: float) -> float:
        difference = first - second
        return difference if difference.is_integer() else float(f"{difference:.10g}")

    def figures(self) -> Iterator[tuple[str, float, str]]:
        """The headline figures, each with its label and its unit."""
        # Sharing a machine's time gives fractions of a tonne, which mean nothing among so many.
        is_coarse = self.scenario.shared_machines and self.proposed.ideal_flow >= _MANY
        for label, value, unit in self._figures():
            yield label, round(value) if is_coarse and unit != "%" else value, unit

    def _figures(self) -> Iterator[tuple[str, float, str]]:
        unit = self.scenario.unit
        yield "Throughput", self.proposed.total_flow, unit
        if self.scenario.last_reading:
            yield "From the last reading on", self.still_to_ship, unit
        if self.proposed.shortfall:
            yield "Stock not rebuilt", self.proposed.shortfall, unit
        if self.moved:
            yield "Current plan", self.current.total_flow, unit
            yield "Gain over the current plan", self.gain, unit
        yield "Lost to maintenance", self.loss, unit
        has_costs = bool(cost_amounts(self.scenario))
        if self.costs or (has_costs and self.gap is not None):
            yield "Costs of moves", self.costs, unit
            yield "Throughput after costs", self.objective, unit
        if self.upper_bound is not None and self.gap is not None:
            label = "No plan beats, after costs" if has_costs else "No plan can beat"
            yield label, self.upper_bound, unit
            yield "Distance from proven best", float(f"{100 * self.gap:.3g}"), "%"
        yield "Jobs moved", len(self.moved), f"of {len(self.scenario.jobs):,}"

    def since(self, listed: Scenario) -> "PlanOutcome":
        """The same plan, with moves counted from a list's dates: those that the owners know."""
        scenario = self.scenario
        known = {
            job: start
            for job, start in starts_on(scenario, listed).items()
            if scenario.has_job(job)
            and 1 <= start <= scenario.horizon - scenario.job(job).duration + 1
        }
        return PlanOutcome(scenario.with_current_plan(known), self.plan)

    def loads(self) -> Iterator[PeakLoad]:
        """The peaks of the site, each stage with a limit, each crew, and the busiest machine."""
        scenario = self.scenario

        def load(subject: str, limit: int | None, *groups: tuple[Job, ...]) -> PeakLoad:
            current, proposed = (
                max((int(under_way(g, plan, scenario.horizon).max()) for g in groups), default=0)
                for plan in (scenario.current_plan, self.plan)
            )
            return PeakLoad(subject, limit, current, proposed)

        yield load("The whole site", scenario.max_jobs_at_once, tuple(planned_jobs(scenario)))
        limits = job_limits(scenario)
        for rule, kind in (("stage_limit", "Stage"), ("crew", "Crew")):
            yield from (load(f"{kind} {k.name}", k.most, k.jobs) for k in limits if k.rule == rule)
        if scenario.no_overlap:
            yield load("Any one machine", 1, *(k.jobs for k in limits if k.rule == "no_overlap"))

    def describe_horizon(self) -> str:
        scenario, calendar = self.scenario, self.scenario.calendar
        if calendar is None:
            return f"{scenario.horizon:,} periods"
        ends = " to ".join(map(scenario.describe_start, (1, scenario.horizon + 1)))
        return f"{ends}, in periods of {scenario.describe_length(1)}"

    def describe_readings(self) -> str:
        """What the stock readings mean for the figures; empty if there are none."""
        if self.scenario.last_reading is None:
            return ""
        when = self.scenario.describe_start(self.scenario.last_reading)
        text = f"The plan goes on from the stock that was measured at {when}."
        if self.proposed.shortfall:
            lacking = formatting.amount(self.scenario, self.proposed.shortfall)
            text += (
                f" {lacking} of stock cannot be rebuilt in time, and is taken off the throughput."
            )
        return text

    def describe_shift(self, job: Job) -> str:
        return formatting.shift(self.scenario, self.plan[job.name] - job.current_start)
