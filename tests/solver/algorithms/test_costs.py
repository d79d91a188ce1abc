"""Costs of moves and changes, and owners' answers, in every algorithm and against enumeration."""

from dataclasses import replace
from functools import cache

import pytest

from solver import Answer, Arc, Job, Scenario, solve
from solver.algorithms import ALGORITHMS, PAPER_ALGORITHMS, mend_plan, record_rounds
from solver.algorithms.core.feasibility import find_plan_or_conflict
from solver.algorithms.core.run import Settings
from solver.algorithms.solve import start_run
from solver.backends import open_backend
from solver.samples import load_sample
from tests.bounds import STEPS, BlindRun
from tests.costs import best_objective, costs_bind, negotiation, total_of, valued_plans
from tests.oracles import keeps_rules, oracle_costs

# Seeds of `negotiation`. Between them they have each kind of answer and cost, and each rule changes
# an optimum. In the first two lists the costs bind. The last adds rarer rules, and a conflict.
PLAIN, WITH_PILES, AWKWARD = [22, 101, 125, 248, 376], [2, 18, 49], [7, 40, 62, 227]
ARCS = [Arc("rail", "mine", "port", 5), Arc("loader", "port", "ship", 4)]


@cache
def cases():
    return [*map(negotiation, PLAIN + AWKWARD), *(negotiation(s, piles=True) for s in WITH_PILES)]


def close_to(amount):
    return pytest.approx(amount, rel=1e-13, abs=1e-9)


def assert_solves(scenario, algorithm, backend):
    work = {"work_limit": 3} if algorithm == "anneal" else {}
    result = solve(scenario, algorithm, backend=backend, threads=1, **work)
    if (best := best_objective(scenario)) is None:
        assert (result.status, result.starts) == ("infeasible", {})
        assert result.conflict
        return
    assert keeps_rules(scenario, result.starts)
    assert result.total_flow == close_to(total_of(scenario, result.starts))
    assert result.costs == close_to(oracle_costs(scenario, result.starts))
    assert result.objective == close_to(best)
    assert result.notes == ()
    if algorithm != "anneal":
        assert result.status == "optimal"
        assert result.upper_bound == pytest.approx(best, rel=1e-13, abs=1e-5)


def lowest_bound(scenario, algorithm, backend):
    """Of a run that is left with the worst plan, so that no better one can hide a low bound."""
    settings = Settings(open_backend(backend), work_limit=STEPS.get(algorithm, 30))
    problem = start_run(scenario, algorithm, settings).problem
    run = BlindRun(problem, settings)
    worst, *_ = min(valued_plans(scenario), key=lambda valued: valued[2])
    run.offer(problem.evaluator.indexed(worst))
    ALGORITHMS[algorithm].run(run)
    return run.lowest


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
class TestEveryAlgorithm:
    def test_it_finds_the_best_objective(self, algorithm, backend):
        for scenario in cases() if backend == "scip" else cases()[1::3]:
            assert_solves(scenario, algorithm, backend)

    def test_no_bound_is_below_the_best_objective(self, algorithm, backend):
        for scenario in cases()[backend == "gurobi" :: 3]:
            if (best := best_objective(scenario)) is not None:
                lowest = lowest_bound(scenario, algorithm, backend)
                assert lowest >= best or lowest == close_to(best)


def test_the_costs_bind_in_those_cases():
    assert all(costs_bind(negotiation(seed)) for seed in PLAIN)
    assert all(costs_bind(negotiation(seed, piles=True)) for seed in WITH_PILES)


@pytest.mark.parametrize("algorithm", ["auto", "mip", *PAPER_ALGORITHMS])
def test_a_huge_cost_does_not_hide_the_flow_from_the_solver(algorithm):
    """In the second case, the rules force a move."""
    assert_solves(replace(negotiation(33), change_cost=1e12), algorithm, "scip")
    assert_solves(replace(negotiation(35), move_cost=1e12), algorithm, "scip")
    assert_solves(replace(negotiation(0), change_cost=1e18), algorithm, "scip")
    assert_solves(replace(negotiation(63), change_cost=1e9), algorithm, "gurobi")


def test_a_recorded_round_keeps_flow_and_costs_apart():
    _, rounds = record_rounds(replace(load_sample("toy"), move_cost=15), "cbd")
    assert (rounds[-1].best_total, rounds[-1].best_costs) == (90, 30)
    assert all(step.upper_bound >= 60 for step in rounds)


def test_a_recorded_round_gives_a_huge_cost_as_it_was_typed():
    toy = load_sample("toy")
    agreed = [Answer("Track repair", "agreed", start=7)]
    jobs = [replace(job, move_cost=1e12 * (job.name == "Track repair")) for job in toy.jobs]
    _, rounds = record_rounds(replace(toy, jobs=jobs, answers=agreed), "cbd")
    assert rounds[-1].best_costs == 1e12


def crew_job(name, start, **fields):
    return Job(name, "rail", 2, 1, 9, planned_start=start, crew="fitters", **fields)


def test_a_first_plan_keeps_to_what_was_sent(new_run):
    jobs = [crew_job("a", 1), crew_job("b", 3), crew_job("c", 5)]
    answers = [Answer("a", "agreed", start=7), Answer("b", "asked", start=9)]
    run = new_run(Scenario(ARCS, jobs, 12, answers=answers, change_cost=1))
    find_plan_or_conflict(run)
    assert run.problem.named(run.incumbent.starts) == {"a": 7, "b": 9, "c": 5}


@pytest.mark.parametrize(("cheap", "dear"), ["ab", "ba"])
def test_of_two_jobs_that_clash_the_cheaper_gives_way(new_run, cheap, dear):
    jobs = [crew_job(name, 3, move_cost=1 if name == cheap else 50) for name in "ab"]
    scenario = Scenario(ARCS, jobs, 12)
    assert mend_plan(scenario, {})[dear] == 3
    run = new_run(scenario)
    find_plan_or_conflict(run)
    assert run.problem.named(run.incumbent.starts)[dear] == 3


@pytest.mark.parametrize("start", [3, 11])  # in the way of another job, and outside its window
def test_a_mended_job_goes_to_the_start_that_was_sent(start):
    jobs = [crew_job("a", 1), crew_job("b", 3)]
    scenario = Scenario(ARCS, jobs, 12, answers=[Answer("a", "asked", start=8)], change_cost=1)
    assert mend_plan(scenario, {"a": start}) == {"a": 8, "b": 3}
