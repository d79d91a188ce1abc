"""Shared machines and stock readings, against an independent LP."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import Arc, Job, Scenario, Stockpile, StockReading, evaluate
from solver.flow import Evaluator, live_plan, profile, rolling
from tests.machines import lp_total, random_machines, stacker_reclaimers, unshared, with_readings
from tests.yards import random_yard, terminals

SEEDS = range(24)


def any_plan(scenario, rng):
    """Some jobs are cancelled, and some run past the horizon's end."""
    return {j.name: rng.randint(1, scenario.horizon) for j in scenario.jobs if rng.random() < 0.9}


def measured(seed):
    piled = [terminals(seed), random_yard(4 * seed), random_machines(4 * seed)][seed % 3]
    return with_readings(piled, seed)


def assert_is_a_flow(evaluator, plan):
    """What is shown keeps every limit of the model, and adds up to the total."""
    scenario, result = evaluator.scenario, evaluator.evaluate(plan)
    assert sum(result.flow) - result.shortfall == approx(result.total_flow, abs=1e-7)
    stock = {pile.name: pile.opening_stock for pile in scenario.stockpiles}
    known = dict(stock)
    for period in range(1, scenario.horizon + 1):
        state, gain = evaluator.period(plan, period), dict.fromkeys(scenario.nodes, 0.0)
        if readings := {r.stockpile: r.stock for r in scenario.stock_readings if r.time == period}:
            stock = known = known | readings
        for arc in scenario.arcs:
            assert 0 <= state.arc_flow[arc.name] <= state.capacity[arc.name] + 1e-7
            gain[arc.head] += state.arc_flow[arc.name]
            gain[arc.tail] -= state.arc_flow[arc.name]
        for machine, duties in state.machine_time.items():
            jobs = (scenario.job(name) for name in state.running)
            lost = max((job.reduction for job in jobs if machine in job.arcs), default=0)
            assert sum(duties.values()) <= 1 - lost + 1e-7
        assert sum(gain[sink] for sink in scenario.sinks) == approx(state.flow, abs=1e-7)
        for node in set(scenario.nodes) - {*scenario.sources, *scenario.sinks}:
            rise = state.stock.get(node, 0) - stock.get(node, 0)
            assert gain[node] == approx(rise, abs=1e-7) == state.stock_change.get(node, 0)
        stock = state.stock
    lacking = sum(max(0, pile.opening_stock - stock[pile.name]) for pile in scenario.stockpiles)
    assert lacking <= result.shortfall + 1e-7


@pytest.mark.parametrize("make", [random_machines, measured])
def test_every_way_to_a_total_agrees_with_the_lp(make):
    binding = 0
    for seed in SEEDS:
        scenario, rng = make(seed), random.Random(seed)
        evaluator = Evaluator(scenario)
        plain = Evaluator(replace(unshared(scenario), stock_readings=()))
        for plan in (scenario.current_plan, any_plan(scenario, rng), any_plan(scenario, rng)):
            true = lp_total(scenario, plan)
            assert evaluator.total(plan) == approx(true, abs=1e-6), seed
            shown = evaluator.profile(evaluator.indexed(plan)).total
            assert evaluator.network.to_user(shown) == approx(true, abs=1e-6), seed
            binding += abs(plain.total(plan) - true) > 1e-3
        assert_is_a_flow(evaluator, scenario.current_plan | plan)
    assert binding > len(SEEDS) * 3 / 2


def test_the_quicker_way_through_many_piles_meets_readings_too(monkeypatch):
    monkeypatch.setattr(profile, "_maximise", lambda *_: False)
    for seed in range(8):
        scenario = with_readings(terminals(seed, pads=3), seed)
        assert evaluate(scenario).total_flow == approx(lp_total(scenario, scenario.current_plan))


@pytest.mark.parametrize("seed", range(4))
def test_trying_moves_leaves_the_plan_in_hand(seed):
    scenario = random_machines(seed)
    evaluator, plan = Evaluator(scenario), scenario.current_plan
    jobs, starts = np.repeat([0, 2], 3), np.tile([-1, 0, 4], 2)
    with evaluator.live_plan() as live:
        live.total(evaluator.indexed(plan))
        totals = evaluator.network.to_user(live.totals_with(jobs, starts))
    moved = ({scenario.jobs[j].name: s + 1 or -99} for j, s in zip(jobs, starts, strict=True))
    assert totals == approx([lp_total(scenario, plan | move) for move in moved])


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_windows_of_a_long_horizon_fit_together_or_widen(monkeypatch, seed):
    for name, value in ("_ROWS_A_BLOCK", 2), ("_BLOCKS_A_STEP", 3), ("_BLOCKS_AHEAD", 1):
        monkeypatch.setattr(rolling, name, value)
    monkeypatch.setattr(live_plan, "_FEW_MOVES", 0.2)
    fitted, solve = [], rolling._Window.solve
    monkeypatch.setattr(
        rolling._Window, "solve", lambda *a, **k: fitted.append(solve(*a, **k)) or fitted[-1]
    )
    scenario, rng = stacker_reclaimers(seed, jobs=16, horizon=40), random.Random(seed)
    scenario = with_readings(scenario, seed) if seed % 3 == 1 else scenario
    evaluator, plan = Evaluator(scenario), scenario.current_plan
    for _ in range(5):
        assert evaluator.total(plan) == approx(lp_total(scenario, plan))
        plan |= {
            job: max(1, min(40, plan[job] + rng.randint(-4, 4))) for job in rng.sample([*plan], 2)
        }
    assert evaluator.evaluate(plan).total_flow == approx(lp_total(scenario, plan))
    assert_is_a_flow(evaluator, plan)
    assert None in fitted


