import itertools

import numpy as np
import pytest

from solver import InputError, solve
from solver.algorithms import CUT_SELECTIONS, PAPER_SELECTION
from solver.algorithms.paper.benders import Benders
from solver.algorithms.paper.subproblems import preflow_subproblem
from solver.samples import generate, load_sample
from tests.oracles import best_total, random_scenario
from tests.yards import crowded_terminal, optimum


@pytest.mark.parametrize("rule", [rule for rule in CUT_SELECTIONS if rule != PAPER_SELECTION])
def test_every_selection_ends_at_the_optimum(rule):
    cases = [(random_scenario(seed, rules=True), best_total) for seed in range(100, 108)]
    cases.append((crowded_terminal(0), optimum))
    ways = itertools.cycle([("cbd", "scip"), ("bbc", "scip"), ("pre-bbc", "gurobi")])
    for scenario, oracle in cases:
        if (best := oracle(scenario)) is not None:
            for algorithm, backend in itertools.islice(ways, 2):
                result = solve(scenario, algorithm, backend=backend, cut_selection=rule)
                assert (result.status, result.notes) == ("optimal", ())
                assert result.total_flow == pytest.approx(best)


def first_check(new_run, scenario, rule):
    """Of the current plan, with every hope at its peak."""
    run, checks = new_run(scenario, cut_selection=rule), []
    benders = Benders(run, preflow_subproblem(run), checks.append)
    values = benders.outages.values(run.incumbent.starts)
    values[benders.theta] = benders.network.peaks
    benders.check(values)
    return benders, checks[0]


def test_the_deepest_are_a_tenth_and_shared_cuts_reach_two_periods_each_way(new_run):
    scenario = generate(2, 2, dataset=1, horizon=150, seed=3)
    every, deepest, shared = (
        first_check(new_run, scenario, rule)[1] for rule in ("all", "deepest", "shared")
    )
    excess = sorted(every.hoped[t] - every.flows[t] for t, _ in every.cuts)
    kept = sorted(every.hoped[t] - every.flows[t] for t, _ in deepest.cuts)
    assert kept == excess[len(excess) * 9 // 10 :]
    assert {(t, side.tobytes()) for t, side in shared.cuts} == {
        (near, side.tobytes())
        for t, side in every.cuts
        for near in range(max(0, t - 2), min(scenario.horizon, t + 3))
    }


def test_a_pareto_cut_is_the_minimum_cut_that_is_least_at_the_core_point(new_run):
    stronger = 0
    for seed in range(30):
        scenario = random_scenario(seed, jobs=10, slack=5)
        benders, check = first_check(new_run, scenario, "pareto")
        network, problem = benders.network, benders.run.problem
        inner = itertools.product([False, True], repeat=len(scenario.nodes))
        crossing = network.crossing(np.array([(True, False, *side) for side in inner]))
        left = network.left(network.closed(check.starts))
        plain = dict(first_check(new_run, scenario, "all")[1].cuts)
        for t, side in check.cuts:
            core = network.capacity_in(t).copy()
            for job, starts in enumerate(problem.starts):
                runs = (starts <= t) & (t < starts + problem.duration[job])
                core[network.slices_of(job)] *= 1 - runs.mean()
            least = (crossing @ core)[np.isclose(crossing @ left[t], check.flows[t])].min()
            assert network.crossing(side) @ left[t] == pytest.approx(check.flows[t])
            assert network.crossing(side) @ core == pytest.approx(least)
            stronger += network.crossing(plain[t]) @ core > least + 1e-6
    assert stronger >= 5


def test_an_unknown_selection_is_refused():
    with pytest.raises(InputError, match="no cut selection 'best'; choose from all, deepest"):
        solve(load_sample("toy"), "bbc", cut_selection="best")
