from collections import Counter

import pytest

from solver import InputError, evaluate
from solver.analysis.stock import stock_limits
from solver.flow import Evaluator
from solver.samples import SAMPLES, build_year, load_sample
from solver.samples.catalogue import BUILDERS
from tests.machines import unshared
from tests.oracles import best_total, keeps_rules
from tests.plans import job_costs


@pytest.mark.parametrize("key", SAMPLES)
def test_the_file_is_what_its_builder_makes(key):
    """After changing a builder, run `python -m solver.samples`."""
    assert load_sample(key) == BUILDERS[key]()
    assert load_sample(key).name == SAMPLES[key]


@pytest.mark.parametrize("key", SAMPLES)
def test_the_current_plan_keeps_the_rules(key):
    scenario = load_sample(key)
    assert keeps_rules(scenario, scenario.current_plan)


def test_the_toy_gives_the_totals_worked_by_hand():
    toy = load_sample("toy")
    assert evaluate(toy).flow == (10, 0, 0, 10, 6, 6, 0, 0, 8, 10, 0, 0)
    assert best_total(toy) == 90


def test_the_default_sample_shows_every_kind_of_job_rule():
    scenario = load_sample("owners")
    assert "fictional" in scenario.description
    assert len({job.owner for job in scenario.jobs} - {""}) == 5
    for rule in ("pinned", "crew", "after", "start_days", "start_hours"):
        assert any(getattr(job, rule) for job in scenario.jobs)
    assert any(job.reduction < 1 for job in scenario.jobs)
    assert any(len(job.arcs) > 1 for job in scenario.jobs)


@pytest.mark.parametrize(
    ("key", "total"),
    [
        ("rail_to_port", 11_045_600),
        ("year", 160_682_700),
        ("stockyard", 11_170_600),
        ("owners", 11_170_600),
        ("stockyard_year", 167_021_180),
    ],
)
def test_a_sample_keeps_its_total(key, total):
    assert evaluate(load_sample(key)).total_flow == total


@pytest.mark.parametrize("key", ["stockyard", "stockyard_year"])
def test_every_pile_fills_and_runs_empty_and_the_yard_covers_outages(key):
    scenario = load_sample(key)
    assert "fictional" in scenario.description
    limits = stock_limits(scenario, evaluate(scenario).stock)
    assert len({(limit.stockpile, limit.kind) for limit in limits}) == 2 * len(scenario.stockpiles)
    costs = job_costs(Evaluator(scenario), scenario.current_plan).values()
    assert sum(cost.covered > 0 == cost.share for cost in costs) >= 10


def test_the_stacker_reclaimers_bind():
    scenario = load_sample("stacker_reclaimers")
    total = evaluate(scenario).total_flow
    assert total == pytest.approx(21_718_840, abs=0.01)
    assert evaluate(unshared(scenario)).total_flow > total + 250_000


def test_the_year_has_the_planners_working_size():
    year = load_sample("year")
    assert (year.horizon, len(year.arcs)) == (8760, 100)
    assert Counter(job.pinned for job in year.jobs) == {False: 1500, True: 4}
    for job in year.jobs:
        if not job.pinned:
            assert job.earliest_start == max(1, job.planned_start - 168)
            assert job.latest_finish == min(8760, job.planned_start + job.duration + 167)


def test_more_years_multiply_the_horizon_and_the_jobs():
    years = build_year(2)
    assert (years.horizon, len(years.jobs)) == (2 * 8760, 2 * 1504)
    assert years.arcs == load_sample("year").arcs
    assert not evaluate(years).violations


def test_an_unknown_sample_is_refused_with_the_choices():
    with pytest.raises(InputError, match="choose from owners, stockyard"):
        load_sample("port")
