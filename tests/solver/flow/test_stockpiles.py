import random
from dataclasses import replace

import numpy as np
import pytest

from solver import Arc, CapacityChange, Job, Scenario, Stockpile, evaluate
from solver.flow import Evaluator, profile
from tests.benchmarks.instances import port_with_piles, year_with_piles
from tests.yards import capacities_left, oracle_total, random_yard, terminals


def random_plan(scenario, rng):
    return {job.name: rng.randint(job.earliest_start, job.latest_start) for job in scenario.jobs}


def cases():
    yield from (random_yard(seed, rules=seed % 3 == 0, jobs=8, horizon=14) for seed in range(60))
    yield from (terminals(seed, pads=1 + seed % 5, jobs=14, horizon=30) for seed in range(20))


@pytest.fixture(params=["usual", "extreme"])
def each_method(request, monkeypatch):
    """Small cases also take the short cuts that are meant for dozens of piles and vast horizons."""
    if request.param == "extreme":
        for name, value in {"_FEW_VISITS": -1e9, "_VAST": 0, "_QUIET": 2}.items():
            monkeypatch.setattr(profile, name, value)


def test_totals_match_a_time_expanded_maximum_flow(monkeypatch, each_method):
    rng, binding = random.Random(0), 0
    for scenario in cases():
        evaluator = Evaluator(scenario)
        for rows in (1500, 1, 1500, 1):  # with 1, periods that are alike share a row
            monkeypatch.setattr(profile, "_ROWS", rows)
            plan = random_plan(scenario, rng)
            evaluation, total = evaluator.evaluate(plan), oracle_total(scenario, plan)
            assert evaluation.total_flow == evaluator.total(plan) == total
            assert sum(evaluation.flow) == pytest.approx(total)
        assert evaluation.ideal_flow == oracle_total(scenario, {})
        vast = [Stockpile(pile.name, 1e6) for pile in scenario.stockpiles]
        without, unlimited = (evaluate(replace(scenario, stockpiles=p), plan) for p in ((), vast))
        binding += without.total_flow < total < unlimited.total_flow
    assert binding > 25


@pytest.mark.parametrize("rows", [1500, 1])
def test_the_flow_shown_can_be_carried_out(monkeypatch, rows, each_method):
    monkeypatch.setattr(profile, "_ROWS", rows)
    for scenario in list(cases())[rows % 2 :: 2]:
        evaluator, plan = Evaluator(scenario), scenario.current_plan
        evaluation, left = evaluator.evaluate(), capacities_left(scenario, plan)
        stock = {pile.name: pile.opening_stock for pile in scenario.stockpiles}
        for period in range(1, scenario.horizon + 1):
            state, gains = evaluator.period(plan, period), dict.fromkeys(scenario.nodes, 0.0)
            for arc in scenario.arcs:
                assert state.capacity[arc.name] == pytest.approx(float(left[arc.name, period]))
                assert 0 <= state.arc_flow[arc.name] <= left[arc.name, period] + 1e-9
                gains[arc.head] += state.arc_flow[arc.name]
                gains[arc.tail] -= state.arc_flow[arc.name]
            shipped = sum(gains.pop(node) for node in scenario.sinks)
            assert shipped == pytest.approx(evaluation.flow[period - 1], abs=1e-9)
            for pile in scenario.stockpiles:
                level = evaluation.stock[pile.name][period - 1]
                assert pile.minimum <= level == state.stock[pile.name] <= pile.capacity
                assert state.stock_change[pile.name] == pytest.approx(gains[pile.name], abs=1e-9)
                assert level == pytest.approx(stock[pile.name] + gains.pop(pile.name), abs=1e-9)
                stock[pile.name] = level
            assert all(abs(gains[node]) < 1e-9 for node in gains if node not in scenario.sources)
        assert stock == pytest.approx({p.name: p.opening_stock for p in scenario.stockpiles})


def test_long_chains_of_many_piles_need_push_relabel_and_it_agrees_with_the_searches():
    rng, pushed = random.Random(0), 0
    for seed in range(4):
        scenario = terminals(seed, pads=8, jobs=900, horizon=1200, slack=40)
        weeks = [
            CapacityChange("loader", t, t + 99, rng.randint(25, 55)) for t in range(1, 1200, 100)
        ]
        piles = [Stockpile(pile.name, 60 * pile.capacity) for pile in scenario.stockpiles]
        evaluator = Evaluator(replace(scenario, stockpiles=piles, capacity_changes=weeks))
        for plan in (random_plan(scenario, rng) for _ in range(3)):
            assert evaluator.total(plan) == evaluator.evaluate(plan).total_flow
        with evaluator.live_plan() as live:
            pushed += live.flow.waiting.any()
    assert pushed >= 2


