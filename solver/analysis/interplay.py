"""How cancelling some jobs changes the gain from cancelling another. Every figure is evaluated."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.analysis.intervals import OutageIntervals, total_tolerance
from solver.flow import Evaluator
from solver.flow.arrays import CountTable, FloatTable, Ints
from solver.flow.live_plan import LiveProgram
from solver.flow.network import Network
from solver.flow.program import NO_WORTH, through_time
from solver.flow.pseudoflow import minimum_cut

_LARGEST_PROGRAM = 30_000  # intervals × slices


class _Cancelling(ABC):
    """A plan with a row for each interval, in which jobs can be cancelled."""

    effort = 1  # for each total, in minimum cuts mended

    def __init__(self, network: Network, intervals: OutageIntervals, closers: CountTable) -> None:
        self._network, self._intervals, self._closers = network, intervals, closers
        self._changed = np.zeros(len(intervals.length), np.bool_)
        self._cancelled: frozenset[int] = frozenset()

    @abstractmethod
    def total_without(self, jobs: frozenset[int]) -> float: ...

    @abstractmethod
    def each_without(self) -> Iterator[tuple[float, Ints]]:
        """The total with each job cancelled in turn, and the rows whose flow or cut changes."""

    def _cancel(self, jobs: frozenset[int]) -> None:
        for job in jobs ^ self._cancelled:
            rows = slice(self._intervals.first[job], self._intervals.end[job])
            self._closers[self._network.slices_of(job), rows] += -1 if job in jobs else 1
            self._changed[rows] = True
        self._cancelled = jobs


class _Cut(_Cancelling):
    def __init__(self, network: Network, intervals: OutageIntervals) -> None:
        self._flow = intervals.expanded_flow()
        super().__init__(network, intervals, self._flow.closers)
        self._changed = self._flow.changed

    def total_without(self, jobs: frozenset[int]) -> float:
        self._cancel(jobs)
        return minimum_cut(self._flow)

    def each_without(self) -> Iterator[tuple[float, Ints]]:
        flow, rows = self._flow, len(self._changed) + 2
        self.total_without(frozenset())
        state: list[NDArray[Any]] = [flow.residual, flow.side, flow.excess, flow.value]
        pairs = [(values, values.copy()) for values in state]
        for job in range(len(self._intervals.first)):
            total = self.total_without(frozenset([job]))
            changed = (np.flatnonzero(now != was) // (len(now) // rows) for now, was in pairs[:2])
            yield total, np.concatenate([*changed]) - 1
            self._cancel(frozenset())
            self._changed[:] = False
            for now, was in pairs:
                now[:] = was


class _Program(_Cancelling):
    """With shared machines. Given its stock and that stock's worth, a row stands alone."""

    effort = 40

    def __init__(self, network: Network, intervals: OutageIntervals) -> None:
        super().__init__(network, intervals, intervals.closures(intervals.everything).T)
        self._program = through_time(network, intervals.edges, self._closers.T > 0)

    def total_without(self, jobs: frozenset[int]) -> float:
        self._cancel(jobs)
        rows, self._changed[:] = np.flatnonzero(self._changed), False
        left = self._network.left(self._closers.T[rows] > 0, self._intervals.edges[rows])
        self._program.open(left, rows)
        return self._program.solve()

    def each_without(self) -> Iterator[tuple[float, Ints]]:
        self.total_without(frozenset())
        basis, before = self._program.basis(), self._piles()
        for job in range(len(self._intervals.first)):
            total = self.total_without(frozenset([job]))
            rows, _ = np.nonzero(~np.isclose(self._piles(), before, NO_WORTH, NO_WORTH))
            yield total, np.append(rows, rows + 1)  # a row's closing stock is the next's opening
            self._program.start_from(basis)

    def _piles(self) -> FloatTable:
        worth = self._program.worth()[:, self._network.piles.node]
        return np.hstack((self._program.flows_and_stock()[1], worth))


class _Windows:
    """The same where one LP would be too large. It knows less closely how far an effect reaches."""

    effort = 100

    def __init__(self, network: Network, intervals: OutageIntervals) -> None:
        self._live, self._starts, self._edges = (
            LiveProgram(network),
            intervals.starts,
            intervals.edges,
        )
        self._live.total(self._starts)

    def total_without(self, jobs: frozenset[int]) -> float:
        return self._trial([*jobs])[0]

    def each_without(self) -> list[tuple[float, Ints]]:
        found = {job: self._trial([job]) for job in np.argsort(self._starts)}
        return [found[job] for job in range(len(found))]

    def _trial(self, jobs: list[int]) -> tuple[float, Ints]:
        starts = self._starts.copy()
        starts[jobs] = -1
        total, periods = self._live.trial(starts, self._edges)
        return total, np.searchsorted(self._edges, [*periods[:1], *periods[-1:]], "right") - 1


class Interplay:
    """Jobs are indices and flows are scaled, as in `Network`. Several threads may share one."""

    def __init__(self, evaluator: Evaluator, intervals: OutageIntervals) -> None:
        self._network, self._intervals = evaluator.network, intervals
        self._tolerance = 4 * total_tolerance(evaluator)  # each figure is made of four totals
        is_large = len(intervals.length) * len(self._network.slice_arc) > _LARGEST_PROGRAM
        way = _Cut if not self._network.has_shared_machines else _Windows if is_large else _Program
        self._plan = way(self._network, intervals)
        self._totals: dict[frozenset[int], float] = {}
        self._lock = threading.Lock()
        self.effort = 0  # so far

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
        for job, (total, rows) in enumerate(self._plan.each_without()):
            self._totals[frozenset([job])] = total
            first[job], end[job] = rows.min(initial=first[job]), rows.max(initial=end[job] - 1) + 1
        return first, end + 1

    def _change(self, job: int, others: Iterable[int]) -> float:
        gain = self._total([job, *others]) - self._total(others)
        change = gain - (self._total([job]) - self._total([]))
        return change if abs(change) > self._tolerance else 0.0

    def _total(self, jobs: Iterable[int]) -> float:
        """The plan's total with these jobs cancelled."""
        if (total := self._totals.get(cancelled := frozenset(jobs))) is None:
            total = self._plan.total_without(cancelled)
            self.effort += self._plan.effort
            if len(cancelled) <= 2:  # larger sets seldom come again
                self._totals[cancelled] = total
        return total
