"""`bbc` and `pre-bbc`: branch and Benders cut, in one master tree with lazy constraints."""

from solver.algorithms.core.run import Run
from solver.algorithms.paper.benders import Benders, Observer
from solver.algorithms.paper.subproblems import linear_subproblem, preflow_subproblem


def solve_bbc(run: Run, observer: Observer | None = None) -> None:
    with run.working_on("master"):
        benders = Benders(run, linear_subproblem(run), observer)
        benders.search(benders.check)


def solve_pre_bbc(run: Run, observer: Observer | None = None) -> None:
    with run.working_on("master"):
        benders = Benders(run, preflow_subproblem(run), observer)
        benders.search(benders.check)