def yard(*jobs, horizon=1, **others):
    stack = Arc("Stack", "In", "Pad", 3, shared_machine="SR")
    reclaim = Arc("Reclaim", "Pad", "Out", 4, shared_machine="SR")
    return Scenario([stack, reclaim], jobs, horizon, **others)


@pytest.mark.parametrize(
    ("arcs", "total"),
    [("SR", 6 / 7), (("Stack", "Reclaim"), 1.5), ("Stack", 1.5), ("Reclaim", 12 / 7)],
)
def test_only_a_job_on_the_machine_itself_takes_its_time(arcs, total):
    assert evaluate(yard(Job("Half", arcs, 1, 1, 1, reduction=0.5))).total_flow == approx(total)


def test_a_machine_shows_its_time_by_duty_and_is_the_limit():
    state = Evaluator(yard()).period({}, 1)
    assert state.machine_time == {"SR": approx({"Stack": 4 / 7, "Reclaim": 3 / 7})}
    assert state.cut == ("Stack", "Reclaim")


def test_whole_totals_are_shown_without_the_solvers_noise():
    assert evaluate(yard(horizon=49)).total_flow == 84


def port(*jobs, shared, **others):
    """The machine is so fast that it never binds, so both evaluators should show the same."""
    machine = "SR" * shared
    arcs = [Arc("Rail", "Mine", "In", 15), Arc("Loader", "Out", "Ship", 10)]
    arcs += [Arc("Stack", "In", "Pad", 100, shared_machine=machine)]
    arcs += [Arc("Reclaim", "Pad", "Out", 100, shared_machine=machine)]
    return Scenario(arcs, jobs, 12, stockpiles=[Stockpile("Pad", 20)], **others)


@pytest.mark.parametrize("shared", [False, True])
class TestTheFlowShown:
    def test_stock_is_built_late_drawn_at_once_and_made_up_early(self, shared):
        result = evaluate(port(Job("Closure", "Rail", 3, 5, 5), shared=shared))
        assert result.stock["Pad"] == (10, 10, 15, 20, 10, 0, 0, 5, 10, 10, 10, 10)

    def test_a_low_reading_is_made_up_at_once_and_not_ahead(self, shared):
        result = evaluate(port(shared=shared, stock_readings=[StockReading("Pad", 4, 0)]))
        assert result.stock["Pad"] == (10, 10, 10, 5, 10, 10, 10, 10, 10, 10, 10, 10)
        assert (result.total_flow, result.shortfall) == (120, 0)

    def test_with_nothing_to_spare_ships_give_way_only_at_the_end(self, shared):
        slow = Job("Slow", "Rail", 12, 1, 1, reduction=1 / 3)
        result = evaluate(port(slow, shared=shared, stock_readings=[StockReading("Pad", 4, 0)]))
        assert result.flow == approx((10,) * 11 + (0,))

    def test_a_closure_after_a_reading_is_not_foreseen(self, shared):
        closure, reading = Job("Closure", "Rail", 3, 5, 5), StockReading("Pad", 5, 10)
        result = evaluate(port(closure, shared=shared, stock_readings=[reading]))
        assert (result.stock["Pad"][:5], result.total_flow) == ((10, 10, 10, 10, 0), 100)

    def test_a_reading_of_the_plans_own_level_changes_nothing(self, shared):
        closure = Job("Closure", "Rail", 3, 5, 5)
        reading = StockReading("Pad", 5, 20, expected=20)
        measured = evaluate(port(closure, shared=shared, stock_readings=[reading]))
        assert measured.flow == evaluate(port(closure, shared=shared)).flow

    def test_stock_that_cannot_be_made_up_comes_off_the_total(self, shared):
        closure, reading = Job("Closure", "Rail", 2, 11, 11), StockReading("Pad", 11, 4)
        result = evaluate(port(closure, shared=shared, stock_readings=[reading]))
        assert (result.total_flow, result.shortfall, result.stock["Pad"][-2:]) == (94, 6, (4, 4))
