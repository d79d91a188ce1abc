"""What Why says with shared machines and stock readings, confirmed by evaluating.

The evaluator's totals are checked against an independent LP in `flow/test_shared_machines.py`.
"""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest
from pytest import approx

from solver import CapacityChange
from solver.analysis import interplay
from solver.analysis.bottlenecks import bottlenecks
from solver.analysis.losses import LossAnalysis
from solver.flow import Evaluator, rolling
from tests.machines import random_machines, stacker_reclaimers, with_readings
from tests.yards import capacity_in_force, terminals

SHARED = [stacker_reclaimers(seed, jobs=7, horizon=16) for seed in range(6)]
SHARED += [random_machines(seed) for seed in (1, 2, 3, 5, 6, 7)]
MEASURED = [with_readings(terminals(seed), seed) for seed in range(8)]
MEASURED += [with_readings(scenario, seed) for seed, scenario in enumerate(SHARED[:4])]


def check_losses(scenario):
    """Gives how many costs, and how many relations, there were to check."""
    evaluator, plan = Evaluator(scenario), scenario.current_plan
    analysis, seen = LossAnalysis(evaluator, plan), Counter()

    @cache
    def without(*jobs):
        return evaluator.total({job: start for job, start in plan.items() if job not in jobs})

    costs, loss = analysis.job_costs(), without(*plan) - without()
    assert sum(cost.share for cost in costs.values()) == approx(loss, abs=1e-7)
    assert sum(dip.loss for dip in analysis.dips()) == approx(loss, abs=1e-7)
    free = (job for job, cost in costs.items() if not cost.share)
    assert without(*free) == approx(without())
    for job, cost in costs.items():
        assert cost.share >= 0
        assert cost.cost == approx(without(job) - without(), abs=1e-7)
        assert cost.alone == approx(without(*plan) - evaluator.total({job: plan[job]}), abs=1e-7)
        relations = analysis.relations(job)
        said = {r.jobs: -r.amount if r.kind == "clashes with" else r.amount for r in relations}
        for others in {(other,) for other in plan if other != job} | said.keys():
            change = without(job, *others) - without(*others) - cost.cost
            assert said.get(others, 0) == approx(change, abs=1e-7)
        seen.update(costs=cost.cost > 0, relations=len(said))
    return seen


@pytest.mark.parametrize("cases", [SHARED, MEASURED], ids=["shared", "measured"])
def test_shares_add_up_and_each_cost_and_relation_is_what_cancelling_gives(cases):
    seen = sum(map(check_losses, cases), Counter())
    assert min(seen["costs"], seen["relations"]) > 25


def test_the_same_holds_when_the_lp_is_solved_in_windows(monkeypatch):
    monkeypatch.setattr(interplay, "_LARGEST_PROGRAM", 0)
    monkeypatch.setattr(rolling, "_ROWS_A_BLOCK", 1)
    assert check_losses(stacker_reclaimers(3, jobs=9, horizon=30))["relations"]


def total_with(scenario, machine, periods, factor):
    changes = [
        CapacityChange(arc.name, t, t, factor * capacity_in_force(scenario, arc, t))
        for arc in scenario.arcs
        for t in periods
        if arc.machine == machine
    ]
    changed = replace(scenario, capacity_changes=(*scenario.capacity_changes, *changes))
    return Evaluator(changed).total(scenario.current_plan)


def check_bottlenecks(scenario):
    evaluator, periods = Evaluator(scenario), range(1, scenario.horizon + 1)
    total, found = (
        evaluator.total(scenario.current_plan),
        bottlenecks(evaluator, scenario.current_plan),
    )
    assert found.keys() == {arc.machine for arc in scenario.arcs}
    for machine, limit in found.items():
        assert limit.gain == approx(total_with(scenario, machine, periods, 1.1) - total, abs=1e-7)
        limiting = (total_with(scenario, machine, [t], 0.999) < total - 1e-7 for t in periods)
        assert limit.periods == sum(limiting)
    return found


def test_a_machine_limits_when_a_slower_one_would_lose_and_gains_what_a_faster_one_does():
    found = [check_bottlenecks(scenario) for scenario in (stacker_reclaimers(2), SHARED[6])]
    check_bottlenecks(with_readings(terminals(1, pads=1, horizon=9), 1))
    assert all(limits["SR1"].gain and limits["SR1"].periods for limits in found)
