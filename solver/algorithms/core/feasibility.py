"""A plan that keeps the rules when the current one does not, or the reason that none exists."""

from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.algorithms.core.rules import Rules
from solver.algorithms.core.run import Run
from solver.algorithms.core.schedule_model import ScheduleModel
from solver.backends.interface import Deadline, Model, OutOfTime, Search
from solver.flow.arrays import Ints, ints
from solver.model import Job, Link, Scenario, Violation
from solver.model.formatting import length
from solver.model.negotiation import circulated_start, is_held
from solver.model.rules import (
    describe_link,
    describe_start_rule,
    is_frozen,
    last_start,
    quote_names,
    start_rules,
)
from solver.model.series import Gap

_FIRST_JOBS = 20  # in the first set that is rescheduled
_ANY_PLAN = 0.5  # the share of spare moves where the search for flow is still to come
_DEAREST = 4.0  # times the usual cost. Greater weights would make the search for any plan slow.
_EXAMPLES = 5  # of the rules that force moves, in a conflict
_MOST_JOBS = 2000  # that `overdue_jobs` adds up from each start, so that it is not quadratic


def find_plain_conflict(run: Run) -> None:
    """Look for jobs with no start, more forced moves than allowed, and an overworked resource."""
    scenario = run.problem.scenario
    run.conflict = tuple(
        violation
        for job, starts in zip(scenario.jobs, run.problem.starts, strict=True)
        if not len(starts)
        for violation in _own_rules(scenario, job)
    )
    if not run.conflict and run.problem.capped:
        run.conflict = too_many_forced_moves(run.problem)
    if not run.conflict and (jobs := overdue_jobs(run.problem, run.deadline)):
        _explain(run, jobs)


def find_plan_or_conflict(run: Run) -> None:
    """Begin from the circulated plan, which is the current one until a proposal is sent."""
    plan, jobs = reschedule(run, run.problem.costs.sent, _ANY_PLAN)
    if plan is None:
        _explain(run, jobs)
    else:
        run.offer(plan)


def reschedule(run: Run, base: Ints, spare_moves: float) -> tuple[Ints | None, list[int]]:
    """Reschedule a growing set of jobs, leaving the rest as in `base`, until nothing clashes.

    Gives the plan and the set. If the set cannot be scheduled even alone, no plan exists, and the
    reason lies within it. The share `spare_moves` of the set may move with no need.
    """
    problem, plan = run.problem, base
    # A cap counts the moves of all jobs, so none may stay moved outside the set.
    jobs = np.flatnonzero((base != problem.rules.current) & problem.capped).tolist()
    while not problem.keeps_rules(plan):
        troubled = problem.misplaced(plan) | problem.clashing(plan)
        troubled[jobs] = False
        # The set at most doubles, earliest first, so that a conflict is met while it is small.
        newcomers = sorted(np.flatnonzero(troubled).tolist(), key=lambda job: problem.opens[job])
        jobs += _with_neighbours(problem.scenario, newcomers[: max(_FIRST_JOBS, len(jobs))], jobs)
        placed = _schedule(run, jobs, problem.rules, base, spare_moves)
        if placed is None:
            return None, jobs
        plan = placed
    return plan, jobs


def _with_neighbours(scenario: Scenario, newcomers: list[int], taken: list[int]) -> list[int]:
    """Add occurrences near the newcomers, so that the part taken of a series doubles.

    Tight gaps pass a clash on to the next occurrence, which would take a round for each.
    """
    if not scenario.series:
        return newcomers
    index = {job.name: i for i, job in enumerate(scenario.jobs)}
    found = dict.fromkeys(newcomers)
    for occurrences in scenario.occurrences.values():
        jobs = ints(index[job.name] for job in occurrences.values())
        is_taken, near = np.isin(jobs, taken), np.zeros(len(jobs), np.bool_)
        reach = int(is_taken.sum())
        for place in np.flatnonzero(np.isin(jobs, newcomers)):
            near[max(0, place - reach) : place + reach + 1] = True
        found |= dict.fromkeys(jobs[near & ~is_taken].tolist())
    return list(found)


