"""`cbd`: classical Benders decomposition, which solves the master afresh after every round."""

from solver.algorithms.core.run import Run
from solver.algorithms.paper.benders import Benders, Observer
from solver.algorithms.paper.subproblems import linear_subproblem


def solve_cbd(run: Run, observer: Observer | None = None) -> None:
    with run.working_on("master"):
        benders = Benders(run, linear_subproblem(run), observer)
        while not (run.deadline.passed or run.out_of_work):
            proposal = benders.search()
            if proposal is None:
                return
            if run.deadline.passed:  # too late for cuts, but it is a plan
                run.offer(benders.outages.plan(proposal))
                return
            cuts = set(benders.check(proposal).cuts).difference(benders.model.rows)
            if not cuts:
                return
            benders.model.rows += sorted(cuts)
