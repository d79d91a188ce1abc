"""Orders a plan's moves so that the first few give most of its gain."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from solver.algorithms.core.rules import RuleBook
from solver.analysis.intervals import total_tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Ints
from solver.model import InputError, Plan, Scenario, violations
from solver.model.campaigns import campaigns
from solver.model.negotiation import change_cost, circulated_start, move_cost

# How many neighbours a job is tried with: at first, and once nothing gains that way any more.
_PARTNERS_BY_ROUND = (1, 6)
# Later passes only refine the tail of the curve, so they stop once this many groups were weighed.
_MOST_GROUPS = 10_000
# With shared machines a total takes time in proportion to the jobs. This caps steps × jobs.
_MOST_VALUED = 20_000


@dataclass(frozen=True)
class MoveStep:
    """Jobs that move together, and the plan after this step and all those before it."""

    moves: dict[str, int]  # each job's new start
    moved: int  # jobs moved so far
    total_flow: float
    gain: float  # of this step
    for_rule: bool = False  # the jobs move together, or at all, because a rule demands it


@dataclass(frozen=True)
class MovesCurve:
    """The way from the current plan to a better one. The plan after each step keeps every rule.

    If the current plan breaks rules, the first step mends them and `required` counts its moves.
    """

    current_plan: dict[str, int]
    current_total: float
    steps: tuple[MoveStep, ...]
    required: int = 0

    def plan(self, most_moves: int) -> dict[str, int]:
        """The plan after as many steps as move at most this many jobs."""
        taken = (step.moves for step in self.steps if step.moved <= most_moves)
        return self.current_plan | {job: start for moves in taken for job, start in moves.items()}

    def best_step(self, scenario: Scenario) -> MoveStep | None:
        """The step to stop at, given this scenario's costs; None if no move is worth its cost."""
        best, most, paid = None, -np.inf if self.required else self.current_total, 0.0
        for step in self.steps:
            for name, start in step.moves.items():
                job = scenario.job(name)
                sent = circulated_start(scenario, job)
                changes = (start != sent) - (job.current_start != sent)
                paid += move_cost(scenario, job) + changes * change_cost(scenario, job)
            if step.total_flow - paid > most:
                best, most = step, step.total_flow - paid
        return best


class TrialPlan:
    """A plan part-way from the current one to a target, on which further moves can be tried.

    Jobs are indices, periods count from 0 and flows are scaled, as in `Network`. The target must
    keep every rule. Each job is either still at its current start, or has moved to its target.
    """

    def __init__(self, evaluator: Evaluator, target: Plan) -> None:
        scenario, network = evaluator.scenario, evaluator.estimator.network
        self._network, self.duration = network, network.duration
        self.starts = evaluator.indexed(scenario.current_plan)
        self.target = evaluator.indexed(target)
        self._live = evaluator.estimator.new_live_plan()
        self._total = self._live.total(self.starts)
        followers = {job for own in set(campaigns(scenario, target).values()) for job in own[1:]}
        self.follows = [job.name in followers for job in scenario.jobs]  # the first in its campaign
        self._rule_book = RuleBook(scenario)
        self._placement = self._rule_book.empty_placement()

    @property
    def total_flow(self) -> float:
        """In the scenario's own unit. With shared machines, it is an estimate."""
        return float(self._network.to_user(self._total))

    @property
    def waiting(self) -> list[int]:
        """The jobs that have yet to move."""
        return np.flatnonzero(self.starts != self.target).tolist()

    def is_waiting(self, job: int) -> bool:
        return bool(self.starts[job] != self.target[job])

    def with_companions(self, jobs: Iterable[int]) -> list[int]:
        """These waiting jobs, and those that must move with them to keep the rules."""
        group = list(jobs)
        starts = self.starts.copy()
        starts[group] = self.target[group]
        for job in group:  # grows as it is walked
            while (other := self._in_the_way(job, starts)) is not None:
                starts[other] = self.target[other]
                group.append(other)
        return group

    def gain(self, jobs: list[int]) -> float:
        """What moving these jobs would add to the total."""
        starts = self.starts.copy()
        starts[jobs] = self.target[jobs]
        return self._live.total(starts) - self._total

    def move(self, jobs: list[int]) -> None:
        self.starts[jobs] = self.target[jobs]
        self._total = self._live.total(self.starts)

    def _in_the_way(self, job: int, starts: Ints) -> int | None:
        """A waiting job that breaks a rule together with this one, if there is one.

        Every breach has such a job, since the target keeps the rules.
        """
        others = self._rule_book.in_the_way(self._placement, starts, job)
        return next((other for other in others if starts[other] != self.target[other]), None)


