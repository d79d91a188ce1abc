"""The throughput for every start of a job, or of several that shift together; the rest stay."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.algorithms.core.rules import RuleBook
from solver.analysis.intervals import total_tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats, Ints, ints
from solver.model import Job, Link, Plan, Scenario, formatting, moved_jobs
from solver.model.rules import (
    describe_link,
    describe_start_rule,
    is_frozen,
    last_start,
    start_rules,
)
from solver.model.series import Gap

_JobRule = tuple[str, str, Flags]  # a job, what a rule asks of it, and the shifts that keep it

_MOST_CONFIRMED = 3
_FULL = {
    "crew": "needs crew '{name}', which is busy",
    "stage_limit": "would put stage '{name}' over its limit of {most} at once",
    "max_jobs_at_once": "would put the site over its limit of {most} at once",
    "no_overlap": "would overlap another job on '{name}'",
}


@dataclass(frozen=True)
class StartOption:
    start: int
    total_flow: float
    breaks: tuple[str, ...]  # each rule that the job would break there, to follow its name


def start_options(
    evaluator: Evaluator,
    starts: Plan,
    job: str,
    *,
    along: Sequence[str] = (),
    unpinned: bool = False,
) -> list[StartOption]:
    """Every start in the job's window, and its start in the plan, in order of time.

    The jobs in `along` shift with it, and must stay in their windows too. With `unpinned`, leaving
    a pin does not count as breaking a rule. With shared machines, the totals are the estimator's.
    """
    scenario, estimator = evaluator.scenario, evaluator.estimator
    group = [scenario.job(name) for name in (job, *along)]
    shifts = _shifts(scenario, starts, group)
    totals = _totals(estimator, *_shifting(evaluator, starts, [job, *along]), shifts)

    judged = [replace(member, pinned=False) for member in group] if unpinned else group
    rules = [
        (rule, kept) for rule, kept in _rules(scenario, starts, judged, shifts) if not all(kept)
    ]
    options, flows = (starts[job] + shifts).tolist(), estimator.network.to_user(totals).tolist()
    return [
        StartOption(start, flows[place], tuple(rule for rule, kept in rules if not kept[place]))
        for place, start in enumerate(options)
    ]


def shifted_plan(
    scenario: Scenario, starts: Plan, jobs: Sequence[str], wanted: int, *, anyway: bool = False
) -> dict[str, int]:
    """The plan with `jobs` shifted together, the first to the start nearest `wanted`.

    They keep to their windows, and unless `anyway` to every rule; or else they stay.
    """
    group = [scenario.job(name) for name in jobs]
    shifts = _shifts(scenario, starts, group)
    if not anyway:
        allowed = np.all([kept for _, kept in _rules(scenario, starts, group, shifts)], axis=0)
        shifts = shifts[allowed | (shifts == 0)]
    shift = int(shifts[np.abs(starts[jobs[0]] + shifts - wanted).argmin()])
    return {**starts, **{name: starts[name] + shift for name in jobs}}


def best_start(options: list[StartOption], present: int) -> StartOption | None:
    """The start with most flow that breaks no rule; among equals, the nearest to `present`."""
    allowed = [option for option in options if not option.breaks]
    return min(allowed, key=lambda o: (-o.total_flow, abs(o.start - present)), default=None)


def confirmed_gains(
    evaluator: Evaluator, starts: Plan, jobs: Sequence[str], options: Sequence[StartOption]
) -> dict[int, float]:
    """The exact gains of the first job's present start, and of a few that the estimator favours."""
    now = next(option for option in options if option.start == starts[jobs[0]])
    better = [o for o in options if not o.breaks and (now.breaks or o.total_flow > now.total_flow)]
    shifts, apart = [0], len(options) / 20  # neighbours are much alike
    while len(shifts) <= _MOST_CONFIRMED and (best := best_start(better, now.start)):
        shifts.append(best.start - now.start)
        better = [option for option in better if abs(option.start - best.start) > apart]
    if len(shifts) == 1:
        return {now.start: 0.0}
    totals = _totals(evaluator, *_shifting(evaluator, starts, jobs), ints(shifts))
    gains = evaluator.network.to_user(totals - totals[0]).tolist()
    return {now.start + shift: gain for shift, gain in zip(shifts, gains, strict=True)}


