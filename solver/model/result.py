"""What a solve reports as it goes, and what it returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from solver.model.rules import Violation

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

SKIPPED = "This algorithm's model is too large to build"  # how the note on such a run begins


def was_skipped(notes: Iterable[str]) -> bool:
    return any(note.startswith(SKIPPED) for note in notes)


def relative_gap(total_flow: float | None, upper_bound: float | None) -> float | None:
    """(bound - total) / total: how much better than this plan the best one could be."""
    if total_flow is None or upper_bound is None:
        return None
    if upper_bound <= total_flow:
        return 0.0
    return (upper_bound - total_flow) / total_flow if total_flow else 1.0


@dataclass(frozen=True)
class Progress:
    """A run at one moment. Counts and times are totals since it began."""

    seconds: float
    total_flow: float | None  # of the best plan so far; None until one keeps every rule
    upper_bound: float
    cuts: int = 0
    iterations: int = 0  # plans that the master proposed and the subproblems checked
    nodes: int = 0
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.total_flow, self.upper_bound)


@dataclass(frozen=True)
class Result:
    """The best plan found. With no plan, `total_flow` is None and `starts` and `flow` are empty."""

    status: Status
    total_flow: float | None
    upper_bound: float | None  # no plan beats it; None when no plan exists
    seconds: float
    starts: dict[str, int] = field(default_factory=dict, repr=False)
    flow: tuple[float, ...] = field(default=(), repr=False)
    algorithm: str = "auto"
    backend: str = "scip"
    history: tuple[Progress, ...] = field(default=(), repr=False)  # ends with the final counts
    stopped: bool = False  # by the user, before the time limit
    conflict: tuple[Violation, ...] = ()  # when infeasible: a few rules that cannot all be kept
    notes: tuple[str, ...] = ()  # plain sentences for the user, such as why a step was skipped

    @property
    def gap(self) -> float | None:
        return relative_gap(self.total_flow, self.upper_bound)
