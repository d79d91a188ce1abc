"""What each prepared case tells the reader to watch for, as far as counts can show it."""

from pages.compare.cases import CASES
from solver import solve
from solver.algorithms import PAPER_ALGORITHMS
from solver.algorithms.paper import lr_bbc


def finals(key, algorithms=PAPER_ALGORITHMS):
    results = [
        solve(CASES[key].scenario, name, backend="scip", time_limit=600, threads=1)
        for name in algorithms
    ]
    assert {result.status for result in results} == {"optimal"}
    return [result.history[-1] for result in results]


def test_cbd_takes_ten_rounds_or_more_and_one_tree_checks_about_as_many_plans():
    cbd, *others = finals("tree")
    assert cbd.iterations >= 10
    assert all(0.5 <= other.iterations / cbd.iterations <= 1.5 for other in others)


def test_the_relaxation_gives_the_exact_bound_and_the_fewest_cuts(monkeypatch):
    relaxed_optimum, bounds = lr_bbc.relaxed_optimum, []

    def noting_the_bound(benders, deadline):
        found = relaxed_optimum(benders, deadline)
        bounds.append(benders.run.progress().upper_bound)
        return found

    monkeypatch.setattr(lr_bbc, "relaxed_optimum", noting_the_bound)
    *others, lr = finals("relaxation")
    assert bounds == [lr.total_flow]
    assert lr.cuts < min(other.cuts for other in others)


def test_cbd_needs_the_fewest_iterations_and_cuts():
    cbd, *others = finals("checks")
    assert all(cbd.iterations < one.iterations and cbd.cuts < one.cuts for one in others)
