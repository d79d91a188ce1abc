"""Annealing in longer periods: when it is used, and that its plans fit the real scenario."""

import random
from dataclasses import replace

import numpy as np
import pytest

from solver import Answer, Arc, CapacityChange, Job, Link, Scenario, Stockpile, evaluate, solve
from solver.algorithms.annealing.coarse import CoarseSearch, coarsened, coarsening_factor
from solver.samples import load_sample
from tests.bounds import retune
from tests.oracles import keeps_rules

ARCS = [Arc("rail", "mine", "pad", 5), Arc("loader", "pad", "ship", 5)]


def quarter_hours(seed, grain):
    """Each time is a multiple of `grain` periods. The current plan keeps the rules."""
    rng, jobs = random.Random(seed), []
    for i in range(8):
        start, length = (1 + 120 * i + grain * rng.randrange(40 // grain)), rng.choice((44, 52, 60))
        jobs.append(
            Job(
                f"job {i}",
                ARCS[i % 2].name,
                length + rng.randrange(0, 4, grain),
                max(1, start - 200),
                min(start + 200, 937),
                planned_start=start,
                crew="fitters" if i % 3 else None,
                links=[Link("job 1", "SS", 8 + grain)] * (i == 3),
            )
        )
    return Scenario(
        ARCS,
        jobs,
        1000 + (grain == 1),
        stockpiles=[Stockpile("pad", 40)] * (seed % 2),
        capacity_changes=[CapacityChange("rail", 41, 60, 3, every=200)],
    )


def test_a_copy_that_rounds_nothing_has_the_same_totals():
    for seed in range(4):
        fine = quarter_hours(seed, 4)
        assert evaluate(coarsened(fine, 4)).total_flow == evaluate(fine).total_flow


def test_only_short_periods_and_little_time_call_for_it(new_run):
    def factor(scenario, **settings):
        return coarsening_factor(new_run(scenario, **settings))

    fine = quarter_hours(0, 4)
    assert factor(fine, time_limit=0.1) == 4
    assert factor(fine, time_limit=60) == factor(fine, time_limit=0.1, work_limit=5) == 1
    assert factor(load_sample("rail_to_port"), time_limit=0.1) == 1


@pytest.mark.parametrize("seed", range(3))
def test_each_coarse_start_stands_for_an_allowed_one_and_costs_the_same(new_run, seed):
    fine = quarter_hours(seed, 1)
    later = [job.current_start + 30 for job in fine.jobs]
    answers = [Answer("job 2", "asked", start=later[2]), Answer("job 4", "agreed", start=later[4])]
    run = new_run(replace(fine, answers=answers, move_cost=3, change_cost=7, move_step=3))
    run.offer(run.problem.costs.sent)
    search, problem = CoarseSearch(run, 4), run.problem
    coarse = search._problem
    job = np.repeat(np.arange(8), np.diff(coarse.start_first))
    assert all(
        start in problem.starts[j] for j, start in zip(job, search._fine_starts, strict=True)
    )
    costs = problem.network.to_user(problem.costs.at(job, search._fine_starts))
    free = job != 4  # which has no choice
    assert (coarse.network.to_user(coarse.costs.at(job, coarse.all_starts)) == costs)[free].all()


def test_a_tide_that_rounding_would_spoil_leaves_the_periods_as_they_are(new_run):
    tide = CapacityChange("loader", 1, 1, 0, every=2)
    scenario = replace(quarter_hours(0, 4), capacity_changes=[tide])
    assert CoarseSearch.if_useful(new_run(scenario, time_limit=0.1)) is None


@pytest.mark.parametrize(("algorithm", "seed"), [("anneal", 0), ("auto", 1)])
def test_its_plan_gains_and_keeps_the_rules(monkeypatch, algorithm, seed):
    def briefly(self, parts, thread):
        """Two steps, and then the run ends, so that only the coarse search can have gained."""
        self._coarse.deadline = replace(
            self._run.deadline, cancelled=lambda: self._run.iterations > 1
        )
        take_part(self, parts, thread)
        self._run.ended = True

    take_part = CoarseSearch.take_part
    monkeypatch.setattr(CoarseSearch, "take_part", briefly)
    retune(monkeypatch, "COARSENING", starts_a_second=0)
    scenario = quarter_hours(seed, 4)
    result = solve(scenario, algorithm, backend="scip", threads=1)
    assert keeps_rules(scenario, result.starts)
    assert result.total_flow > evaluate(scenario).total_flow + 500
