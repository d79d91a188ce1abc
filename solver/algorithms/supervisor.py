"""Keeping a solve to its time limit, whatever the work does.

The work runs on other threads. The calling thread only waits and reports, so it is always free to
return when time is up, or on Stop or Ctrl-C. A run that could not end in time is refused.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence

from solver.algorithms.core.clock import Clock, latest_end
from solver.algorithms.core.run import Incumbent, Run
from solver.backends.interface import Deadline
from solver.flow import Evaluator
from solver.flow.network import Network, OutOfTime
from solver.model import InputError, Job, Progress, Scenario, allowed_starts
from solver.model.rules import start_gap

_TICK = 0.02  # seconds between the calling thread's looks at the clock and at Stop
_SECONDS_BETWEEN_CHANGES = 0.1
_SECONDS_BETWEEN_REPORTS = 0.5
# How long to wait for a solver that is slow to notice the end, before returning without it.
_GRACE = 0.4
_HALTING = 0.1  # and for kernels to notice that they are halted

# A forecast divides its work into so many parts, none too short to time, and times a few.
_PARTS, _FEWEST_STEPS, _SAMPLES = 128, 16, 4
_LONGEST_SAMPLING = 0.5  # seconds
_FEW_JOBS, _FEW_ARC_PERIODS = 5000, 5_000_000  # less work is over before a forecast could help
_LP_SLOWER = 10  # times, than a maximum flow of the same size
_MARGIN = 1.5  # a run is refused at once only if it would overrun by this factor


class BackgroundWork:
    """Work on a thread of its own, so that the caller can keep to a deadline whatever it does."""

    def __init__(self, work: Callable[[], object]) -> None:
        self.done = threading.Event()
        self._errors: list[BaseException] = []
        threading.Thread(target=self._do, args=(work,), name="outageflow run", daemon=True).start()

    def wait_until(self, deadline: Deadline) -> None:
        """Return once the work is done or the deadline has passed."""
        while not (self.done.wait(_TICK) or deadline.passed):
            pass

    def end(self, network: Network) -> None:
        """Halt whatever is left of the work, and raise its error if it had one."""
        if not self.done.is_set():
            network.halt[0] = True
            try:
                self.done.wait(_HALTING)
            finally:
                network.halt[0] = False
        self.raise_error()

    def raise_error(self) -> None:
        if self._errors:
            raise self._errors[0]

    def _do(self, work: Callable[[], object]) -> None:
        try:
            work()
        except OutOfTime:
            pass
        except BaseException as error:
            self._errors.append(error)
        finally:
            self.done.set()


class Supervisor:
    """Watches a search: it passes on progress and better plans, and ends the run."""

    def __init__(
        self,
        run: Run,
        on_progress: Callable[[Progress], None] | None = None,
        on_plan: Callable[[dict[str, int], float], None] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.history: list[Progress] = []
        self.stopped = False
        self._run, self._on_progress, self._on_plan = run, on_progress, on_plan
        self._stop = stop or threading.Event()
        self._reported_at = 0.0
        self._reported_plan: Incumbent | None = None

    def watch(self, work: Callable[[], None]) -> None:
        """Do the work on a thread of its own, until it is done or the run has to end."""
        task = BackgroundWork(work)
        try:
            self._report(self._run.progress())
            while not (task.done.wait(_TICK) or self._run.deadline.passed or self._stop.is_set()):
                self._report_if_due()
            self.stopped = self._stop.is_set()
        except KeyboardInterrupt:
            self.stopped = True
        finally:
            self._run.ended = True
        task.done.wait(_GRACE)
        self._run.close()  # first, so that no bound is taken from work that was cut short
        task.end(self._run.problem.network)

    def report_last(self) -> Progress:
        self._report(self._run.progress())
        return self.history[-1]

    def _report_if_due(self) -> None:
        waited = time.monotonic() - self._reported_at
        if waited < _SECONDS_BETWEEN_CHANGES:
            return
        now, last = self._run.progress(), self.history[-1]
        changed = (now.total_flow, now.upper_bound) != (last.total_flow, last.upper_bound)
        if changed or waited >= _SECONDS_BETWEEN_REPORTS:
            # The history of a long run thins out where nothing changes.
            self._report(now, keep=changed or now.seconds > 1.1 * last.seconds)

    def _report(self, progress: Progress, keep: bool = True) -> None:
        if keep:
            self.history.append(progress)
        problem, best = self._run.problem, self._run.best
        if self._on_plan and best and best is not self._reported_plan:
            self._reported_plan = best
            self._on_plan(problem.named(best.starts), float(problem.network.to_user(best.total)))
        if self._on_progress:
            self._on_progress(progress)
        self._reported_at = time.monotonic()


class Forecast:
    """How long valuing the current plan will take, from samples of that work on this computer."""

    def __init__(self, time_limit: float, clock: Clock) -> None:
        self._time_limit, self._clock = time_limit, clock
        self._least = self._likely = 0.0

    def add_rules(self, scenario: Scenario) -> None:
        """Count the time to work out the jobs' allowed starts and links."""
        if len(jobs := scenario.jobs) > _FEW_JOBS:
            self._add(len(jobs), lambda first, end: _read_rules(scenario, jobs[first:end]))

    def add_flows(self, evaluator: Evaluator) -> None:
        """Count the time to find the flows with no maintenance, and under the current plan."""
        network = evaluator.network
        size = network.horizon * len(network.graph.tail) * (1 + len(network.piles.node))
        if size * (_LP_SLOWER if network.has_shared_machines else 1) > _FEW_ARC_PERIODS:
            for plan in ({}, evaluator.scenario.current_plan):
                self._add(*evaluator.rehearsal(evaluator.indexed(plan)))

    def refuse_if_hopeless(self) -> None:
        if self._least > _MARGIN * latest_end(self._time_limit):
            raise self.refusal()

    def refusal(self) -> InputError:
        """The error for the user. It says "or more", as samples miss flow through many piles."""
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