@pytest.mark.parametrize("scale", [1e-9, 1, 1e14])
def test_amounts_on_no_grid(scale, each_method):
    for seed in range(8):
        rng, scenario = random.Random(seed), terminals(seed, jobs=10)
        arcs = [replace(a, capacity=a.capacity * rng.uniform(1, 2) * scale) for a in scenario.arcs]
        piles = [Stockpile(p.name, rng.uniform(1, 20) * scale) for p in scenario.stockpiles]
        scenario = replace(scenario, arcs=arcs, stockpiles=piles, capacity_changes=())
        evaluator = Evaluator(scenario)
        for plan in (random_plan(scenario, rng) for _ in range(4)):
            total = pytest.approx(oracle_total(scenario, plan), rel=1e-11)
            assert evaluator.total(plan) == total
            assert evaluator.evaluate(plan).total_flow == total


def chain(rail, loader, pile, *jobs, **settings):
    arcs = [Arc("rail", "mine", "pad", rail), Arc("loader", "pad", "ship", loader)]
    return Scenario(arcs, jobs, 40, stockpiles=[pile], **settings)


@pytest.mark.parametrize(
    ("rail", "loader", "pile"), [(1e15, 7, 9), (7, 1e15, 9), (7, 1e15, 1e17), (0, 5, 9), (9, 7, 0)]
)
def test_capacities_that_are_nothing_or_as_good_as_unlimited(rail, loader, pile):
    jobs = Job("track", "rail", 20, 3, 3), Job("belt", "loader", 15, 25, 25)
    scenario = chain(rail, loader, Stockpile("pad", pile), *jobs)
    assert evaluate(scenario).total_flow == oracle_total(scenario, scenario.current_plan)


def test_a_closure_draws_on_the_pile_from_its_first_hour_until_it_is_empty():
    evaluation = evaluate(chain(15, 10, Stockpile("pad", 40), Job("closure", "rail", 10, 16, 16)))
    assert evaluation.flow == (10,) * 19 + (0,) * 6 + (10,) * 15
    filling, draining, refilling = (25, 30, 35, 40), (30, 20, 10) + (0,) * 7, (5, 10, 15)
    assert evaluation.stock["pad"] == (20,) * 11 + filling + draining + refilling + (20,) * 12


def test_stock_stays_put_where_moving_it_gains_nothing():
    evaluation = evaluate(chain(10, 15, Stockpile("pad", 40), Job("closure", "rail", 10, 16, 16)))
    assert set(evaluation.stock["pad"]) == {20}


def test_a_pile_joins_a_railway_that_runs_by_night_to_ships_that_load_by_day():
    changes = [CapacityChange(arc, t, t, 0, every=2) for t, arc in ((1, "loader"), (2, "rail"))]
    scenario = chain(10, 10, Stockpile("pad", 6, opening=0), capacity_changes=changes)
    assert evaluate(scenario).flow == (0, 6) * 20


def test_a_later_change_wins_and_a_reduction_applies_to_the_capacity_in_force():
    changes = [CapacityChange("rail", 2, 5, 40), CapacityChange("rail", 4, 4, 8)]
    job = Job("half", "rail", 4, 3, 3, reduction=0.5)
    scenario = replace(chain(10, 99, Stockpile("pad", 0), job), capacity_changes=changes)
    assert evaluate(scenario).flow[:7] == (10, 40, 20, 4, 20, 5, 10)


@pytest.mark.parametrize(
    ("size", "total"), [(30_000, 11_438_400), (125_000, 11_709_800), (600_000, 11_925_800)]
)
def test_the_port_against_or_tools(size, total):
    assert evaluate(port_with_piles(size)).total_flow == total


@pytest.mark.parametrize(
    ("hours", "total"), [(6, 168_455_180), (24, 169_723_160), (120, 169_811_760)]
)
def test_the_year_against_or_tools(hours, total):
    evaluation = evaluate(year_with_piles(hours))
    assert evaluation.total_flow == total
    assert np.sum(evaluation.flow) == pytest.approx(total, rel=1e-13)


@pytest.mark.parametrize("seed", range(6))
def test_an_evaluator_follows_each_kind_of_edit(seed):
    scenario = random_yard(seed)
    first, *others = scenario.jobs
    before, plan = Evaluator(scenario), scenario.current_plan
    assert before.quick_total(plan) == pytest.approx(before.total(plan))

    def with_job(**changes):
        return replace(scenario, jobs=(replace(first, **changes), *others))

    pinned = with_job(pinned=True)
    assert before.after_edit(pinned).network is before.network
    for edited in (
        pinned,
        with_job(duration=1),
        with_job(reduction=0.3),
        with_job(arcs=tuple(arc.name for arc in scenario.arcs)),
        replace(scenario, jobs=scenario.jobs[::-1]),
        replace(scenario, horizon=scenario.horizon + 1),
        replace(scenario, arcs=[replace(arc, capacity=1) for arc in scenario.arcs]),
        replace(scenario, stockpiles=()),
        replace(scenario, capacity_changes=()),
    ):
        after, expected = before.after_edit(edited), pytest.approx(oracle_total(edited, plan))
        assert after.quick_total(plan) == expected
        assert after.evaluate(plan).total_flow == expected
