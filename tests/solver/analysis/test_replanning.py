"""Planning on from today, and the changes that must keep readings, series and machines true."""

from dataclasses import replace

import pytest

from solver import Arc, InputError, Job, Scenario, Stockpile, StockReading, evaluate
from solver.analysis import chain_edits, changes
from solver.analysis.losses import LossAnalysis
from solver.analysis.replanning import planned_levels, with_stock_today, with_unforeseen
from solver.analysis.series_costs import with_series_added_up
from solver.analysis.stock import coal_in
from solver.flow import Evaluator
from solver.samples import load_sample
from tests.machines import lp_total, random_machines, with_readings
from tests.port import PORT
from tests.yards import random_yard

SAMPLE = load_sample("stacker_reclaimers")


def entered(scenario, today, plan=None, **measured):
    plan = scenario.current_plan | (plan or {})
    planned = planned_levels(Evaluator(scenario), plan, today)
    return with_stock_today(scenario, plan, today, planned, measured)


@pytest.mark.parametrize("seed", range(12))
def test_recording_the_plans_own_levels_changes_no_total(seed):
    scenario = random_machines(4 * seed) if seed % 2 else random_yard(2 * seed)
    scenario = with_readings(scenario, seed) if seed % 3 == 0 else scenario
    plan, evaluator = scenario.current_plan, Evaluator(scenario)
    for period in range(2, scenario.horizon + 1, 3):
        levels = planned_levels(evaluator, plan, period)
        recorded = with_unforeseen(scenario, plan, period, levels)
        assert lp_total(recorded, plan) == pytest.approx(evaluator.total(plan), abs=1e-5)


def test_levels_between_steps_are_rounded_to_keep_the_step_and_the_total():
    """On a long plan, stock is shown to move in straight lines through several periods."""
    scenario = replace(
        PORT,
        horizon=4400,
        jobs=[Job("long", ("rail",), 7, 1, 1)],
        stockpiles=[Stockpile("pad", 40, opening=40, minimum=18)],
    )
    before = Evaluator(scenario)
    assert before.evaluate().stock["pad"][0] % 2
    after = Evaluator(entered(scenario, 2))
    assert after.network.to_user(after.network.step) == 2
    assert after.evaluate().total_flow == before.evaluate().total_flow


def test_today_freezes_the_past_as_the_plan_had_it_and_goes_on_from_what_was_measured():
    today = entered(PORT, 5, {"long": 3}, pad=26)
    assert (today.freeze_before, today.job("long").planned_start) == (5, 3)
    assert today.stock_readings == (StockReading("pad", 5, 26, expected=16),)
    flows = evaluate(today)
    assert flows.total_flow == evaluate(PORT, {"long": 3}).total_flow + 10
    assert coal_in(today, flows)[4] == 0  # the railway is closed: the jump in stock is no arrival


def test_entering_it_again_corrects_adds_or_goes_back():
    first = entered(PORT, 5, pad=30)
    assert entered(first, 5) == first
    assert entered(first, 5, pad=25) == entered(PORT, 5, pad=25)
    later = entered(first, 12, pad=18)
    assert later.stock_readings[:1] == first.stock_readings
    assert (later.freeze_before, later.stock_readings[1].stock) == (12, 18)
    assert entered(later, 5).stock_readings == first.stock_readings
    assert entered(later, 2).freeze_before == 2
    assert entered(replace(later, freeze_before=20), 2).freeze_before == 20


def test_a_smaller_or_larger_yard_keeps_what_was_measured():
    assert changes.stock_range(SAMPLE) == (540_000 + 342_000, 1_000_000)
    for capacity in (882_000, 950_000, 2_000_000):
        resized = changes.with_stock_capacity(SAMPLE, "", capacity)
        assert sum(pile.capacity for pile in resized.stockpiles) == capacity
        assert [pile.opening for pile in resized.stockpiles] == [540_000, 330_000]
        assert resized.stock_readings == SAMPLE.stock_readings
    with pytest.raises(InputError, match="below the stock on record, 342,000 t"):
        changes.with_stock_capacity(SAMPLE, "West pad", 335_000)
    with pytest.raises(InputError, match=r"\(505,000\) below the pile's minimum"):
        changes.with_stock_limits(SAMPLE, "East pad", 510_000, 620_000)


def test_readings_follow_their_pile():
    renamed = chain_edits.with_node_name(SAMPLE, "East pad", "Pad 1")
    assert [row.stockpile for row in renamed.stock_readings] == ["Pad 1", "West pad"]
    mine = chain_edits.with_node_role(SAMPLE, "East pad", source=True, sink=False)
    assert mine.stock_readings == SAMPLE.stock_readings[1:]


def test_a_shared_machines_duties_keep_their_proportions():
    faster = changes.with_capacity(SAMPLE, "SR1", 6000)
    assert [arc.capacity for arc in changes.duties_of(faster, "SR1")] == [4000, 6000]
    slower = changes.with_capacity_change(SAMPLE, "SR1", 5, 8, 1500, every=24, until=100)
    assert [(c.capacity, c.until) for c in slower.capacity_changes[1:]] == [
        (1000, 100),
        (1500, 100),
    ]


def test_series_follow_their_equipment():
    line = replace(SAMPLE.arc("Coast line"), name="Main line")
    renamed = chain_edits.with_arc(SAMPLE, line, "Coast line")
    assert len(renamed.job_rows) == len(SAMPLE.job_rows)
    assert renamed.series_of("Resleepering window #3").arcs == ("Main line",)
    one_duty = chain_edits.without_arc(SAMPLE, "SR3 stacking")
    assert one_duty.series == SAMPLE.series
    assert not chain_edits.without_arc(one_duty, "SR3 reclaiming").series_of("SR3 service #1")
    alone = replace(SAMPLE.arc("SR3 reclaiming"), shared_machine="")
    unshared = chain_edits.with_arc(one_duty, alone, alone.name)
    assert unshared.job("SR3 service #2").arcs == (alone.name,)


def test_an_arc_that_becomes_a_duty_leaves_its_jobs_on_the_machine():
    duty = replace(PORT.arc("loader"), name="loading", shared_machine="loader")
    changed = chain_edits.with_arc(PORT, duty, "loader")
    assert (changed.job("short").arcs, changed.capacity_changes[0].arc) == (("loader",), "loading")


def test_a_series_costs_more_than_its_occurrences_do_one_by_one():
    """Each closure of the loader leaves 20 on the pad, which has room for 30 in all."""
    arcs = [Arc("rail", "mine", "pad", 10), Arc("loader", "pad", "ship", 11)]
    service = Job("service", ("loader",), 2, 1, 1, every=3, until=4)
    port = Scenario(arcs, [service], 60, stockpiles=[Stockpile("pad", 30, opening=0)])
    evaluator, plan = Evaluator(port), port.current_plan
    costs = LossAnalysis(evaluator, plan).job_costs()
    (whole,) = with_series_added_up(evaluator, plan, costs).values()
    assert [cost.alone for cost in costs.values()] == [0, 0]
    assert (whole.share, whole.cost, whole.alone, whole.covered) == pytest.approx((9, 9, 9, 31))
