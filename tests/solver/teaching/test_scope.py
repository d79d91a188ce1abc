from dataclasses import replace

import pytest

from solver import InputError
from solver.samples import load_sample
from solver.teaching import cut_formula, for_lessons, record_benders, record_preflow, size_faults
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