def _schedule(
    run: Run, jobs: Sequence[int], rules: Rules, base: Ints, spare_moves: float | None = None
) -> Ints | None:
    """`base` with these jobs placed to keep the rules among them, if they can be."""
    problem, model = run.problem, Model()
    starts = {job: problem.starts[job] for job in jobs}
    if not run.can_build(2 * sum(map(len, starts.values()))):
        raise OutOfTime
    schedule = ScheduleModel(model, starts, problem.duration, run.deadline)
    schedule.add_rules(rules)
    if spare_moves is not None:
        _prefer(schedule, problem, base)
    gap = max(0.5, len(jobs) * (spare_moves or 0))
    outcome = run.settings.backend.search(model, Search(run.deadline, gap=gap))
    if outcome.values is not None:
        return schedule.read(outcome.values, base)
    if outcome.finished:
        return None
    raise OutOfTime


def _prefer(schedule: ScheduleModel, problem: Problem, base: Ints) -> None:
    """Reward each job for staying as in `base`. If it cannot, a cheap start is next best."""
    amounts = np.concatenate((problem.costs.move, problem.costs.change))
    usual = np.median(amounts[amounts > 0]) if problem.costs.any else 1.0
    for job in schedule.starts:
        choice = problem.starts[job]
        prices = np.minimum(problem.costs.at(job, choice) / usual, _DEAREST)
        schedule.reward(job, np.where(choice == base[job], 1.0, -prices))


def _explain(run: Run, jobs: list[int]) -> None:
    """Shrink a conflict, publishing each smaller one in case time runs out."""
    problem = run.problem
    rules = problem.rules
    run.conflict = tuple(_describe(problem, jobs, rules))
    book = problem.rule_book
    links = sorted({_kind_of(link) for _, link in book.links})
    for kind in dict.fromkeys(("max_moves", *(limit.rule for limit in book.limits), *links)):
        relaxed = _without(problem, rules, kind)
        if _schedule(run, jobs, relaxed, rules.current) is None:
            rules = relaxed
    jobs = sorted(jobs, key=lambda job: (rules.resources_of(job), problem.opens[job]))
    batch = len(jobs)
    while batch > 1:
        batch, first = (batch + 1) // 2, 0
        while first < len(jobs):
            rest = jobs[:first] + jobs[first + batch :]
            if _schedule(run, rest, rules, rules.current) is None:
                jobs = rest
            else:
                first += batch
        run.conflict = tuple(_describe(problem, jobs, rules))
    run.conflict = tuple(_describe(problem, jobs, rules))


def _without(problem: Problem, rules: Rules, kind: str) -> Rules:
    """The rules, with those of one kind made too loose to bind."""
    plenty = len(rules.current)
    if kind == "max_moves":
        return replace(rules, max_moves=plenty)
    gaps, supply = rules.gap.copy(), rules.supply.copy()
    gaps[[_kind_of(link) == kind for _, link in problem.rule_book.links]] = -2 * problem.horizon
    supply[[limit.rule == kind for limit in problem.rule_book.limits]] = plenty
    return replace(rules, gap=gaps, supply=supply)


def _kind_of(link: Link) -> str:
    if not isinstance(link, Gap):
        return "after"
    return "most gap" if link.is_most else "least gap"


