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


def relative_gap(objective: float | None, upper_bound: float | None) -> float | None:
    """(bound - objective) / objective: how much better than this plan the best one could be."""
    if objective is None or upper_bound is None:
        return None
    if upper_bound <= objective:
        return 0.0
    return (upper_bound - objective) / abs(objective) if objective else 1.0


@dataclass(frozen=True)
class Progress:
    """A run at one moment. Counts and times are totals since it began.

    Attributes:
        seconds: The time on the clock, compiling aside.
        total_flow: That of the best plan so far; None until one keeps every rule.
        upper_bound: An objective that no plan beats.
        cuts: The cuts generated.
        iterations: In Benders decomposition, the plans that the master proposed and the
            subproblems checked; otherwise the algorithm's own steps.
        nodes: The branch-and-bound nodes searched.
        master_seconds: The time spent on the master problem, summed over threads.
        subproblem_seconds: The time spent on flows and cuts, summed over threads.
        costs: What the best plan's moves and changes cost.
    """

    seconds: float
    total_flow: float | None
    upper_bound: float
    cuts: int = 0
    iterations: int = 0
    nodes: int = 0
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0
    costs: float = 0.0

    @property
    def objective(self) -> float | None:
        """The total less the costs, or None with no plan."""
        return None if self.total_flow is None else self.total_flow - self.costs

    @property
    def gap(self) -> float | None:
        """(bound - objective) / objective, or None with no plan."""
        return relative_gap(self.objective, self.upper_bound)


@dataclass(frozen=True)
class Result:
    """The best plan that a run found, and how near it is to the best possible.

    Attributes:
        status: "optimal" if proven so, "feasible" with any other plan, "infeasible" if no plan
            keeps the rules, and "unknown" if the run ended with neither a plan nor that proof.
        total_flow: The plan's total, from the evaluator; None with no plan.
        upper_bound: An objective that no plan beats; None when no plan exists.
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
        costs: What the plan's moves and changes cost; 0 unless the scenario sets such costs.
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
    costs: float = 0.0

    @property
    def objective(self) -> float | None:
        """What `solve` maximises: the total less the costs. None with no plan."""
        return None if self.total_flow is None else self.total_flow - self.costs

    @property
    def gap(self) -> float | None:
        """(bound - objective) / objective, or None with no plan."""
        return relative_gap(self.objective, self.upper_bound)
