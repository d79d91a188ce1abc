"""Random small scenarios, and answers for them that share no code with the product."""

import itertools
import random
from collections import Counter
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np

from solver import Arc, Calendar, Crew, Job, Link, Scenario


def random_scenario(seed, *, rules=False, jobs=5, horizon=9, slack=3, site_share=0.4):
    """Has parallel arcs, cycles, overlapping jobs and, for odd seeds, capacities below 1."""
    rng = random.Random(seed)
    nodes = [f"n{i}" for i in range(rng.randint(3, 5))]
    ends = [pair for pair in itertools.pairwise(nodes) for _ in range(rng.randint(1, 2))]
    ends += [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(1, 3))]
    divisor = 20 if seed % 2 else 1
    arcs = [Arc(f"a{i}", *pair, rng.randint(1, 15) / divisor) for i, pair in enumerate(ends)]
    work = []
    for i in range(jobs):
        duration = rng.randint(1, 4)
        first = rng.randint(1, horizon - duration)
        last = min(first + rng.randint(0, slack), horizon - duration + 1)
        arc = work[-1].arcs[0] if i == 1 else rng.choice(arcs).name
        work.append(Job(f"j{i}", (arc,), duration, first, last))
    sources = nodes[: 2 if len(nodes) > 4 and seed % 3 == 0 else 1]
    scenario = Scenario(arcs, work, horizon, sources=sources, sinks=nodes[-1:])
    return with_rules(scenario, rng, site_share) if rules else scenario


def with_rules(scenario, rng, site_share=0.4):
    def sometimes(share, value, otherwise=None):
        return value if rng.random() < share else otherwise

    jobs = []
    for job in scenario.jobs:
        earlier = [other.name for other in scenario.jobs if other.latest_start < job.latest_start]
        jobs.append(
            replace(
                job,
                arcs=job.arcs + sometimes(0.3, (rng.choice(scenario.arcs).name,), ()),
                reduction=rng.choice([1, 1, 0.5, 0.25, 0.4]),
                planned_start=rng.randint(job.earliest_start, job.latest_start),
                pinned=rng.random() < 0.1,
                crew=sometimes(0.5, rng.choice(["fitters", "riggers"])),
                after=sometimes(0.15, tuple(rng.sample(earlier, min(1, len(earlier)))), ()),
                start_days=sometimes(0.1, (0, 1, 2, 3, 4), ()),
                start_hours=sometimes(0.1, (time(6), time(14))),
            )
        )
    scenario = replace(
        scenario,
        jobs=jobs,
        crews=[Crew("fitters", 2)],
        calendar=Calendar(datetime(2027, 3, 3, 6), timedelta(hours=12)),
        freeze_before=sometimes(0.2, 3),
        max_moves=sometimes(0.3, rng.randint(1, 2)),
    )
    return sometimes(site_share, with_site_rule(scenario, rng.choice(SITE_RULES), rng), scenario)


SITE_RULES = ("lag", "lead", "SS", "FF", "SF", "resources", "site", "stage", "no_overlap")


def with_site_rule(scenario, rule, rng):
    """Adds one of `SITE_RULES`."""
    jobs = list(scenario.jobs)
    if rule == "site":
        return replace(scenario, max_jobs_at_once=rng.randint(2, 3))
    if rule == "no_overlap":
        return replace(scenario, no_overlap=True)
    if rule == "stage":
        arcs = [replace(arc, stage="AB"[i % 2]) for i, arc in enumerate(scenario.arcs)]
        return replace(scenario, arcs=arcs, stage_limits={"A": 1, "B": 2})
    if rule == "resources":
        for i in rng.sample(range(len(jobs)), min(2, len(jobs))):
            jobs[i] = replace(jobs[i], crew=jobs[i].crew or f"crew {i}", resources=["crane"])
        return replace(scenario, jobs=jobs)
    by_time = sorted(range(len(jobs)), key=lambda i: jobs[i].earliest_start)
    for first, then in rng.sample(list(itertools.pairwise(by_time)), min(2, len(jobs) - 1)):
        lag = rng.randint(*{"lag": (1, 2), "lead": (-2, -1), "SF": (1, 4)}.get(rule, (-1, 2)))
        link = Link(jobs[first].name, rule if rule.isupper() else "FS", lag)
        jobs[then] = replace(jobs[then], links=[link])
    return replace(scenario, jobs=jobs)


def without_ties(scenario):
    """With no link, and no limit on jobs at once."""
    jobs = [replace(job, crew=None, resources=(), after=(), links=()) for job in scenario.jobs]
    return replace(scenario, jobs=jobs, max_jobs_at_once=None, stage_limits=(), no_overlap=False)


