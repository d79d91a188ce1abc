"""Draws a shutdown list as separate planners would: within the rules, but blind to throughput."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from random import Random

import numpy as np

from solver.model import Arc, Job, Scenario, allowed_starts
from solver.samples.equipment import TASKS, Task

WEEKDAYS = (0, 1, 2, 3, 4)
DAY_SHIFT = (time(6), time(14))
_USUAL_START_HOURS = (6, 7, 8, 10, 18)


class Planner:
    """Books jobs on an hourly chain, never two on one machine or too many for a crew."""

    def __init__(self, chain: Scenario, seed: int, *, float_hours: int, shift_rules: bool) -> None:
        self._chain, self._random = chain, Random(seed)
        self._float_hours, self._shift_rules = float_hours, shift_rules
        hours = chain.horizon + 1
        self._arc_free = {arc.name: np.ones(hours, np.int8) for arc in chain.arcs}
        self._crew_free = {crew.name: np.full(hours, crew.limit, np.int8) for crew in chain.crews}
        self._jobs: list[Job] = []
        for job in chain.jobs:
            self._book(job)

    def add_routine_work(self, count: int) -> None:
        """Share `count` jobs evenly among the equipment, each machine's spread over the horizon."""
        arcs, horizon = self._chain.arcs, self._chain.horizon
        for index, arc in enumerate(arcs):
            share = len(range(index, count, len(arcs)))
            tasks = TASKS[arc.stage]
            for turn in range(share):
                (task,) = self._random.choices(tasks, [task.weight for task in tasks])
                due = self._random.randrange(turn * horizon // share, (turn + 1) * horizon // share)
                self._book(self._first_fit(self._draft(arc, task), due))

    def scenario(self) -> Scenario:
        """The chain with its work orders, numbered in order of planned start."""
        jobs = sorted(self._jobs, key=lambda job: job.current_start)
        orders = {job.name: f"WO-{number}" for number, job in enumerate(jobs, 1001)}
        numbered = tuple(
            replace(job, name=orders[job.name], after=tuple(orders[name] for name in job.after))
            for job in jobs
        )
        return replace(self._chain, jobs=numbered)

    def _draft(self, arc: Arc, task: Task) -> Job:
        arcs = [arc.name]
        if task.takes_next:
            downstream = [other.name for other in self._chain.arcs if other.tail == arc.head]
            arcs.append(self._random.choice(downstream))
        on_day_shift = task.day_shift and self._shift_rules
        return Job(
            f"routine {len(self._jobs)}",
            tuple(arcs),
            self._random.randint(*task.hours),
            earliest_start=1,
            latest_start=1,
            reduction=task.reduction,
            crew=task.crew,
            start_days=WEEKDAYS if on_day_shift else (),
            start_hours=DAY_SHIFT if on_day_shift else None,
            description=f"{arc.name}: {task.description}",
        )

    def _first_fit(self, job: Job, due: int) -> Job:
        """The job on the first day, from the one that holds hour `due`, when it can be done."""
        days = self._chain.horizon // 24
        last = self._chain.horizon - job.duration + 1
        for delay in range(days):
            hour = self._random.choice(_USUAL_START_HOURS)
            start = (due // 24 + delay) % days * 24 + hour + 1
            placed = replace(
                job,
                planned_start=start,
                earliest_start=max(1, start - self._float_hours),
                latest_start=min(last, start + self._float_hours),
            )
            is_allowed = start in allowed_starts(self._chain, placed)
            if is_allowed and all(free.min() > 0 for free in self._needs(placed)):
                return placed
        raise ValueError(f"no room is left for {job.description}")

    def _needs(self, job: Job) -> Sequence[np.ndarray]:
        """Views of what is free, during the job, of its equipment and its crew."""
        diaries = [self._arc_free[arc] for arc in job.arcs]
        diaries += [self._crew_free[job.crew]] if job.crew else []
        return [diary[job.current_start : job.current_start + job.duration] for diary in diaries]

    def _book(self, job: Job) -> None:
        for free in self._needs(job):
            free -= 1
        self._jobs.append(job)
