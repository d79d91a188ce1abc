"""How cancelling some jobs changes the gain from cancelling another. Every figure is evaluated."""

import threading
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.analysis.intervals import OutageIntervals, total_tolerance
from solver.flow import Evaluator
from solver.flow.arrays import FloatTable, Ints
from solver.flow.network import Network
from solver.flow.program import NO_WORTH, through_time
from solver.flow.pseudoflow import minimum_cut


class _Cut:
    """The plan's minimum cut, with a row for each interval."""

    effort = 1

    def __init__(self, intervals: OutageIntervals) -> None:
        self._flow = flow = intervals.expanded_flow()
        self.closers, self.changed = flow.closers, flow.changed
        self._state: list[NDArray[Any]] = [flow.residual, flow.side, flow.excess, flow.value]

    def total(self) -> float:
        return minimum_cut(self._flow)

    def remember(self) -> None:
        self._before = [values.copy() for values in self._state]

    def go_back(self) -> Ints:
        """Return to what was remembered. Gives the rows whose flow or cut had changed."""
        pairs, rows = list(zip(self._state, self._before, strict=True)), len(self.changed) + 2
        changed = [np.flatnonzero(now != was) // (len(now) // rows) - 1 for now, was in pairs[:2]]
        self.changed[:] = False
        for now, was in pairs:
            now[:] = was
        return np.concatenate(changed)


class _Program:
    """The same for shared machines. Given its stock and that stock's worth, a row stands alone."""

    effort = 40  # an LP takes about so many times as long to mend as a cut

    def __init__(self, network: Network, intervals: OutageIntervals) -> None:
        self._network, self._firsts = network, intervals.edges[:-1]
        self.closers = intervals.closures(intervals.everything).T
        self.changed = np.zeros(len(self._firsts), np.bool_)
        self._program = through_time(network, intervals.edges, self.closers.T > 0)

    def total(self) -> float:
        rows, self.changed[:] = np.flatnonzero(self.changed), False
        self._program.open(self._network.left(self.closers.T[rows] > 0, self._firsts[rows]), rows)
        return self._program.solve()

    def remember(self) -> None:
        self._basis, self._before = self._program.basis(), self._piles()

    def go_back(self) -> Ints:
        rows, _ = np.nonzero(~np.isclose(self._piles(), self._before, NO_WORTH, NO_WORTH))
        self._program.start_from(self._basis)
        return np.append(rows, rows + 1)  # a row's closing stock is the next one's opening

    def _piles(self) -> FloatTable:
        program = self._program
        return np.hstack(
            (program.stock(program.values()), program.worth()[:, self._network.piles.node])
        )


class Interplay:
    """Jobs are indices and flows are scaled, as in `Network`. Several threads may share one."""

    def __init__(self, evaluator: Evaluator, intervals: OutageIntervals) -> None:
        self._network, self._intervals = evaluator.network, intervals
        self._tolerance = 4 * total_tolerance(evaluator)  # each figure is made of four totals
        is_shared = self._network.has_shared_machines
        self._plan = _Program(self._network, intervals) if is_shared else _Cut(intervals)
        self._cancelled: frozenset[int] = frozenset()
        self._totals = {self._cancelled: self._plan.total()}
        self._lock = threading.Lock()
        self.effort = 0  # so far, in minimum cuts mended

    def changes(self, job: int, when_alone: float) -> dict[tuple[int, ...], float]:
        """How much more the job costs once each other job is cancelled; those of 0 are left out.

        A job under two closures costs no more when either one goes. So where single jobs do not
        account for `when_alone`, the change once all the others are cancelled, a group is added.
        That search is the slow part, and a `when_alone` of 0 skips it.
        """
        with self._lock:
            near = self._neighbours(job)
            singles = {other: change for other in near if (change := self._change(job, [other]))}
            found: dict[tuple[int, ...], float] = {(k,): change for k, change in singles.items()}
            sign = 1 if when_alone > 0 else -1
            alike = {k: sign * change for k, change in singles.items() if sign * change > 0}
            if sum(alike.values()) < abs(when_alone) - self._tolerance:
                group = self._group(job, near, sign)
                if not alike.keys() >= set(group):
                    found[group] = self._change(job, group)
            return found

    def _group(self, job: int, near: list[int], sign: int) -> tuple[int, ...]:
        """Jobs whose cancelling moves this job's cost the way of `sign`, with none to spare."""
        group, others = set(near), len(self._intervals.first) - 1
        while (most := sign * self._change(job, group)) <= 0 and len(group) < others:
            group.update(self._nearest(job)[: 2 * len(group) + 1])
        size = len(group) + 1
        while len(group) < size:
            size = len(group)
            for other in sorted(group):
                if (change := sign * self._change(job, group - {other})) >= most - self._tolerance:
                    group.remove(other)
                    most = max(most, change)
        return tuple(sorted(group))

    def _nearest(self, job: int) -> list[int]:
        first, end = self._intervals.first, self._intervals.end
        order = np.argsort(np.maximum(first - end[job], first[job] - end), kind="stable")
        return order[order != job].tolist()

    def _neighbours(self, job: int) -> list[int]:
        first, end = self._reach
        near = np.flatnonzero((first < end[job]) & (first[job] < end))
        return near[near != job].tolist()

    @cached_property
    def _reach(self) -> tuple[Ints, Ints]:
        """The intervals in which cancelling each job changes the flow or the cut, and one more.

        Where two jobs' reaches do not meet, both changes can be made to the same flow. Their gains
        then add up, so neither job has any effect on the other's cost.
        """
        first, end = self._intervals.first.copy(), self._intervals.end.copy()
        if not self._network.has_piles:
            return first, end
        self._plan.remember()
        for job in range(len(first)):
            self._cancel(frozenset([job]))
            self._totals[self._cancelled] = self._plan.total()
            self._cancel(frozenset())
            rows = self._plan.go_back()
            first[job], end[job] = rows.min(initial=first[job]), rows.max(initial=end[job] - 1) + 1
        return first, end + 1

    def _change(self, job: int, others: Iterable[int]) -> float:
        gain = self._total([job, *others]) - self._total(others)
        change = gain - (self._total([job]) - self._total([]))
        return change if abs(change) > self._tolerance else 0.0

    def _total(self, jobs: Iterable[int]) -> float:
        """The plan's total with these jobs cancelled."""
        if (total := self._totals.get(cancelled := frozenset(jobs))) is None:
            self._cancel(cancelled)
            total = self._plan.total()
            self.effort += self._plan.effort
            if len(cancelled) <= 2:  # larger sets seldom come again
                self._totals[cancelled] = total
        return total

    def _cancel(self, jobs: frozenset[int]) -> None:
        network, plan = self._network, self._plan
        for job in jobs ^ self._cancelled:
            rows = slice(self._intervals.first[job], self._intervals.end[job])
            for piece in network.job_slices[network.job_first[job] : network.job_first[job + 1]]:
                plan.closers[piece, rows] += -1 if job in jobs else 1
            plan.changed[rows] = True
        self._cancelled = jobs
