"""A series through the weekly round trip: updated as one row, and written back."""

import io
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from solver import Answer, Job, StockReading
from solver.formats import ImportOptions, InputFile, workbook_bytes
from solver.lists.plans import read_plan
from solver.lists.source_list import ListReading
from solver.lists.write_back import list_exports
from solver.model.series_edits import with_series
from tests.repeats import YARD, days, table
from tests.weeks import at, changes, renamed, typed, updated

HEADER = "Task,Equipment,Start,Hours,Every,Until,Status"


def week(*rows, start="2027-03-02", hours=12, until=""):
    series = f"Service,SR1,{start} 06:00,{hours},weekly,{until},"
    return table(HEADER, "Paint,Line,2027-03-20 06:00,4,,,", series, *rows)


@pytest.fixture(scope="module")
def first():
    return updated(YARD, week())


@pytest.fixture(scope="module")
def worked(first):
    """The second is moved and agreed, the third is pinned, and the fourth is deleted."""
    scenario = typed(first.scenario, "Service #3", pinned=True, crew="Riggers")
    jobs = [job for job in scenario.jobs if job.name != "Service #4"]
    answers = [Answer("Service #2", "agreed", start=at(10))]
    return replace(scenario, jobs=jobs, answers=answers).with_current_plan({"Service #2": at(10)})


def test_a_new_series_is_one_change(first):
    assert changes(first) == {("new", "Paint"), ("new", "Service")}
    assert days(first.scenario) == {1: 2, 2: 9, 3: 16, 4: 23, 5: 30}


@pytest.mark.parametrize("knows_last_list", [True, False])
def test_the_same_list_changes_nothing(first, worked, knows_last_list):
    update = updated(worked, week(), first.source if knows_last_list else None)
    assert update.scenario == worked
    assert not changes(update)


def test_a_change_to_the_row_reaches_all_and_each_keeps_its_own(first, worked):
    update = updated(worked, week(hours=8), first.source)
    assert changes(update) == {("changed", "Service")}
    assert {job.duration for job in update.scenario.occurrences["Service"].values()} == {8}
    assert days(update.scenario) == days(worked)
    assert update.scenario.job("Service #3").crew == "Riggers"
    assert update.scenario.answers == worked.answers


def test_a_new_date_moves_all_but_the_pinned_and_the_agreed(first, worked):
    update = updated(worked, week(start="2027-03-03"), first.source)
    assert days(update.scenario) == {1: 3, 2: 10, 3: 16, 5: 31}


def test_an_earlier_end_names_what_goes(first, worked):
    update = updated(worked, week(until="2027-03-10"), first.source)
    assert changes(update, "gone") == {("gone", "Service #3"), ("gone", "Service #5")}
    assert "the pin" in update.of("gone")[0].detail


def test_rows_finish_re_date_and_cancel_single_occurrences_for_good(first, worked):
    rows = "Service #1,,2027-03-03 06:00,,,,Done", "Service #5,,2027-03-29 06:00,,,,"
    update = updated(worked, week(*rows, "Service #2,,,,,,Cancelled"), first.source)
    expected = {("done", "Service #1"), ("re-dated", "Service #5"), ("gone", "Service #2")}
    assert changes(update, "done", "re-dated", "gone", "new", "changed") == expected
    assert days(update.scenario) == {1: 3, 3: 16, 5: 29}
    assert update.scenario.job("Service #1").pinned
    assert updated(update.scenario, week(), update.source).scenario == update.scenario


def test_done_with_no_date_is_done_when_it_was_planned_here(first, worked):
    job = updated(worked, week("service #2,,,,,,Done"), first.source).scenario.job("Service #2")
    assert (job.pinned, job.current_start) == (True, at(10))


def test_a_list_with_only_an_occurrence_updates_a_series_that_was_typed():
    row = Job("Service", "SR1", 12, 7, 60, planned_start=31, every=168, by_hand=True)
    update = updated(replace(YARD, jobs=[row]), table(HEADER, "Service #1,,,,,,Done"))
    assert changes(update) == {("done", "Service #1")}
    assert len(update.scenario.jobs) == 5


def test_a_row_that_shows_the_next_one_due_keeps_the_numbers(first, worked):
    later = week("Service #4,,2027-03-31 06:00,,,,", start="2027-03-09")
    update = updated(worked, later, first.source)
    assert days(update.scenario) == {2: 10, 3: 16, 5: 31}
    assert updated(update.scenario, later, update.source).changes_nothing


def test_renames_and_typed_gaps_are_kept(first):
    scenario = renamed(first.scenario, "Service #3", "Overhaul")
    scenario = with_series(scenario, replace(scenario.series[0], min_gap=100).renamed("Routine"))
    update = updated(scenario, week("Service #2,,2027-03-10 06:00,,,,"), first.source)
    assert changes(update) == {("re-dated", "Routine #2")}
    assert update.scenario.current_plan == scenario.current_plan | {"Routine #2": at(10)}
    assert update.scenario.series == scenario.series


def test_what_was_typed_for_an_occurrence_is_counted_as_kept(first, worked):
    update = updated(worked, week("Service #1,,,,,,Done"), first.source)
    assert update.typed == {"pin": 1, "crew": 1}