def _describe(problem: Problem, jobs: list[int], rules: Rules) -> Iterator[Violation]:
    scenario = problem.scenario
    records = {scenario.jobs[job].name: scenario.jobs[job] for job in sorted(jobs)}
    for limit, supply in zip(problem.rule_book.limits, rules.supply, strict=True):
        members = tuple(job.name for job in limit.jobs if job.name in records)
        if len(members) > supply:
            yield Violation(limit.rule, members, f"{limit}, and must do {quote_names(members)}")
    unlifted = (problem.rule_book.links[i] for i in np.flatnonzero(rules.gap == problem.rules.gap))
    links = [(job, link) for job, link in unlifted if job.name in records and link.job in records]
    yield from (_link_rule(scenario, job, link) for job, link in links if not isinstance(link, Gap))
    gaps = list(_gap_rules(scenario, links))
    yield from gaps
    if rules.max_moves < len(jobs):
        message = f"at most {rules.max_moves} of {quote_names(tuple(records))} may move"
        yield Violation("max_moves", tuple(records), message)
    # The windows along a series are all alike, and would hide the rules at its ends.
    inner, alike = {name for rule in gaps for name in rule.jobs[1:-1]}, []
    for job in records.values():
        own = list(_own_rules(scenario, job))
        if job.name in inner and [rule.rule for rule in own] == ["window"]:
            alike += own
        else:
            yield from own
    if len(alike) > 1:
        names = tuple(rule.jobs[0] for rule in alike)
        alike = [Violation("window", names, f"{quote_names(names)} must keep to their windows")]
    yield from alike


def _gap_rules(scenario: Scenario, links: list[tuple[Job, Link]]) -> Iterator[Violation]:
    """The gaps among these links. Those that are alike and follow each other are told as one."""
    runs: list[tuple[Job, Gap, list[str]]] = []
    ending_in: dict[tuple[str, bool, int], list[str]] = {}
    for job, link in links:
        if isinstance(link, Gap):
            first, then = (job.name, link.job) if link.is_most else (link.job, job.name)
            names = ending_in.pop((first, link.is_most, link.lag), [first])
            runs += [(job, link, names)] * (len(names) == 1)
            names.append(then)
            ending_in[then, link.is_most, link.lag] = names
    for job, link, names in runs:
        if len(names) == 2:
            yield _link_rule(scenario, job, link)
        else:
            gap = f"{'most' if link.is_most else 'least'} {length(scenario, abs(link.lag))}"
            message = f"'{names[0]}' to '{names[-1]}' must have at {gap} from one start to the next"
            yield Violation("gap", tuple(names), message)


def _link_rule(scenario: Scenario, job: Job, link: Link) -> Violation:
    rule = "gap" if isinstance(link, Gap) else "after"
    return Violation(rule, (link.job, job.name), f"'{job.name}' {describe_link(scenario, link)}")


def _rules_against(scenario: Scenario, job: Job, starts: Ints) -> Iterator[str]:
    """The job's own rules, its window aside, that forbid any of these starts."""
    return (rule for rule, kept in start_rules(scenario, job, starts) if not kept.all())


def _own_rules(scenario: Scenario, job: Job) -> Iterator[Violation]:
    """The rules that narrow where this job starts."""
    window = np.arange(job.earliest_start, last_start(scenario, job) + 1)
    if is_held(scenario, job):  # it has one start, so only what forbids that is of interest
        start = circulated_start(scenario, job)
        rules = ["answer", *_rules_against(scenario, job, np.array([start]))]
        fixed = is_frozen(scenario, job) or start in window
    else:
        rules = list(_rules_against(scenario, job, window))
        fixed = is_frozen(scenario, job) or (job.pinned and job.current_start in window)
    if not (fixed and rules):
        rules.insert(0, "window")
    for rule in rules:
        asked = describe_start_rule(scenario, job, rule)
        length = scenario.describe_length(job.duration)
        yield Violation(rule, (job.name,), f"'{job.name}' ({length}) {asked}")


def too_many_forced_moves(problem: Problem) -> tuple[Violation, ...]:
    """The conflict, if more jobs must move than may: their count, and a few of the causes."""
    causes, most = list(_causes(problem)), problem.rules.max_moves
    if (forced := sum(moves for moves, _ in causes)) <= most:
        return ()
    names = tuple(name for _, rule in causes for name in rule.jobs)
    why, way_out = "to keep the rules", "ease the rules that they now break"
    if agreed := sum(rule.rule == "answer" for _, rule in causes):
        why = "as agreed" if agreed == forced else f"{why} ({agreed:,} of them as agreed)"
        way_out = "take back an agreed move"
    message = (
        f"at least {forced:,} job{'s' * (forced > 1)} must move {why}, "
        f"but at most {most:,} may. Allow more moves, or {way_out}"
    )
    return Violation("max_moves", names, message), *(rule for _, rule in causes[:_EXAMPLES])


