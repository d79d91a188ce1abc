"""Which jobs a plan's loss of flow is due to."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from solver.analysis.causes import Causes, limits_reached, lost_shares
from solver.analysis.interplay import Interplay
from solver.analysis.intervals import OutageIntervals, tolerance, total_tolerance
from solver.analysis.stock import StockLimit, stock_limits
from solver.flow import Evaluator
from solver.flow.arrays import Floats
from solver.model import Plan

RelationKind = Literal["hides behind", "hides", "clashes with"]
_MOST_TRIALS = 60_000  # a few seconds; a year of 1,500 jobs needs under half as many


@dataclass(frozen=True)
class JobCost:
    """What a job costs, in total flow.

    Two jobs that hide each other each have a `cost` of 0, as cancelling one gains nothing; they
    split the loss between their `share`s. A job hidden behind a deeper outage has no share.
    """

    share: float  # its part of the plan's loss; all jobs' shares add up to that loss
    cost: float  # gained by cancelling this job and no other
    alone: float  # lost if no other job ran at the same time
    covered: float = 0.0  # how much more it would lose alone if there were no stockpiles


@dataclass(frozen=True)
class Relation:
    """With the other `jobs` cancelled, a job's `cost` would rise by `amount`, or for a clash fall.

    Between two jobs that holds both ways, so "hides" differs from "hides behind" only in being said
    of the deeper outage. Several jobs are named when the whole amount needs them all cancelled.
    """

    kind: RelationKind
    jobs: tuple[str, ...]
    amount: float


@dataclass(frozen=True)
class Dip:
    """A time of loss, from where the loss begins to grow until it is over or grows again."""

    first: int
    last: int
    lowest: float  # the least that can get past the outages in a period
    loss: float
    causes: dict[str, float]  # each job's share of the loss, the largest first
    # When each pile gives out: during the dip or, if none does, before the loss can be made up.
    limits: tuple[StockLimit, ...] = ()


class LossAnalysis:
    """Explains one plan."""

    def __init__(self, evaluator: Evaluator, starts: Plan) -> None:
        self._evaluator, self._network, self._starts = evaluator, evaluator.network, starts
        self._names = [job.name for job in evaluator.scenario.jobs]
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._explained: dict[str, list[Relation]] = {}
        self._tolerance = tolerance(evaluator)
        self._intervals = intervals = OutageIntervals(evaluator, starts)
        self._rates = rates = Causes(intervals, self._tolerance)
        lost = lost_shares(intervals, self._network, rates.shortfall)
        self._loss, self._share = lost * rates.shortfall, lost[intervals.interval] * rates.share

    @cached_property
    def _totals(self) -> tuple[Floats, Floats, Floats]:
        """Each job's `cost`, `alone` and `covered`."""
        evaluator, intervals, rates = self._evaluator, self._intervals, self._rates
        if not self._network.has_piles:
            return self._by_job(rates.cost), self._by_job(rates.alone), np.zeros(len(self._names))
        # With stockpiles, a job's effect is not confined to its own periods.
        starts, jobs = evaluator.indexed(self._starts), np.arange(len(self._names))
        cancelled = np.full(len(jobs), -1)
        with evaluator.live_plan() as live:
            cost = -live.total(starts) + live.totals_with(jobs, cancelled)
        empty = evaluator.new_live_plan()
        alone = empty.total(cancelled) - empty.totals_with(jobs, starts)
        bare = intervals.open_flows(None)[intervals.interval] - intervals.flows_alone(None)
        cost, alone, covered = (
            np.where(amounts > total_tolerance(evaluator), amounts, 0.0)
            for amounts in (cost, alone, self._by_job(bare) - alone)
        )
        return cost, alone, covered

    def _by_job(self, rate: Floats) -> Floats:
        intervals = self._intervals
        amounts = rate * intervals.length[intervals.interval]
        return np.bincount(intervals.job, amounts, len(self._names)).astype(float)

    def shares(self) -> dict[str, float]:
        """Every job's part of the loss, the largest first. Quicker than `job_costs`."""
        return self._ranked(dict(enumerate(self._by_job(self._share).tolist())))

    def job_costs(self) -> dict[str, JobCost]:
        """Every job's cost, the largest share first."""
        columns = (self._by_job(self._share), *self._totals)
        costs = map(JobCost, *(self._network.to_user(column).tolist() for column in columns))
        pairs = zip(self._names, costs, strict=True)
        return dict(sorted(pairs, key=lambda pair: (-pair[1].share, -pair[1].alone)))

    def relations(self, job: str) -> list[Relation]:
        """Every outage that changes what cancelling this job would gain, the largest first."""
        if job not in self._explained:
            index, (cost, alone, _) = self._numbers[job], self._totals
            self._explained[job] = self._relations(index, alone[index] - cost[index])
        return self._explained[job]

    @cached_property
    def pair_relations(self) -> dict[str, list[Relation]]:
        """Each job's relations with single jobs; if that takes long, only the costliest jobs'."""
        found = {}
        for job in self.job_costs():
            if self._interplay.effort > _MOST_TRIALS:
                break
            found[job] = self._relations(self._numbers[job], 0.0)
        return found

    def _relations(self, job: int, when_alone: float) -> list[Relation]:
        found = [
            Relation(
                self._kind(job, others, change),
                tuple(self._names[other] for other in others),
                float(self._network.to_user(abs(change))),
            )
            for others, change in self._interplay.changes(job, when_alone).items()
        ]
        return sorted(found, key=lambda relation: (-relation.amount, len(relation.jobs)))

    @cached_property
    def _interplay(self) -> Interplay:
        return Interplay(self._evaluator, self._intervals)

    def _kind(self, job: int, others: tuple[int, ...], change: float) -> RelationKind:
        if change < 0:
            return "clashes with"
        pairs = [[job, other] for other in others]
        first, end = self._intervals.first, self._intervals.end
        overlaps = [(pair, range(first[pair].max(), end[pair].min())) for pair in pairs]
        deeper = [self._is_deeper(pair, overlap) for pair, overlap in overlaps if overlap]
        return "hides" if deeper and all(deeper) else "hides behind"

    def _is_deeper(self, pair: list[int], overlap: range) -> bool:
        """Whether the first job takes all the loss while the two overlap."""
        losing = {sharer for interval in overlap for sharer, _ in self._sharers(interval)}
        # With stock to draw on, only an outage that lets nothing past is plainly the deeper one.
        is_plain = not (self._network.has_piles and self._rates.flow[overlap].any())
        return is_plain and losing.intersection(pair) == {pair[0]}

    def dips(self) -> list[Dip]:
        """Every dip, in order of time. Their losses add up to the plan's."""
        valleys: list[list[int]] = []
        rising = True
        changes = np.diff(-self._loss, prepend=0.0)
        for interval, (loss, change) in enumerate(zip(self._loss, changes, strict=True)):
            if change < -self._tolerance and rising:
                valleys.append([])
            if abs(change) > self._tolerance:
                rising = change > 0
            if loss > self._tolerance:
                valleys[-1].append(interval)
        stock = self._evaluator.evaluate(self._starts).stock
        limits = stock_limits(self._evaluator.scenario, stock)
        return [self._dip(range(valley[0], valley[-1] + 1), limits) for valley in valleys if valley]

    def _dip(self, valley: range, limits: list[StockLimit]) -> Dip:
        intervals, to_user = self._intervals, self._network.to_user
        deepest = valley.start + int(self._loss[valley].argmax())
        return Dip(
            first=int(intervals.edges[valley.start]) + 1,
            last=int(intervals.edges[valley.stop]),
            lowest=float(to_user(self._rates.flow[valley].min())),
            loss=float(to_user(self._loss[valley] @ intervals.length[valley])),
            causes=self._causes(valley),
            limits=limits_reached(self._evaluator.scenario, intervals, limits, valley, deepest),
        )

    def _causes(self, intervals: range) -> dict[str, float]:
        shares: dict[int, float] = defaultdict(float)
        for interval in intervals:
            for job, share in self._sharers(interval):
                shares[job] += share * self._intervals.length[interval]
        return self._ranked(shares)

    def _sharers(self, interval: int) -> list[tuple[int, float]]:
        outages = self._intervals.outages_in(interval)
        jobs, shares = self._intervals.job[outages].tolist(), self._share[outages].tolist()
        return [(job, share) for job, share in zip(jobs, shares, strict=True) if share]

    def _ranked(self, amounts: dict[int, float]) -> dict[str, float]:
        jobs = sorted(amounts, key=lambda job: -amounts[job])
        values = self._network.to_user(np.array([amounts[job] for job in jobs])).tolist()
        return {self._names[job]: value for job, value in zip(jobs, values, strict=True)}
