from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from pages.edit.columns import editable_fields, shown_cell
from pages.edit.draft import open_draft
from pages.edit.occurrences import as_its_row, with_cells
from pages.shared.state.workspace import add_scenario, workspace
from solver.model import Answer, Calendar, InputError, violations
from tests.pages.edit.test_draft import change_settings, enter, fresh_state  # noqa: F401
from tests.terminal import DAY, terminal


def draft_of(scenario):
    add_scenario(scenario)
    return open_draft(workspace())


def days(scenario, series="Service"):
    """The day on which each occurrence starts, counted from the first of the original horizon."""
    jobs, first = scenario.occurrences[series].values(), terminal().calendar.start
    return [(scenario.calendar.begins(job.current_start) - first).days for job in jobs]


def accepted(**settings):
    return terminal(**settings).with_current_plan({"Service #2": 10 * DAY + 1})


def test_a_series_is_one_row_that_is_edited_as_one_after_an_accept():
    draft = draft_of(accepted(answers=[Answer("Service #3", "refused")]))
    assert [row["job"] for row in draft.rows("jobs")] == ["Service", "Window", "Belt", "Boom"]
    enter(draft, "jobs", {0: {"job": "Check", "duration": 18}})
    saved = workspace().scenario
    assert not draft.faults
    assert days(saved, "Check") == [2, 10, 16, 23]
    assert {job.duration for job in saved.occurrences["Check"].values()} == {3}
    assert saved.answers == (Answer("Check #3", "refused"),)


def test_intervals_are_shown_and_typed_in_weeks():
    scenario = terminal()
    every = next(field for field in editable_fields(scenario, "jobs") if field.name == "every")
    assert [shown_cell(scenario, every, hours) for hours in (1008, 24, 36)] == [
        "6 weeks",
        "1 day",
        "36 hours",
    ]
    draft = draft_of(scenario)
    enter(draft, "jobs", {0: {"every": "2 weeks", "max_gap": "3 weeks"}})
    assert days(workspace().scenario) == [2, 16]


def test_a_new_interval_counts_from_the_last_that_is_history():
    draft = draft_of(accepted(freeze_before=11 * DAY))
    enter(draft, "jobs", {0: {"every": "12 days", "max_gap": "2 weeks"}})
    assert days(workspace().scenario) == [2, 10, 22]
    enter(draft, "jobs", {0: {"duration": 6}})  # though its row now starts before the horizon
    assert not draft.faults
    assert days(workspace().scenario) == [2, 10, 22]


def test_a_fault_names_the_row_of_the_series():
    draft = draft_of(accepted())
    enter(draft, "jobs", {1: {"min_gap": "2 days"}})
    (fault,) = draft.faults
    assert fault.startswith("Jobs, row 2: job 'Window' has a least gap")


def test_answers_go_with_their_occurrences():
    answers = [Answer("Service #4", "refused"), Answer("Window #1", "refused")]
    draft = draft_of(terminal(answers=answers))
    enter(draft, "jobs", {0: {"until": "2027-03-20T00:00:00.000"}})
    assert workspace().scenario.answers == (answers[1],)
    enter(draft, "jobs", deleted=[1])
    assert not draft.faults
    assert workspace().scenario.answers == ()


def test_jobs_follow_their_machine_even_in_the_frozen_time():
    draft = draft_of(accepted(freeze_before=11 * DAY))
    enter(draft, "arcs", {1: {"shared_machine": "Big"}, 2: {"shared_machine": "Big"}})
    assert {job.arcs for job in workspace().scenario.occurrences["Service"].values()} == {("Big",)}
    enter(draft, "arcs", {1: {"shared_machine": None}, 2: {"shared_machine": None}})
    own = workspace().scenario.occurrences["Service"].values()
    assert {job.arcs for job in own} == {("Stack", "Reclaim")}


def test_other_periods_and_a_longer_horizon_keep_series_and_readings():
    draft = draft_of(accepted(reading=3 * DAY + 1))
    start = draft.scenario.calendar.start
    longer = change_settings(draft, horizon=start + timedelta(days=35))
    assert days(longer) == [2, 10, 16, 23, 30]
    finer = change_settings(draft, calendar=Calendar(start + timedelta(days=3), timedelta(hours=3)))
    assert not draft.faults
    assert days(finer) == [10, 16, 23, 30]
    assert finer.stock_readings[0].time == 1
    assert len(finer.occurrences["Window"]) == 5


def test_readings_have_a_tab_once_used_and_go_with_their_pile():
    assert "stock_readings" not in draft_of(terminal()).tables
    draft = draft_of(terminal(reading=3 * DAY + 1))
    assert "stock_readings" in draft.tables
    enter(draft, "arcs", {1: {"to": "Yard"}, 2: {"from": "Yard"}})
    assert workspace().scenario.stock_readings[0].stockpile == "Yard"
    enter(draft, "stockpiles", deleted=[0])
    assert not draft.faults
    assert workspace().scenario.stock_readings == ()


def test_the_freeze_cannot_go_below_a_reading():
    draft = draft_of(terminal(reading=3 * DAY + 1))
    change_settings(draft, freeze_before=datetime(2027, 3, 2))
    assert "stays frozen" in draft.faults[0]


def test_a_setting_is_called_by_its_label():
    draft = draft_of(terminal())
    change_settings(draft, move_cost="abc")
    assert draft.faults == ["Move cost: 'abc' is not a number"]


def test_one_occurrence_is_changed_left_out_and_put_back():
    scenario = terminal()
    changed = with_cells(scenario, "Service #2", {"duration": 24})
    assert changed.job("Service #2") == replace(scenario.job("Service #2"), duration=4)
    fewer = with_cells(changed, "Service #3", {"Takes place": False})
    assert days(fewer) == [2, 9, 23]
    assert with_cells(fewer, "Service #3", {"Takes place": True}) == changed
    assert as_its_row(fewer, fewer.series[0]) == scenario
    with pytest.raises(InputError, match="unknown"):
        with_cells(scenario, "Service #2", {"arc": "Nothing"})


def test_one_that_was_done_outside_its_window_is_history():
    typed = {"planned_start": datetime(2027, 3, 14), "Done": True}
    done = with_cells(terminal(), "Service #2", typed)
    assert days(done) == [2, 13, 20, 27]
    assert not violations(done, done.current_plan)
    assert not with_cells(done, "Service #2", {"Done": False}).job("Service #2").pinned


def test_a_series_lives_on_in_an_occurrence_that_its_row_no_longer_gives():
    scenario = terminal()
    late = replace(scenario.job("Service #4"), name="Service #5", identity="")
    scenario = replace(scenario, jobs=[late, *scenario.jobs[4:]])
    assert replace(scenario, jobs=scenario.job_rows, series=()) == scenario
    draft = draft_of(scenario)
    enter(draft, "jobs", {2: {"duration": 48}})
    assert not draft.faults
    assert days(workspace().scenario) == [23]
