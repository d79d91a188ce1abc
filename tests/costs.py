"""Small scenarios with costs and owners' answers, and their best objective by enumeration."""

import random
from dataclasses import replace
from functools import cache

from solver import Answer
from tests.oracles import all_plans, oracle_costs, oracle_flows, random_scenario, with_rules
from tests.yards import oracle_total, terminals


def total_of(scenario, starts):
    if scenario.stockpiles or scenario.capacity_changes:
        return oracle_total(scenario, starts)
    return sum(oracle_flows(scenario, starts))


@cache
def _totals(scenario):
    return [(plan, total_of(scenario, plan)) for plan in all_plans(scenario)]


def valued_plans(scenario):
    """Every plan that keeps the rules, with its total and its objective."""
    jobs = [replace(job, move_cost=None) for job in scenario.jobs]
    free = replace(scenario, jobs=jobs, move_cost=0, change_cost=0)
    return [(plan, total, total - oracle_costs(scenario, plan)) for plan, total in _totals(free)]


def best_objective(scenario):
    """None if no plan keeps the rules."""
    return max((objective for *_, objective in valued_plans(scenario)), default=None)


def costs_bind(scenario):
    """Whether the best plan beats staying put, and beats every plan that carries the most."""
    plans, best = valued_plans(scenario), best_objective(scenario)
    most = max((total for _, total, _ in plans), default=0)
    tempting = [o for p, total, o in plans if total > most - 1e-9 or p == scenario.current_plan]
    return bool(plans) and max(tempting) < best - 1e-6


def with_answers(scenario, rng):
    """Some requests are for starts that are not allowed, and a few of those are agreed."""
    rows = []
    for job in scenario.jobs:
        last = scenario.horizon - job.duration + 1
        window = range(job.earliest_start, job.latest_start + 1)
        choice = range(1, last + 1) if rng.random() < 0.2 else window
        starts = [start for start in choice if start != job.current_start]
        rng.shuffle(starts)
        said = rng.choices(
            ["", "asked", "agreed", "refused", "refused asked", "refused agreed"],
            [6, 10, 1.5, 1.5, 1.5, 0.5],
        )[0]
        rows += [Answer(job.name, a, start=s) for a, s in zip(said.split(), starts, strict=False)]
    return replace(scenario, answers=rows)


def with_costs(scenario, rng):
    """Costs about the size of a move's gain: on the capacities' step, off it, or far too high."""
    totals = [total for _, total, _ in valued_plans(scenario)] or [0]
    unit = 1 if max(arc.capacity for arc in scenario.arcs) >= 1 else 20
    most, parts = max(2, (max(totals) - min(totals)) * unit / 2), rng.choice([1, 1, 2, 3, 7, 100])

    def cost():
        return 1e9 if rng.random() < 0.06 else rng.randint(1, int(most * parts)) / (parts * unit)

    jobs = [replace(j, move_cost=rng.choice([None, None, None, 0, cost()])) for j in scenario.jobs]
    move_cost = cost() if rng.random() < 0.8 else 0
    change_cost = cost() if scenario.answers or not move_cost else 0
    return replace(scenario, jobs=jobs, move_cost=move_cost, change_cost=change_cost)


def _with_history(scenario, rng, rules):
    """Perhaps with answers, a step for moves, and a job that is planned outside its window."""
    scenario = with_rules(scenario, rng) if rules else scenario
    if rng.random() < 0.2:
        job = rng.choice(scenario.jobs)
        start = rng.randint(1, scenario.horizon - job.duration + 1)
        jobs = [replace(j, planned_start=start) if j is job else j for j in scenario.jobs]
        scenario = replace(scenario, jobs=jobs)
    if rng.random() < 0.15:
        scenario = replace(scenario, move_step=2)
    return with_answers(scenario, rng) if rng.random() < 0.6 else scenario


def negotiation(seed, *, piles=False):
    """Two in three have rules, which the current plan may break. A few have no plan at all."""
    rng = random.Random(seed)
    if piles or seed % 4 < 2:
        base = terminals(seed, pads=1 + seed % 2, jobs=4 if piles else 5, horizon=9, slack=2)
        base = base if piles else replace(base, stockpiles=(), capacity_changes=())
    else:
        base = random_scenario(seed, slack=4)
    scenario = _with_history(base, rng, seed % 3)
    if not valued_plans(scenario):
        scenario = _with_history(base, rng, seed % 3)
    drawn = [with_costs(scenario, rng) for _ in range(4)]
    return next(filter(costs_bind, drawn), drawn[0])


def binding_negotiations(count, *, piles=False, first_seed=0):
    """The first so many in which `costs_bind`, by seed."""
    found, seed = {}, first_seed
    while len(found) < count:
        if costs_bind(scenario := negotiation(seed, piles=piles)):
            found[seed] = scenario
        seed += 1
    return found
