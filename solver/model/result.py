"""What a solve reports as it goes, and what it returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from solver.model.rules import Violation

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# Runs were once saved without `skipped`. A skipped one then had a note that began so.
_SKIPPED = "This algorithm's model is too large to build"


def was_skipped(notes: Iterable[str]) -> bool:
    """Only for reading a run that was saved without `skipped`."""
    return any(note.startswith(_SKIPPED) for note in notes)


def relative_gap(total_flow: float | None, upper_bound: float | None) -> float | None:
    """(bound - total) / total: how much better than this plan the best one could be."""
    if total_flow is None or upper_bound is None:
        return None
    if upper_bound <= total_flow:
        return 0.0
    return (upper_bound - total_flow) / total_flow if total_flow else 1.0


@dataclass(frozen=True)
class Progress:
    """A run at one moment. Counts and times are totals since it began.

    Attributes:
        seconds: The time on the clock, compiling aside.
        total_flow: That of the best plan so far; None until one keeps every rule.
        upper_bound: A total that no plan beats.
        cuts: The cuts generated.
        iterations: In Benders decomposition, the plans that the master proposed and the
            subproblems checked; otherwise the algorithm's own steps.
        nodes: The branch-and-bound nodes searched.
        master_seconds: The time spent on the master problem, summed over threads.
        subproblem_seconds: The time spent on flows and cuts, summed over threads.
    """

    seconds: float
    total_flow: float | None
    upper_bound: float
    cuts: int = 0
    iterations: int = 0
    nodes: int = 0
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0

    @property
    def gap(self) -> float | None:
        """(bound - total) / total, or None with no plan."""
        return relative_gap(self.total_flow, self.upper_bound)


@dataclass(frozen=True)
class Result:
    """The best plan that a run found, and how near it is to the best possible.

    Attributes:
        status: "optimal" if proven so, "feasible" with any other plan, "infeasible" if no plan
            keeps the rules, and "unknown" if the run ended with neither a plan nor that proof.
        total_flow: The plan's total, from the evaluator; None with no plan.
        upper_bound: A total that no plan beats; None when no plan exists.
        seconds: How long the run took, compiling aside.
        starts: Each job's start period, by name; empty with no plan.
        flow: The flow in each period, with period 1 first; empty with no plan.
        algorithm: The algorithm that ran.
        backend: The MIP solver that it was given, "scip" or "gurobi".
        history: The run's progress, ending with the final counts.
        stopped: Whether `stop` or Ctrl-C ended it early.
        conflict: When infeasible, a few rules that cannot all be kept.
        notes: Sentences for the user, such as why a step was skipped.
        stock: Each stockpile's level at the end of each period, by name; empty with no plan.
        skipped: Whether the scenario was too large for this algorithm to search in the time, so
            that the plan is the one that it began with.
    """

    status: Status
    total_flow: float | None
    upper_bound: float | None
    seconds: float
    starts: dict[str, int] = field(default_factory=dict, repr=False)
    flow: tuple[float, ...] = field(default=(), repr=False)
    algorithm: str = "auto"
    backend: str = "scip"
    history: tuple[Progress, ...] = field(default=(), repr=False)
    stopped: bool = False
    conflict: tuple[Violation, ...] = ()
    notes: tuple[str, ...] = ()
    stock: dict[str, tuple[float, ...]] = field(default_factory=dict, repr=False)
    skipped: bool = False

    @property
    def gap(self) -> float | None:
        """(bound - total) / total, or None with no plan."""
        return relative_gap(self.total_flow, self.upper_bound)
