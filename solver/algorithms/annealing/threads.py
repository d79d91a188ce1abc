"""Running an algorithm's work on the threads that a run is given."""

import threading
from collections.abc import Callable

from solver.algorithms.annealing.pool import SLOTS
from solver.algorithms.core.run import Run
from solver.backends.interface import OutOfTime

# Each thread has a cut pool of its own, at about 25 bytes for each slice and period.
_MOST_POOL_CELLS = 100_000_000
_MOST_THREADS = 16


def thread_count(run: Run) -> int:
    cells = run.problem.horizon * (len(run.problem.network.graph.tail) + SLOTS)
    return min(run.settings.threads, _MOST_THREADS, max(1, _MOST_POOL_CELLS // cells))


def on_every_thread(run: Run, work: Callable[[int], None]) -> None:
    """Call `work` with each thread's number, and wait. A failure on one thread ends them all."""
    errors: list[Exception] = []

    def guarded(number: int) -> None:
        try:
            work(number)
        except OutOfTime:
            pass
        except Exception as error:
            errors.append(error)
            run.ended = True

    others = [
        threading.Thread(target=guarded, args=(n,), daemon=True)
        for n in range(1, thread_count(run))
    ]
    for thread in others:
        thread.start()
    guarded(0)
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
