"""Small scenarios with stockpiles and capacity changes, and networkx's answers for them."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import networkx as nx

from solver import Arc, CapacityChange, Job, Scenario, Stockpile
from tests.oracles import all_plans, random_scenario, running_at, with_rules


def with_yard(scenario, seed, *, piles=True, changes=True):
    """Piles of a period's work or so, which therefore fill and run out."""
    rng, most = random.Random(seed), max(arc.capacity for arc in scenario.arcs)
    unit = 1 if most >= 1 else 20
    inner = [n for n in scenario.nodes if n not in scenario.sources + scenario.sinks]
    stockpiles = []
    for node in rng.sample(inner, rng.randint(1, len(inner))) if piles else ():
        least, opening, capacity = sorted(rng.randint(0, 24) / unit for _ in range(3))
        stockpiles.append(Stockpile(node, capacity, opening=opening, minimum=least))
    capacity_changes = []
    for _ in range(rng.randint(1, 3) if changes else 0):
        start, length = rng.randint(-1, scenario.horizon), rng.randint(1, 3)
        arc, every = rng.choice(scenario.arcs).name, rng.choice([None, length + 2, length + 1.5])
        capacity = rng.randint(0, 20) / unit
        capacity_changes.append(
            CapacityChange(arc, start, start + length - 1, capacity, every=every)
        )
    return replace(scenario, stockpiles=stockpiles, capacity_changes=capacity_changes)


def random_yard(seed, **options):
    """Of every four, one has only piles and one only changes."""
    scenario = random_scenario(seed, **{"jobs": 4, "slack": 2} | options)
    return with_yard(scenario, seed, piles=seed % 4 != 3, changes=seed % 4 != 2)


def terminals(seed, pads=2, jobs=6, horizon=16, slack=3):
    """A railway that feeds some pads, whose reclaimers share a ship loader."""
    rng = random.Random(seed)
    arcs = [Arc("rail", "mine", "port", 5 * pads), Arc("loader", "wharf", "ship", 6 * pads)]
    piles = []
    for pad in (f"pad {i}" for i in range(pads)):
        arcs.append(Arc(f"stacker to {pad}", "port", pad, rng.randint(4, 8)))
        arcs.append(Arc(f"reclaimer of {pad}", pad, "wharf", rng.randint(4, 8)))
        piles.append(Stockpile(pad, 2 * rng.randint(1, 8)))
    work = []
    for i in range(jobs):
        duration = rng.randint(2, 4)
        first = 1 + round(i * (horizon - 4 - slack) / (jobs - 1))
        arc, reduction = rng.choice(arcs).name, rng.choice([1, 1, 0.5])
        work.append(Job(f"j{i}", arc, duration, first, first + slack, reduction=reduction))
    start = rng.randint(1, horizon)
    quiet = CapacityChange("loader", start, start + 3, 3 * pads)
    return Scenario(arcs, work, horizon, stockpiles=piles, capacity_changes=[quiet])


def exactly(number):
    return Fraction(str(number))


def capacity_in_force(scenario, arc, period):
    for change in reversed(scenario.capacity_changes):
        repeats = range(scenario.horizon + 3) if change.every else [0]
        shifts = (math.floor(n * (change.every or 0) + 0.5) for n in repeats)
        if change.arc == arc.name and any(
            change.start <= period - s <= change.finish
            for s in shifts
            if change.until is None or change.start + s <= change.until
        ):
            return change.capacity
    return arc.capacity


@cache
def _in_force(scenario):
    periods = range(1, scenario.horizon + 1)
    pairs = itertools.product(scenario.arcs, periods)
    return {(arc.name, t): exactly(capacity_in_force(scenario, arc, t)) for arc, t in pairs}


def capacities_left(scenario, starts):
    """By arc and period. A job that the plan leaves out does not take place."""
    left, starts = (
        dict(_in_force(scenario)),
        {j.name: starts.get(j.name, -99) for j in scenario.jobs},
    )
    for period in range(1, scenario.horizon + 1):
        running = running_at(scenario, starts, period)
        for arc in {arc for job in running for arc in job.arcs}:
            left[arc, period] *= 1 - exactly(max(j.reduction for j in running if arc in j.arcs))
    return left


def oracle_total(scenario, starts):
    """One maximum flow, in a network with a copy of the chain for each period."""
    left, edges, horizon = capacities_left(scenario, starts), {}, scenario.horizon
    for arc, t in itertools.product(scenario.arcs, range(1, horizon + 1)):
        ends = (arc.tail, t), (arc.head, t)
        edges[ends] = edges.get(ends, 0) + left[arc.name, t]
    borrowed = 0
    for pile in scenario.stockpiles:
        least, most = exactly(pile.minimum), exactly(pile.capacity)
        opening = (most - least) / 2 if pile.opening is None else exactly(pile.opening) - least
        edges |= {((pile.name, t), (pile.name, t + 1)): most - least for t in range(1, horizon)}
        edges["in", (pile.name, 1)] = edges[(pile.name, horizon), "out"] = opening
        borrowed += opening
    scale = math.lcm(*(Fraction(amount).denominator for amount in edges.values()))
    graph = nx.DiGraph((*ends, {"capacity": int(c * scale)}) for ends, c in edges.items())
    for t in range(1, horizon + 1):
        graph.add_edges_from(("in", (node, t)) for node in scenario.sources)
        graph.add_edges_from(((node, t), "out") for node in scenario.sinks)
    flow = nx.maximum_flow_value(graph, "in", "out", flow_func=nx.flow.boykov_kolmogorov)
    return float(Fraction(flow, scale) - borrowed)


@cache
def plan_totals(scenario):
    """Every plan that keeps the rules, with its total."""
    return [(plan, oracle_total(scenario, plan)) for plan in all_plans(scenario)]


def optimum(scenario):
    return max((total for _, total in plan_totals(scenario)), default=None)


def crowded_terminal(seed):
    """Few enough plans to enumerate, and for odd seeds rules."""
    scenario = terminals(seed, pads=1 + seed % 3, jobs=4, horizon=9, slack=3)
    return with_rules(scenario, random.Random(seed), site_share=0) if seed % 2 else scenario


def turns_on_the_piles(scenario):
    """Whether every plan that is best without the piles is worse than the best with them."""
    totals, bare = (
        dict(enumerate(plan_totals(scenario))),
        plan_totals(replace(scenario, stockpiles=())),
    )
    most = max((total for _, total in bare), default=0)
    tempting = [totals[i][1] for i, (_, total) in enumerate(bare) if total == most]
    return bool(tempting) and max(tempting) < optimum(scenario)