def moves_curve(evaluator: Evaluator, starts: Plan) -> MovesCurve:
    """Takes the moves from the current plan to `starts` greedily, by gain for each job moved.

    Every job keeps the start that `starts` gives it, so solving again under a cap on moves can
    beat a point on the curve.
    """
    scenario = evaluator.scenario
    if broken := violations(scenario, starts):
        raise InputError(f"the plan breaks a rule: {broken[0].message}")
    names = [job.name for job in scenario.jobs]
    trial = TrialPlan(evaluator, starts)
    current_total = trial.total_flow
    steps: list[MoveStep] = []

    def take(jobs: list[int], for_rule: bool) -> None:
        before, moved = trial.total_flow, steps[-1].moved if steps else 0
        trial.move(jobs)
        moves = {names[job]: starts[names[job]] for job in jobs}
        total = trial.total_flow
        steps.append(MoveStep(moves, moved + len(jobs), total, total - before, for_rule))

    if repairs := _repairs(scenario, trial):
        take(repairs, True)
    weighed = 0
    for partners in _PARTNERS_BY_ROUND:
        while True:
            groups = (1 + partners) * len(trial.waiting)
            if weighed and weighed + groups > _MOST_GROUPS:
                break
            weighed += groups
            if not _take_gains(trial, partners, total_tolerance(evaluator.estimator), take):
                break
    for jobs in sorted(_tangles(trial), key=lambda jobs: -trial.gain(jobs) / len(jobs)):
        if waiting := [job for job in jobs if trial.is_waiting(job)]:
            group = trial.with_companions(waiting)
            take(group, len(group) > len(waiting))
    curve = MovesCurve(scenario.current_plan, current_total, tuple(steps), len(repairs))
    return curve if evaluator.estimator is evaluator else _valued(evaluator, curve)


def _valued(evaluator: Evaluator, curve: MovesCurve) -> MovesCurve:
    """The curve with exact totals. If those would be slow, steps are joined, later ones most."""
    most = max(4, _MOST_VALUED // max(1, len(curve.current_plan)))
    last = len(curve.steps)
    ends = (
        {*range(1, last + 1)}
        if last <= most
        else {max(n, round(last * (n / most) ** 2)) for n in range(2, most + 1)} | {1}
    )
    plan, steps = dict(curve.current_plan), []
    moves: dict[str, int] = {}
    before = current_total = evaluator.total(plan)
    for number, step in enumerate(curve.steps, 1):
        moves |= step.moves
        if number in ends:
            plan |= moves
            total, for_rule = evaluator.total(plan), step.for_rule and moves == step.moves
            steps.append(MoveStep(moves, step.moved, total, total - before, for_rule))
            before, moves = total, {}
    return replace(curve, current_total=current_total, steps=tuple(steps))


def _repairs(scenario: Scenario, trial: TrialPlan) -> list[int]:
    """Moves that mend what the current plan breaks."""
    index = {job.name: number for number, job in enumerate(scenario.jobs)}
    group: list[int] = []
    plan = scenario.current_plan
    while broken := violations(scenario, plan):
        chosen = set(group)
        for violation in broken:
            waiting = [index[name] for name in violation.jobs if trial.is_waiting(index[name])]
            if not chosen.difference(group).intersection(waiting):
                chosen.add(next(job for job in waiting if job not in chosen))
        group = trial.with_companions(sorted(chosen))
        plan |= {scenario.jobs[job].name: int(trial.target[job]) + 1 for job in group}
    return group


def _take_gains(
    trial: TrialPlan, partners: int, least: float, take: Callable[[list[int], bool], None]
) -> bool:
    """One pass over the waiting jobs, best first; says whether any moved.

    A move changes what others would gain, so each is weighed again when it comes to the top.
    """
    queue = [(-np.inf, job) for job in trial.waiting if not trial.follows[job]]
    any_moved = False
    while queue:
        _, job = heapq.heappop(queue)
        if not trial.is_waiting(job):
            continue
        rate, group, for_rule = _best_group(trial, job, partners)
        if rate <= least:
            continue
        if queue and rate < -queue[0][0]:
            heapq.heappush(queue, (-rate, job))
        else:
            take(group, for_rule)
            any_moved = True
    return any_moved


def _best_group(trial: TrialPlan, job: int, partners: int) -> tuple[float, list[int], bool]:
    """The job alone or with one neighbour, whichever gains most for each job moved."""
    options = []
    for seed in ([job], *([job, other] for other in _neighbours(trial, job)[:partners].tolist())):
        group = trial.with_companions(seed)
        options.append((trial.gain(group) / len(group), group, len(group) > len(seed)))
    return max(options, key=lambda option: option[0])


def _neighbours(trial: TrialPlan, job: int) -> Ints:
    """Waiting jobs that come to, or leave, the job's new periods: the most shared periods first."""
    begin, end = trial.target[job], trial.target[job] + trial.duration[job]
    now, then = (
        np.maximum(0, np.minimum(end, at + trial.duration) - np.maximum(begin, at))
        for at in (trial.starts, trial.target)
    )
    change = np.abs(then - now)
    change[job] = 0
    found = np.flatnonzero(change)
    return found[np.argsort(-change[found], kind="stable")]


def _tangles(trial: TrialPlan) -> Iterator[list[int]]:
    """The waiting jobs in groups that share no period, and so touch only through stockpiles."""
    waiting = trial.waiting
    graph = nx.empty_graph(waiting)
    reach, furthest = 0, 0
    places = ((at[job], job) for job in waiting for at in (trial.starts, trial.target))
    for begin, job in sorted(places):
        if begin < reach:
            graph.add_edge(furthest, job)
        if begin + trial.duration[job] > reach:
            reach, furthest = begin + trial.duration[job], job
    return (sorted(group) for group in nx.connected_components(graph))