@cache
def _networkx_flow(arcs, sources, sinks, reductions):
    graph = nx.DiGraph()
    for arc, reduction in zip(arcs, reductions, strict=True):
        left = Fraction(str(arc.capacity)) * (1 - Fraction(str(reduction)))
        parallel = graph.get_edge_data(arc.tail, arc.head, {"capacity": 0})["capacity"]
        graph.add_edge(arc.tail, arc.head, capacity=parallel + left)
    graph.add_edges_from([(0, node) for node in sources] + [(node, 1) for node in sinks])
    return float(nx.maximum_flow_value(graph, 0, 1))


def flow_while(scenario, running):
    """The maximum flow while the given jobs run."""
    reductions = tuple(
        max((job.reduction for job in running if arc.name in job.arcs), default=0)
        for arc in scenario.arcs
    )
    return _networkx_flow(scenario.arcs, scenario.sources, scenario.sinks, reductions)


def running_at(scenario, starts, period):
    return [job for job in scenario.jobs if 0 <= period - starts[job.name] < job.duration]


def oracle_flows(scenario, starts):
    periods = range(1, scenario.horizon + 1)
    return [flow_while(scenario, running_at(scenario, starts, period)) for period in periods]


def _said(scenario, job):
    """Each answer for the job, with the start that it leaves the owner expecting."""
    planned = job.planned_start or job.earliest_start
    return [
        (row.answer, planned if row.answer == "refused" else row.start or planned)
        for row in scenario.answers
        if row.job == job.name
    ]


def oracle_costs(scenario, starts):
    """What the plan's moves and changes cost."""
    costs = 0
    for job in scenario.jobs:
        planned = job.planned_start or job.earliest_start
        answer, expected = [("asked", planned), *_said(scenario, job)][-1]
        if starts[job.name] != planned:
            costs += scenario.move_cost if job.move_cost is None else job.move_cost
        if starts[job.name] != expected and answer == "asked":
            costs += scenario.change_cost
    return costs


def _may_start(scenario, job, start):
    planned = job.planned_start or job.earliest_start
    *before, (answer, expected) = _said(scenario, job) or [("asked", planned)]
    if answer != "asked" and start != expected:
        return False
    if before and start not in (planned, expected):
        return False
    freeze = scenario.freeze_before or 0
    if planned < freeze:
        return start == planned
    if answer != "agreed" and (start - planned) % (scenario.move_step or 1):
        return False
    if not max(job.earliest_start, freeze) <= start <= job.latest_start:
        return False
    if job.pinned and start != planned:
        return False
    if scenario.calendar is None:
        return True
    moment = scenario.calendar.start + (start - 1) * scenario.calendar.period
    first, last = job.start_hours or (time.min, time.max)
    return moment.weekday() in (job.start_days or range(7)) and first <= moment.time() <= last


def _keeps_gaps(scenario, starts):
    """Worked out from each series' row and the jobs' names alone."""
    kept = True
    for row in scenario.series:
        numbered = (job for job in scenario.jobs if job.name.startswith(f"{row.name} #"))
        jobs = {int(job.name.rpartition("#")[2]): job for job in numbered}
        for first, then in itertools.pairwise(sorted(jobs)):
            if _is_history(scenario, row, jobs[first]) and _is_history(scenario, row, jobs[then]):
                continue
            gap = (starts[jobs[then].name] - starts[jobs[first].name]) / (then - first)
            kept &= row.min_gap is None or gap >= row.min_gap
            kept &= row.max_gap is None or gap <= row.max_gap
    return kept


def _is_history(scenario, row, job):
    is_done = job.pinned and job.earliest_start == job.latest_start
    is_frozen = (job.planned_start or job.earliest_start) < (scenario.freeze_before or 0)
    return is_frozen or (is_done and not (row.pinned and row.earliest_start == row.latest_start))


def _keeps_links(scenario, starts):
    """Starts may be numbers, or arrays of them."""
    moments = {
        job.name: {"S": starts[job.name], "F": starts[job.name] + job.duration}
        for job in scenario.jobs
    }
    kept = _keeps_gaps(scenario, starts)
    for job in scenario.jobs:
        for name in job.after:
            kept &= moments[name]["F"] <= moments[job.name]["S"]
        for link in job.links:
            kept &= moments[link.job][link.kind[0]] + link.lag <= moments[job.name][link.kind[1]]
    return kept


