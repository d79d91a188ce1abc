"""A plan that keeps the rules when the current one does not, or the reason that none exists."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.algorithms.core.problem import Rules
from solver.algorithms.core.run import Run
from solver.algorithms.core.schedule_model import ScheduleModel
from solver.algorithms.core.workload import overdue_jobs
from solver.backends.interface import Model, OutOfTime, Search
from solver.flow.arrays import Ints
from solver.model import Job, Scenario, Violation
from solver.model.rules import describe_start_rule, is_frozen, last_start, quote_names, start_rules

_FIRST_JOBS = 20


def find_plain_conflict(run: Run) -> None:
    """Look for jobs whose own rules leave them no start, and for a crew with too much to do."""
    scenario = run.problem.scenario
    run.conflict = tuple(
        violation
        for job, starts in zip(scenario.jobs, run.problem.starts, strict=True)
        if not len(starts)
        for violation in _own_rules(scenario, job)
    )
    if not run.conflict and (jobs := overdue_jobs(run.problem, run.deadline)):
        _explain(run, jobs)


def find_plan_or_conflict(run: Run) -> None:
    """Reschedule a growing set of jobs, leaving the rest as planned, until nothing clashes.

    If some set cannot be scheduled even alone, no plan exists, and the reason lies within it.
    """
    problem = run.problem
    jobs: list[int] = []
    plan: Ints | None = problem.rules.current
    while plan is not None:
        troubled = problem.misplaced(plan) | problem.clashing(plan)
        troubled[jobs] = False
        if not troubled.any():
            run.offer(plan)
            return
        # The set at most doubles, earliest first, so that a conflict is met while it is small.
        newcomers = sorted(np.flatnonzero(troubled).tolist(), key=lambda job: problem.opens[job])
        jobs += newcomers[: max(_FIRST_JOBS, len(jobs))]
        plan = _schedule(run, jobs, problem.rules, few_moves=True)
    _explain(run, jobs)


def _schedule(run: Run, jobs: Sequence[int], rules: Rules, few_moves: bool = False) -> Ints | None:
    """The current plan with these jobs placed to keep the rules among them, if they can be."""
    problem, model = run.problem, Model()
    starts = {job: problem.starts[job] for job in jobs}
    if not run.can_build(2 * sum(map(len, starts.values()))):
        raise OutOfTime
    schedule = ScheduleModel(model, starts, problem.duration, run.deadline)
    schedule.add_rules(rules)
    if few_moves:
        for job, choice in starts.items():
            schedule.reward(job, (choice == rules.current[job]).astype(float))
    outcome = run.settings.backend.search(model, Search(run.deadline, gap=len(jobs) / 2))
    if outcome.values is not None:
        return schedule.read(outcome.values, rules.current)
    if outcome.finished:
        return None
    raise OutOfTime


def _explain(run: Run, jobs: list[int]) -> None:
    """Shrink a conflict, publishing each smaller one in case time runs out."""
    problem = run.problem
    rules = problem.rules
    run.conflict = tuple(_describe(problem.scenario, jobs, rules))
    for lifted in (
        {"max_moves": len(rules.current)},
        {"crew": np.full_like(rules.crew, -1)},
        {"earlier": rules.earlier[:0], "later": rules.later[:0]},
    ):
        relaxed = replace(rules, **lifted)
        if _schedule(run, jobs, relaxed) is None:
            rules = relaxed
    jobs = sorted(jobs, key=lambda job: (rules.crew[job], problem.opens[job]))
    batch = len(jobs)
    while batch > 1:
        batch, first = (batch + 1) // 2, 0
        while first < len(jobs):
            rest = jobs[:first] + jobs[first + batch :]
            if _schedule(run, rest, rules) is None:
                jobs = rest
            else:
                first += batch
        run.conflict = tuple(_describe(problem.scenario, jobs, rules))
    run.conflict = tuple(_describe(problem.scenario, jobs, rules))


def _describe(scenario: Scenario, jobs: list[int], rules: Rules) -> Iterator[Violation]:
    names = {job: scenario.jobs[job].name for job in sorted(jobs)}
    for index, (crew, limit) in enumerate(scenario.crew_limits.items()):
        members = tuple(name for job, name in names.items() if rules.crew[job] == index)
        if len(members) > limit:
            message = f"crew '{crew}' can do {limit} at once, and must do {quote_names(members)}"
            yield Violation("crew", members, message)
    for earlier, later in zip(rules.earlier.tolist(), rules.later.tolist(), strict=True):
        if earlier in names and later in names:
            message = f"'{names[later]}' must wait for '{names[earlier]}' to finish"
            yield Violation("after", (names[earlier], names[later]), message)
    if rules.max_moves < len(jobs):
        everyone = tuple(names.values())
        message = f"at most {rules.max_moves} of {quote_names(everyone)} may move"
        yield Violation("max_moves", everyone, message)
    for job in names:
        yield from _own_rules(scenario, scenario.jobs[job])


def _own_rules(scenario: Scenario, job: Job) -> Iterator[Violation]:
    """The rules that narrow where this job starts."""
    window = np.arange(job.earliest_start, last_start(scenario, job) + 1)
    rules = [rule for rule, kept in start_rules(scenario, job, window) if not kept.all()]
    held = is_frozen(scenario, job) or (job.pinned and job.current_start in window)
    if not (held and rules):
        rules.insert(0, "window")
    for rule in rules:
        asked = describe_start_rule(scenario, job, rule)
        length = scenario.describe_length(job.duration)
        yield Violation(rule, (job.name,), f"'{job.name}' ({length}) {asked}")
