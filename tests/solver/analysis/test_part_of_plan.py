import random
from dataclasses import replace

import pytest

from solver.analysis.part_of_plan import free_windows, holding_the_rest, windows_within
from solver.model import Arc, Job, Scenario, violations
from tests.costs import negotiation
from tests.oracles import all_plans, oracle_costs
from tests.plans import scenario_and_plans


@pytest.mark.parametrize("seed", range(60))
def test_its_plans_are_the_scenarios_own_that_leave_the_rest_alone(seed):
    scenario, plans = scenario_and_plans(seed, rules=True)
    rng = random.Random(seed)
    plan = rng.choice(plans)
    if seed % 2:
        windows = windows_within(scenario, plan, *sorted(rng.sample(range(1, 10), 2)))
    else:
        windows = {job: w for job, w in free_windows(scenario).items() if rng.random() < 0.6}

    def is_inside(other):
        spans = {job: windows.get(job, (start, start)) for job, start in plan.items()}
        return all(first <= other[job] <= last for job, (first, last) in spans.items())

    assert all_plans(holding_the_rest(scenario, plan, windows)) == list(filter(is_inside, plans))


@pytest.mark.parametrize("seed", range(2, 80, 4))
def test_answers_steps_and_costs_bind_only_the_jobs_that_may_move(seed):
    scenario = negotiation(seed)
    plans = all_plans(scenario)
    plan = plans[-1] if plans else scenario.current_plan
    assert all_plans(holding_the_rest(replace(scenario, move_step=3), plan, {})) == [plan]
    windows = dict(list(free_windows(scenario).items())[:2])
    part = holding_the_rest(scenario, plan, windows)
    inside = [p for p in plans if all(p[job] == plan[job] for job in p if job not in windows)]
    assert not plans or all_plans(part) == inside
    for other in inside:
        extra = oracle_costs(scenario, other) - oracle_costs(scenario, plan)
        assert oracle_costs(part, other) - oracle_costs(part, plan) == pytest.approx(extra)


def test_rules_broken_among_the_other_jobs_do_not_stand_in_the_way():
    clashing = Job("a", ("arc",), 2, 1, 1, crew="Fitters")
    jobs = (
        clashing,
        replace(clashing, name="b", after=("a",)),
        replace(clashing, name="late", earliest_start=1, latest_start=2, planned_start=6),
        replace(clashing, name="free", earliest_start=4, latest_start=8),
    )
    scenario = Scenario((Arc("arc", "s", "t", 1),), jobs, 9, no_overlap=True, max_jobs_at_once=1)
    plan = scenario.current_plan
    assert len({breach.rule for breach in violations(scenario, plan)}) == 5
    part = holding_the_rest(scenario, plan, {"free": (4, 8)})
    assert all_plans(part) == [plan | {"free": start} for start in (4, 8)]
