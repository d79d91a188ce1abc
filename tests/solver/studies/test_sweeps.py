from dataclasses import replace

import pytest

from solver import Answer, Arc, InputError, Job, Scenario
from solver.formats import from_json, to_json
from solver.studies import StudyRun, StudySettings, Sweep, run_study, sweep_points
from tests.oracles import best_total

# In series, so the two jobs cost least when they run together, which takes a crew of two.
CHAIN = Scenario(
    [Arc("rail", "mine", "port", 10), Arc("loader", "port", "ship", 6)],
    [
        Job("track", ("rail",), 2, 1, 2, crew="fitters"),
        Job("belt", ("loader",), 2, 2, 4, planned_start=4, crew="fitters"),
    ],
    horizon=8,
)
UNMANNED = replace(CHAIN, jobs=[replace(job, crew=None) for job in CHAIN.jobs])


def test_every_kind_of_sweep_agrees_with_hand_and_enumeration(tmp_path):
    expected = {
        Sweep(CHAIN, "capacity", [12, 0.5, 6], "loader"): [2, 24, 40],
        Sweep(CHAIN, "crew", [0, 1, 2], "fitters"): [None, 24, 36],
        Sweep(UNMANNED, "window", [0, 1, 2]): [24, 30, 36],
        Sweep(UNMANNED, "widen", [0, 9]): [36, 36],
    }
    instances = [instance for sweep in expected for instance in sweep.instances()]
    study = run_study(instances, ["auto"], tmp_path / "s.jsonl", StudySettings(600, backend="scip"))
    for sweep, totals in expected.items():
        points = sweep_points(sweep, study.runs)
        assert [point.total_flow for point in points] == totals
        assert [best_total(sweep.at(value)) for value in sweep.values] == totals
        assert all("fitters" in point.note for point in points if point.total_flow is None)


def test_windows_stay_in_the_horizon_and_the_current_plan_stays_put():
    def windows(kind, value):
        varied = Sweep(CHAIN, kind, [value]).at(value)
        assert varied.current_plan == CHAIN.current_plan
        return [(job.earliest_start, job.latest_start) for job in varied.jobs]

    assert windows("window", 1) == [(1, 2), (3, 5)]
    assert windows("widen", 1) == [(1, 3), (1, 5)]
    assert windows("widen", 99) == [(1, 7), (1, 7)]


def test_a_weak_run_borrows_the_plan_below_and_the_bound_above():
    sweep = Sweep(UNMANNED, "window", [1, 2, 3])
    runs = [
        StudyRun(
            sweep.name_at(value), "auto", "feasible", total_flow=t, upper_bound=b, starts=starts
        )
        for value, t, b, starts in [(1, 30, 48, (2, 3)), (2, 24, 48, (1, 4)), (3, 36, 40, (1, 1))]
    ]
    points = sweep_points(sweep, runs)
    assert [(p.total_flow, p.upper_bound, p.moved) for p in points] == [
        (30, 40, 2),
        (30, 40, 2),
        (36, 40, 1),
    ]
    assert {point.current_flow for point in points} == {24}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("capacity", [1], "loder"), "no arc 'loder' .did you mean 'loader'"),
        (("crew", [1], "painters"), "no crew 'painters'"),
        (("crew", [1.5], "fitters"), "whole number of jobs"),
        (("window", [-1]), "0 or more"),
        (("window", []), "needs 1 to 200 values"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        Sweep(CHAIN, *arguments)


def test_a_sweep_ranks_plans_by_what_is_left_after_their_costs():
    sweep = Sweep(replace(UNMANNED, move_cost=10), "widen", [0, 1])
    still, moved = (
        StudyRun(sweep.name_at(value), "auto", "feasible", total_flow=1, starts=starts)
        for value, starts in ((0, (1, 4)), (1, (2, 2)))
    )
    assert [(p.total_flow, p.objective) for p in sweep_points(sweep, [moved])] == [(36, 16)]
    assert [p.objective for p in sweep_points(sweep, [still, moved])] == [24, 24]
    agreed = replace(UNMANNED, answers=[Answer(UNMANNED.jobs[0].name, "agreed", start=2)])
    assert [p.current_flow for p in sweep_points(Sweep(agreed, "widen", [1]), [moved])] == [24]


def test_a_series_is_widened_as_one_row_and_done_work_stays_done():
    series = Job("wash", ("rail",), 1, 1, 2, every=3, until=4, min_gap=3, max_gap=3)
    done = Job("wash #1", ("rail",), 1, 2, 2, pinned=True)
    varied = Sweep(replace(CHAIN, jobs=[series, done]), "widen", [2]).at(2)
    windows = [(job.name, job.earliest_start, job.latest_start) for job in varied.job_rows]
    assert windows == [("wash", -1, 4), ("wash #1", 2, 2)]
    assert from_json(to_json(varied)).job("wash #2").latest_start == 7


def test_a_shared_machines_duties_are_swept_in_proportion():
    shared = replace(CHAIN, arcs=[replace(arc, shared_machine="SR") for arc in CHAIN.arcs])
    sweep = Sweep(shared, "capacity", [5], "SR")
    assert (sweep.present_value, [arc.capacity for arc in sweep.at(5).arcs]) == (10, [5, 3])
