"""Orders a plan's moves so that the first few give most of its gain."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from solver.analysis.intervals import total_tolerance
from solver.analysis.trial_plan import TrialPlan
from solver.flow import Evaluator
from solver.flow.arrays import Ints
from solver.model import InputError, Plan, violations

# How many neighbours a job is tried with: at first, and once nothing gains that way any more.
_PARTNERS_BY_ROUND = (1, 6)
# Later passes only refine the tail of the curve, so they stop once this many groups were weighed.
_MOST_GROUPS = 10_000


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

    def step_reaching(self, share: float) -> MoveStep | None:
        """The first step that gives this share of the best gain; None if nothing is gained."""
        best = max((step.total_flow - self.current_total for step in self.steps), default=0)
        enough = (s for s in self.steps if s.total_flow - self.current_total >= share * best)
        return next(enough) if best > 0 else None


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

    if repairs := _repairs(evaluator, trial):
        take(repairs, True)
    weighed = 0
    for partners in _PARTNERS_BY_ROUND:
        while True:
            groups = (1 + partners) * len(trial.waiting)
            if weighed and weighed + groups > _MOST_GROUPS:
                break
            weighed += groups
            if not _take_gains(trial, partners, total_tolerance(evaluator), take):
                break
    for jobs in sorted(_tangles(trial), key=lambda jobs: -trial.gain(jobs) / len(jobs)):
        if waiting := [job for job in jobs if trial.is_waiting(job)]:
            group = trial.with_companions(waiting)
            take(group, len(group) > len(waiting))
    return MovesCurve(scenario.current_plan, current_total, tuple(steps), len(repairs))


def _repairs(evaluator: Evaluator, trial: TrialPlan) -> list[int]:
    """Moves that mend what the current plan breaks."""
    scenario = evaluator.scenario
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
    queue = [(-np.inf, job) for job in trial.waiting]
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
