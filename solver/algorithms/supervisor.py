"""The calling thread's part in a solve: reporting, the time limit, Stop and Ctrl-C."""

import threading
import time
from collections.abc import Callable

from solver.algorithms.core.run import Incumbent, Run
from solver.backends.interface import Deadline
from solver.flow.network import Network, OutOfTime
from solver.model import Progress

_TICK = 0.02
_SECONDS_BETWEEN_CHANGES = 0.1
_SECONDS_BETWEEN_REPORTS = 0.5
# How long to wait for a solver that is slow to notice the end, before returning without it.
_GRACE = 0.4
_HALTING = 0.1  # and for kernels to notice that they are halted


class BackgroundWork:
    """Work on a thread of its own, so that the caller can keep to a deadline whatever it does."""

    def __init__(self, work: Callable[[], object]) -> None:
        self.done = threading.Event()
        self._errors: list[BaseException] = []
        threading.Thread(target=self._do, args=(work,), name="outageflow run", daemon=True).start()

    def ends_by(self, deadline: Deadline) -> bool:
        while not (self.done.wait(_TICK) or deadline.passed):
            pass
        return self.done.is_set()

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
