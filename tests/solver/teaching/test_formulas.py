import pytest

from solver import Arc, Job, Scenario
from solver.flow import Evaluator
from solver.teaching import cut_formula
from tests.oracles import flow_while, running_at
from tests.plans import scenario_and_plans

ARCS = [
    Arc("Rail", "Mine", "Port", 30),
    Arc("Loader 1", "Port", "Ship", 10),
    Arc("Loader 2", "Port", "Ship", 0.5),
    Arc("Scrapped", "Port", "Ship", 0),
]
JOBS = [
    Job("Slow", "Loader 1", 2, 1, 2, reduction=0.4),
    Job("Slower", "Loader 1", 1, 2, 2, reduction=0.7),
    Job("Stop", ("Loader 1", "Loader 2"), 1, 2, 4),
]


@pytest.mark.parametrize(
    ("period", "text"),
    [
        (1, "θ[1] ≤ 4·x[Loader 1, first 40%, 1] + 6 (Loader 1, last 60%) + 0.5 (Loader 2)"),
        (
            2,
            "θ[2] ≤ 4·x[Loader 1, first 40%, 2] + 3·x[Loader 1, next 30%, 2] "
            "+ 3·x[Loader 1, last 30%, 2] + 0.5·x[Loader 2, 2]",
        ),
        (4, "θ[4] ≤ 10·x[Loader 1, 4] + 0.5·x[Loader 2, 4]"),
        (5, "θ[5] ≤ 10 (Loader 1) + 0.5 (Loader 2)"),
    ],
)
def test_a_cut_is_written_with_the_equipments_names(period, text):
    scenario = Scenario(ARCS, JOBS, 5)
    assert str(cut_formula(scenario, period, ["Loader 1", "Loader 2", "Scrapped"])) == text


def test_a_cut_with_no_capacity_is_zero():
    assert str(cut_formula(Scenario(ARCS, JOBS, 5), 1, ["Scrapped"])) == "θ[1] ≤ 0"


@pytest.mark.parametrize("seed", range(16))
def test_a_formula_is_tight_for_its_own_plan_and_valid_for_every_other(seed):
    scenario, plans = scenario_and_plans(seed, rules=True, jobs=4)
    evaluator = Evaluator(scenario)
    for own in plans[:: max(1, len(plans) // 3)]:
        for period in range(1, scenario.horizon + 1):
            detail = evaluator.period(own, period)
            formula = cut_formula(scenario, period, detail.cut)
            assert formula.value(detail.running) == pytest.approx(detail.flow)
            for plan in plans:
                running = running_at(scenario, plan, period)
                bound = formula.value([job.name for job in running])
                assert bound >= flow_while(scenario, running) - 1e-9
