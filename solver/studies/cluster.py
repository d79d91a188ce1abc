"""Solving on an existing Dask cluster. Scenarios and results travel in messages, not on a disk."""

import logging
import threading
import uuid
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from solver.model import InputError
from solver.studies.processes import POLL_SECONDS, Label, Request, RunFields, SolverProcess, failure

_CONNECT_SECONDS = 10


def solve_on_cluster(
    requests: Iterable[tuple[Label, Request]], address: str, stop: threading.Event
) -> Generator[tuple[Label, RunFields], None, None]:
    """Each outcome as it comes. Dask gives the runs of a worker that dies to the others."""
    waiting = iter(requests)
    busy: dict[Any, Label] = {}
    slots = 1
    with _dask_log_silenced(), _connect(address) as client:
        while not stop.is_set():
            # Enough to keep every worker fed, without holding a whole study on the scheduler.
            before, slots = slots, _slots(client, address)
            if before and not slots:
                logging.getLogger(__name__).warning("The cluster has no workers; waiting for one.")
            room = 2 * max(1, slots) - len(busy)
            while room > 0 and (item := next(waiting, None)):
                key = f"outageflow-{uuid.uuid4().hex}"
                busy[client.submit(_solve_on_worker, item[1], key=key)] = item[0]
                room -= 1
            if not busy:
                return
            stop.wait(POLL_SECONDS)
            for future in [future for future in busy if future.done()]:
                if outcome := _collect(future, address):
                    yield busy.pop(future), outcome


@contextmanager
def _dask_log_silenced() -> Iterator[None]:
    """Dask logs a lost connection as a page of tracebacks; here it is reported in a line."""
    log = logging.getLogger("distributed.client")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a cluster needs Dask, which is not installed: pip install 'outageflow[dask]'"
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at '{address}'. Check that `dask scheduler` is running, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786"
        ) from None


def _slots(client: Any, address: str) -> int:
    if client.status == "running":
        with suppress(OSError):
            return sum(client.nthreads().values())
    raise _lost(address)


def _lost(address: str) -> InputError:
    return InputError(f"the connection to the Dask scheduler at '{address}' was lost")


def _collect(future: Any, address: str) -> RunFields | None:
    """None if the worker died holding the result, which Dask then computes again."""
    from distributed import CancelledError, KilledWorker

    try:
        return future.result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        return None
    except KilledWorker:
        return failure("every Dask worker that tried it died")
    except CancelledError:
        raise _lost(address) from None
    except Exception as error:  # a solver's errors come back as outcomes, so this is the set-up
        raise InputError(
            f"the cluster at '{address}' cannot run outageflow ({type(error).__name__}: {error}). "
            "Install the same version on the scheduler and on every worker"
        ) from None


def _solve_on_worker(request: Request) -> RunFields:
    """A process of its own keeps a crash, and a solver that holds the GIL, from the worker."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def unwanted() -> bool:
        return task.state == "cancelled" or worker.status.name in ("closing", "closed")

    process = SolverProcess()
    try:
        outcome = process.solve(request, unwanted)
    finally:
        process.close()
    if outcome is None:
        raise Reschedule  # for another worker, should anyone want it after all
    return outcome