def _shifting(evaluator: Evaluator, starts: Plan, jobs: Sequence[str]) -> tuple[Ints, Flags]:
    return evaluator.indexed(starts), np.isin([job.name for job in evaluator.scenario.jobs], jobs)


def _totals(evaluator: Evaluator, plan: Ints, moving: Flags, shifts: Ints) -> Floats:
    """The scaled total for each shift of the moving jobs. One of the shifts must be 0."""
    with evaluator.live_plan() as live:
        if moving.sum() > 1:
            totals = np.array([live.total(plan + shift * moving) for shift in shifts])
        else:
            live.total(plan)
            totals = live.totals_with(np.full(len(shifts), moving.argmax()), plan[moving] + shifts)
    present = totals[shifts == 0]  # rounding must not pass for a gain
    return np.where(np.abs(totals - present) > total_tolerance(evaluator), totals, present)


def _shifts(scenario: Scenario, starts: Plan, group: Sequence[Job]) -> Ints:
    least = max(job.earliest_start - starts[job.name] for job in group)
    most = min(last_start(scenario, job) - starts[job.name] for job in group)
    return np.union1d(np.arange(least, most + 1), [0])


def _rules(
    scenario: Scenario, starts: Plan, group: Sequence[Job], shifts: Ints
) -> Iterator[tuple[str, Flags]]:
    """What each rule asks of the first job, and which shifts keep it."""
    names = {job.name for job in group}
    for job, rule, kept in (
        *_own_rules(scenario, starts, group, shifts),
        *_ties(scenario, starts, names, shifts),
    ):
        yield (rule if job == group[0].name else f"takes along '{job}', which {rule}"), kept
    if (cap := scenario.max_moves) is not None:
        others = len(set(moved_jobs(scenario, starts)) - names)
        own = np.sum([starts[job.name] + shifts != job.current_start for job in group], axis=0)
        yield f"cannot move, as at most {cap} jobs may", own <= max(0, cap - others)


def _own_rules(
    scenario: Scenario, starts: Plan, group: Sequence[Job], shifts: Ints
) -> Iterator[_JobRule]:
    for job in group:
        options = starts[job.name] + shifts
        if not is_frozen(scenario, job):
            inside = (job.earliest_start <= options) & (options <= last_start(scenario, job))
            yield job.name, describe_start_rule(scenario, job, "window"), inside
        for rule, kept in start_rules(scenario, job, options):
            yield job.name, describe_start_rule(scenario, job, rule), kept


def _ties(
    scenario: Scenario, starts: Plan, names: Collection[str], shifts: Ints
) -> Iterator[_JobRule]:
    """The links of the named jobs, and then their limits on jobs at once."""
    book, jobs = RuleBook(scenario), scenario.jobs
    plan = ints(starts[job.name] - 1 for job in jobs)
    group = np.flatnonzero([job.name in names for job in jobs])
    members, ties, broken = book.empty_placement().breaches(plan, group, shifts)
    for row in np.lexsort((ties, ties < len(book.limits))):
        name, tie, kept = jobs[members[row]].name, ties[row], ~broken[row]
        if tie < len(book.limits):
            limit = book.limits[tie]
            yield name, _FULL[limit.rule].format(name=limit.name, most=limit.most), kept
            continue
        later, link = book.links[tie - len(book.limits)]
        if later.name == name:
            yield name, describe_link(scenario, link), kept
        elif later.name not in names:  # otherwise the later job reports it
            yield name, _holding_up(scenario, later, link), kept


def _holding_up(scenario: Scenario, later: Job, link: Link) -> str:
    if isinstance(link, Gap):
        gap = formatting.length(scenario, abs(link.lag))
        limit = f"at most {gap} after" if link.is_most else f"at least {gap} before"
        return f"must start {limit} '{later.name}'"
    if link == Link(link.job):
        return f"must finish before '{later.name}'"
    return f"would hold up '{later.name}', which {describe_link(scenario, link)}"
