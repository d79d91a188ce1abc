"""Takes queued runs from the store and starts a worker for each, one at a time."""

import sqlite3
import subprocess
import threading
from contextlib import closing, suppress

from solver.flow import evaluate
from solver.model import Result
from solver.runs.processes import COMPILING, TROUBLE, start_child
from solver.storage import RunState, StorageError, Store, StoredRun

_POLL_SECONDS = 0.25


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
        self._closed = threading.Event()
        self._child: subprocess.Popen[str] | None = None
        self._last_words: dict[int, str] = {}
        self._warming = threading.Thread(target=self._follow_warm_up, daemon=True)
        if warm_up:
            with suppress(OSError):  # a run will then say why no process starts
                self._child = start_child("solver.runs.warm_up")
        self._warming.start()
        self._thread = threading.Thread(target=self._serve, name="run queue", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Interrupts the run under way, which keeps its best plan. Queued runs stay queued."""
        self._closed.set()
        while self._thread.is_alive():
            if self._child and self._child.stdin:
                self._child.stdin.close()
            self._thread.join(_POLL_SECONDS)
        self._end_warm_up()

    def _serve(self) -> None:
        while not self._closed.is_set():
            try:
                self._serve_while_locked()
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    self.trouble = f"Runs cannot start: {self.store.folder} cannot be written."
            except (StorageError, OSError) as error:
                self.trouble = str(error)
            self._closed.wait(4 * _POLL_SECONDS)

    def _serve_while_locked(self) -> None:
        with closing(sqlite3.connect(self.store.folder / "queue.lock", timeout=0)) as lock:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            while True:
                runs = self.store.runs.active()
                for run in runs:
                    if run.state == "running":
                        self._end_abandoned(run)
                if self._closed.is_set():
                    return
                queued = next((run for run in runs if run.state == "queued"), None)
                started = queued is not None and self.store.runs.start(queued.id)
                self.trouble = None
                if queued and started:
                    self._run_worker(queued)
                else:
                    self._closed.wait(_POLL_SECONDS)

    def _follow_warm_up(self) -> None:
        if self._child:
            self._follow(self._child)

    def _end_warm_up(self) -> None:
        """What it has compiled is on disk. A worker does the rest, in the order that it needs."""
        if self._warming.is_alive() and self._child:
            self._child.kill()
        self._warming.join()

    def _run_worker(self, run: StoredRun) -> None:
        self._end_warm_up()
        self._child = start_child("solver.runs.worker", str(self.store.folder), str(run.id))
        last_words = self._follow(self._child)
        self._last_words = {run.id: last_words} if last_words else {}

    def _follow(self, child: subprocess.Popen[str]) -> str:
        """Takes the child's reports until it ends, and gives its last words if it failed."""
        last_words = ""
        with child:
            for line in child.stdout or ():
                if line.startswith(TROUBLE):
                    self.trouble = line.removeprefix(TROUBLE).strip() or None
                elif line.startswith(COMPILING):
                    self.compiling = line.removeprefix(COMPILING).strip() or None
                else:
                    last_words = line.strip()
            failed = child.wait() == 1
        self.compiling = None
        return last_words if failed else ""

    def _end_abandoned(self, run: StoredRun) -> None:
        """Ends a run whose worker is gone, with the best plan that it had saved."""
        state: RunState = "stopped" if run.stop_requested else "interrupted"
        try:
            result = self._result_so_far(run)
        except StorageError:
            result = None
        self.store.runs.end(run.id, state, result, self._last_words.get(run.id))

    def _result_so_far(self, run: StoredRun) -> Result | None:
        if run.total_flow is None:
            return None
        evaluation = evaluate(self.store.scenario_of(run), run.starts)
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
        )
