"""A Benders run recorded round by round, in the scenario's own names, for teaching."""

from dataclasses import dataclass
from functools import partial

from solver.algorithms.catalogue import ALGORITHMS, PAPER_ALGORITHMS
from solver.algorithms.core.run import Run, Settings
from solver.algorithms.paper.benders import Check
from solver.algorithms.solve import finish_run, start_run
from solver.algorithms.supervisor import Supervisor
from solver.backends import open_backend
from solver.model import InputError, Result, Scenario


@dataclass(frozen=True)
class Cut:
    """The flow in `period` is at most what the outages leave of `arcs`."""

    period: int
    arcs: tuple[str, ...]
    source_side: frozenset[str]


@dataclass(frozen=True)
class Round:
    """One proposal of the master that gave cuts or a better plan, and the run just after it."""

    starts: dict[str, int]
    hoped: tuple[float, ...]  # the master's theta for each period
    flow: tuple[float, ...]
    cuts: tuple[Cut, ...]
    upper_bound: float  # on a plan's total less its costs
    best_total: float
    nodes: int
    relaxed: bool  # the LP round of `lr-bbc`: flows are fractional, and `starts` only rounds them
    best_costs: float = 0.0  # of the best plan's moves and changes


def record_rounds(
    scenario: Scenario, algorithm: str, time_limit: float = 10.0
) -> tuple[Result, list[Round]]:
    """Run one of the paper's algorithms on SCIP. The proof may come after the last round.

    SCIP's heuristics would propose plans with arbitrary hopes, and its presolve would leave no tree
    to see, so both are off.
    """
    if algorithm not in PAPER_ALGORITHMS:
        raise InputError(f"only {', '.join(PAPER_ALGORITHMS)} work in rounds")
    if scenario.divided_machines:
        raise InputError(
            "rounds cannot be recorded with shared machines, where a cut is not a set of arcs"
        )
    run = start_run(scenario, algorithm, Settings(open_backend("scip"), time_limit, textbook=True))
    rounds: list[Round] = []
    search = partial(ALGORITHMS[algorithm].run, observer=lambda c: rounds.append(_round(run, c)))
    return finish_run(run, algorithm, search, Supervisor(run)), list(rounds)


def _round(run: Run, check: Check) -> Round:
    to_user, named_cut = run.problem.network.to_user, run.problem.network.named_cut
    progress = run.progress()
    return Round(
        starts=run.problem.named(check.starts),
        hoped=tuple(to_user(check.hoped.round(6)).tolist()),
        flow=tuple(to_user(check.flows).tolist()),
        cuts=tuple(Cut(period + 1, *named_cut(side)) for period, side in check.cuts),
        upper_bound=progress.upper_bound,
        best_total=float(to_user(run.incumbent.total)),
        nodes=run.nodes,
        relaxed=check.relaxed,
        best_costs=progress.costs,
    )
