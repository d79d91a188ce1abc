"""Occurrences that cannot overlap are each charged for the arc that they all close."""

import pytest

from solver import Arc, Job, Scenario
from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.core.parts import Parts
from tests.bounds import relax
from tests.oracles import best_total

ARCS = [Arc("rail", "mine", "port", 6), Arc("loader", "port", "ship", 5)]


@pytest.mark.parametrize("hull_jobs", [0, 12])
@pytest.mark.parametrize("gap", [None, 1, 2, 3])  # from 2, the occurrences cannot overlap
def test_the_relaxation_meets_the_optimum_and_never_passes_it(new_run, gap, hull_jobs):
    series = Job("window", "rail", 2, 1, 8, every=3, until=7, min_gap=gap)
    scenario = Scenario(ARCS, [series, Job("other", "loader", 1, 1, 12)], 15)
    run, best = new_run(scenario), best_total(scenario)
    rounds = relax(run, Annealer(run, Parts()), hull_jobs, steps=100)
    lowest = min(float(run.problem.network.to_user(bound)) for _, bound in rounds)
    assert lowest >= best - 1e-9
    assert lowest < best + 1 or (gap or 0) < 2
