import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver import solve
from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding.block_search import search_block
from solver.algorithms.bounding.blocks import Blocks
from solver.algorithms.bounding.hull import deepest_facet
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.backends import open_backend
from solver.backends.interface import Deadline, Model
from tests.oracles import all_plans, best_total, oracle_flows, random_scenario


class BlindRun(Run):
    """Keeps its first plan and every bound, so a low bound cannot hide behind a better plan."""

    lowest = np.inf
    settled = False

    def offer(self, starts):
        return None if self.best else super().offer(starts)

    def tighten(self, bound):
        self.lowest = min(self.lowest, self.problem.network.to_user(self.problem.round_down(bound)))


def feasible_scenarios(seeds, **sizes):
    for seed in seeds:
        scenario = random_scenario(seed, rules=seed % 3 == 0, **sizes)
        if plans := all_plans(scenario):
            yield scenario if scenario.max_moves else scenario.with_current_plan(plans[0]), plans


def relax(run, annealer, hull_jobs):
    relaxation = Relaxation(run.problem, annealer.state)
    for _ in range(8):
        relaxation.add_cuts(Deadline(), hull_jobs)
        yield relaxation, relaxation.improve(Deadline(), 30)


@pytest.mark.parametrize("hull_jobs", [0, 2, 12])  # with 2, the other jobs are fixed and lifted
def test_every_cut_holds_for_every_plan(new_run, hull_jobs):
    checked = 0
    for scenario, plans in feasible_scenarios(range(50), jobs=6, horizon=7):
        run = new_run(scenario)
        problem, to_user = run.problem, run.problem.network.to_user
        losses = to_user(problem.network.peak) - np.array(
            [oracle_flows(scenario, p) for p in plans]
        )
        for relaxation, bound in relax(run, Annealer(run, Parts()), hull_jobs):
            assert to_user(bound) >= best_total(scenario) - 1e-9
            cuts = relaxation.cuts
            for plan, loss in zip(plans, losses, strict=True):
                running = relaxation.running(relaxation.shares_of(problem.evaluator.indexed(plan)))
                assert (to_user(cuts.values(running)) <= loss[cuts.period] + 1e-9).all()
            checked += len(cuts.cell)
    assert checked > 1000


@pytest.mark.parametrize("size", [1, 4, 9])
def test_the_facet_is_as_high_as_the_hull(size):
    rng = np.random.default_rng(size)
    subsets = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
    for _ in range(10):
        table = (subsets @ rng.integers(0, 20, (size, 4)) - rng.integers(0, 20, 4)).max(axis=1)
        point = np.sort(rng.random(size))[::-1].copy()
        constant, slopes = deepest_facet(table.astype(float), point, np.empty(128), np.empty(128))
        assert (constant + subsets @ slopes <= table + 1e-9).all()

        model = Model()
        mix = model.add_columns(len(table))
        model.objective[mix.start :] = (-table).tolist()
        for row, share in zip([*subsets.T, np.ones(len(table))], [*point, 1], strict=True):
            model.add_row(zip(mix, row.tolist(), strict=True), share, equal=True)
        hull = -open_backend("scip").linear_program(model).solve(Deadline()).objective
        assert constant + slopes @ point == pytest.approx(hull, abs=1e-6)


def exhaust_blocks(run):
    """The number of blocks that the horizon was split into, once all are solved and merged."""
    annealer = Annealer(run, Parts())
    relaxation, _ = next(relax(run, annealer, 12))  # rough prices put the transfers to the test
    blocks = Blocks(run, relaxation, split=True)
    count = len(blocks._blocks)
    for _ in range(200):
        if not (taken := blocks.take()):
            break
        search_block(blocks, taken[0], annealer, Deadline())
        blocks.give_back(taken[0])
    return count


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
def test_the_blocks_bound_falls_to_the_optimum_and_no_further(new_run, backend):
    split = 0
    for scenario, _ in feasible_scenarios(range(30), jobs=7, horizon=20, slack=2):
        run = new_run(scenario, backend, BlindRun)
        if run.best:
            split += exhaust_blocks(run) > 1
            assert run.lowest == pytest.approx(best_total(scenario))
    assert split > 10


@pytest.mark.parametrize(("seed", "divisor"), list(itertools.product(range(8), (1, 3))))
def test_the_blocks_agree_with_the_direct_mip_on_longer_cases(new_run, seed, divisor):
    scenario = random_scenario(seed, jobs=22, horizon=45, slack=5)
    arcs = [replace(arc, capacity=arc.capacity / divisor) for arc in scenario.arcs]
    scenario = replace(scenario, arcs=arcs)
    direct = solve(scenario, "mip")
    run = new_run(scenario, kind=BlindRun)
    assert direct.status == "optimal"
    assert exhaust_blocks(run) > 1
    assert direct.total_flow * (1 - 1e-12) <= run.lowest <= direct.total_flow * (1 + 1e-6)
