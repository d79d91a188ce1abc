"""Small scenarios with shared machines and stock readings, and their totals by a plain LP.

That LP is the model as the docs state it, period by period in the user's units, and SCIP solves
it. So it shares neither its logic nor its solver with the evaluator.
"""

import random
from dataclasses import replace
from functools import cache

import pyscipopt

from solver import Arc, CapacityChange, Job, Scenario, Stockpile, StockReading
from tests.oracles import all_plans
from tests.yards import capacity_in_force, random_yard


def stacker_reclaimers(seed, *, jobs=4, horizon=9, slack=2, piles=True):
    """A railway, and a pad or two whose machines both stack and reclaim."""
    rng = random.Random(seed)
    arcs = [Arc("rail", "mine", "port", rng.randint(6, 11)), Arc("loader", "wharf", "ship", 9)]
    pads, machines = ["pad"] + ["pad 2"] * (seed % 3 == 2), ["SR1", "SR2"]
    for machine, pad in zip(machines, 2 * pads, strict=False):
        arcs.append(Arc(f"{machine} stack", "port", pad, rng.randint(4, 9), shared_machine=machine))
        arcs.append(
            Arc(f"{machine} reclaim", pad, "wharf", rng.randint(4, 9), shared_machine=machine)
        )
    places = [
        *machines,
        *machines,
        ("SR1 stack", "SR1 reclaim"),
        *(arc.name for arc in arcs),
        "rail",
    ]
    work = []
    for i in range(jobs):
        first = 1 + round(i * (horizon - 3 - slack) / max(1, jobs - 1))
        place, reduction = rng.choice(places), rng.choice([1, 1, 0.5, 0.25])
        work.append(
            Job(f"j{i}", place, rng.randint(2, 3), first, first + slack, reduction=reduction)
        )
    start = rng.randint(1, horizon)
    change = CapacityChange(rng.choice(arcs).name, start, start + 2, rng.randint(0, 12))
    stock = [Stockpile(pad, 2 * rng.randint(2, 7)) for pad in pads if piles]
    return Scenario(arcs, work, horizon, stockpiles=stock, capacity_changes=[change][: seed % 2])


def with_machines(scenario, seed):
    """Any arcs at all as duties, two or three to a machine, with some jobs on the machines."""
    rng, names = random.Random(seed), [arc.name for arc in scenario.arcs]
    duties = rng.sample(names, min(len(names), rng.randint(2, 5)))
    machine = {arc: "M1" if place < 3 else "M2" for place, arc in enumerate(duties)}
    arcs = [replace(arc, shared_machine=machine.get(arc.name, "")) for arc in scenario.arcs]
    jobs = [
        replace(job, arcs=[machine.get(arc, arc) for arc in job.arcs])
        if rng.random() < 0.6
        else job
        for job in scenario.jobs
    ]
    return replace(scenario, arcs=arcs, jobs=jobs)


def with_readings(scenario, seed, *, latest=None):
    """One stocktake or two, by period `latest`. Some miss a pile, and some cannot be met."""
    rng, readings = random.Random(seed), []
    for time in sorted({rng.randint(1, latest or scenario.horizon) for _ in range(1 + seed % 2)}):
        for place, pile in enumerate(scenario.stockpiles):
            room = pile.capacity - pile.minimum
            stock, expected = (
                min(pile.capacity, round(pile.minimum + room * rng.randint(0, 4) / 4, 6))
                for _ in "ab"
            )
            if not place or rng.random() < 0.8:
                readings.append(
                    StockReading(pile.name, time, stock, expected=rng.choice([None, expected]))
                )
    return replace(scenario, stock_readings=readings)


def random_machines(seed):
    """In turn: a terminal, one with no piles, and two chains of any shape."""
    if seed % 4 < 2:
        return stacker_reclaimers(seed // 4, piles=seed % 4 == 0)
    return with_machines(random_yard(seed // 2), seed)


def lp_total(scenario, starts):
    """A job that the plan leaves out does not take place."""
    model, shipped, lacking = pyscipopt.Model(), 0, 0
    model.hideOutput()
    piles = {pile.name: pile for pile in scenario.stockpiles}
    known = {name: pile.opening_stock for name, pile in piles.items()}
    stock = dict(known)

    def lack(name, due):
        lacks = model.addVar()
        model.addCons(lacks + stock[name] >= due)
        return lacks

    for period in range(1, scenario.horizon + 1):
        readings = {r.stockpile: r for r in scenario.stock_readings if r.time == period}
        for name in piles if readings else ():
            reading = readings.get(name)
            if period > 1:
                has_level = reading and reading.expected is not None
                lacking += lack(name, reading.expected if has_level else known[name])
            stock[name] = known[name] = reading.stock if reading else known[name]
        running = [j for j in scenario.jobs if 0 <= period - starts.get(j.name, -99) < j.duration]
        gain = {node: pyscipopt.Expr() for node in scenario.nodes}
        busy = {arc.shared_machine: pyscipopt.Expr() for arc in scenario.arcs if arc.shared_machine}
        for arc in scenario.arcs:
            rate = capacity_in_force(scenario, arc, period)
            lost = [j.reduction for j in running if {arc.name, arc.shared_machine} & set(j.arcs)]
            flow = model.addVar(ub=rate * (1 - max(lost, default=0)))
            gain[arc.head], gain[arc.tail] = gain[arc.head] + flow, gain[arc.tail] - flow
            if arc.shared_machine and rate:
                busy[arc.shared_machine] += flow / rate
        for machine, time in busy.items():
            model.addCons(
                time <= 1 - max((j.reduction for j in running if machine in j.arcs), default=0)
            )
        for node, gained in gain.items():
            if node in piles:
                level = model.addVar(lb=piles[node].minimum, ub=piles[node].capacity)
                model.addCons(level == stock[node] + gained)
                stock[node] = level
            elif node in scenario.sinks:
                shipped += gained
            elif node not in scenario.sources:
                model.addCons(gained == 0)
    for name, pile in piles.items():
        if scenario.stock_readings:
            lacking += lack(name, pile.opening_stock)
        else:
            model.addCons(stock[name] >= pile.opening_stock)
    model.setObjective(shipped - lacking, "maximize")
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.optimize()
    return model.getObjVal()


@cache
def lp_plan_totals(scenario):
    """Every plan that keeps the rules, with its total."""
    return [(plan, lp_total(scenario, plan)) for plan in all_plans(scenario)]


def lp_optimum(scenario):
    return max((total for _, total in lp_plan_totals(scenario)), default=None)


def unshared(scenario):
    """Each machine doing all its duties at once."""
    jobs = [replace(job, arcs=scenario.arcs_of(job)) for job in scenario.jobs]
    return replace(scenario, arcs=[replace(a, shared_machine="") for a in scenario.arcs], jobs=jobs)
