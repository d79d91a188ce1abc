"""Annealing in longer periods, where the scenario's own are so short that it would be too slow.

The coarse copy only suggests plans. The run checks and values each one in its own periods, so the
copy may round as it likes.
"""

import threading
from dataclasses import replace

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Incumbent, Run
from solver.algorithms.core.tuning import COARSENING
from solver.flow import Evaluator
from solver.flow.arrays import Ints, offsets
from solver.model import CapacityChange, InputError, Job, Scenario
from solver.model.fields import without
from solver.model.identity import with_links
from solver.model.rules import START_FIELDS


def coarsening_factor(run: Run) -> int:
    """How many periods to take as one: 1 if there is time for them all, or jobs are too short."""
    problem, settings = run.problem, run.settings
    affordable = COARSENING.starts_a_second * settings.time_limit
    if settings.work_limit or len(problem.all_starts) <= affordable:
        return 1
    # The median keeps a few very long jobs from setting a factor that would blur all the others.
    typical = min(problem.duration.mean(), 2 * np.median(problem.duration))
    most = int(typical // COARSENING.periods_a_job)
    # Lists are mostly typed in whole hours or shifts, and a factor that fits those rounds nothing.
    factors = list(range(most, max(1, most // 2), -1))
    # A campaign's gaps have no slack for rounding.
    for gap in {row.min_gap for row in problem.scenario.series if row.min_gap == row.max_gap}:
        factors = [factor for factor in factors if (gap or 0) % factor == 0]
    return max(factors, key=lambda factor: (problem.duration % factor == 0).sum(), default=1)


class CoarseSearch:
    """A run on the coarse copy, in which any of the annealing threads may `take_part`."""

    def __init__(self, run: Run, factor: int, share: float | None = None) -> None:
        self._run, problem = run, run.problem
        scenario, flows = coarsened(problem.scenario, factor), problem.evaluator.scenario
        evaluator = Evaluator(scenario if flows is problem.scenario else coarsened(flows, factor))
        evaluator.network.halt = problem.network.halt
        first, starts, self._fine_starts = _coarse_starts(problem, scenario, factor)
        self._problem = Problem(scenario, evaluator, (first, starts))
        self._coarse = Run(self._problem, run.settings, run.clock)
        usual = COARSENING.time_share if run.settings.threads > 1 else COARSENING.lone_time_share
        self._coarse.deadline = run.deadline.within((share or usual) * run.deadline.remaining)
        for plan in (run.suggestion, run.incumbent.starts):
            if plan is not None and not self._coarse.offer(near := self._nearest(plan)):
                self._coarse.suggestion = near
        self._handed_over: Incumbent | None = None
        self._next_handover = 0.0
        self._lock = threading.Lock()

    @classmethod
    def if_useful(cls, run: Run, share: float | None = None) -> "CoarseSearch | None":
        try:
            return cls(run, factor, share) if (factor := coarsening_factor(run)) > 1 else None
        except InputError:  # rounding made nonsense of something, such as a tide of a few minutes
            return None

    def take_part(self, parts: Parts, thread: int) -> None:
        run, annealer = self._run, Annealer(self._coarse, parts, thread)
        annealer.begin()
        while not self._coarse.deadline.passed:
            if run.clock() > self._next_handover:
                self._hand_over()
            annealer.step()
            run.count(iterations=1)
        self._hand_over()

    def _hand_over(self) -> None:
        """Offer the best coarse plan. If rounding has made jobs clash, it is left to be mended."""
        with self._lock:
            run, best = self._run, self._coarse.best
            if best is None or best is self._handed_over:
                return
            plan = self._fine_starts[self._taken(self._problem.all_starts, best.starts)]
            run.suggestion = None if run.problem.keeps_rules(plan) else plan
            run.offer(plan)
            self._handed_over = best
            self._next_handover = run.clock() + COARSENING.valuings_a_handover * run.valuing

    def _nearest(self, fine_plan: Ints) -> Ints:
        return self._problem.all_starts[self._taken(self._fine_starts, fine_plan)]

    def _taken(self, starts: Ints, plan: Ints) -> Ints:
        """For each job, the place among `starts`, one for each coarse start, nearest its plan."""
        first = self._problem.start_first
        job = np.repeat(np.arange(len(plan)), np.diff(first))
        return np.lexsort((np.abs(starts - plan[job]), job))[first[:-1]]


def begin_annealing(run: Run, parts: Parts, thread: int, coarse: CoarseSearch | None) -> Annealer:
    """A thread's annealer, after its first annealing or else its part in the coarse search."""
    if coarse:
        coarse.take_part(parts, thread)
    annealer = Annealer(run, parts, thread)
    if coarse:
        annealer.mend_suggestion()
    else:
        annealer.begin()
    return annealer


def coarsened(scenario: Scenario, factor: int) -> Scenario:
    """The scenario with so many periods to each of its own, and no rules on single jobs' starts."""
    horizon = -(-scenario.horizon // factor)

    def start(period: int) -> int:
        return (period - 1 + factor // 2) // factor + 1

    def job(fine: Job) -> Job:
        # Rounding both ends keeps apart the jobs that the current plan has back to back.
        duration = max(1, start(fine.current_start + fine.duration) - start(fine.current_start))
        planned = min(start(fine.current_start), horizon - duration + 1)
        links = tuple(replace(link, lag=link.lag // factor) for link in fine.predecessors)
        coarse = with_links(without(fine, "planned_start", *START_FIELDS), links)
        return replace(coarse, duration=duration, earliest_start=planned, latest_start=planned)

    def change(fine: CapacityChange) -> CapacityChange:
        first, every = start(fine.start), fine.every and fine.every / factor
        length = max(1, round((fine.finish - fine.start + 1) / factor))
        until = fine.until and start(fine.until)
        return CapacityChange(
            fine.arc, first, first + length - 1, fine.capacity * factor, every=every, until=until
        )

    def series(fine: Job) -> Job:
        return replace(
            row := job(fine),
            every=max(row.duration, (fine.every or 0) // factor),
            until=None,
            min_gap=fine.min_gap and fine.min_gap // factor,
            max_gap=fine.max_gap and -(-fine.max_gap // factor),
        )

    jobs = {fine.name: job(fine) for fine in scenario.jobs}
    answers = (
        replace(a, start=a.start and min(start(a.start), horizon - jobs[a.job].duration + 1))
        for a in scenario.last_answers
    )
    return replace(
        without(scenario, "calendar", "stock_readings", "freeze_before", "move_step"),
        horizon=horizon,
        arcs=tuple(replace(arc, capacity=arc.capacity * factor) for arc in scenario.arcs),
        jobs=tuple(jobs.values()),
        series=tuple(map(series, scenario.series)),
        capacity_changes=tuple(map(change, scenario.capacity_changes)),
        answers=tuple(answers),
    )


def _coarse_starts(problem: Problem, coarse: Scenario, factor: int) -> tuple[Ints, Ints, Ints]:
    """Each job's part of the coarse starts, those starts, and the fine one that each stands for.

    Of the allowed starts that round to the same one, it is the circulated start if that is among
    them, and otherwise the nearest to a whole number of coarse periods from the current start.
    """
    coarse_starts, fine_starts = [], []
    for index, (job, starts) in enumerate(zip(coarse.jobs, problem.starts, strict=True)):
        rounded = np.minimum((starts + factor // 2) // factor, coarse.horizon - job.duration)
        misfit = np.abs(
            starts - problem.costs.current[index] - factor * (rounded + 1 - job.current_start)
        )
        order = np.lexsort((misfit, starts != problem.costs.sent[index], rounded))
        distinct, firsts = np.unique(rounded[order], return_index=True)
        coarse_starts.append(distinct)
        fine_starts.append(starts[order[firsts]])
    first = offsets(np.array([len(starts) for starts in coarse_starts]))
    return first, np.concatenate(coarse_starts), np.concatenate(fine_starts)
