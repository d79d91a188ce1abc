"""The process that solves: a JSON request a line comes in, a JSON message a line goes out.

It ends the moment its input closes, so it cannot outlive the process that started it.
"""

import json
import os
import signal
import threading
from dataclasses import asdict
from queue import SimpleQueue
from typing import Any, BinaryIO

from solver.algorithms import compile_kernels, solve
from solver.backends import BackendError
from solver.formats import from_json
from solver.model import InputError
from solver.model.limits import OUT_OF_MEMORY
from solver.studies.machine import describe_machine
from solver.studies.processes import SPENT, STARTED, failure

_COUNTS = ("iterations", "nodes", "cuts", "master_seconds", "subproblem_seconds")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    # Solvers print banners, and on Windows a library may block on a standard input being read.
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    compile_kernels()
    machine = describe_machine()
    while True:
        request = json.loads(requests.get())
        _send(replies, STARTED)
        before = set(threading.enumerate())
        outcome = _attempt(request) | {"machine": machine}
        # A solver that is slow to stop is left running by `solve`, and would slow the next run.
        left_running = set(threading.enumerate()) - before
        for thread in left_running:
            thread.join(timeout=0.05)
        _send(replies, outcome | {SPENT: any(thread.is_alive() for thread in left_running)})


def _listen(source: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    for line in source:
        requests.put(line)
    os._exit(0)


def _send(replies: BinaryIO, message: object) -> None:
    replies.write(json.dumps(message, default=lambda number: number.item()).encode() + b"\n")
    replies.flush()


def _attempt(request: dict[str, Any]) -> dict[str, Any]:
    try:
        scenario = from_json(request["scenario"])
        result = solve(scenario, request["algorithm"], **request["settings"])
    except (InputError, BackendError) as error:
        return failure(str(error))
    except MemoryError:
        return failure(OUT_OF_MEMORY)
    except Exception as error:  # whatever went wrong with one run, the study goes on
        return failure(f"{type(error).__name__}: {error}")
    counts = asdict(result.history[-1]) if result.history else {}
    return {
        "status": result.status,
        "total_flow": result.total_flow,
        "upper_bound": result.upper_bound,
        "seconds": result.seconds,
        "backend": result.backend,
        "notes": [*result.notes, *(violation.message for violation in result.conflict)],
        "skipped": result.skipped,
        "starts": [result.starts[job.name] for job in scenario.jobs] if result.starts else [],
        **{name: counts[name] for name in _COUNTS if name in counts},
    }


if __name__ == "__main__":
    main()
