"""`lr-bbc`: `bbc`, after a cut per period from the optimum of the whole model's LP relaxation."""

import numpy as np

from solver.algorithms.core.run import Run
from solver.algorithms.paper.benders import Benders, Check, Observer
from solver.algorithms.paper.subproblems import linear_subproblem
from solver.backends.interface import Deadline, LpSolution

_LP_TOLERANCE = 1e-5
_SHARE_OF_TIME = 0.5


def relaxed_optimum(benders: Benders, deadline: Deadline) -> tuple[LpSolution | None, bool]:
    """The optimum of the whole model's LP relaxation, and whether it was reached in time.

    That LP has a flow for every arc and period, too many for the simplex method on the larger
    networks. Cutting planes on the relaxed master reach the same optimum. They are thrown away.
    """
    program = benders.run.settings.backend.linear_program(benders.model)
    added, latest = set(), None
    while solution := program.solve(deadline):
        latest = solution
        benders.run.tighten(solution.objective)
        left = benders.outages.capacities(solution.values)
        flows, sides = benders.solve_periods(solution.values, left)
        periods = np.flatnonzero(solution.values[benders.theta] > flows + _LP_TOLERANCE)
        cuts = [cut for t in periods.tolist() if (cut := benders.cut(t, sides[t])) not in added]
        if not cuts:
            return solution, True
        added.update(cuts)
        program.add_rows(cuts)
    return latest, False


def solve_lr_bbc(run: Run, observer: Observer | None = None) -> None:
    with run.working_on("master"):
        benders = Benders(run, linear_subproblem(run), observer)
        deadline = run.deadline.within(_SHARE_OF_TIME * run.deadline.remaining)
        relaxed, reached = relaxed_optimum(benders, deadline)
        if not (reached or run.deadline.passed):
            run.note("The LP relaxation took half the time limit, so its last iterate was used.")
        if relaxed is not None:
            left = benders.outages.capacities(relaxed.values)
            flows, sides = benders.solve_periods(relaxed.values, left)
            cuts = [benders.pooled_cut(period, side) for period, side in enumerate(sides)]
            benders.model.rows += cuts
            benders.relaxed = relaxed.values
            plan, hoped = benders.outages.plan(relaxed.values), relaxed.values[benders.theta]
            benders.record(Check(plan, hoped, flows, list(enumerate(sides)), True))
        benders.search(benders.check)
