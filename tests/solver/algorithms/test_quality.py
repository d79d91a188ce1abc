"""How good the plans and bounds are after a fixed amount of work, on one thread.

Another processor or library may round differently, which acts like another seed. So each threshold
leaves room for an unlucky one, and the comment beside it gives the range over many seeds.
After a deliberate change of method, measure those again, with the part on and off.
"""

import time
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import pytest

from solver import Arc, CapacityChange, Job, Scenario, Stockpile, evaluate, solve
from solver.model import moved_jobs
from solver.samples import generate, load_sample


class Outcome(NamedTuple):
    """The gain and the bound are both counted from the current plan's total."""

    gain: float
    bound: float
    cuts: int
    moves: int


def run(scenario, algorithm="auto", *, work, seed=0, time_limit=600):
    """The clock stands still. With long windows, the time limit sets the length of intervals."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: 0.0)
        options = {"work_limit": work, "seed": seed, "time_limit": time_limit}
        result = solve(scenario, algorithm, backend="scip", threads=1, **options)
    assert result.notes == ()  # such as a bound that a plan refuted
    current = evaluate(scenario).total_flow
    return Outcome(
        result.objective - current,
        result.upper_bound - current,
        result.history[-1].cuts,
        len(moved_jobs(scenario, result.starts)),
    )


def first_month(**settings):
    """The year sample's first 800 hours, where many outages can hide one another."""
    year = load_sample("year")
    jobs = [job for job in year.jobs if job.latest_start + job.duration <= 800]
    return replace(year, horizon=800, jobs=jobs, **settings)


@pytest.fixture(scope="module")
def month():
    return [run(first_month(), work=1, seed=seed, time_limit=1) for seed in range(3)]


def test_staging_and_learning_tighten_the_bound_where_many_jobs_overlap(month):
    # 1,176 to 1,218 kt. With no staging, 1,263 or more; with no learning, 1,226 or more.
    assert min(outcome.bound for outcome in month) < 1_212_000


def test_intervals_give_that_bound_with_fewer_cuts_than_periods(month):
    # About 300. With no intervals, about 4,700, which take eight times as long.
    assert max(outcome.cuts for outcome in month) < 800


def test_guidance_improves_the_plan_where_windows_are_short():
    scenario = generate(2, 24, dataset=1, horizon=300, seed=1)
    outcomes = [run(scenario, work=8, seed=seed) for seed in range(2)]
    # 5,173 to 5,247, and 5,220 on average. With no guidance, 4,992 to 5,175, and 5,110 on average.
    assert fmean(outcome.gain for outcome in outcomes) > 5165
    assert max(outcome.bound for outcome in outcomes) < 5430  # 5,381 to 5,394


def test_guidance_improves_the_plan_where_windows_are_long_and_stock_is_held():
    scenario = load_sample("stockyard")
    outcomes = [run(scenario, work=3, seed=seed, time_limit=2) for seed in range(3)]
    # 999 to 1,004 kt, and 1,002 on average. With no guidance, 995 to 1,002, and 997 on average.
    assert fmean(outcome.gain for outcome in outcomes) > 999_500
    assert max(outcome.bound for outcome in outcomes) < 1_085_000  # 1,067 to 1,072 kt


@pytest.mark.parametrize("algorithm", ["auto", "anneal"])
def test_a_group_shift_moves_a_closedown_that_no_job_can_leave_alone(algorithm):
    """Twenty sections close together. They gain 50 by all moving into a speed restriction."""
    sections = [Arc(f"section {k}", f"stop {k}", f"stop {k + 1}", 100) for k in range(20)]
    scenario = Scenario(
        [Arc("load point", "mine", "stop 0", 1000), *sections],
        [Job(f"close {arc.name}", arc.name, 10, 1, 391, planned_start=50) for arc in sections],
        horizon=400,
        stockpiles=[Stockpile("stop 0", 50)],
        capacity_changes=[CapacityChange("section 0", 300, 309, 95)],
    )
    assert run(scenario, algorithm, work=2).gain >= 35  # 45 or 50. With no group shifts, 0.


def test_hull_cuts_tighten_the_ports_bound():
    outcome = run(load_sample("rail_to_port"), work=6, time_limit=2)
    assert outcome.gain > 1_130_000  # 1,179 to 1,231 kt
    assert outcome.bound < 1_400_000  # 1,346 to 1,368 kt. With no hull cuts, 1,490 or more.


@pytest.mark.parametrize(
    ("sample", "least_gain", "loosest_bound"),
    [
        ("rail_to_port", 640_000, 800_000),  # gains of 664 to 675 kt, and bounds of 751 to 770
        ("stockyard", 600_000, 760_000),  # 622 to 624 kt, and 712 to 728
    ],
)
def test_a_cap_on_moves_is_spent_well_and_lowers_the_bound(sample, least_gain, loosest_bound):
    outcome = run(replace(load_sample(sample), max_moves=8), work=2, time_limit=2)
    assert outcome.moves == 8
    assert least_gain < outcome.gain <= outcome.bound < loosest_bound


@pytest.mark.parametrize("settings", [{"max_moves": 3}, {"move_cost": 20_000}], ids=str)
def test_with_few_moves_the_plan_gains_nearly_all_that_the_bound_allows(settings):
    outcome = run(first_month(**settings), work=1, time_limit=1)
    # 92% to 100% under the cap, and 87% to 91% with the cost. If intervals do not end with the
    # jobs, 38% to 41%, and 60% to 64%.
    assert outcome.gain > 0.8 * outcome.bound


def test_annealing_alone_comes_near_the_optimum():
    scenario = generate(2, 5, dataset=1, horizon=100, seed=1)
    assert run(scenario, "anneal", work=10).gain > 1150  # 1,188 to 1,214, of at most 1,218