def test_a_renamed_occurrence_stays_when_its_series_stops_repeating():
    listed = updated(YARD, week("Service #3,,2027-03-17 06:00,,,,"))
    once = table(HEADER, "Service,SR1,2027-03-02 06:00,12,,,")
    update = updated(renamed(listed.scenario, "Service #3", "Overhaul"), once, listed.source)
    assert list(update.scenario.current_plan) == ["Service", "Overhaul"]
    assert updated(update.scenario, once, update.source).changes_nothing


@pytest.mark.parametrize("status", ["Done", "Cancelled"])
def test_a_list_with_only_a_renamed_occurrence_keeps_its_series(first, status):
    scenario = renamed(first.scenario, "Service #3", "Overhaul")
    only = table(HEADER, f"Service #3,,,,,,{status}")
    update = updated(scenario, only, first.source)
    assert list(days(update.scenario)) == [1, 2, 4, 5]
    assert updated(update.scenario, only, update.source).changes_nothing


def test_a_deleted_job_that_comes_back_has_the_lists_spelling_at_once(first):
    again = table(HEADER, "SERVICE,SR1,2027-03-03 06:00,12,weekly,,")
    update = updated(YARD, again, first.source)
    assert [row.name for row in update.scenario.series] == ["SERVICE"]
    assert updated(update.scenario, again, update.source).changes_nothing


def test_rows_that_were_spelled_out_become_one_series():
    spelled = (f"Service,SR1,2027-03-{day:02} 06:00,12,,," for day in (2, 9, 16))
    before = updated(YARD, table(HEADER, *spelled))
    assert list(days(updated(before.scenario, week(), before.source).scenario)) == [1, 2, 3, 4, 5]


def test_a_new_namesake_does_not_join_the_series(first):
    scenario = updated(first.scenario, week("Service,SR1,2027-03-05 06:00,3,,,"), first.source)
    assert days(scenario.scenario) == days(first.scenario)
    assert len(scenario.scenario.jobs) == len(first.scenario.jobs) + 1


def test_rolling_the_horizon_keeps_numbers_stock_and_the_closing_stock(first, worked):
    before = replace(worked, stock_readings=[StockReading("Pad", at(4), 2000, expected=3000)])
    update = updated(before, week(), first.source, start="2027-03-08", horizon="2027-04-07")
    after = update.scenario
    assert days(after) == {2: 10, 3: 16, 5: 30, 6: 6}
    assert changes(update) == {("gone", "Service #1"), ("new", "Service #6")}
    assert (after.stock_readings, after.stockpiles) == (
        (StockReading("Pad", 1, 2e3),),
        YARD.stockpiles,
    )
    assert updated(after, week(), update.source).changes_nothing


def test_a_series_that_waits_for_another_outlasts_a_start_between_the_two():
    rows = "Service,SR1,2027-03-02 06:00,12,weekly,", "Test,Line,2027-03-04 06:00,2,weekly,Service"
    file = table("Task,Equipment,Start,Hours,Every,Predecessors", *rows)
    first = updated(YARD, file, horizon="2027-03-19")
    update = updated(first.scenario, file, first.source, start="2027-03-03", horizon="2027-03-19")
    waits = [job.after for job in update.scenario.occurrences["Test"].values()]
    assert waits == [(), ("Service #2",), ("Service #3",)]
    assert updated(update.scenario, file, update.source).changes_nothing


def as_workbook(file):
    header, *rows = (line.split(",") for line in file.data.decode().splitlines())
    records = [dict(zip(header, row, strict=True)) for row in rows]
    dated = [row | {"Start": datetime.fromisoformat(row["Start"])} for row in records]
    return InputFile("list.xlsx", workbook_bytes({"Work": dated}))


@pytest.mark.parametrize("kind", [lambda file: file, as_workbook], ids=["csv", "xlsx"])
def test_write_back_gives_each_moved_occurrence_a_row(kind):
    file = kind(week("Service #2,,2027-03-10 06:00,,,,"))
    listed = updated(YARD, file)
    plan = {"Service #1": at(3, 9), "Service #2": at(11), "Service #5": at(29), "Paint": at(21)}
    (export,) = list_exports(ListReading([file], ImportOptions()), YARD, listed.source)
    written = export.write(listed.scenario, plan)
    assert (set(written.moved), written.warnings) == (set(plan), ())
    assert "The row of a series stays as it is" in written.notes[0]
    again = replace(file, data=written.data)
    if file.name.endswith("xlsx"):
        rows = list(openpyxl.load_workbook(io.BytesIO(written.data))["Work"].values)
        assert rows[-1][:3] == ("Service #5", None, datetime(2027, 3, 29, 6))
    else:
        assert written.data.endswith(b"\nService #5,,2027-03-29 06:00,,,,\n")
    expected = listed.scenario.current_plan | plan
    assert updated(listed.scenario, again, listed.source).scenario.current_plan == expected
    assert read_plan(again, listed.scenario)[0] == expected


def test_write_back_warns_where_it_cannot_add_a_row(first):
    (export,) = list_exports(ListReading([week("Total,,,16,,,")], ImportOptions()), YARD)
    written = export.write(first.scenario, {"Service #2": at(10)})
    assert written.data == export.file.data
    assert "'Service #2'" in written.warnings[0]