def _causes(problem: Problem) -> Iterator[tuple[int, Violation]]:
    """Rules that the current plan breaks, each with the fewest moves that could mend it.

    No job is named twice, so no move is counted twice.
    """
    scenario, rules, jobs = problem.scenario, problem.rules, problem.scenario.jobs
    counted = problem.misplaced(rules.current)
    for job in np.flatnonzero(counted):
        yield 1, _why_it_must_move(scenario, jobs[job])
    for limit, users in zip(problem.rule_book.limits, problem.rule_book.users, strict=True):
        others = users[~counted[users]]
        moves, crowded = _overflow(rules.current[others], problem.duration[others], limit.most)
        if moves:
            counted[others[crowded]] = True
            names = tuple(jobs[job].name for job in others[crowded])
            message = f"{limit}, which the current starts of {quote_names(names)} exceed"
            yield moves, Violation(limit.rule, names, message)
    for i in np.flatnonzero(rules.current[rules.earlier] + rules.gap > rules.current[rules.later]):
        if not counted[pair := [rules.earlier[i], rules.later[i]]].any():
            counted[pair] = True
            yield 1, _link_rule(scenario, *problem.rule_book.links[i])


def _why_it_must_move(scenario: Scenario, job: Job) -> Violation:
    rule = next(_rules_against(scenario, job, np.array([job.current_start])), "window")
    asked = describe_start_rule(scenario, job, rule)
    planned = scenario.describe_start(job.current_start)
    return Violation(rule, (job.name,), f"'{job.name}' {asked}, but is planned for {planned}")


def _overflow(starts: Ints, durations: Ints, most: int) -> tuple[int, list[int]]:
    """The fewest jobs to take away so that `most` run at once, and the jobs that crowd each other.

    Whenever one too many is running, the one that ends last is the best to take away.
    """
    ends, taken = (starts + durations).tolist(), 0
    running: list[tuple[int, int]] = []
    unmarked: set[int] = set()
    crowded: list[int] = []
    for job in np.argsort(starts, kind="stable").tolist():
        over = bisect_right(running, (starts[job], len(ends)))
        unmarked.difference_update(other for _, other in running[:over])
        del running[:over]
        insort(running, (ends[job], job))
        unmarked.add(job)
        if len(running) > most:
            running.pop()
            taken += 1
            crowded += unmarked
            unmarked.clear()
    return taken, sorted(crowded)


def overdue_jobs(problem: Problem, deadline: Deadline) -> list[int]:
    """The fewest jobs of one resource whose work cannot fit in their windows; else none.

    For example, a crew of one has three 4-day jobs due within 10 days. A MIP may search for hours
    before it sees what this sum shows at once.
    """
    found = (
        jobs
        for users, limit in zip(problem.rule_book.users, problem.rule_book.limits, strict=True)
        for jobs in _overloads(problem, users, limit.most, deadline)
    )
    return min(found, key=len, default=[])


def _overloads(problem: Problem, jobs: Ints, limit: int, deadline: Deadline) -> Iterator[list[int]]:
    jobs = jobs[np.argsort(problem.opens[jobs], kind="stable")]
    begins, firsts = np.unique(problem.opens[jobs], return_index=True)
    for begin, first in deadline.watch(zip(begins, firsts, strict=True)):
        due = jobs[first : first + _MOST_JOBS]
        due = due[np.argsort(problem.closes[due], kind="stable")]
        room = limit * (problem.closes[due] - begin)
        if len(late := np.flatnonzero(np.cumsum(problem.duration[due]) > room)):
            due = due[: late[0] + 1]
            longest = due[np.argsort(-problem.duration[due], kind="stable")]
            fitting = np.searchsorted(np.cumsum(problem.duration[longest]), room[late[0]], "right")
            yield longest[: fitting + 1].tolist()
