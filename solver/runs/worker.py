"""The process that solves one run: `python -m solver.runs.worker DATA_FOLDER RUN`."""

import faulthandler
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solver.algorithms import announcing_compilation, solve
from solver.backends import BackendError
from solver.model import InputError, Plan, Progress, Result
from solver.model.limits import OUT_OF_MEMORY
from solver.runs.processes import COMPILING, TROUBLE, when_parent_ends
from solver.storage import RunState, StorageError, Store, StoredRun

_POLL_SECONDS = 0.2
_SAVE_SECONDS = 0.5
_STOP_GRACE_SECONDS = 10
_OVERRUN_SECONDS = 120
_MOST_MOMENTS = 600


class Worker:
    def __init__(self, store: Store, run: StoredRun) -> None:
        self._store, self._run = store, run
        self._stop = threading.Event()
        self._solving = self._orphaned = self._compiling = False
        self._history: list[Progress] = []
        self._saved_at = -math.inf
        self._trouble = ""

    def work(self) -> None:
        when_parent_ends(self._on_orphaned)
        threading.Thread(target=self._watch_for_stop, daemon=True).start()
        self._save(self._store.runs.record_process, os.getpid())
        try:
            with announcing_compilation(self._on_compiling):
                result = self._solve()
        except (InputError, BackendError, StorageError) as error:
            self._end("failed", error=str(error))
        except MemoryError:
            self._end("failed", error=OUT_OF_MEMORY)
        except Exception as error:
            self._end("failed", error=f"The solver failed: {error!r}")
            raise
        else:
            state: RunState = "interrupted" if self._orphaned else "stopped"
            self._end(state if result.stopped else "finished", result)

    def _end(self, state: RunState, result: Result | None = None, error: str | None = None) -> None:
        """Holds the outcome until it can be saved, for as long as the server lives."""
        self._stop.set()
        faulthandler.cancel_dump_traceback_later()
        while not self._save(self._store.runs.end, state, result, error) and not self._orphaned:
            time.sleep(_SAVE_SECONDS)

    def _save(self, write: Callable[..., object], *values: object) -> bool:
        """A failure does not end the run, since the disk may soon have room again."""
        try:
            write(self._run.id, *values)
            trouble = ""
        except StorageError as error:
            trouble = " ".join(str(error).splitlines())
        if trouble != self._trouble:
            self._trouble = trouble
            _tell_server(TROUBLE + trouble)
        return not trouble

    def _solve(self) -> Result:
        options = self._run.options
        scenario = self._store.scenario_of(self._run)
        _exit_after(min(2 * options.time_limit + _OVERRUN_SECONDS, threading.TIMEOUT_MAX / 2))
        return solve(
            scenario,
            options.algorithm,
            backend=options.backend,
            time_limit=options.time_limit,
            threads=options.threads,
            seed=options.seed,
            start_from=options.start_from,
            cut_selection=options.cut_selection,
            on_progress=self._on_progress,
            on_plan=self._on_plan,
            stop=self._stop,
        )

    def _on_compiling(self, announcement: str) -> None:
        self._compiling = True
        _tell_server(COMPILING + announcement)

    def _on_progress(self, moment: Progress) -> None:
        self._solving = True
        if self._compiling and moment.cuts + moment.iterations:
            self._compiling = False
            _tell_server(COMPILING)
        self._history.append(moment)
        if len(self._history) > _MOST_MOMENTS:
            del self._history[1:-1:2]
        # Not by the run's own clock, which stands still while the bound is being compiled.
        if time.monotonic() - self._saved_at >= _SAVE_SECONDS:
            self._saved_at = time.monotonic()
            self._save(self._store.runs.record_progress, self._history)

    def _on_plan(self, starts: Plan, total_flow: float) -> None:
        self._save(self._store.runs.record_plan, starts, total_flow)

    def _watch_for_stop(self) -> None:
        while not self._stop.wait(_POLL_SECONDS):
            with suppress(StorageError):
                if self._store.runs.should_stop(self._run.id):
                    self._wind_up()

    def _on_orphaned(self) -> None:
        self._orphaned = True
        self._wind_up()

    def _wind_up(self) -> None:
        if not self._solving:
            os._exit(0)
        _exit_after(_STOP_GRACE_SECONDS)
        self._stop.set()


def _tell_server(line: str) -> None:
    with suppress(OSError):  # it may be gone
        print(line, flush=True)


def _exit_after(seconds: float) -> None:
    """faulthandler's timer needs no GIL, so it ends even a process stuck in compiled code."""
    faulthandler.dump_traceback_later(seconds, exit=True)


def main(folder: str, run_id: str) -> None:
    try:
        store = Store(Path(folder))
        if run := store.runs.get(int(run_id)):
            Worker(store, run).work()
    except StorageError as error:
        print(error)  # the dispatcher records it, once the database can be written again
        sys.exit(1)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
