"""The rules between jobs, as arrays, and the one kernel that says which starts break them.

A *tie* is one such rule: a limit on jobs at once, here called a resource, or a link. Every search,
the check on every plan offered, and the Gantt chart's offers all ask `add_breaches` about ties.
A job's own rules need no kernel: they only decide its allowed starts.
"""

from collections.abc import Iterator

import numpy as np

from solver.flow.arrays import CountTable, FlagTable, Floats, Ints, ints, offsets, spans
from solver.jit import Struct, inner_kernel, kernel, unsigned
from solver.model import Scenario
from solver.model.job_limits import job_limits
from solver.model.rules import start_gap

OUT = -1  # the start of a job that is not in the plan


class Rules(Struct):
    """Ties are numbered with the resources first: link i is tie len(supply) + i."""

    duration: Ints  # of each job
    ties: Ints  # each job's in turn: the resources of which it takes one unit, then its links
    tie_first: Ints  # where each job's part of `ties` begins
    link_first: Ints  # and where its links begin
    supply: Ints  # of each resource
    earlier: Ints  # job later[i] starts gap[i] periods after job earlier[i] does, or more
    later: Ints
    gap: Ints
    current: Ints  # the start from which each job counts as moved
    max_moves: int

    def resources_of(self, job: int) -> list[int]:
        return self.ties[self.tie_first[job] : self.link_first[job]].tolist()


class Placement(Struct):
    """A plan, with the counts that the rules need. For one thread at a time."""

    rules: Rules
    starts: Ints
    load: CountTable  # [resource, period]: the units in use
    moved: Ints  # one number: the jobs away from their current start
    periods: Ints  # 0, 1, 2 and so on
    full_before: Floats  # scratch, by period
    cost: Floats  # scratch: one number

    def breaches(self, plan: Ints, jobs: Ints, shifts: Ints) -> tuple[Ints, Ints, FlagTable]:
        """Which ties these jobs would break, if they all shifted alike from their starts in `plan`.

        Gives a row for each tie of each job: the job, the tie, and a flag for each shift.
        """
        first = self.rules.tie_first
        counts = first[jobs + 1] - first[jobs]
        broken = np.zeros((counts.sum(), len(shifts)), np.bool_)
        if broken.size:
            ends = plan[jobs] + self.rules.duration[jobs]
            if ends.max() + shifts.max() > len(self.periods):  # kernels check no index
                raise ValueError("a job starts after the horizon")
            _find_breaches(self, np.ascontiguousarray(plan), jobs, shifts, broken)
        return jobs.repeat(counts), self.rules.ties[spans(first[jobs], counts)], broken


class RuleBook:
    """A scenario's `rules`, and the limit or link that each tie stands for."""

    def __init__(self, scenario: Scenario) -> None:
        jobs, self._horizon = scenario.jobs, scenario.horizon
        index = {job.name: i for i, job in enumerate(jobs)}
        # A limit that its jobs could never exceed is left out.
        self.limits = [limit for limit in job_limits(scenario) if limit.most < len(limit.jobs)]
        self.users = [ints(index[job.name] for job in limit.jobs) for limit in self.limits]
        self.links = scenario.links
        earlier = ints(index[link.job] for _, link in self.links)
        later = ints(index[job.name] for job, _ in self.links)
        resources = np.repeat(np.arange(len(self.users)), ints(map(len, self.users)))
        links = len(self.users) + np.arange(len(self.links))
        owners = np.concatenate([*self.users, earlier, later])
        tie_first = offsets(np.bincount(owners, minlength=len(jobs)))
        cap = len(jobs) if scenario.max_moves is None else int(scenario.max_moves)
        self.rules = Rules(
            duration=ints(job.duration for job in jobs),
            ties=np.concatenate((resources, links, links))[np.argsort(owners, kind="stable")],
            tie_first=tie_first,
            link_first=tie_first[:-1] + np.bincount(owners[: len(resources)], minlength=len(jobs)),
            supply=ints(limit.most for limit in self.limits),
            earlier=earlier,
            later=later,
            gap=ints(start_gap(scenario, job, link) for job, link in self.links),
            current=ints(job.current_start - 1 for job in jobs),
            max_moves=min(len(jobs), cap),
        )

    def empty_placement(self) -> Placement:
        """One with no job in it yet, and room for a job that runs past the horizon's end."""
        rules = self.rules
        width = self._horizon + int(rules.duration.max(initial=0)) + 1
        return Placement(
            rules,
            starts=np.full(len(rules.current), OUT, np.int64),
            load=np.zeros((len(rules.supply), width), np.int32),
            moved=np.zeros(1, np.int64),
            periods=np.arange(width),
            full_before=np.zeros(width + 1),
            cost=np.zeros(1),
        )

    def in_the_way(self, placement: Placement, plan: Ints, job: int) -> Iterator[int]:
        """The jobs that break a tie together with this one: by links first, then by resources."""
        return (other for _, others in self.broken_ties(placement, plan, job) for other in others)

    def broken_ties(
        self, placement: Placement, plan: Ints, job: int
    ) -> Iterator[tuple[int, list[int]]]:
        """Each breach that this job has a part in: the tie, and the jobs that break it."""
        rules, resources = self.rules, len(self.users)
        if rules.tie_first[job] == rules.tie_first[job + 1]:
            return
        _, ties, broken = placement.breaches(plan, ints([job]), ints([0]))
        ties = np.sort(ties[broken[:, 0]])
        for link in ties[ties >= resources] - resources:
            yield resources + link, [int(rules.earlier[link] + rules.later[link]) - job]
        for resource in ties[ties < resources]:
            users = self.users[resource]
            begin, end = plan[users], plan[users] + rules.duration[users]
            during = begin[(begin >= plan[job]) & (begin < plan[job] + rules.duration[job])]
            for moment in during[placement.load[resource, during] > rules.supply[resource]]:
                yield resource, users[(begin <= moment) & (moment < end)].tolist()


