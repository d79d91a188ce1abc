"""Every algorithm on scenarios with stockpiles and capacity changes."""

import random
from dataclasses import replace

import numpy as np
import pytest

from solver import Stockpile, solve
from solver.algorithms import ALGORITHMS
from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding import lagrangian, relaxation
from solver.algorithms.core.parts import Parts
from solver.model import moved_jobs
from tests.bounds import STEPS, BlindRun, relax, work_through_blocks
from tests.oracles import keeps_rules
from tests.yards import (
    crowded_terminal,
    optimum,
    oracle_total,
    plan_totals,
    random_yard,
    terminals,
    turns_on_the_piles,
)

EXACT = [name for name in ALGORITHMS if name != "anneal"]
DECIDED_BY_PILES = [crowded_terminal(s) for s in (6, 38, 23, 81, 93, 131, 169, 171, 211, 287, 383)]
SMALL = [random_yard(seed, rules=seed >= 8) for seed in range(20)] + DECIDED_BY_PILES


def test_in_some_small_cases_the_piles_decide_which_plan_is_best():
    assert all(map(turns_on_the_piles, DECIDED_BY_PILES))


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_against_enumeration(algorithm, backend):
    for scenario in SMALL:
        limit = None if algorithm in EXACT else 1
        result = solve(scenario, algorithm, backend=backend, threads=1, work_limit=limit)
        if optimum(scenario) is None:
            assert result.status == "infeasible"
            continue
        assert (result.status, result.notes) == ("optimal", ()) or algorithm not in EXACT
        assert result.total_flow == optimum(scenario) == oracle_total(scenario, result.starts)
        assert keeps_rules(scenario, result.starts)
        assert sum(result.flow) == pytest.approx(result.total_flow)
        assert list(result.stock) == [pile.name for pile in scenario.stockpiles]
        for job in moved_jobs(scenario, result.starts):
            back = result.starts | {job: scenario.job(job).current_start}
            assert (
                not keeps_rules(scenario, back) or oracle_total(scenario, back) < result.total_flow
            )


@pytest.mark.parametrize("algorithm", EXACT)
def test_amounts_on_no_grid(algorithm):
    for seed in range(3):
        rng, scenario = random.Random(seed), terminals(seed, jobs=4, horizon=10, slack=2)
        arcs = [replace(arc, capacity=arc.capacity * rng.uniform(1, 1.2)) for arc in scenario.arcs]
        piles = [Stockpile(pile.name, rng.uniform(2, 16)) for pile in scenario.stockpiles]
        scenario = replace(scenario, arcs=arcs, stockpiles=piles)
        result = solve(scenario, algorithm, backend="scip", threads=1)
        assert result.status == "optimal"
        assert result.total_flow == pytest.approx(optimum(scenario), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_against_the_direct_mip_on_longer_cases(seed):
    scenario = terminals(seed, pads=1 + seed, jobs=10, horizon=28, slack=3)
    results = {name: solve(scenario, name, backend="scip") for name in EXACT}
    for name, result in results.items():
        assert (result.status, result.total_flow) == ("optimal", results["mip"].total_flow), name
        assert result.total_flow == oracle_total(scenario, result.starts), name


def test_thirty_piles():
    scenario = terminals(0, pads=30, jobs=30, horizon=14)
    direct, result = (solve(scenario, name, backend="scip") for name in ("mip", "auto"))
    assert direct.status == result.status == "optimal"
    assert result.total_flow == direct.total_flow


def with_plans():
    for scenario in SMALL:
        if scenario.max_moves is None and (plans := plan_totals(scenario)):
            yield scenario.with_current_plan(plans[0][0]), scenario


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_bound_is_below_the_optimum(new_run, algorithm):
    binding = 0
    for planned, scenario in with_plans():
        if not any(job.pinned for job in scenario.jobs) and scenario.freeze_before is None:
            run = new_run(planned, kind=BlindRun, work_limit=STEPS.get(algorithm, 30))
            ALGORITHMS[algorithm].run(run)
            assert run.lowest >= optimum(scenario) * (1 - 1e-12)
            binding += run.lowest == pytest.approx(optimum(scenario))
    assert binding >= (12 if algorithm in EXACT else 1)


def check_cuts(new_run, hull_jobs=12):
    """Each cut holds for the flow of every plan."""
    with_stock = 0
    for scenario in (
        SMALL[:8]
        + DECIDED_BY_PILES[:2]
        + [terminals(seed, jobs=4, horizon=10, slack=1) for seed in range(4)]
    ):
        run = new_run(scenario)
        problem, to_user = run.problem, run.problem.network.to_user
        plans = [problem.evaluator.indexed(plan) for plan, _ in plan_totals(scenario)]
        flows = [problem.evaluator.profile(starts) for starts in plans]
        for relaxed, bound in relax(run, Annealer(run, Parts()), hull_jobs, rounds=6):
            assert to_user(bound) >= optimum(scenario) - 1e-9
            cuts = relaxed.cuts
            for starts, flow in zip(plans, flows, strict=True):
                rises = np.diff(flow.stock, axis=0, prepend=0).T
                least = cuts.values(relaxed.grid.running(starts), rises)
                assert (least <= (problem.network.peaks - flow.flow)[cuts.interval] + 1e-9).all()
            with_stock += np.count_nonzero(cuts.sink_piles)
    assert with_stock > 300


def check_blocks(new_run, rounds=2, trees=False):
    priced = 0
    for seed in range(8):
        scenario = terminals(seed, pads=1 + seed % 2, jobs=12, horizon=44, slack=2)
        run = new_run(scenario, kind=BlindRun)
        first, *_ = work_through_blocks(run, rounds, trees)
        priced += len({tuple(block.left.stock_prices) for block in first[1:]}) > 1
        assert run.lowest == solve(scenario, "mip", backend="scip").total_flow
    assert priced >= 3


@pytest.mark.parametrize("hull_jobs", [0, 2, 12])
def test_every_cut_holds_for_every_plan(new_run, hull_jobs):
    check_cuts(new_run, hull_jobs)


@pytest.mark.parametrize(("rounds", "trees"), [(1, False), (6, True)])
def test_the_blocks_bound_falls_to_the_optimum_and_no_further(new_run, rounds, trees):
    check_blocks(new_run, rounds, trees)


def test_these_checks_notice_cuts_that_forget_the_stock(new_run, monkeypatch):
    def forgetful(*arguments):
        cuts, learnt = separate(*arguments)
        return replace(cuts, sink_piles=cuts.sink_piles & 1), learnt

    separate = relaxation.separate
    monkeypatch.setattr(relaxation, "separate", forgetful)
    with pytest.raises(AssertionError):
        check_cuts(new_run)


def test_these_checks_notice_a_wrong_price_on_stock(new_run, monkeypatch):
    def too_dear(piles, charges, prices, lengths):
        return cost(piles, charges, prices, lengths) + 2 * prices[:, -1] @ piles.room

    cost = lagrangian.least_stock_cost
    monkeypatch.setattr(lagrangian, "least_stock_cost", too_dear)
    with pytest.raises(AssertionError):
        check_blocks(new_run, 6)
