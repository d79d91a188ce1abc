"""What the algorithms ask of a MIP solver. Solver objects never cross this boundary."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

from solver.flow.arrays import Floats, Ints
from solver.flow.network import OutOfTime

_Item = TypeVar("_Item")


class BackendError(RuntimeError):
    """A back end cannot be used, as when Gurobi's licence is missing or too small.

    The message is for the user, and names the way out.
    """


class Row(NamedTuple):
    """The sum of coefficients × columns is at most `limit`, or equals it."""

    columns: tuple[int, ...]
    coefficients: tuple[float, ...]
    limit: float
    equal: bool = False


ZERO, ONE = 0, 1
LEAST_VIOLATION = 2e-6  # that is worth a cut: just above the solvers' feasibility tolerance
Terms = Iterable[tuple[int, float]]


def make_row(terms: Terms, limit: float, *, equal: bool = False) -> Row:
    """A row from (column, coefficient) pairs, with repeats summed and constants moved aside."""
    merged: dict[int, float] = {}
    for column, coefficient in terms:
        merged[column] = merged.get(column, 0.0) + coefficient
    merged.pop(ZERO, None)
    constant = merged.pop(ONE, 0.0)
    kept = {column: value for column, value in merged.items() if value}
    return Row(tuple(kept), tuple(kept.values()), limit - constant, equal)


class Model:
    """A linear objective to maximise. Columns `ZERO` and `ONE` are fixed at those values."""

    def __init__(self) -> None:
        self.lower = [0.0, 1.0]
        self.upper = [0.0, 1.0]
        self.objective = [0.0, 0.0]
        self.binary = [False, False]
        self.rows: list[Row] = []
        self.reserve: list[Row] = []  # rows that seldom bind, kept out of the LP until they do

    def add_columns(
        self, count: int, upper: float = 1.0, objective: float = 0.0, *, binary: bool = False
    ) -> range:
        first = len(self.upper)
        self.lower += [0.0] * count
        self.upper += [upper] * count
        self.objective += [objective] * count
        self.binary += [binary] * count
        return range(first, first + count)

    def add_row(self, terms: Terms, limit: float, *, equal: bool = False) -> None:
        row = make_row(terms, limit, equal=equal)
        if row.columns or row.limit < 0 or (equal and row.limit):
            self.rows.append(row)


@dataclass(frozen=True)
class Deadline:
    """When to give up: at a moment on the `clock`, or sooner if `cancelled` says so."""

    moment: float = math.inf
    cancelled: Callable[[], bool] = lambda: False
    clock: Callable[[], float] = time.monotonic

    @property
    def remaining(self) -> float:
        return max(0.0, self.moment - self.clock())

    @property
    def passed(self) -> bool:
        return not self.remaining or self.cancelled()

    def within(self, seconds: float) -> "Deadline":
        return replace(self, moment=min(self.moment, self.clock() + seconds))

    def watch(self, items: Iterable[_Item], every: int = 64) -> Iterator[_Item]:
        """The items, until the deadline passes and `OutOfTime` is raised."""
        for count, item in enumerate(items):
            if count % every == 0 and self.passed:
                raise OutOfTime
            yield item


class Verdict(NamedTuple):
    """On an integer candidate: the cuts it violates, and a true solution made from it if better."""

    cuts: Sequence[Row]
    repaired: Floats | None


class Aids(NamedTuple):
    """A heuristic and cutting planes that know the model. SCIP uses them in place of its own.

    Gurobi keeps to its own.
    """

    # Called between LPs with the simplex iterations so far. Any cuts are lazy constraints.
    heuristic: Callable[[int], Verdict]
    # Rows that a solution of the LP violates. They are optional, so they may leave the LP again.
    separate: Callable[[Floats], Sequence[Row]]


@dataclass(frozen=True)
class Search:
    """How to run one branch-and-bound search."""

    deadline: Deadline
    gap: float = 0.0  # stop once bound - best solution is no more than this
    seed: int = 0
    delicate: bool = False  # differences of a millionth matter, so use the tightest tolerances
    node_limit: int | None = None
    textbook: bool = False  # no heuristics, presolve or cutting planes; only SCIP accepts it
    start: Floats | None = None
    # Only solutions above the cutoff count. They are taken to be rare, so effort goes to the bound.
    cutoff: float | None = None
    check: Callable[[Floats], Verdict] | None = None  # lazy constraints
    aids: Aids | None = None
    on_solution: Callable[[Floats], None] | None = None
    on_bound: Callable[[float, int], None] | None = None  # with the number of nodes so far


class Outcome(NamedTuple):
    values: Floats | None  # the best solution
    bound: float  # -inf if there is no solution (above the cutoff), inf if nothing is known
    finished: bool
    nodes: int


class LpSolution(NamedTuple):
    objective: float
    values: Floats
    duals: Floats  # the gain in the objective for a unit more on each row's right-hand side


class LinearProgram(Protocol):
    """A model's LP relaxation, which restarts from its last basis after a change."""

    def set_upper(self, columns: Ints, upper: Floats) -> None: ...

    def add_rows(self, rows: Sequence[Row]) -> None: ...

    def solve(self, deadline: Deadline) -> LpSolution | None:
        """The optimum, or None if it was not reached."""


class Backend(Protocol):
    """Each search or LP uses one core, and several may run at once on threads of their own."""

    @property
    def name(self) -> str: ...

    def search(self, model: Model, search: Search) -> Outcome: ...

    def linear_program(self, model: Model) -> LinearProgram: ...

    def close(self) -> None:
        """Give back what the run took of a licence. Later calls may raise `OutOfTime`."""
