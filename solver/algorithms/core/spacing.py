"""The cheapest starts for consecutive occurrences of a series, among those that keep its gaps.

Tight gaps leave one occurrence no room to move alone, and equal gaps none at all. So a search takes
a *stretch* of occurrences out, prices each one's starts, and has them all placed at once here.
"""

import numpy as np

from solver.algorithms.core.problem import Problem
from solver.flow.arrays import Flags, Floats, Ints, offsets
from solver.jit import Struct, inner_kernel, optional_kernel
from solver.model.series import Gap

NONE = -1  # in place of a job


class Spacing(Struct):
    """The gaps of every series, and room to place one stretch. For one thread at a time."""

    firsts: Ints  # the first job of each series that has gaps
    previous: Ints  # by job: the occurrence that a gap ties it to, or NONE
    following: Ints
    least: Ints  # by job: the gap to the following one
    most: Ints
    rigid: Flags  # by job: whether it is in a campaign, whose gaps are equal
    start_first: Ints  # as in `Problem`
    allowed: Ints
    cost_first: Ints  # where each job's part of the next three begins
    costs: Floats  # of each start of the stretch's jobs; infinite where one is forbidden
    leanings: Floats  # the part of each cost that only steers the choice
    totals: Floats  # scratch: the least cost of the stretch so far, with a job at that start
    queue: Ints  # scratch
    jobs: Ints  # the stretch
    former: Ints  # by place in the stretch: where the job was
    choice: Ints  # likewise: which of its starts is the cheapest
    free: Flags  # scratch, by job

    def series_from(self, job: int) -> Ints:
        """This occurrence, and those that follow it."""
        jobs = [job]
        while (job := self.following[job]) != NONE:
            jobs.append(job)
        return np.array(jobs)


def new_spacing(problem: Problem) -> Spacing:
    rules, count = problem.rules, len(problem.duration)
    previous, following = np.full((2, count), NONE)
    least, most = np.full(count, -problem.horizon), np.full(count, problem.horizon)
    for i, (_, link) in enumerate(problem.rule_book.links if problem.scenario.series else ()):
        if isinstance(link, Gap):
            job, then = rules.earlier[i], rules.later[i]
            if link.is_most:
                job, then = then, job
                most[job] = -rules.gap[i]
            else:
                least[job] = rules.gap[i]
            following[job], previous[then] = then, job
    rigid = least == most
    rigid[following[rigid]] = True
    counts = np.diff(problem.start_first) * ((previous != NONE) | (following != NONE))
    return Spacing(
        firsts=np.flatnonzero((previous == NONE) & (following != NONE)),
        previous=previous,
        following=following,
        least=least,
        most=most,
        rigid=rigid,
        start_first=problem.start_first,
        allowed=problem.all_starts,
        cost_first=offsets(counts),
        costs=np.zeros(counts.sum()),
        leanings=np.zeros(counts.sum()),
        totals=np.zeros(counts.sum()),
        queue=np.zeros(counts.max(initial=0), np.int64),
        jobs=np.zeros(count, np.int64),
        former=np.zeros(count, np.int64),
        choice=np.zeros(count, np.int64),
        free=np.zeros(count, np.bool_),
    )


@inner_kernel
def start_at(spacing: Spacing, job: int, index: int) -> int:
    return int(spacing.allowed[spacing.start_first[job] + index])


@inner_kernel
def gather(spacing: Spacing, job: int, longest: int) -> int:
    """Make the stretch of `free` jobs from this one on, and count it. A campaign is never cut."""
    count = 0
    while job != NONE and spacing.free[job] and (count < longest or spacing.rigid[job]):
        spacing.jobs[count], spacing.free[job] = job, False
        job, count = spacing.following[job], count + 1
    return count


@optional_kernel
def respace(spacing: Spacing, count: int) -> bool:
    """`choose_starts`, for a caller in Python. Scenarios with no series never compile either."""
    return choose_starts(spacing, count)


@inner_kernel
def choose_starts(spacing: Spacing, count: int) -> bool:
    """Fill `choice` for the stretch, by dynamic programming. Says whether any keeps the gaps."""
    totals, first = spacing.totals, spacing.cost_first
    for i in range(first[spacing.jobs[0]], first[spacing.jobs[0] + 1]):
        totals[i] = spacing.costs[i]
    for job in spacing.jobs[: count - 1]:
        _extend(spacing, job)
    after = 0
    for place in range(count - 1, -1, -1):
        job, best = spacing.jobs[place], np.inf
        starts = spacing.allowed[spacing.start_first[job] : spacing.start_first[job + 1]]
        for i in range(len(starts)):
            fits = (
                place == count - 1 or spacing.least[job] <= after - starts[i] <= spacing.most[job]
            )
            if fits and totals[first[job] + i] < best:
                best, spacing.choice[place] = totals[first[job] + i], i
        if best == np.inf:
            return False
        after = starts[spacing.choice[place]]
    return True


@inner_kernel
def _extend(spacing: Spacing, job: int) -> None:
    """From the job's `totals`, those of the following one: a minimum over a sliding window."""
    then, queue, first = spacing.following[job], spacing.queue, spacing.cost_first
    earlier = spacing.allowed[spacing.start_first[job] : spacing.start_first[job + 1]]
    later = spacing.allowed[spacing.start_first[then] : spacing.start_first[then + 1]]
    known, found = spacing.totals[first[job] :], spacing.totals[first[then] :]
    costs, head, tail, seen = spacing.costs[first[then] :], 0, 0, 0
    for i in range(len(later)):
        while seen < len(earlier) and earlier[seen] + spacing.least[job] <= later[i]:
            while head < tail and known[queue[tail - 1]] >= known[seen]:
                tail -= 1
            queue[tail], tail, seen = seen, tail + 1, seen + 1
        while head < tail and earlier[queue[head]] + spacing.most[job] < later[i]:
            head += 1
        found[i] = costs[i] + known[queue[head]] if head < tail else np.inf