@inner_kernel
def occupy(placement: Placement, job: int, start: int, change: int) -> None:
    """Count the job in at this start (`change` 1), or out (-1). The caller sets `starts`."""
    rules = placement.rules
    if start != OUT:
        placement.moved[0] += change * (start != rules.current[job])
        for resource in rules.ties[rules.tie_first[job] : rules.link_first[job]]:
            load = placement.load[resource, start : start + rules.duration[job]]
            for period in range(len(load)):
                load[period] += change


@inner_kernel
def add_breaches(
    placement: Placement, job: int, first: int, end: int, starts: Ints, weight: float, costs: Floats
) -> None:
    """For each of these ascending starts, add `weight` for each period by which a tie would break.

    That is a period in which a resource is already full, or by which a linked job would start too
    soon. The job must be counted out, and the ties are its own, `rules.ties[first:end]`.
    """
    rules, full_before, opens = placement.rules, placement.full_before, starts[0]
    duration = rules.duration[job]
    for entry in range(first, end):
        tie = rules.ties[entry]
        if entry < rules.link_first[job]:
            load, supply, full = placement.load[tie, opens:], rules.supply[tie], 0
            for i in range(starts[len(starts) - 1] + duration - opens):
                full += load[i] >= supply
                full_before[i + 1] = full
            for i in range(len(starts)):
                begin = unsigned(starts[i] - opens)
                costs[i] += weight * (full_before[begin + unsigned(duration)] - full_before[begin])
        else:
            link = tie - len(rules.supply)
            waits, gap = job == rules.later[link], rules.gap[link]
            other = placement.starts[rules.earlier[link] if waits else rules.later[link]]
            for i in range(len(starts) if other != OUT else 0):
                too_soon = gap + (other - starts[i] if waits else starts[i] - other)
                costs[i] += weight * max(0, too_soon)


@inner_kernel
def _would_clash(placement: Placement, job: int, first: int, end: int, start: int) -> bool:
    """Whether `add_breaches` finds any at this one start."""
    cost = placement.cost
    cost[0] = 0.0
    add_breaches(placement, job, first, end, placement.periods[start : start + 1], 1.0, cost)
    return cost[0] > 0


@inner_kernel
def keeps_rules(placement: Placement, jobs: Ints) -> bool:
    """Whether these jobs, which are in the plan, keep their ties, and the plan its cap on moves."""
    rules, kept = placement.rules, placement.moved[0] <= placement.rules.max_moves
    for job in jobs:
        start, first, end = placement.starts[job], rules.tie_first[job], rules.tie_first[job + 1]
        if kept and first < end:
            occupy(placement, job, start, -1)
            kept = not _would_clash(placement, job, first, end, start)
            occupy(placement, job, start, 1)
    return kept


@inner_kernel
def _put(placement: Placement, job: int, start: int) -> None:
    if start != placement.starts[job]:
        occupy(placement, job, placement.starts[job], -1)
        placement.starts[job] = max(OUT, start)
        occupy(placement, job, placement.starts[job], 1)


@kernel
def _find_breaches(
    placement: Placement, plan: Ints, jobs: Ints, shifts: Ints, broken: FlagTable
) -> None:
    tie_first, starts = placement.rules.tie_first, placement.starts
    for job in range(len(plan)):
        _put(placement, job, plan[job])
    for column in range(len(shifts)):
        row = 0
        for job in jobs:
            _put(placement, job, plan[job] + shifts[column])
        for job in jobs:
            occupy(placement, job, starts[job], -1)
            for i in range(tie_first[job], tie_first[job + 1]):
                if starts[job] != OUT:
                    broken[row, column] = _would_clash(placement, job, i, i + 1, starts[job])
                row += 1
            occupy(placement, job, starts[job], 1)
