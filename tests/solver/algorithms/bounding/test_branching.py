"""Splitting windows, against enumeration."""

from itertools import islice

import pytest

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding.branching import branch
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.parts import Parts
from solver.backends.interface import Deadline
from tests.bounds import relax
from tests.oracles import plan_table, tangled_scenario
from tests.yards import optimum, terminals


def cases():
    for seed in range(10):
        scenario = terminals(seed, pads=1 + seed % 2, jobs=3, horizon=10, slack=4)
        yield scenario, optimum(scenario)
    for scenario in map(tangled_scenario, range(10)):
        plans, flows = plan_table(scenario)
        if len(plans):
            plan = {
                job.name: int(start) for job, start in zip(scenario.jobs, plans[0], strict=True)
            }
            yield scenario.with_current_plan(plan), flows.sum(axis=1).max()


def check_trees(new_run):
    gained = 0
    for scenario, best in cases():
        run = new_run(scenario)
        *_, (root, first) = relax(run, Annealer(run, Parts()), hull_jobs=0)
        bounds = [first, *islice(branch(root, first, Deadline(), 0), 25)]
        assert run.problem.network.to_user(min(bounds)) >= best - 1e-9
        gained += run.problem.round_down(bounds[-1]) < run.problem.round_down(first)
    assert gained >= 5


def test_the_bound_falls_but_never_below_the_optimum(new_run):
    check_trees(new_run)


def test_that_check_notices_a_lost_half(new_run, monkeypatch):
    halves = Relaxation.halves
    monkeypatch.setattr(Relaxation, "halves", lambda self, job: halves(self, job)[:1] * 2)
    with pytest.raises(AssertionError):
        check_trees(new_run)
