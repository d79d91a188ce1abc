"""The dashboard's queue: takes runs from the store, one at a time, and saves what they find."""

import atexit
import logging
import math
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

from solver.flow import evaluate
from solver.model import Progress, Result
from solver.model.negotiation import plan_costs
from solver.runs.pool import POLL_SECONDS, Worker
from solver.runs.protocol import WARM_UP, BestPlan, Compiling, Outcome, Report, Request
from solver.storage import RunState, StorageError, Store, StoredRun
from solver.storage.database import lock_file

_SAVE_SECONDS = 0.5  # between saves of a run's progress, and between tries at saving its end
_RETRY_SECONDS = 1.0  # between tries at the queue's lock
_MOST_MOMENTS = 600  # in the history of a run under way

_log = logging.getLogger(__name__)


class Dispatcher:
    """A thread that serves the queue of one data folder until `close`, or the process's end.

    Queue a run with `store.runs.add`, and stop one with `store.runs.request_stop`. Several
    servers may share a folder: the one that holds the lock file serves them all. The system frees
    that lock when its holder dies, so whoever takes it knows that no run is really running.
    """

    def __init__(self, store: Store, *, warm_up: bool = True) -> None:
        self.store = store
        self.compiling: str | None = None  # the announcement, while kernels are being compiled
        self.trouble: str | None = None  # why the queue is not moving, or a run is not being saved
        self._closed, self._warm_up_over = threading.Event(), threading.Event()
        jobs = [self._warm_up, self._serve] if warm_up else [self._serve]
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()
        atexit.register(self.close)

    def close(self) -> None:
        """Interrupts the run under way, which keeps its best plan. Queued runs stay queued."""
        self._closed.set()
        self._warm_up_over.set()
        for thread in self._threads:
            thread.join()
        atexit.unregister(self.close)

    def _warm_up(self) -> None:
        """Compiles the kernels onto disk until the first run, which does the rest as it needs."""
        # If no process can start, the first run will say why.
        with suppress(OSError), closing(Worker()) as worker:
            worker.perform(WARM_UP, self._warm_up_over.is_set, self._note_compiling)
        self.compiling = None

    def _note_compiling(self, report: Report) -> None:
        if isinstance(report, Compiling):
            self.compiling = report.announcement

    def _serve(self) -> None:
        while not self._closed.is_set():
            try:
                with lock_file(self.store.folder / "queue.lock"):
                    self._serve_while_locked()
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    self.trouble = f"Runs cannot start: {self.store.folder} cannot be written."
            except (StorageError, OSError) as error:
                self.trouble = str(error)
            self._closed.wait(_RETRY_SECONDS)

    def _serve_while_locked(self) -> None:
        while True:
            runs = self.store.runs.active()
            for run in runs:
                if run.state == "running":  # its server died
                    self._end(run.id, Outcome("cancelled"))
            if self._closed.is_set():
                return
            queued = next((run for run in runs if run.state == "queued"), None)
            started = queued is not None and self.store.runs.start(queued.id)
            self.trouble = None
            if queued and started:
                self._solve(queued)
            else:
                self._closed.wait(POLL_SECONDS)

    def _solve(self, run: StoredRun) -> None:
        """Each run has a new process, so that an idle dashboard holds none of a solver's memory."""
        self._warm_up_over.set()
        runs, live = self.store.runs, _LiveRun(self.store, run.id)

        def on_report(report: Report) -> None:
            self._note_compiling(report)
            live.note(report)

        def should_stop() -> bool:
            self._try_to(live.save)
            with suppress(StorageError):
                return self._closed.is_set() or runs.should_stop(run.id)
            return False

        def save_end() -> None:
            if outcome.result is None:
                live.save()
            self._end(run.id, outcome)

        with closing(Worker()) as worker:
            self._try_to(lambda: runs.record_process(run.id, worker.start()))
            try:
                request = Request(runs.scenario_text(run.id), run.options)
                outcome = worker.perform(request, should_stop, on_report)
            except StorageError as error:
                outcome = Outcome("failed", error=str(error))
        self.compiling = None
        if outcome.traceback:
            _log.error("Run %d: %s\n%s", run.id, outcome.error, outcome.traceback)
        # The outcome is held until it can be saved, for as long as the server lives.
        while not self._try_to(save_end) and not self._closed.wait(_SAVE_SECONDS):
            pass

    def _try_to(self, save: Callable[[], None]) -> bool:
        """A failure is shown but does not end the run, since the disk may soon have room again."""
        try:
            save()
            self.trouble = None
        except StorageError as error:
            self.trouble = str(error)
        return self.trouble is None

    def _end(self, run_id: int, outcome: Outcome) -> None:
        if not (run := self.store.runs.get(run_id)):  # its scenario was deleted
            return
        state: RunState = "stopped" if run.stop_requested else "interrupted"
        result, error = outcome.result, outcome.error or None
        if outcome.ending == "failed":
            state = "failed"
        elif result is None:  # the worker is gone, and leaves only what it had reported
            error = error and f"{error[0].upper()}{error[1:]}."
            with suppress(StorageError):
                result = self._result_so_far(run)
        elif not result.stopped:
            state = "finished"
        self.store.runs.end(run_id, state, result, error)

    def _result_so_far(self, run: StoredRun) -> Result | None:
        if run.total_flow is None:
            return None
        scenario = self.store.scenario_of(run)
        evaluation = evaluate(scenario, run.starts)
        return Result(
            status="feasible",
            total_flow=evaluation.total_flow,
            upper_bound=run.history[-1].upper_bound if run.history else evaluation.ideal_flow,
            seconds=run.history[-1].seconds if run.history else 0.0,
            starts=run.starts,
            flow=evaluation.flow,
            algorithm=run.options.algorithm,
            backend=run.options.backend,
            history=run.history,
            stopped=True,
            stock=evaluation.stock,
            costs=plan_costs(scenario, run.starts),
        )


class _LiveRun:
    """Gathers a run's reports, and saves them for the pages to show while it is under way."""

    def __init__(self, store: Store, run_id: int) -> None:
        self._runs, self._id = store.runs, run_id
        self._unsaved_plan: BestPlan | None = None
        self._history: list[Progress] = []
        self._history_saved_at = -math.inf

    def note(self, report: Report) -> None:
        if isinstance(report, BestPlan):
            self._unsaved_plan = report
        elif isinstance(report, Progress):
            self._history.append(report)
            if len(self._history) > _MOST_MOMENTS:
                del self._history[1:-1:2]

    def save(self) -> None:
        """What cannot be saved now is tried again at the next call."""
        if plan := self._unsaved_plan:
            self._runs.record_plan(self._id, plan.starts, plan.total_flow)
            self._unsaved_plan = None
        if self._history and time.monotonic() - self._history_saved_at >= _SAVE_SECONDS:
            self._runs.record_progress(self._id, self._history)
            self._history_saved_at = time.monotonic()
