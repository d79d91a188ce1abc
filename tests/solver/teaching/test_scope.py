from dataclasses import replace

import pytest

from solver import InputError, Job
from solver.samples import load_sample
from solver.teaching import cut_formula, for_lessons, record_benders, record_preflow, size_faults
from tests.machines import stacker_reclaimers, with_readings
from tests.oracles import best_total
from tests.port import PORT


@pytest.mark.parametrize(
    ("lesson", "arguments"),
    [(record_benders, ["cbd"]), (record_preflow, [{}, 22]), (cut_formula, [22, ["loader"]])],
)
def test_what_the_lessons_leave_out_is_refused(lesson, arguments):
    with pytest.raises(InputError, match="stockpiles and capacity changes"):
        lesson(PORT, *arguments)


def test_it_can_be_taken_out():
    assert record_preflow(for_lessons(PORT), {}, 22).flow == 10


def test_costs_are_left_out_too():
    toy = load_sample("toy")
    jobs = [replace(job, move_cost=30) for job in toy.jobs]
    costly = replace(toy, jobs=jobs, move_cost=25, change_cost=5)
    with pytest.raises(InputError, match="do not cover move costs"):
        record_benders(costly, "cbd")
    assert for_lessons(costly) == toy


def test_only_what_is_over_the_limit_is_named():
    toy = load_sample("toy")
    assert size_faults(replace(toy, horizon=60)) == []
    assert size_faults(replace(toy, horizon=1000)) == ["1,000 periods (at most 60)"]


def test_so_are_shared_machines_and_readings_but_a_series_stays():
    scenario = with_readings(stacker_reclaimers(0), 0, latest=1)
    series = Job("wash", ("SR1",), 1, 1, 2, every=4, min_gap=4, max_gap=4, move_cost=3)
    scenario = replace(scenario, jobs=[series])
    with pytest.raises(InputError, match="stock readings, shared machines and move costs"):
        record_benders(scenario, "cbd")
    lesson = for_lessons(scenario)
    assert lesson.job_rows == (replace(series, arcs=("SR1 stack", "SR1 reclaim"), move_cost=None),)
    assert record_benders(lesson, "pre-bbc").result.total_flow == best_total(lesson)
