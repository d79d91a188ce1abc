"""Solving in local processes, so that a crash or a hang costs one run and no more."""

import json
import math
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from solver.runs.processes import start_child

Request = dict[str, Any]  # "scenario" (as JSON text), "algorithm" and "settings"
RunFields = dict[str, Any]  # the fields of a `StudyRun` that solving supplies
Label = TypeVar("Label")

STARTED = "started"  # the message that comes before each outcome
SPENT = "spent"  # in an outcome: whether its process should be replaced
POLL_SECONDS = 0.2
# A run is taken to hang once it has used twice its time limit and this much more.
_GRACE_SECONDS = 60.0
_WORKER = "solver.studies.worker"


def failure(error: str) -> RunFields:
    return {"status": "failed", "error": error}


class Crash(RunFields):
    """The outcome of a run whose process died, which may be the computer's fault."""


class SolverProcess:
    """A process that solves one request after another, and is replaced if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None

    def solve(self, request: Request, cancelled: Callable[[], bool]) -> RunFields | None:
        """The outcome, or None if `cancelled` came true first."""
        if self._process is not None and self._process.poll() is not None:
            self.close()
        process = self._process or self._start()
        assert process.stdin
        with suppress(OSError):  # if it has died, the end of its replies says so
            process.stdin.write(json.dumps(request) + "\n")
            process.stdin.flush()
        allowed = 2 * request["settings"]["time_limit"] + _GRACE_SECONDS
        deadline = math.inf  # compiling comes first, and is not timed
        while not cancelled():
            try:
                message = self._messages.get(timeout=POLL_SECONDS)
            except Empty:
                if time.monotonic() < deadline:
                    continue
                self.close()
                return failure(f"it was still running after {allowed:g} s, and was ended")
            if message is None:
                return self._crash(process)
            if message != STARTED:
                if message.pop(SPENT):
                    self.close()
                return message
            deadline = time.monotonic() + allowed
        self.close()
        return None

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            with suppress(OSError):
                assert self._process.stdin
                self._process.stdin.close()
            self._log.close()
            self._process = None

    def _start(self) -> subprocess.Popen[str]:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._messages: SimpleQueue[Any] = SimpleQueue()
        self._process = start_child(
            _WORKER,
            stderr=self._log,
            start_new_session=True,  # or Ctrl-C would reach the solver and cut a run short
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=_relay, args=(self._process, self._messages), daemon=True).start()
        return self._process

    def _crash(self, process: subprocess.Popen[str]) -> RunFields:
        code = process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        self.close()
        cause = ": ".join([f"its process crashed with exit code {code}", *last_words])
        return Crash(failure(cause))


def _relay(process: subprocess.Popen[str], messages: SimpleQueue[Any]) -> None:
    assert process.stdout
    with process.stdout:
        for line in process.stdout:
            with suppress(ValueError):  # a line cut short by a crash, or printed during an import
                messages.put(json.loads(line))
    messages.put(None)


def solve_locally(
    requests: Iterable[tuple[Label, Request]], workers: int, stop: threading.Event
) -> Generator[tuple[Label, RunFields], None, None]:
    """Each outcome as it comes, from up to `workers` processes, until done or stopped."""
    waiting = iter(requests)
    processes = [SolverProcess() for _ in range(workers)]
    idle = list(processes)
    busy: dict[Future[RunFields | None], tuple[Label, SolverProcess]] = {}
    closing = threading.Event()
    threads = ThreadPoolExecutor(workers)
    try:
        while not stop.is_set():
            while idle and (item := next(waiting, None)):
                process = idle.pop()
                busy[threads.submit(process.solve, item[1], closing.is_set)] = item[0], process
            if not busy:
                return
            for future in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                label, process = busy.pop(future)
                idle.append(process)
                if outcome := future.result():
                    yield label, outcome
    finally:
        closing.set()
        threads.shutdown()
        for process in processes:
            process.close()
