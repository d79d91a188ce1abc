"""The plain networks that stand in for shared machines and stock readings, against a plain LP."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

from solver import Arc, CapacityChange, Job, Scenario, Stockpile, evaluate
from solver.flow import Evaluator
from solver.flow.stand_in import estimating, from_last_stocktake, guides, relaxations
from solver.model.limits import MAX_STOCKPILES
from tests.machines import (
    lp_total,
    random_machines,
    stacker_reclaimers,
    unshared,
    with_machines,
    with_readings,
)
from tests.oracles import all_plans
from tests.yards import random_yard, with_yard


def tangle(seed):
    """Arcs in any direction, so with rings, and into sources and out of sinks."""
    rng, nodes = random.Random(seed), ["mine", "a", "b", "c", "ship"]
    ends = [*pairwise(nodes), *(rng.sample(nodes, 2) for _ in range(5))]
    arcs = [Arc(f"arc {i}", *pair, rng.randint(2, 12)) for i, pair in enumerate(ends)]
    jobs = [
        Job(f"j{i}", rng.choice(arcs).name, 2, 1, 5, reduction=rng.choice([1, 0.5, 0.2]))
        for i in range(5)
    ]
    chain = Scenario(arcs, jobs, 6, sources=["mine"], sinks=["ship"])
    return with_machines(with_yard(chain, seed), seed)


def any_plan(scenario, rng):
    return {j.name: rng.randint(1, scenario.horizon - j.duration + 1) for j in scenario.jobs}


def machine(*duties, jobs=(), **options):
    arcs = [Arc(f"duty {i}", *duty, shared_machine="SR") for i, duty in enumerate(duties)]
    return Scenario([*arcs, *options.pop("others", ())], jobs, 4, **options)


def tightest(scenario):
    return min(Evaluator(r).total(scenario.current_plan) for r in relaxations(scenario))


@pytest.mark.parametrize("chain", [random_machines, tangle])
def test_a_relaxation_lies_between_the_true_total_and_that_of_free_arcs(chain, seeds=range(40)):
    tighter = 0
    for seed in seeds:
        scenario, rng = chain(seed), random.Random(seed)
        own, *others = map(Evaluator, relaxations(scenario))
        free = Evaluator(unshared(scenario))
        for plan in (any_plan(scenario, rng) for _ in range(2)):
            true = lp_total(scenario, plan)
            assert all(e.total(plan) >= true - 1e-7 for e in (own, *others)), seed
            assert own.total(plan) <= free.total(plan) + 1e-7, seed
            tighter += own.total(plan) < free.total(plan) - 1e-7
    assert tighter >= 8


@pytest.mark.parametrize(
    ("scenario", "total"),
    [
        (machine(("mine", "pad", 3), ("pad", "ship", 4)), 4 * 12 / 7),
        (machine(("mine", "ship", 3), ("mine", "ship 2", 5)), 4 * 5),
        (machine(("mine", "ship", 3), ("mine 2", "ship", 5), jobs=[Job("j", "SR", 1, 1, 1)]), 15),
        (machine(("mine", "a", 4), ("b", "ship", 4), others=[Arc("belt", "a", "b", 9)]), 4 * 2),
        (
            machine(
                *(duty for pad in "ab" for duty in (("mine", pad, 4), (pad, "ship", 4))),
                stockpiles=[Stockpile("a", 6), Stockpile("b", 2)],
            ),
            4 * 2,
        ),
        (
            machine(
                ("mine", "pad", 4),
                ("pad", "ship", 4),
                stockpiles=[Stockpile("pad", 40)],
                jobs=[Job(f"j{i}", f"duty {i}", 1, 2, 2) for i in range(2)],
                capacity_changes=[CapacityChange(f"duty {i}", 4, 4, 10) for i in range(2)],
            ),
            2 + 0 + 2 + 5,
        ),
    ],
    ids=["in series", "from one place", "to one place", "with a belt", "two pads", "both closed"],
)
def test_a_relaxation_knows_that_duties_share_time(scenario, total):
    assert evaluate(scenario).total_flow == pytest.approx(total)
    assert total - 1e-9 <= tightest(scenario) <= 1.0002 * total


def test_a_relaxation_knows_that_a_machine_idles_when_it_has_nothing_to_stack_and_no_room():
    scenario = machine(
        ("in", "pad", 4),
        ("pad", "out", 4),
        others=[Arc("rail", "mine", "in", 9), Arc("loader", "out", "ship", 3)],
        stockpiles=[Stockpile("pad", 40)],
        jobs=[Job("j", "rail", 1, 2, 2)],
    )
    assert tightest(scenario) == pytest.approx(evaluate(scenario).total_flow) == 7.5


def test_from_the_last_stocktake_all_plans_differ_by_one_constant(seeds=range(24)):
    varied = 0
    for seed in seeds:
        chain = (stacker_reclaimers, random_yard, tangle)[seed % 3](seed)
        scenario = with_readings(chain, seed, latest=3)
        ahead, plans = Evaluator(from_last_stocktake(scenario)), all_plans(scenario)
        plans = plans[:: 1 + len(plans) // 4]
        totals = [lp_total(scenario, plan) for plan in plans]
        margins = [total - ahead.total(plan) for plan, total in zip(plans, totals, strict=True)]
        assert margins == pytest.approx(margins[:1] * len(plans), abs=1e-7), seed
        varied += max(totals, default=0) > min(totals, default=0) + 1e-7
    assert varied >= 8


def test_an_estimate_follows_the_stock_readings():
    for seed in range(6):
        scenario = with_readings(stacker_reclaimers(seed), seed)
        # With so much time to spare, sharing it changes nothing.
        ample = [replace(a, capacity=100) if a.shared_machine else a for a in scenario.arcs]
        jobs = [job for job in scenario.jobs if job.arcs[0] in ("rail", "loader")]
        scenario = replace(scenario, arcs=ample, jobs=jobs, capacity_changes=())
        if len(scenario.stockpiles) == 1:
            estimate = Evaluator(estimating(scenario)).total(scenario.current_plan)
            assert estimate == pytest.approx(lp_total(scenario, scenario.current_plan))


def test_stand_ins_can_be_made_at_the_limits_of_a_scenario():
    pads = [f"pad {i}" for i in range(MAX_STOCKPILES - 1)]
    arcs = [
        Arc(f"{tail} to {head}", tail, head, rate, shared_machine=f"SR of {pad}")
        for pad in pads
        for tail, head, rate in (("mine", pad, 1e-12), (pad, "ship", 3e-6))
    ]
    scenario = Scenario(arcs, [], 2, stockpiles=[Stockpile(pad, 1e-12) for pad in pads])
    for stand_in in (estimating(scenario), *guides(scenario)):
        assert len(stand_in.stockpiles) <= MAX_STOCKPILES
        assert Evaluator(stand_in).total({}) > 0
