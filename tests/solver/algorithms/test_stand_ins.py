"""`auto` and `anneal` with shared machines and stock readings, against enumeration."""

import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from solver import Job, evaluate, solve
from solver.algorithms import auto
from solver.algorithms.annealing.coarse import CoarseSearch
from solver.algorithms.core.exact_plan import ExactPlan
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.stand_in_run import StandInRun
from tests.bounds import BlindRun, retune
from tests.machines import (
    lp_plan_totals,
    lp_total,
    random_machines,
    stacker_reclaimers,
    unshared,
    with_readings,
)
from tests.oracles import keeps_rules, oracle_costs, with_rules


def case(seed):
    """Machines, readings or both, in turn. Each comes plain, and with costs, a cap or rules."""
    rng = random.Random(seed)
    scenario = random_machines(seed // 3) if seed % 3 == 0 else stacker_reclaimers(seed)
    scenario = unshared(scenario) if seed % 3 == 1 else scenario
    if seed % 4 == 1:
        jobs = [replace(j, move_cost=rng.choice([None, None, 0, 1e12])) for j in scenario.jobs]
        # One job must move, whatever that costs.
        jobs[-1] = replace(jobs[-1], planned_start=max(1, jobs[-1].earliest_start - 1))
        scenario = replace(scenario, jobs=jobs, move_cost=rng.choice([0.3, 1, 2]))
    elif seed % 4 == 2:
        scenario = replace(scenario, max_moves=rng.randint(1, 2))
    elif seed % 4 == 3:
        scenario = with_rules(scenario, rng)
    return with_readings(scenario, seed, latest=2) if seed % 3 else scenario


def objectives(scenario):
    return [total - oracle_costs(scenario, plan) for plan, total in lp_plan_totals(scenario)]


def near(amount):
    return pytest.approx(amount, rel=1e-12, abs=1e-5)


def assert_no_needless_move(scenario, result):
    for job in scenario.jobs:
        plan = result.starts | {job.name: job.current_start}
        if plan != result.starts and keeps_rules(scenario, plan):
            saved = oracle_costs(scenario, result.starts) - oracle_costs(scenario, plan)
            assert lp_total(scenario, plan) + saved < result.total_flow - 1e-7, job.name


@pytest.mark.parametrize("seed", range(12))
def test_auto_proves_the_optimum(seed):
    scenario = case(seed)
    result = solve(scenario, backend="scip", threads=1 + seed % 5 % 4)
    if not objectives(scenario):
        assert result.status == "infeasible"
        return
    assert (result.status, result.notes) == ("optimal", ())
    assert result.upper_bound == result.objective == near(max(objectives(scenario)))
    assert result.total_flow == near(lp_total(scenario, result.starts))
    assert keeps_rules(scenario, result.starts)
    assert_no_needless_move(scenario, result)


@pytest.mark.parametrize("seed", range(12))
def test_anneal_finds_the_optimum(seed):
    if objectives(scenario := case(seed)):
        result = solve(scenario, "anneal", backend="scip", threads=1, work_limit=5)
        assert result.objective == near(max(objectives(scenario)))
        assert result.upper_bound >= result.objective
        assert_no_needless_move(scenario, result)


def test_no_bound_of_a_stand_in_is_below_the_optimum(new_run, monkeypatch, seeds=range(12)):
    """No run keeps a better plan, so none can notice that a bound is wrong. Nor does a MIP help."""
    monkeypatch.setattr(StandInRun, "offer", lambda *_: None)
    monkeypatch.setattr(auto, "solve_mip", lambda _: None)
    retune(monkeypatch, "JUDGING", bound_share=1)
    telling = 0
    for seed in seeds:
        if plans := lp_plan_totals(scenario := case(seed)):
            run = new_run(scenario, kind=BlindRun, work_limit=3)
            run.offer(run.problem.evaluator.indexed(plans[0][0]))
            auto.solve_auto(run)
            best = max(objectives(scenario))
            assert run.lowest >= best - 1e-12 * abs(best) and not run.notes, seed
            telling += run.lowest < run.problem.network.to_user(run.problem.sure_bound) - 1e-3
    assert telling >= 6


@pytest.mark.parametrize("seed", range(4))
def test_a_change_is_taken_just_if_it_gains_over_the_whole_horizon(seed):
    scenario = stacker_reclaimers(seed, jobs=14, horizon=48, slack=3, piles=seed < 3)
    problem, rng = Problem(replace(scenario, move_cost=0.25 * (seed % 2))), random.Random(seed)
    exact, taken = ExactPlan(problem, problem.rules.current), 0
    for _ in range(25):
        plan, before = exact.starts.copy(), problem.objective(exact.starts)
        job = rng.randrange(len(plan))
        plan[job] = rng.choice([start for start in problem.starts[job] if start != plan[job]])
        gain = problem.objective(plan) - before
        least = gain + rng.choice([-1e-5, 1e-5])
        assert exact.take_if_better(plan, least) == (gain > least)
        assert exact.objective == near(problem.objective(exact.starts))
        taken += np.array_equal(exact.starts, plan)
    assert 5 < taken < 20


@pytest.mark.parametrize("seed", range(2))
def test_a_campaign_moves_as_a_block_and_returns_as_one(seed):
    scenario = stacker_reclaimers(3 * seed, jobs=2, horizon=12)
    series = {"every": 3, "until": 8, "min_gap": 3, "max_gap": 3}
    campaigns = [Job("gain", "rail", 1, 2, 4, **series), Job("idle", "loader", 1, 2, 3, **series)]
    jobs = [*scenario.jobs, campaigns[0], replace(campaigns[1], reduction=0)]
    scenario = with_readings(replace(scenario, jobs=jobs), seed, latest=2)
    late = {job.name: job.latest_start for job in scenario.occurrences["idle"].values()}
    result = solve(scenario, backend="scip", threads=1, start_from=late)
    assert (result.status, result.total_flow) == ("optimal", near(max(objectives(scenario))))
    assert all(result.starts[name] == scenario.job(name).current_start for name in late)


@pytest.mark.parametrize("machines", [False, True])
def test_a_coarse_copy_is_made_of_the_stand_in(monkeypatch, machines):
    def briefly(self, parts, thread):
        network = self._problem.network
        assert not (network.has_shared_machines or len(network.stocktakes.period))
        self._coarse.deadline = replace(self._run.deadline, cancelled=lambda: self._run.iterations)
        take_part(self, parts, thread)
        stop.set()

    take_part, stop = CoarseSearch.take_part, threading.Event()
    monkeypatch.setattr(CoarseSearch, "take_part", briefly)
    retune(monkeypatch, "COARSENING", starts_a_second=0)
    gaps = {"every": 120, "min_gap": 120, "max_gap": 120}
    jobs = [Job("a", "rail", 40, 9, 99, **gaps), Job("b", "loader", 40, 9, 99, planned_start=60)]
    scenario = replace(stacker_reclaimers(0), horizon=330, jobs=jobs)
    scenario = with_readings(scenario if machines else unshared(scenario), 0, latest=5)
    result = solve(scenario, "anneal", threads=1, stop=stop)
    assert stop.is_set() and keeps_rules(scenario, result.starts)
    assert result.total_flow > evaluate(scenario).total_flow + 50
