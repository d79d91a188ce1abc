"""Solving on an existing Dask cluster. Scenarios and results travel in messages, not on a disk.

In this module a worker is Dask's. For each run, it starts one of our own `Worker` processes.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic

from solver.model import InputError
from solver.runs.pool import POLL_SECONDS, Tag, Worker
from solver.runs.protocol import Outcome, Request
from solver.version import __version__

_CONNECT_SECONDS, _ANSWER_SECONDS, _CLOSE_SECONDS = 10, 60, 2

_log = logging.getLogger(__name__)
_Answer = tuple[str, Outcome]  # with the address of the Dask worker that ran it


@dataclass(eq=False)
class _Run(Generic[Tag]):
    tag: Tag
    request: Request
    crashes: dict[str, Outcome] = field(default_factory=dict)  # by the worker's address
    future: Any = None
    only_on: set[str] = field(default_factory=set)  # empty if any worker will do


class _WorkerHealth:
    """Tells a worker that crashes every run from a run that crashes every worker."""

    def __init__(self) -> None:
        self.live: dict[str, int] = {}  # the number of threads at each worker's address
        self._sound: set[str] = set()  # those that have finished a run
        self._broken: set[str] = set()

    @property
    def slots(self) -> int:
        return sum(threads for worker, threads in self.live.items() if worker not in self._broken)

    def fit_for(self, run: _Run[Any]) -> set[str]:
        fit = self.live.keys() - self._broken - run.crashes.keys()
        return (fit & self._sound or fit) if run.crashes else fit

    def settles(self, run: _Run[Any], worker: str, outcome: Outcome) -> bool:
        """Notes an outcome, and returns whether it is final. If not, another worker should try."""
        if outcome.ending == "crashed":
            run.crashes[worker] = outcome
            return len(run.crashes) > 1 and worker in self._sound
        if not worker:  # no worker lived to say
            return True
        self._sound.add(worker)
        for other in run.crashes.keys() - self._sound - self._broken:
            self._broken.add(other)
            _log.warning("Worker %s gets no more runs: %s", other, run.crashes[other].error)
        self._sound -= run.crashes.keys()  # one that used to work is forgiven once
        return True


def solve_on_cluster(
    requests: Iterable[tuple[Tag, Request]], address: str, stop: threading.Event
) -> Generator[tuple[Tag, Outcome], None, None]:
    """Each outcome as it comes. Dask gives the runs of a worker that dies to the others."""
    waiting, workers, slots = iter(requests), _WorkerHealth(), 1
    runs: list[_Run[Tag]] = []
    ask = partial(_ask, address, stop)
    with _dask_log_silenced(), _connected(address) as client, suppress(_Stopped):
        while not stop.is_set():
            workers.live = ask(partial(_threads, client, address))
            before, slots = slots, workers.slots
            if before and not slots:
                _log.warning("The cluster has no workers; waiting for one.")
            # Enough to keep every worker fed, without holding a whole study on the scheduler.
            while len(runs) < 2 * max(1, slots) and (item := next(waiting, None)):
                runs.append(_Run(*item))
            if not runs:
                return
            for run in list(runs):
                if run.only_on and run.only_on.isdisjoint(workers.live):
                    run.future = None  # Dask would wait for those workers for ever
                if run.future is None and not _submit(client, run, workers) and run.crashes:
                    runs.remove(run)
                    yield run.tag, [*run.crashes.values()][-1]
            stop.wait(POLL_SECONDS)
            for run in [run for run in runs if run.future is not None and run.future.done()]:
                if answer := ask(partial(_collect, run.future, address)):
                    run.future = None
                    if workers.settles(run, *answer):
                        runs.remove(run)
                        yield run.tag, answer[-1]


def _submit(client: Any, run: _Run[Any], workers: _WorkerHealth) -> bool:
    """Hands the run to Dask, and returns False if no worker is fit for it."""
    if fit := workers.fit_for(run):
        run.only_on = fit if len(fit) < len(workers.live) else set()
        options = {"key": f"outageflow-{uuid.uuid4().hex}", "workers": list(run.only_on) or None}
        run.future = client.submit(_solve_on_worker, run.request, __version__, **options)
    return bool(fit)


class _Stopped(Exception):
    pass


def _ask(address: str, stop: threading.Event, call: Callable[[], Any]) -> Any:
    """Returns what `call` does, unless the study is stopped or the scheduler gives no answer.

    A frozen scheduler keeps its connection open, so Dask's own calls would never return.
    """
    answer, deadline = _in_background(call), time.monotonic() + _ANSWER_SECONDS
    while not wait([answer], POLL_SECONDS).done:
        if stop.is_set():
            raise _Stopped
        if time.monotonic() > deadline:
            raise InputError(f"the Dask scheduler at '{address}' has stopped answering")
    return answer.result()


def _in_background(call: Callable[[], Any]) -> Future[Any]:
    """Calls it on a daemon thread, since an executor's would keep the program from ending."""
    answer: Future[Any] = Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return answer


@contextmanager
def _dask_log_silenced() -> Iterator[None]:
    """Dask logs a lost connection as a page of tracebacks; here it is reported in a line."""
    log = logging.getLogger("distributed.client")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a cluster needs Dask, which is not installed: pip install 'outageflow[dask]'"
        ) from None
    # Made in two steps, so that one that fails to connect can be closed too. Left to the garbage
    # collector, it may be closed while the next client is starting, and lock that one out.
    client = Client.__new__(Client)
    try:
        try:
            Client.__init__(client, address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"no Dask scheduler answers at '{address}'. Check that `dask scheduler` is "
                "running, and give the address that it prints, such as tcp://127.0.0.1:8786"
            ) from None
        yield client
    finally:
        wait([_in_background(client.close)], _CLOSE_SECONDS)


def _threads(client: Any, address: str) -> dict[str, int]:
    if client.status == "running":
        with suppress(OSError):
            return client.nthreads()
    raise _lost(address)


def _lost(address: str) -> InputError:
    return InputError(f"the connection to the Dask scheduler at '{address}' was lost")


def _collect(future: Any, address: str) -> _Answer | None:
    """A finished run's answer; None if its worker died holding it, as Dask then runs it again."""
    from distributed import CancelledError, KilledWorker

    try:
        return future.result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        return None
    except KilledWorker:
        return "", Outcome("failed", error="every Dask worker that tried it died")
    except CancelledError:
        raise _lost(address) from None
    except Exception as error:  # a solver's errors come back as outcomes, so this is the set-up
        raise InputError(
            f"the cluster at '{address}' cannot run outageflow ({type(error).__name__}: {error}). "
            "Install the same version on the scheduler and on every worker"
        ) from None


def _solve_on_worker(request: Request, version: str) -> _Answer:
    """Solves in a child process, so that neither a crash nor a held GIL harms the Dask worker."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    if version != __version__:
        raise ImportError(f"worker {worker.address} has version {__version__}, not {version}")
    task = worker.state.tasks[worker.get_current_task()]

    def unwanted() -> bool:
        return task.state == "cancelled" or worker.status.name in ("closing", "closed")

    with closing(Worker()) as process:
        outcome = process.perform(request, unwanted)
    if outcome.ending == "cancelled":
        raise Reschedule  # for another worker, should anyone want it after all
    return worker.address, outcome
