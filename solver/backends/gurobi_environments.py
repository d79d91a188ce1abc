"""One run's Gurobi environments. Each takes a licence token, or a job on a Compute Server."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import gurobipy as gp

from solver.backends.interface import OutOfTime


class NoEnvironment(Exception):
    """Gurobi would not start one: there is no licence, or no token is free."""


class Environment:
    def __init__(self) -> None:
        self.gurobi = gp.Env(params={"OutputFlag": 0, "Threads": 1})
        self.thread: threading.Thread | None = None  # two may not use it at once
        self.calls = 0  # under way; more than one while a search's callback solves an LP
        self.programs: list[gp.Model] = []  # LPs outlive a call, and so tie it to their thread

    def dispose(self) -> None:
        for program in self.programs:
            program.dispose()
        self.gurobi.dispose()


class Environments:
    """Lends each thread one environment, and starts another only when all are taken."""

    def __init__(self) -> None:
        self.started = 0
        self.refusal: str | None = None  # after one, Gurobi is not asked again
        self._open: list[Environment] = []
        self._closed = False
        self._lock = threading.Lock()

    @contextmanager
    def borrow(self, wanted: Environment | None = None) -> Iterator[Environment]:
        """An environment for the length of one call. An LP names the one that it lives in."""
        environment = self._take(wanted) or self._start()
        try:
            yield environment
        finally:
            with self._lock:
                environment.calls -= 1
                if not (environment.calls or environment.programs):
                    environment.thread = None
                self._dispose_if_closed()

    def close(self) -> None:
        """A search that is still winding down releases its environment when it returns."""
        with self._lock:
            self._closed = True
            self._dispose_if_closed()

    def _take(self, wanted: Environment | None) -> Environment | None:
        with self._lock:
            if self._closed:
                raise OutOfTime
            by_thread = {environment.thread: environment for environment in self._open}
            found = wanted or by_thread.get(threading.current_thread()) or by_thread.get(None)
            return found and _lend(found)

    def _start(self) -> Environment:
        if self.refusal is not None:
            raise NoEnvironment(self.refusal)
        try:
            environment = Environment()  # outside the lock, as it may wait in a server's queue
        except gp.GurobiError as error:
            self.refusal = str(error)
            raise NoEnvironment(self.refusal) from None
        with self._lock:
            self.started += 1
            self._open.append(environment)
            return _lend(environment)

    def _dispose_if_closed(self) -> None:
        if self._closed:
            for environment in [one for one in self._open if not one.calls]:
                self._open.remove(environment)
                environment.dispose()


def _lend(environment: Environment) -> Environment:
    environment.thread = threading.current_thread()
    environment.calls += 1
    return environment
