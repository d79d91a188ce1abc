"""From a row that repeats to its occurrences and back; and the checks on the other new inputs."""

from dataclasses import replace

import pytest

from solver import (
    Arc,
    CapacityChange,
    InputError,
    Job,
    Scenario,
    Stockpile,
    StockReading,
    evaluate,
)

ARCS = [
    Arc("Stack", "Mine", "Pad", 4, shared_machine="SR"),
    Arc("Reclaim", "Pad", "Ship", 4, shared_machine="SR"),
]
SERVICE = Job("Service", "SR", 2, 1, 4, planned_start=2, every=5, min_gap=4, max_gap=6)
OTHER = Job("Other", "Stack", 1, 1, 1)


def chain(*jobs, **others):
    return Scenario(ARCS, jobs, 22, stockpiles=[Stockpile("Pad", 10, minimum=2)], **others)


def test_a_row_repeats_with_its_window_while_it_can_finish_in_the_horizon():
    jobs = chain(SERVICE).jobs
    assert [(j.name, j.earliest_start, j.current_start, j.latest_start) for j in jobs] == [
        (f"Service #{n + 1}", 1 + 5 * n, 2 + 5 * n, 4 + 5 * n) for n in range(4)
    ]


@pytest.mark.parametrize(("until", "count"), [(2, 1), (11, 2), (12, 3), (99, 4)])
def test_an_occurrence_may_start_at_until_but_not_after(until, count):
    assert len(chain(replace(SERVICE, until=until)).jobs) == count


def test_the_rows_hold_only_what_differs_and_give_the_same_scenario():
    whole = chain(OTHER, SERVICE).with_current_plan({"Service #2": 8})
    scenario = replace(whole, jobs=[job for job in whole.jobs if job.name != "Service #3"])
    assert [row.name for row in scenario.job_rows] == ["Other", "Service", "Service #2"]
    assert scenario.job_rows[1].left_out == "3"
    assert chain(*scenario.job_rows) == scenario


def test_a_series_waits_for_its_like_in_another_while_there_is_one():
    check = Job("Check", "Stack", 1, 4, 6, every=5, after="Service")
    scenario = chain(replace(SERVICE, until=12, left_out="2"), check)
    waits = [job.after for job in scenario.occurrences["Check"].values()]
    assert waits == [("Service #1",), (), ("Service #3",), ()]


def test_a_job_is_not_blamed_for_waiting_for_a_faulty_series():
    with pytest.raises(InputError) as caught:
        chain(replace(SERVICE, every=0), replace(OTHER, after="Service #1"))
    assert [fault.index for fault in caught.value.faults] == [0]


def broken(scenario, **starts):
    plan = {name.replace("s", "Service #"): start for name, start in starts.items()}
    return [v.message for v in evaluate(scenario, plan).violations]


def test_gaps_are_from_start_to_start_and_one_left_out_counts():
    assert broken(chain(SERVICE), s1=3, s3=13) == []
    assert broken(chain(SERVICE), s1=4, s3=14, s4=18) == [
        "'Service #2' must start at least 4 periods after 'Service #1', "
        "but starts 1 period too soon",
        "'Service #3' must start at most 6 periods after 'Service #2', "
        "but starts 1 period too late",
    ]
    assert broken(chain(replace(SERVICE, left_out="2")), s1=1, s3=13) == []
    assert len(broken(chain(replace(SERVICE, left_out="2")), s1=1, s3=14, s4=18)) == 1


def test_a_gap_between_two_occurrences_of_the_past_is_history():
    late = chain(SERVICE).with_current_plan({"Service #2": 9, "Service #3": 13})
    assert len(broken(late)) == 1
    assert broken(replace(late, freeze_before=10)) == []


def test_a_capacity_change_stops_repeating():
    change = CapacityChange("Line", 2, 3, 0, every=4, until=6)
    scenario = Scenario([Arc("Line", "Mine", "Ship", 1)], [], 12, capacity_changes=[change])
    assert evaluate(scenario).flow == (1, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1, 1)


def test_the_time_before_a_reading_is_frozen():
    assert chain(stock_readings=[StockReading("Pad", 9, 5)], freeze_before=3).freeze_before == 9


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_gap": 7}, "least gap (7 periods) above its most gap (6 periods)"),
        ({"every": 1}, "repeats before it has finished"),
        ({"every": 0}, "must be a whole number of periods from 1"),
        ({"every": -1}, "must be a whole number from 0"),
        ({"every": 2.5}, "must be a whole number from 0"),
        ({"name": "First"}, "the job name 'First' is repeated"),
        ({"every": None}, "has 'min_gap', which is for work that repeats"),
        ({"until": 1}, "'until' before its first start"),
        ({"left_out": "1, 2, 3, 4"}, "has no occurrence"),
        ({"left_out": "1-3"}, "must be numbers such as 3, 7"),
        ({"arcs": "SR2"}, "unknown arc or machine, 'SR2' (did you mean 'SR'?)"),
    ],
)
def test_a_faulty_series_is_told_once_at_its_own_row(changes, cause):
    with pytest.raises(InputError) as caught:
        chain(replace(SERVICE, name="First"), OTHER, replace(SERVICE, **changes))
    ((table, index, said),) = [(f.table, f.index, f.cause) for f in caught.value.faults]
    assert (table, index) == ("jobs", 2) and cause in said


@pytest.mark.parametrize(
    ("reading", "cause"),
    [
        (StockReading("Pad", 5, 11), "above the pile's capacity (10)"),
        (StockReading("Pad", 5, 1), "below the pile's minimum (2)"),
        (StockReading("Pad", 5, 3, expected=11), "an expected stock (11)"),
        (StockReading("Pad", 23, 3), "within the horizon"),
        (StockReading("Pad", 2, 3), "the second at that time"),
        (StockReading("Pads", 5, 3), "unknown stockpile, 'Pads' (did you mean 'Pad'?)"),
    ],
)
def test_a_faulty_reading_is_told_at_its_row(reading, cause):
    with pytest.raises(InputError) as caught:
        chain(stock_readings=[StockReading("Pad", 2, 4), reading])
    ((table, index, said),) = [(f.table, f.index, f.cause) for f in caught.value.faults]
    assert (table, index) == ("stock_readings", 1) and cause in said
