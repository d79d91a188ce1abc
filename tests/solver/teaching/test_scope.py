import pytest

from solver import InputError
from solver.teaching import cut_formula, for_lessons, record_benders, record_preflow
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
