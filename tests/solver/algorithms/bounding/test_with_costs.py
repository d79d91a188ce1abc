"""Costs of starts in the blocks, the trees and the coarse grid, against enumeration."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from solver import Answer, Arc, Job, Scenario
from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding.branching import Branching
from solver.algorithms.bounding.lagrangian import Decomposition
from solver.algorithms.bounding.relaxation import coarse_grid
from solver.algorithms.core.parts import Parts
from tests.bounds import BlindRun, relax, retune, work_through_blocks
from tests.oracles import plan_table, random_scenario, tangled_scenario


def with_best_objective(scenario, seed):
    """It is planned at one plan and has sent another, and costs are about what a move gains."""
    rng, (plans, flows) = random.Random(seed), plan_table(scenario)
    current, sent = (plans[rng.randrange(len(plans))] for _ in range(2))
    totals, names = flows.sum(axis=1), [job.name for job in scenario.jobs]
    most = max(2, int(np.ptp(totals) / 6))
    moves, change = [rng.randint(0, most) for _ in names], rng.randint(0, most) * (seed % 2)
    jobs = zip(scenario.jobs, current.tolist(), moves, strict=True)
    scenario = replace(
        scenario,
        jobs=[replace(job, planned_start=start, move_cost=cost) for job, start, cost in jobs],
        answers=[Answer(n, "asked", start=s) for n, s in zip(names, sent.tolist(), strict=True)],
        change_cost=change,
    )
    objectives = totals - (plans != current) @ moves - change * (plans != sent).sum(axis=1)
    return scenario, objectives.max()


@cache
def tangled(seed):
    return with_best_objective(tangled_scenario(seed), seed)


def check_blocks(new_run, seeds, trees=False):
    split = 0
    for scenario, best in map(tangled, seeds):
        run = new_run(scenario, kind=BlindRun)
        split += max(map(len, work_through_blocks(run, trees=trees))) > 1
        assert run.lowest == pytest.approx(best)
    return split


@pytest.mark.parametrize("trees", [False, True])
def test_the_blocks_bound_falls_to_the_best_objective(new_run, monkeypatch, trees):
    retune(monkeypatch, "TREES", steps_a_node=20)
    assert check_blocks(new_run, (2, 9, 10, 13, 21), trees) == 5


def test_that_check_notices_a_cost_that_two_blocks_both_pay(new_run, monkeypatch):
    def paying_twice(self, left, right):
        less = {job: values - self._own_cost(job) for job, values in right.multipliers.items()}
        return block(self, left, replace(right, multipliers=less))

    block = Decomposition.block
    monkeypatch.setattr(Decomposition, "block", paying_twice)
    with pytest.raises(AssertionError):
        check_blocks(new_run, (2, 9, 10, 13, 21))


def check_trees(new_run, seeds, interval):
    for seed in seeds:
        scenario, best = with_best_objective(
            random_scenario(seed, jobs=3, horizon=20, slack=8), seed
        )
        run = new_run(scenario, kind=BlindRun)
        annealer = Annealer(run, Parts())
        *_, (root, first) = relax(run, annealer, rounds=4, interval=interval)
        trees = Branching(run, root, hull=True, split=True)
        for _ in range(12):
            trees.step(annealer.state.pool)
        assert run.problem.network.to_user(min(first, trees.bound)) >= best - 1e-9


def test_trees_on_long_intervals_never_go_below_the_best_objective(new_run, monkeypatch):
    retune(monkeypatch, "TREES", block_windows=0.5)
    check_trees(new_run, range(12), 4)


@pytest.mark.parametrize(
    ("settings", "has_edges"),
    [({}, False), ({"move_cost": 1}, False), ({"move_cost": 100}, True), ({"max_moves": 0}, True)],
)
def test_intervals_end_with_the_jobs_only_if_they_tend_to_stay(new_run, settings, has_edges):
    job = Job("wash", "belt", 40, 1, 900, planned_start=104)
    scenario = Scenario([Arc("belt", "mine", "ship", 10)], [job], 1000, **settings)
    borders = coarse_grid(new_run(scenario, time_limit=0.1)).borders
    assert ({103, 143} <= set(borders.tolist())) == has_edges
