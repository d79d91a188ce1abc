"""What a breakdown loses and delays, by hand and against an LP that tries every moment."""

import random
from dataclasses import replace

import pyscipopt
import pytest

from solver import Arc, Job, Scenario, Stockpile, StockReading, evaluate
from solver.analysis.changes import with_breakdown
from solver.analysis.replanning import planned_levels, with_unforeseen
from solver.analysis.setback import Setback, setback
from solver.flow import Evaluator
from tests.machines import lp_total, stacker_reclaimers
from tests.yards import capacity_in_force, terminals

# The railway brings 10 and the loader takes 15. The pad has room for 30 more, and can give 30.
PORT = Scenario(
    [Arc("rail", "mine", "pad", 10), Arc("loader", "pad", "ship", 15)],
    [],
    40,
    stockpiles=[Stockpile("pad", 60)],
)
FAST_RAIL = replace(PORT, arcs=[Arc("rail", "mine", "pad", 15), Arc("loader", "pad", "ship", 10)])


def broken(scenario, machine, start, duration, reduction=1):
    levels = planned_levels(Evaluator(scenario), scenario.current_plan, start)
    changed = with_breakdown(scenario, machine, start, duration, reduction)
    return with_unforeseen(changed, changed.current_plan, start, levels)


def setback_in(scenario):
    return setback(Evaluator(scenario), scenario.current_plan, "Breakdown 1")


@pytest.mark.parametrize(
    ("scenario", "breakdown", "expected"),
    [
        (PORT, ("loader", 11, 2), Setback(0, 20, 17)),  # 20 is stacked, and loaded at 5 a period
        (PORT, ("loader", 11, 5), Setback(20, 30, 22)),  # the pad is full after 3 periods
        (PORT, ("loader", 37, 2), Setback(10, 10, 41)),  # only 2 periods are left to catch up in
        (PORT, ("loader", 1, 2), Setback(0, 20, 7)),
        (PORT, ("rail", 11, 2), Setback(20, 0, 13)),  # the trains have no time to spare
        (FAST_RAIL, ("rail", 11, 2), Setback(0, 0, 17)),  # the pad gives 20, and refills at 5
        (FAST_RAIL, ("rail", 11, 5), Setback(20, 0, 22)),
    ],
)
def test_cases_worked_by_hand(scenario, breakdown, expected):
    assert setback_in(broken(scenario, *breakdown)) == expected


def test_a_breakdown_that_is_foreseen_costs_less_and_has_no_setback():
    foreseen = with_breakdown(PORT, "loader", 11, 5)
    assert (evaluate(foreseen).total_flow, setback_in(foreseen)) == (400, None)
    assert evaluate(broken(PORT, "loader", 11, 5)).total_flow == 380


def test_the_backlog_may_peak_before_the_breakdown_ends():
    """The slow loader falls behind by 4 a period, and catches up while the railway is closed."""
    port = replace(PORT, jobs=[Job("closure", ("rail",), 5, 16, 16)])
    assert setback_in(broken(port, "loader", 11, 10, 0.6)) == Setback(0, 20, 21)


def test_ships_wait_while_the_machine_that_is_left_stacks_what_would_be_lost():
    """One machine could keep the ships going, but only by turning the trains away."""
    duties = [
        Arc(f"{name} {tail}", tail, head, 12, shared_machine=name)
        for name in ("SR1", "SR2")
        for tail, head in (("port", "pad"), ("pad", "ship"))
    ]
    found = setback_in(
        broken(replace(PORT, arcs=[Arc("rail", "mine", "port", 10), *duties]), "SR1", 11, 2)
    )
    assert (found.lost, found.delayed, found.caught_up) == pytest.approx((0, 16, 17))


def test_a_later_reading_ends_the_catching_up():
    port = replace(PORT, stock_readings=[StockReading("pad", 15, 10)])
    assert setback_in(broken(port, "loader", 11, 2)) == Setback(10, 10, 15)


def most_shipped(scenario, periods, opening, closing, total, by):
    """By period `by`, if these periods must ship `total` and leave `closing`; else None."""
    model, shipped, stock = pyscipopt.Model(), pyscipopt.Expr(), dict(opening)
    model.hideOutput()
    for period in periods:
        running = [j for j in scenario.jobs if 0 <= period - j.current_start < j.duration]

        def left(*names, running=running):
            return 1 - max((j.reduction for j in running if {*names} & {*j.arcs}), default=0)

        rate = {arc: capacity_in_force(scenario, arc, period) for arc in scenario.arcs}
        flow = {a: model.addVar(ub=rate[a] * left(a.name, a.shared_machine)) for a in rate}
        for machine in scenario.shared_machines:
            duties = [arc for arc in flow if arc.shared_machine == machine and rate[arc]]
            model.addCons(sum(flow[arc] / rate[arc] for arc in duties) <= left(machine))
        gain = {
            node: sum(flow[arc] * ((arc.head == node) - (arc.tail == node)) for arc in flow)
            for node in scenario.nodes
        }
        shipped = shipped + gain.pop("ship")
        if period == by:
            model.setObjective(shipped, "maximize")
        for pile in scenario.stockpiles:
            level = model.addVar(lb=pile.minimum, ub=pile.capacity)
            model.addCons(level == stock[pile.name] + gain.pop(pile.name))
            stock[pile.name] = level
        for node in gain.keys() - {"mine"}:
            model.addCons(gain[node] == 0)
    for name, level in closing.items():
        model.addCons(stock[name] >= level - 1e-7)
    model.addCons(shipped >= total - 1e-6)
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def by_lp(scenario):
    *others, job = scenario.jobs
    start, before = job.current_start, replace(scenario, jobs=others)
    plan = evaluate(before)
    lost = plan.total_flow - lp_total(scenario, scenario.current_plan)
    opening = {row.stockpile: row.stock for row in scenario.stock_readings}

    def due(last):
        return sum(plan.flow[start - 1 : last])

    def shipped(last, by):
        closing = {name: levels[last - 1] for name, levels in plan.stock.items()}
        periods = range(start, last + 1)
        return most_shipped(scenario, periods, opening, closing, due(last) - lost, by)

    ends = range(start + job.duration - 1, scenario.horizon + 1)
    last = next(last for last in ends if shipped(last, last) is not None)
    worst = max(due(by) - shipped(last, by) for by in range(start, last + 1))
    return lost, worst - lost, last + 1


def random_breakdown(seed):
    rng = random.Random(seed)
    scenario = terminals(seed, jobs=3) if seed % 2 else stacker_reclaimers(seed // 2, horizon=16)
    machine = rng.choice(["loader", "loader", "rail", rng.choice(scenario.arcs).machine])
    return broken(scenario, machine, rng.randint(2, 8), rng.randint(1, 3))


def test_random_breakdowns_agree_with_an_lp():
    delays = 0
    for scenario in map(random_breakdown, range(16)):
        found = setback_in(scenario)
        figures = found.lost, found.delayed, found.caught_up
        assert figures == pytest.approx(by_lp(scenario), abs=1e-4)
        assert sum(found.series[0]) == pytest.approx(evaluate(scenario).total_flow)
        delays += found.delayed > 0
    assert delays >= 4
