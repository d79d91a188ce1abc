import random
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest

from solver import Arc, InputError, Job, Scenario, evaluate
from solver.flow import Evaluator
from solver.samples import generate
from tests.oracles import keeps_rules, oracle_flows, random_scenario


def random_plan(scenario, seed):
    rng = random.Random(seed)
    return {job.name: rng.randint(job.earliest_start, job.latest_start) for job in scenario.jobs}


@pytest.mark.parametrize("seed", range(60))
def test_flows_and_rules_match_the_oracles(seed):
    scenario = random_scenario(seed, rules=seed >= 20, jobs=7)
    evaluator = Evaluator(scenario)
    for attempt in range(8):
        plan = random_plan(scenario, attempt)
        evaluation = evaluator.evaluate(plan)
        assert list(evaluation.flow) == oracle_flows(scenario, plan)
        assert (not evaluation.violations) == keeps_rules(scenario, plan)


@pytest.mark.parametrize("seed", range(20))
def test_capacities_on_no_decimal_grid_match_networkx(seed):
    rng = random.Random(seed)
    scenario = random_scenario(seed, rules=True)
    scale = 10.0 ** rng.randint(-9, 15)
    arcs = [replace(arc, capacity=rng.uniform(0.1, 1) * scale) for arc in scenario.arcs]
    scenario = replace(scenario, arcs=arcs)
    expected = oracle_flows(scenario, scenario.current_plan)
    assert evaluate(scenario).flow == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_a_period_in_detail_is_a_maximum_flow_with_its_minimum_cut(seed):
    scenario = random_scenario(seed, rules=True)
    plan = scenario.current_plan
    evaluator = Evaluator(scenario)
    for period, expected in enumerate(oracle_flows(scenario, plan), start=1):
        detail = evaluator.period(plan, period)
        balance = Counter()
        for arc in scenario.arcs:
            assert 0 <= detail.arc_flow[arc.name] <= detail.capacity[arc.name] + 1e-9
            balance[arc.head] += detail.arc_flow[arc.name]
            balance[arc.tail] -= detail.arc_flow[arc.name]
        assert detail.flow == expected
        assert sum(balance[node] for node in scenario.sinks) == pytest.approx(expected)
        assert sum(detail.capacity[name] for name in detail.cut) == pytest.approx(expected)
        for node in set(balance) - {*scenario.sources, *scenario.sinks}:
            assert balance[node] == pytest.approx(0)


def test_no_flow_goes_round_in_circles():
    scenario = generate(3, 3, horizon=100)
    for period in (20, 50, 80):
        flows = Evaluator(scenario).period(scenario.current_plan, period).arc_flow
        used = nx.DiGraph((arc.tail, arc.head) for arc in scenario.arcs if flows[arc.name])
        assert used.edges
        assert nx.is_directed_acyclic_graph(used)


def test_an_unlimited_arc_beside_a_tiny_one_loses_nothing():
    arcs = [Arc("rail", "mine", "port", 1e18), Arc("loader", "port", "ship", 0.001)]
    scenario = Scenario(arcs, [Job("j", "rail", 1, 2, 2)], 3)
    assert evaluate(scenario).flow == (0.001, 0, 0.001)


def test_a_chain_with_no_capacity_carries_nothing():
    arcs = [Arc("rail", "mine", "port", 0), Arc("loader", "port", "ship", 5)]
    assert evaluate(Scenario(arcs, [Job("j", "loader", 1, 1, 2)], 2)).total_flow == 0


def test_a_plan_with_an_unknown_job_or_a_start_off_the_horizon_is_refused():
    with pytest.raises(InputError) as error:
        evaluate(random_scenario(0), {"nobody": 1, "j0": 99})
    assert "no job 'nobody'" in str(error.value)
    assert "from 1 to 9, not 99" in str(error.value)
