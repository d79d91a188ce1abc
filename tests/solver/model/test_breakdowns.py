"""No limit counts a breakdown."""

import itertools
import random
from dataclasses import replace

import pytest

from solver import Arc, Job, Scenario, evaluate, solve
from solver.algorithms import ALGORITHMS
from solver.analysis.crowding import count_overlaps, job_groups
from tests.oracles import (
    all_plans,
    best_total,
    keeps_rules,
    random_scenario,
    with_site_rule,
    without_ties,
)


def with_a_breakdown(scenario):
    first, *others = scenario.jobs
    return replace(scenario, jobs=(replace(first, pinned=True, breakdown=True), *others))


def is_freed(scenario):
    counted = replace(scenario.jobs[0], breakdown=False)
    return best_total(scenario) != best_total(replace(scenario, jobs=(counted, *scenario.jobs[1:])))


@pytest.mark.parametrize("rule", ["resources", "site", "stage", "no_overlap"])
def test_the_best_plan_is_that_of_enumeration(rule):
    drawn = (with_site_rule(random_scenario(n), rule, random.Random(n)) for n in range(400))
    cases = list(itertools.islice(filter(is_freed, map(with_a_breakdown, drawn)), 2))
    assert len(cases) == 2
    for scenario in cases:
        for plan in all_plans(without_ties(scenario)):
            assert (not evaluate(scenario, plan).violations) == keeps_rules(scenario, plan)
        for algorithm in ALGORITHMS.keys() - {"anneal"}:
            result = solve(scenario, algorithm, backend="scip", threads=1)
            assert result.total_flow == pytest.approx(best_total(scenario)), algorithm


def test_peaks_and_overlaps_agree_with_the_limits():
    jobs = [Job(name, ("rail",), 3, 1, 1, pinned=True) for name in ("Breakdown", "Closedown")]
    scenario = with_a_breakdown(Scenario([Arc("rail", "a", "b", 5)], jobs, 5, no_overlap=True))
    assert not evaluate(scenario).violations
    assert count_overlaps(scenario, scenario.current_plan) == 0
    assert {len(group.jobs) for group in job_groups(scenario)} == {1}
