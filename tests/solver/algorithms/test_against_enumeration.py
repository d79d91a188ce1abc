import random
from dataclasses import replace

import pytest

from solver import solve
from solver.algorithms import ALGORITHMS
from tests.bounds import STEPS, BlindRun
from tests.oracles import all_plans, best_total, keeps_rules, oracle_flows, random_scenario

EXACT = [name for name in ALGORITHMS if name != "anneal"]


def assert_solves(scenario, algorithm, backend):
    result = solve(scenario, algorithm, backend=backend, threads=1)
    optimum = best_total(scenario)
    if optimum is None:
        assert (result.status, result.starts) == ("infeasible", {})
        assert result.conflict
        return
    assert (result.status, result.notes) == ("optimal", ())
    assert result.total_flow == pytest.approx(optimum, rel=1e-9, abs=0)
    assert keeps_rules(scenario, result.starts)
    assert result.flow == pytest.approx(oracle_flows(scenario, result.starts), rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize("algorithm", EXACT)
class TestEveryExactAlgorithm:
    def test_plain_cases(self, algorithm, backend):
        for seed in range(16):
            assert_solves(random_scenario(seed), algorithm, backend)

    def test_cases_with_planners_rules(self, algorithm, backend):
        for seed in range(100, 130):
            assert_solves(random_scenario(seed, rules=True), algorithm, backend)

    @pytest.mark.parametrize("scale", [1e-9, 1, 1e15])
    def test_capacities_on_no_grid(self, algorithm, backend, scale):
        for seed in range(4):
            rng, scenario = random.Random(seed), random_scenario(seed)
            arcs = [replace(arc, capacity=rng.uniform(0.05, 1) * scale) for arc in scenario.arcs]
            assert_solves(replace(scenario, arcs=arcs), algorithm, backend)


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_bound_is_below_the_optimum(new_run, algorithm, backend):
    """A result's bound is never below its own total, so this looks at the bounds as they come."""
    binding = 0
    for seed in range(100, 124):
        scenario = random_scenario(seed, rules=seed % 2 == 0)
        if scenario.max_moves is None and (plans := all_plans(scenario)):
            scenario = scenario.with_current_plan(plans[0])
            run = new_run(scenario, backend, BlindRun, work_limit=STEPS.get(algorithm, 30))
            ALGORITHMS[algorithm].run(run)
            optimum = best_total(scenario)
            assert run.lowest >= optimum * (1 - 1e-12)
            binding += run.lowest == pytest.approx(optimum)
    assert binding >= (10 if algorithm in EXACT else 1)