def _can_run_together(scenario, running):
    running = [job for job in running if not job.breakdown]
    limits = {crew.name: crew.limit for crew in scenario.crews}
    crews = Counter(crew for job in running for crew in {job.crew, *job.resources} if crew)
    if any(count > limits.get(crew, 1) for crew, count in crews.items()):
        return False
    for stage, limit in scenario.stage_limits:
        arcs = {n for a in scenario.arcs if a.stage == stage for n in (a.name, a.shared_machine)}
        if sum(not arcs.isdisjoint(job.arcs) for job in running) > limit:
            return False
    machine = {arc.name: arc.shared_machine for arc in scenario.arcs}
    taken = [name for job in running for name in {machine.get(arc) or arc for arc in job.arcs}]
    if scenario.no_overlap and len(taken) > len(set(taken)):
        return False
    return scenario.max_jobs_at_once is None or len(running) <= scenario.max_jobs_at_once


def keeps_rules(scenario, starts):
    moves = 0
    for job in scenario.jobs:
        start = starts[job.name]
        moves += start != (job.planned_start or job.earliest_start)
        if not _may_start(scenario, job, start):
            return False
        if not _can_run_together(scenario, running_at(scenario, starts, start)):
            return False
    within_cap = scenario.max_moves is None or moves <= scenario.max_moves
    return within_cap and _keeps_links(scenario, starts)


def all_plans(scenario):
    """Every plan that keeps the rules."""
    choices = [
        [s for s in range(1, scenario.horizon - job.duration + 2) if _may_start(scenario, job, s)]
        for job in scenario.jobs
    ]
    names = [job.name for job in scenario.jobs]
    plans = (dict(zip(names, starts, strict=True)) for starts in itertools.product(*choices))
    return [plan for plan in plans if keeps_rules(scenario, plan)]


@cache
def best_total(scenario):
    """The optimum by enumeration; None if no plan keeps the rules."""
    return max((sum(oracle_flows(scenario, plan)) for plan in all_plans(scenario)), default=None)


def tangled_scenario(seed, jobs=9, horizon=26):
    """Long enough to be split into blocks, with crews and links among jobs that are neighbours.

    Outages in series gain by overlapping, which is just what those rules forbid.
    """
    rng = random.Random(seed)
    ends = [pair for pair in itertools.pairwise("abcd") for _ in range(rng.randint(1, 2))]
    arcs = [Arc(f"a{i}", *pair, rng.randint(4, 15)) for i, pair in enumerate(ends)]
    work = []
    for i in range(jobs):
        duration, slack = rng.randint(2, 4), rng.randint(2, 3)
        first = round(i * (horizon - 6) / (jobs - 1)) + rng.randint(-1, 1)
        first = min(max(1, first), horizon - duration - slack + 1)
        job = Job(f"j{i}", rng.choice(arcs).name, duration, first, first + slack)
        waits = i and rng.random() < 0.3
        work.append(
            replace(
                job,
                reduction=rng.choice([1, 1, 1, 0.5]),
                crew=rng.choice(["fitters", "riggers", None]),
                after=work[-1].name if waits else (),
            )
        )
    scenario = Scenario(arcs, work, horizon)
    return with_site_rule(scenario, rng.choice(SITE_RULES), rng) if seed % 2 else scenario


@cache
def plan_table(scenario):
    """Every plan that keeps windows, limits and links, as rows of starts, and their flows.

    For scenarios with no other rule and up to a million plans, which `all_plans` is too slow for.
    """
    jobs, periods = scenario.jobs, np.arange(1, scenario.horizon + 1)
    windows = [np.arange(job.earliest_start, job.latest_start + 1) for job in jobs]
    plans = np.stack(np.meshgrid(*windows), axis=-1).reshape(-1, len(jobs))
    kept = _keeps_links(scenario, {job.name: plans[:, i] for i, job in enumerate(jobs)})
    plans = plans[kept & np.ones(len(plans), bool)]
    running = np.zeros((len(plans), len(periods)), np.int16)  # a bit for each job
    for i, job in enumerate(jobs):
        since = periods - np.arange(scenario.horizon + 1)[:, None]
        running |= ((since >= 0) & (since < job.duration)).astype(np.int16)[plans[:, i]] << i
    flow = np.full(2 ** len(jobs), -np.inf)
    for subset in np.flatnonzero(np.bincount(running.ravel())):
        busy = [job for i, job in enumerate(jobs) if subset >> i & 1]
        if _can_run_together(scenario, busy):
            flow[subset] = flow_while(scenario, busy)
    flows = flow[running]
    kept = np.isfinite(flows).all(axis=1)
    return plans[kept], flows[kept]
