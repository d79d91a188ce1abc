"""How long the current plan will take to value, from samples of that work on this computer."""

import math
import time
from collections.abc import Callable, Sequence

from solver.algorithms.core.clock import Clock, latest_end
from solver.flow import Evaluator
from solver.model import InputError, Job, Scenario, allowed_starts
from solver.model.rules import start_gap

_PARTS, _SAMPLES, _FEWEST_STEPS = 128, 4, 16
_LONGEST_SAMPLING = 0.5  # seconds
# Less work than this is over before a forecast could help. A cell is an arc in one period.
_FEW_JOBS, _FEW_CELLS = 5000, 5_000_000
_MARGIN = 1.5  # a run is refused at once only if it would overrun by this factor


class Forecast:
    """Raises `refusal()` as soon as it is clear that not even one plan can be valued in time."""

    def __init__(self, time_limit: float, clock: Clock) -> None:
        self._time_limit, self._clock = time_limit, clock
        self._least = self._likely = 0.0

    def add_rules(self, scenario: Scenario) -> None:
        if len(jobs := scenario.jobs) > _FEW_JOBS:
            self._add(len(jobs), lambda first, end: _read_rules(scenario, jobs[first:end]))

    def add_flows(self, evaluator: Evaluator) -> None:
        """Those with no maintenance, and those of the current plan."""
        network = evaluator.network
        if network.horizon * len(network.graph.tail) * (1 + len(network.piles.node)) > _FEW_CELLS:
            for plan in ({}, evaluator.scenario.current_plan):
                self._add(*evaluator.rehearsal(evaluator.indexed(plan)))

    def check(self) -> None:
        if self._least > _MARGIN * latest_end(self._time_limit):
            raise self.refusal()

    def refusal(self) -> InputError:
        """Samples miss the flow that passes far through many piles, so more may be needed."""
        needed = math.ceil(max(self._likely, self._clock()))
        return InputError(
            f"the time limit of {self._time_limit:g} s is too short for a scenario this large: "
            f"on this computer, just valuing the current plan takes {needed:,} s or more. "
            f"Allow {10 * needed:,} s, or use longer periods or a shorter horizon"
        )

    def _add(self, steps: int, work: Callable[[int, int], object]) -> None:
        """Time a few stretches of the steps. Only the quickest is trusted to refuse a run."""
        size = min(steps, max(_FEWEST_STEPS, steps // _PARTS))
        parts, samples = steps / size, min(_SAMPLES, steps // (_SAMPLES * size))
        seconds = []
        for sample in range(samples):
            first = (steps - size) * (2 * sample + 1) // (2 * samples)
            began = time.thread_time()  # not the clock: other programs may soon free the processor
            work(first, first + size)
            seconds.append(time.thread_time() - began)
            if sample and sum(seconds) > _LONGEST_SAMPLING:
                break
        if seconds:
            self._least += parts * min(seconds)
            self._likely += parts * sum(seconds) / len(seconds)


def _read_rules(scenario: Scenario, jobs: Sequence[Job]) -> None:
    for job in jobs:
        allowed_starts(scenario, job)
        for link in job.predecessors:
            start_gap(scenario, job, link)
