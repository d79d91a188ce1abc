import numpy as np
import pytest

from solver.algorithms.annealing.learning import absorb, copy_cuts, verify
from solver.algorithms.annealing.state import adopt, new_state
from solver.algorithms.core.problem import Problem
from solver.samples import build_year, generate
from tests.oracles import random_scenario


def random_starts(problem, rng):
    return np.array([rng.choice(starts) for starts in problem.starts])


def assert_pool_tracks_the_evaluator(scenario, plans):
    problem, rng = Problem(scenario), np.random.default_rng(0)
    state, other = (new_state(problem, problem.rules.current, seed) for seed in (0, 1))
    for _ in range(plans):
        adopt(other, random_starts(problem, rng))
        verify(other.pool)
        absorb(state.pool, copy_cuts(other.pool))
        starts = random_starts(problem, rng)
        adopt(state, starts)
        true_flows = problem.evaluator.profile(starts).flow
        assert (state.pool.flow[:, 0] >= true_flows).all()
        verify(state.pool)
        assert (state.pool.flow[:, 0] == true_flows).all()
    return state.pool


@pytest.mark.parametrize("seed", range(10))
def test_the_pool_never_understates_a_flow_and_is_exact_once_verified(seed):
    assert_pool_tracks_the_evaluator(random_scenario(seed, jobs=12, horizon=12, slack=8), 30)


def test_on_a_grid_network_until_the_slots_are_full():
    scenario = generate(4, 4, dataset=1, horizon=120)
    assert (~assert_pool_tracks_the_evaluator(scenario, 400).slots == 0).any()


def test_with_partial_reductions():
    assert_pool_tracks_the_evaluator(build_year(), 4)
