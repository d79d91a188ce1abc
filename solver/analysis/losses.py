"""Which jobs a plan's loss of flow is due to."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from solver.analysis.intervals import OutageIntervals, tolerance
from solver.flow import Evaluator
from solver.flow.arrays import Flags, Floats, Ints
from solver.model import Plan


@dataclass(frozen=True)
class JobCost:
    """What a job costs, in total flow.

    Two jobs that hide each other each have a `cost` of 0, as cancelling one gains nothing; they
    split the loss between their `share`s. A job hidden behind a deeper outage has no share.
    """

    share: float  # its part of the plan's loss; all jobs' shares add up to that loss
    cost: float  # gained by cancelling this job and no other
    alone: float  # lost if no other job ran at the same time


@dataclass(frozen=True)
class Dip:
    """A valley in the flow, from where it begins to fall until it is back up or falls again."""

    first: int
    last: int
    lowest: float
    loss: float
    causes: dict[str, float]  # each job's share of the loss, the largest first


class LossAnalysis:
    """Explains one plan.

    An interval's cause is a set of its jobs that is enough to hold the flow that low, and has no
    job to spare. Of several such sets, those with the fewest jobs split the loss equally.
    """

    def __init__(self, evaluator: Evaluator, starts: Plan) -> None:
        self._network = evaluator.network
        self._names = [job.name for job in evaluator.scenario.jobs]
        self._tolerance = tolerance(evaluator)
        self._intervals = intervals = OutageIntervals(evaluator, starts)
        every_interval = np.ones(len(intervals.length), np.bool_)
        self._flow, on_cut = intervals.minimum_cuts(intervals.everything, every_interval)
        self._loss = self._clean(self._network.peak - self._flow)
        # The rest are rates for each outage. Only one on the minimum cut can hold the flow down.
        self._cost = self._gains(np.flatnonzero(on_cut), intervals.everything)
        self._alone = self._clean(self._network.peak - intervals.flows_alone())[intervals.job]
        self._share = self._shares(on_cut)

    def job_costs(self) -> dict[str, JobCost]:
        """Every job's cost, the largest share first."""
        intervals, count = self._intervals, len(self._names)
        share, cost, alone = (
            self._network.to_user(
                np.bincount(
                    intervals.job, rate * intervals.length[intervals.interval], count
                ).astype(float)
            ).tolist()
            for rate in (self._share, self._cost, self._alone)
        )
        order = sorted(range(count), key=lambda job: (-share[job], -alone[job]))
        return {self._names[job]: JobCost(share[job], cost[job], alone[job]) for job in order}

    def hidden_behind(self) -> dict[str, dict[str, float]]:
        """For each job that costs less than it would alone: the flow saved behind each other."""
        return self._due_to_others(self._clean(self._alone - self._cost))

    def clashes(self) -> dict[str, dict[str, float]]:
        """For each job that costs more than it would alone: the extra lost beside each other."""
        return self._due_to_others(self._clean(self._cost - self._alone))

    def dips(self) -> list[Dip]:
        """Every dip, in order of time. Their losses add up to the plan's."""
        valleys: list[list[int]] = []
        rising = True
        changes = np.diff(self._flow, prepend=self._network.peak)
        for interval, (loss, change) in enumerate(zip(self._loss, changes, strict=True)):
            if change < -self._tolerance and rising:
                valleys.append([])
            if abs(change) > self._tolerance:
                rising = change > 0
            if loss:
                valleys[-1].append(interval)
        return [self._dip(range(valley[0], valley[-1] + 1)) for valley in valleys]

    def _dip(self, valley: range) -> Dip:
        edges, length, to_user = (
            self._intervals.edges,
            self._intervals.length,
            self._network.to_user,
        )
        return Dip(
            first=int(edges[valley.start]) + 1,
            last=int(edges[valley.stop]),
            lowest=float(to_user(self._flow[valley].min())),
            loss=float(to_user(self._loss[valley] @ length[valley])),
            causes=self._causes(valley),
        )

    def _causes(self, intervals: range) -> dict[str, float]:
        shares: dict[int, float] = defaultdict(float)
        for interval in intervals:
            for job, share in self._sharers(interval):
                shares[job] += share * self._intervals.length[interval]
        return self._ranked(shares)

    def _due_to_others(self, rate: Floats) -> dict[str, dict[str, float]]:
        """Divides each outage's `rate` among the other jobs that cause its interval's loss."""
        intervals = self._intervals
        amounts: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for outage in np.flatnonzero(rate):
            interval, job = intervals.interval[outage], intervals.job[outage]
            others = [(other, share) for other, share in self._sharers(interval) if other != job]
            whole = sum(share for _, share in others)
            for other, share in others:
                amounts[job][other] += rate[outage] * intervals.length[interval] * share / whole
        return {self._names[job]: self._ranked(others) for job, others in amounts.items()}

    def _sharers(self, interval: int) -> list[tuple[int, float]]:
        outages = self._intervals.outages_in(interval)
        pairs = zip(
            self._intervals.job[outages].tolist(), self._share[outages].tolist(), strict=True
        )
        return [(job, share) for job, share in pairs if share]

    def _ranked(self, amounts: dict[int, float]) -> dict[str, float]:
        jobs = sorted(amounts, key=lambda job: -amounts[job])
        values = self._network.to_user(np.array([amounts[job] for job in jobs])).tolist()
        return {self._names[job]: value for job, value in zip(jobs, values, strict=True)}

    def _shares(self, on_cut: Flags) -> Floats:
        intervals = self._intervals
        weights, causes = np.zeros(len(intervals.job)), np.zeros(len(intervals.length))
        fewest = np.full(len(causes), np.inf)
        pool, unexplained = intervals.everything.copy(), self._loss > 0
        while unexplained.any():
            cause = self._without_spares(on_cut & unexplained[intervals.interval])
            size = np.where(unexplained, self._count(cause), np.inf)
            outdone, fewest = size < fewest, np.minimum(size, fewest)
            weights[outdone[intervals.interval]] = causes[outdone] = 0
            counted = cause & (size == fewest)[intervals.interval]
            gains = self._gains(np.flatnonzero(counted), counted)
            whole = np.bincount(intervals.interval, gains)
            weights[counted] += gains[counted] / whole[intervals.interval[counted]]
            causes += self._count(counted) > 0
            # A job that costs something by itself is in every cause; the others may have rivals.
            replaceable = cause & (self._cost == 0)
            pool &= ~replaceable
            flows, on_cut = intervals.minimum_cuts(pool, self._count(replaceable) > 0)
            unexplained = flows <= self._flow + self._tolerance
        return weights * (self._loss / np.maximum(causes, 1))[intervals.interval]

    def _count(self, outages: Flags) -> Ints:
        """How many of these outages each interval has."""
        return np.bincount(self._intervals.interval[outages], minlength=len(self._flow))

    def _without_spares(self, outages: Flags) -> Flags:
        """Drops, one an interval at a time, each outage without which the flow stays as low."""
        kept, untried = outages.copy(), np.flatnonzero(outages & (self._cost == 0))
        while len(untried):
            _, firsts = np.unique(self._intervals.interval[untried], return_index=True)
            tried, untried = untried[firsts], np.delete(untried, firsts)
            kept[tried] = self._gains(tried, kept)[tried] > 0
        return kept

    def _gains(self, dropped: Ints, outages: Flags) -> Floats:
        gains = np.zeros(len(outages))
        flows = self._intervals.flows_without(dropped, outages)
        gains[dropped] = self._clean(flows - self._flow[self._intervals.interval[dropped]])
        return gains

    def _clean(self, amounts: Floats) -> Floats:
        return np.where(amounts > self._tolerance, amounts, 0.0)


def job_costs(evaluator: Evaluator, starts: Plan) -> dict[str, JobCost]:
    """What each job costs in this plan, the largest share of the loss first."""
    return LossAnalysis(evaluator, starts).job_costs()
