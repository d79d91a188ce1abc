import random
from dataclasses import replace
from itertools import combinations

import pytest

from solver.analysis.crowding import (
    can_be_limited,
    count_overlaps,
    job_groups,
    with_limit,
)
from solver.model import Arc, Crew, Job, Scenario, violations

ARCS = (
    Arc("a", "s", "m", 1, stage="In"),
    Arc("b", "s", "m", 1, stage="In"),
    Arc("c", "m", "t", 1, stage="Out"),
)
HORIZON = 15


def random_case(seed):
    pick, jobs, starts = random.Random(seed), [], {}
    for name in "ABCDEFGHI":
        length, arcs = pick.randint(1, 5), pick.sample("abc", pick.randint(1, 3))
        last, crews = HORIZON - length + 1, pick.sample(["In", "Crane"], pick.randint(0, 2))
        jobs.append(Job(name, arcs, length, 1, last, resources=crews))
        starts[name] = pick.randint(1, last)
    return Scenario(ARCS, jobs, HORIZON, crews=(Crew("In", 9), Crew("Crane", 9))), starts


def periods(job, starts):
    return set(range(starts[job.name], starts[job.name] + job.duration))


@pytest.mark.parametrize("seed", range(25))
def test_counts_match_a_naive_count(seed):
    scenario, starts = random_case(seed)
    naive = {}
    for job in scenario.jobs:
        keys = {("site", ""), *(("crew", crew) for crew in job.crews)}
        keys |= {k for a in job.arcs for k in (("machine", a), ("stage", scenario.arc(a).stage))}
        for key in keys:
            for period in periods(job, starts):
                naive.setdefault(key, [0] * HORIZON)[period - 1] += 1
    groups = job_groups(scenario)
    assert {(g.kind, g.name): g.under_way(scenario, starts).tolist() for g in groups} == naive
    assert count_overlaps(scenario, starts) == sum(
        bool(set(one.arcs) & set(other.arcs) and periods(one, starts) & periods(other, starts))
        for one, other in combinations(scenario.jobs, 2)
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_limit_at_the_peak_is_kept_and_one_below_it_is_broken(seed):
    scenario, starts = random_case(seed)
    for place, group in enumerate(job_groups(scenario)):
        if can_be_limited(scenario, group):
            peak = int(group.under_way(scenario, starts).max())
            limited = with_limit(scenario, group, peak)
            assert job_groups(limited)[place] == replace(group, limit=peak)
            assert not violations(limited, starts)
            assert violations(with_limit(limited, group, peak - 1), starts)


def test_a_guessed_stage_is_counted_but_joins_no_named_stage_and_takes_no_limit():
    arcs = (
        Arc("Dumper 1", "s", "m", 1, stage="Dumper"),
        Arc("Dumper 2", "s", "m", 1),
        Arc("Loader 1", "m", "t", 1),
    )
    scenario = Scenario(arcs, [Job(arc.name, arc.name, 1, 1, 1) for arc in arcs], 1)
    stages = [group for group in job_groups(scenario) if group.kind == "stage"]
    found = [(g.name, len(g.jobs), can_be_limited(scenario, g)) for g in stages]
    assert found == [("Dumper", 1, True), ("Loader", 1, False)]
