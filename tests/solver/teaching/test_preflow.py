from dataclasses import replace
from itertools import pairwise

import pytest

from solver import Arc, InputError, Job, Scenario
from solver.flow import Evaluator
from solver.teaching import record_preflow
from tests.oracles import oracle_flows, random_scenario


@pytest.mark.parametrize("seed", range(30))
def test_flow_and_cut_agree_with_networkx_and_the_evaluator(seed):
    scenario = random_scenario(seed, rules=seed % 4 > 1)
    if seed % 5 == 0 and len(scenario.nodes) > 3:
        scenario = replace(scenario, sinks=(*scenario.sinks, "n2"))
    plan, evaluator = scenario.current_plan, Evaluator(scenario)
    for period, expected in enumerate(oracle_flows(scenario, plan), start=1):
        run, detail = record_preflow(scenario, plan, period), evaluator.period(plan, period)
        assert run.flow == expected == pytest.approx(detail.flow)
        assert sum(run.capacity[arc] for arc in run.cut) == pytest.approx(expected)
        assert (run.cut, run.running) == (detail.cut, detail.running)
        assert run.capacity == pytest.approx(detail.capacity)


@pytest.mark.parametrize("seed", range(12))
def test_every_step_keeps_the_rules_of_the_method(seed):
    scenario = random_scenario(seed, rules=True)
    inner = set(scenario.nodes) - {*scenario.sources, *scenario.sinks}
    run = record_preflow(scenario, scenario.current_plan, 1 + seed % scenario.horizon)
    for before, step in pairwise(run.steps):
        for arc in scenario.arcs:
            assert 0 <= step.arc_flow[arc.name] <= run.capacity[arc.name]
        for node in inner:
            arriving = sum(step.arc_flow[a.name] for a in scenario.arcs if a.head == node)
            leaving = sum(step.arc_flow[a.name] for a in scenario.arcs if a.tail == node)
            assert 0 <= step.excess[node] == pytest.approx(arriving - leaving)
            assert step.height[node] < 2 * len(scenario.nodes)
        if step.action == "relabel":
            assert before.excess[step.node] > 0 < step.amount
            assert step.height[step.node] == before.height[step.node] + step.amount
            assert step.arc_flow == before.arc_flow
        if step.action in ("push", "push back"):
            assert before.height[step.node] == before.height[step.target] + 1
            change = step.arc_flow[step.arc] - before.arc_flow[step.arc]
            assert change == pytest.approx(step.amount if step.action == "push" else -step.amount)
    assert all(run.steps[-1].excess[node] == 0 for node in inner)


def test_a_line_of_two_arcs_worked_by_hand():
    arcs = [Arc("Rail", "Mine", "Port", 10), Arc("Loader", "Port", "Ship", 10)]
    scenario = Scenario(arcs, [Job("Belt", "Loader", 1, 1, 1, reduction=0.4)], 1)
    run = record_preflow(scenario, {"Belt": 1}, 1)
    assert [(step.action, step.node, step.amount) for step in run.steps] == [
        ("start", None, 0),
        ("flood", "Mine", 10),
        ("relabel", "Port", 1),
        ("push", "Port", 6),
        ("relabel", "Port", 3),
        ("push back", "Port", 4),
        ("finish", None, 0),
    ]
    assert (run.flow, run.cut) == (6, ("Loader",))


def test_a_period_outside_the_horizon_is_refused():
    with pytest.raises(InputError, match="between 1 and 9"):
        record_preflow(random_scenario(0), {}, 10)
