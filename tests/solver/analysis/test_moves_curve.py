import random
from dataclasses import replace

import pytest
from pytest import approx

from solver import Arc, InputError, Job, Scenario
from solver.analysis.moves_curve import moves_curve
from solver.flow import Evaluator
from solver.model.negotiation import plan_costs, with_sent
from solver.samples import load_sample
from tests.oracles import keeps_rules, oracle_flows
from tests.plans import scenario_and_plans

SERIES = (Arc("a", "0", "1", 5), Arc("b", "1", "2", 5), Arc("c", "2", "3", 5))


def check_curve(scenario, target):
    curve = moves_curve(Evaluator(scenario), target)
    current = scenario.current_plan
    total = sum(oracle_flows(scenario, current))
    assert curve.current_total == approx(total)
    assert bool(curve.required) != keeps_rules(scenario, current)
    for step in curve.steps:
        plan = curve.plan(step.moved)
        assert keeps_rules(scenario, plan)
        assert step.moved == sum(plan[job] != current[job] for job in plan)
        assert step.total_flow == approx(sum(oracle_flows(scenario, plan)))
        assert step.gain == approx(step.total_flow - total, abs=1e-9)
        total = step.total_flow
    assert curve.plan(len(target)) == target
    return curve


@pytest.mark.parametrize("seed", range(60))
def test_every_point_is_a_plan_that_keeps_the_rules(seed):
    scenario, plans = scenario_and_plans(seed, rules=seed > 5, jobs=5, horizon=10)
    for target in random.Random(seed).sample(plans, min(4, len(plans))):
        check_curve(scenario, target)


@pytest.mark.parametrize("seed", range(10))
def test_the_best_step_has_the_most_flow_less_costs(seed):
    scenario, plans = scenario_and_plans(seed, jobs=5, horizon=10)
    rng = random.Random(seed)
    costly = replace(scenario, move_cost=rng.randint(0, 3), change_cost=rng.randint(0, 3))
    costly = with_sent(costly, rng.choice(plans))
    curve = moves_curve(Evaluator(costly), rng.choice(plans))

    def objective(moved):
        plan = curve.plan(moved)
        return sum(oracle_flows(costly, plan)) - plan_costs(costly, plan)

    best, points = curve.best_step(costly), [curve.required, *(s.moved for s in curve.steps)]
    assert objective(best.moved if best else 0) == approx(max(map(objective, points)))


def test_the_move_that_gains_most_comes_first():
    toy = load_sample("toy")
    best = {"Track repair": 7, "Loader service": 7, "Overhaul A": 5, "Overhaul B": 7}
    curve = check_curve(toy, best)
    assert [(step.moved, step.total_flow) for step in curve.steps] == [(1, 70), (2, 90)]


def test_jobs_that_gain_only_together_are_one_step():
    jobs = [Job("x", ("a",), 2, 1, 5), Job("y", ("b",), 2, 5, 9, planned_start=9)]
    (step,) = check_curve(Scenario(SERIES, jobs, 10), {"x": 5, "y": 5}).steps
    assert (step.moves, step.gain, step.for_rule) == ({"x": 5, "y": 5}, 10, False)


def test_a_job_that_makes_room_for_another_moves_with_it():
    jobs = [
        Job("closedown", ("a",), 4, 5, 5),
        Job("large", ("b",), 4, 1, 5, crew="fitters"),
        Job("small", ("c",), 1, 5, 10, crew="fitters"),
    ]
    target = {"closedown": 5, "large": 5, "small": 10}
    (step,) = check_curve(Scenario(SERIES, jobs, 10), target).steps
    assert (step.moves, step.gain, step.for_rule) == ({"large": 5, "small": 10}, 15, True)


def test_what_the_current_plan_breaks_is_mended_first_even_at_a_loss():
    jobs = [Job("x", ("a",), 2, 1, 5), Job("y", ("b",), 2, 1, 5, after=("x",))]
    curve = check_curve(Scenario(SERIES, jobs, 10), {"x": 1, "y": 3})
    assert (curve.required, curve.steps[0].gain) == (1, -10)
    assert curve.best_step(Scenario(SERIES, jobs, 10)).moved == 1


def test_a_target_that_breaks_a_rule_is_refused():
    toy = load_sample("toy")
    with pytest.raises(InputError, match="must start between"):
        moves_curve(Evaluator(toy), toy.current_plan | {"Track repair": 1})
