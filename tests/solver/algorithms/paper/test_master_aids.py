"""The master's heuristic and cutting planes, against every plan of small scenarios."""

import numpy as np
import pytest

from solver import solve
from solver.algorithms.cuts.master_cuts import MasterSeparator
from solver.algorithms.paper.benders import Benders
from solver.algorithms.paper.local_search import improve, job_tables, master_point, pull_towards
from solver.algorithms.paper.subproblems import preflow_subproblem
from solver.samples import generate
from tests.costs import best_objective, binding_negotiations, valued_plans
from tests.oracles import all_plans, oracle_flows, random_scenario, without_ties


def pool_every_cut(benders, plans):
    for plan in plans:
        left = benders.network.left(benders.network.closed(plan))
        _, sides = benders.solve_periods(benders.outages.values(plan), left)
        for period, side in enumerate(sides):
            benders.pooled_cut(period, side)


@pytest.fixture
def enumerated(new_run):
    """Masters whose pools have the cuts of every plan, with those plans and their true flows."""

    def masters(seeds):
        for seed in seeds:
            scenario = random_scenario(seed, rules=True, slack=4, site_share=0.6)
            if len(plans := all_plans(scenario)) < 2:
                continue
            run = new_run(
                scenario.with_current_plan(plans[0]) if not scenario.max_moves else scenario
            )
            if run.best is None:
                continue
            run.bound = np.inf  # or the run would end as soon as it had the best plan
            benders = Benders(run, preflow_subproblem(run), None)
            starts = [run.problem.evaluator.indexed(plan) for plan in plans]
            pool_every_cut(benders, starts)
            flows = np.array([oracle_flows(scenario, plan) for plan in plans])
            yield benders, np.array(starts), flows / benders.network.to_user(1.0)

    return masters


def test_no_rounding_cut_removes_a_plan(enumerated):
    rng, rounded = np.random.default_rng(0), 0
    for benders, plans, flows in enumerated(range(100, 140)):
        separate = MasterSeparator(benders.outages, benders.theta, benders.pool)
        solutions = np.array([benders.outages.values(plan) for plan in plans])
        solutions[:, benders.theta] = flows
        for _ in range(12):
            point = rng.dirichlet([1, 1, 1]) @ rng.choice(solutions, 3)
            # With the flows that partly closed arcs allow, no Benders cut is violated.
            point[benders.theta] = benders.solve_periods(point, benders.outages.capacities(point))[
                0
            ]
            for row in separate(point):
                columns = list(row.columns)
                assert point[columns] @ row.coefficients > row.limit
                assert (solutions[:, columns] @ row.coefficients).max() <= row.limit + 1e-9
                rounded += 1
    assert rounded > 100


def test_the_local_search_keeps_the_rules_and_values_a_plan_by_its_cuts(enumerated):
    best = binding = cases = 0
    for benders, plans, flows in enumerated(range(140, 230)):
        known = dict(zip(map(tuple, plans.tolist()), flows, strict=True))
        problem = benders.run.problem
        point = master_point(problem, job_tables(problem), benders.pool.by_period(), plans[0], 1)
        for step in range(40):
            before = point.theta.sum()
            improve(point, problem.closes - problem.duration, 5)  # a guide that may break rules
            if step % 4 == 0:
                pull_towards(point, plans[step % len(plans)])
            assert point.theta == pytest.approx(known[tuple(point.plan.tolist())])
            assert point.theta.sum() >= before - 1e-9
        cases += 1
        best += point.theta.sum() == pytest.approx(flows.sum(axis=1).max())
        binding += len(all_plans(without_ties(problem.scenario))) > len(plans)
    assert binding >= 10
    assert best >= 0.9 * cases


def test_the_local_search_weighs_the_costs_of_starts(new_run):
    best = 0
    for scenario in binding_negotiations(8).values():
        run = new_run(scenario)
        problem, valued = run.problem, valued_plans(scenario)
        plans = [problem.evaluator.indexed(plan) for plan, *_ in valued]
        run.bound = np.inf
        benders = Benders(run, preflow_subproblem(run), None)
        pool_every_cut(benders, plans)
        point = master_point(problem, job_tables(problem), benders.pool.by_period(), plans[0], 1)
        improve(point, plans[0][:0], 300)
        objective = problem.network.to_user(problem.tariff.stated_bound(point.objective))
        best += objective == pytest.approx(best_objective(scenario))
    assert best == 8


def test_a_seed_and_a_work_limit_fix_the_run():
    scenario = generate(2, 2, dataset=1, horizon=150, seed=3)
    results = [solve(scenario, "bbc", backend="scip", work_limit=25) for _ in range(2)]
    first, again = ((one.starts, one.upper_bound, one.history[-1].cuts) for one in results)
    assert first == again
