"""Lags, kinds of link, resources and limits on jobs at once, each on cases where it costs flow."""

import itertools
import random
from dataclasses import replace
from functools import cache

import pytest

from solver import Arc, Job, Link, Scenario, evaluate, solve
from solver.algorithms import ALGORITHMS, mend_plan
from solver.algorithms.core.problem import Problem
from tests.bounds import STEPS, BlindRun
from tests.oracles import (
    SITE_RULES,
    all_plans,
    best_total,
    keeps_rules,
    random_scenario,
    with_site_rule,
    without_ties,
)

ARCS = [Arc("rail", "mine", "port", 5, stage="Rail"), Arc("loader", "port", "ship", 4)]


@cache
def binding_cases(rule):
    drawn = (with_site_rule(random_scenario(n), rule, random.Random(n)) for n in range(400))
    binding = (s for s in drawn if best_total(s) and best_total(s) < best_total(without_ties(s)))
    cases = list(itertools.islice(binding, 3))
    assert len(cases) == 3
    return cases


@pytest.mark.parametrize("rule", SITE_RULES)
def test_every_algorithm_finds_the_best_plan_that_keeps_it(rule, new_run):
    for scenario, algorithm in itertools.product(binding_cases(rule), ALGORITHMS):
        steps = 2 if algorithm == "anneal" else None
        result = solve(scenario, algorithm, backend="scip", threads=1, work_limit=steps)
        assert result.total_flow == pytest.approx(best_total(scenario)), algorithm
        assert keeps_rules(scenario, result.starts)
        assert result.status == "optimal" or algorithm == "anneal"
    for scenario in binding_cases(rule):
        run = new_run(
            scenario.with_current_plan(all_plans(scenario)[0]),
            "scip",
            BlindRun,
            work_limit=STEPS["auto"],
        )
        ALGORITHMS["auto"].run(run)
        assert run.lowest == pytest.approx(best_total(scenario))


@pytest.mark.parametrize("rule", SITE_RULES)
def test_the_evaluator_and_the_solver_judge_every_plan_as_the_oracle_does(rule):
    scenario = binding_cases(rule)[0]
    problem = Problem(scenario)
    for plan in all_plans(without_ties(scenario)):
        verdict = keeps_rules(scenario, plan)
        assert (not problem.evaluator.evaluate(plan).violations) == verdict
        assert problem.keeps_rules(problem.evaluator.indexed(plan)) == verdict


@pytest.mark.parametrize(
    ("link", "asked"),
    [
        (Link("a", lag=2), "cannot start until 2 periods after 'a' finishes, but starts 7"),
        (Link("a", lag=-1), "may start at most 1 period before 'a' finishes, but starts 4"),
        (Link("a", "SS"), "cannot start until 'a' starts, but starts 2"),
        (Link("a", "FF"), "cannot finish until 'a' finishes, but starts 4"),
    ],
)
def test_a_broken_link_says_what_it_asks(link, asked):
    jobs = [Job("a", "rail", 3, 3, 3), Job("b", "loader", 1, 1, 9, links=[link])]
    (violation,) = evaluate(Scenario(ARCS, jobs, 12)).violations
    assert violation.message == f"'b' {asked} periods too soon"


@pytest.mark.parametrize(
    ("setting", "rule"),
    [
        ({"no_overlap": True, "max_jobs_at_once": 2}, "no_overlap"),
        ({"stage_limits": {"Rail": 1}}, "stage_limit"),
        ({"max_jobs_at_once": 1}, "max_jobs_at_once"),
    ],
)
def test_a_conflict_names_the_limit_that_causes_it(setting, rule):
    jobs = [Job(name, "rail", 3, 1, 3) for name in "ab"] + [Job("c", "loader", 1, 7, 9)]
    result = solve(Scenario(ARCS, jobs, 12, **setting))
    assert result.status == "infeasible"
    assert [(v.rule, v.jobs) for v in result.conflict if v.rule != "window"] == [(rule, ("a", "b"))]


def test_a_mended_plan_keeps_the_rules_with_hardly_more_changes_than_it_must():
    needed = made = 0
    for seed in range(150):
        scenario, rng = random_scenario(seed, rules=True), random.Random(seed)
        plan = {j.name: rng.randint(j.earliest_start, j.latest_start) for j in scenario.jobs}
        mended, plans = mend_plan(scenario, plan), all_plans(scenario)
        assert mended in plans if plans else mended is None
        if plans:
            needed += min(len(plan.items() - other.items()) for other in plans)
            made += len(plan.items() - mended.items())
    assert 50 < needed <= made <= 1.15 * needed


def test_a_job_that_has_moved_gives_way_before_one_that_has_not():
    jobs = [Job(name, "rail", 2, 1, 9, planned_start=at) for name, at in (("a", 5), ("b", 1))]
    scenario = Scenario(ARCS, jobs, 12, no_overlap=True)
    assert mend_plan(scenario, {"b": 4}) == {"a": 5, "b": 1}
    assert mend_plan(replace(scenario, no_overlap=False), {"b": 4}) == {"a": 5, "b": 4}
