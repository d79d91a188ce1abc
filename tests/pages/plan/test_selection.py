import pytest

from pages.plan.selection import MOST_BARS, Filter, around, select_outages
from solver.analysis import arc_stages
from solver.samples import load_sample


@pytest.fixture(scope="module")
def year():
    return load_sample("year")


def select(scenario, plan=None, always=None, **wanted):
    costs = {job.name: 0 for job in scenario.jobs} | {scenario.jobs[-1].name: 5}
    wanted = Filter(**{"first": 1, "last": scenario.horizon, **wanted})
    plan = plan or scenario.current_plan
    return select_outages(scenario, plan, costs, arc_stages(scenario), wanted, always)


@pytest.mark.parametrize("rows", ["auto", "equipment", "job", "stage"])
def test_a_large_plan_is_cut_down_but_keeps_the_costly_and_the_picked(year, rows):
    picked = year.jobs[-2].name
    drawn = select(year, rows=rows, always=picked)
    assert {picked, year.jobs[-1].name} <= drawn.jobs
    assert drawn.row_count <= Filter.most_rows
    assert len(drawn.jobs) <= MOST_BARS < drawn.matching == len(year.jobs)


def test_filters():
    toy = load_sample("toy")
    assert select(toy, only="costly").jobs == {"Loader service"}
    assert select(toy, {**toy.current_plan, "Overhaul A": 1}, only="moved").jobs == {"Overhaul A"}
    assert select(toy, stages=["Car dumpers"]).jobs == {"Overhaul A", "Overhaul B"}
    assert select(toy, first=3, last=5).jobs == {"Track repair", "Overhaul A"}
    assert select(toy, first=4, last=4).jobs == set()


def test_a_close_up_holds_the_whole_window_of_its_job():
    year = load_sample("year")
    for job in year.jobs[::100]:
        close_up = around(year, job, job.current_start, Filter(1, year.horizon))
        assert close_up.first <= job.earliest_start <= job.latest_finish <= close_up.last
        assert close_up.last - close_up.first < year.horizon / 10
    toy = load_sample("toy")
    assert around(toy, toy.jobs[0], 2, Filter(1, toy.horizon)) is None
