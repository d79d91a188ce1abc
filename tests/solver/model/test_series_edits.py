from dataclasses import replace

from solver.model import Answer, Arc, Job, Scenario, violations
from solver.model.fields import shifted
from solver.model.series_edits import (
    main_rows,
    with_done,
    with_main_rows,
    with_series,
)

SERVICE = Job("Service", ("Belt",), 2, 2, 8, planned_start=5, every=10, min_gap=8, max_gap=12)


def serviced(*others: Job, **settings: object) -> Scenario:
    return Scenario([Arc("Belt", "Mine", "Ship", 10)], [SERVICE, *others], 50, **settings)


def edited(scenario: Scenario, **cells: object) -> Scenario:
    return with_series(scenario, replace(scenario.series[0], **cells))


def starts(scenario: Scenario) -> list[int]:
    return list(scenario.current_plan.values())


def with_own(scenario: Scenario, name: str, **cells: object) -> Scenario:
    jobs = [replace(job, **cells) if job.name == name else job for job in scenario.jobs]
    return replace(scenario, jobs=jobs)


def test_an_edit_that_changes_nothing_changes_nothing():
    scenario = with_own(serviced(freeze_before=10), "Service #3", planned_start=27, crew="Fitters")
    assert with_main_rows(scenario, main_rows(scenario)) == scenario


def test_accepted_dates_stay_while_the_rest_follows_the_row():
    scenario = serviced().with_current_plan({"Service #2": 17, "Service #3": 27})
    longer = edited(scenario, duration=3)
    assert starts(longer) == [5, 17, 27, 35, 45]
    assert {job.duration for job in longer.jobs} == {3}


def test_new_dates_in_the_row_move_all_but_what_is_pinned():
    scenario = serviced().with_current_plan({"Service #2": 17})
    scenario = with_own(scenario, "Service #3", pinned=True, planned_start=22)
    later = with_series(scenario, shifted(SERVICE, 1))
    assert starts(later) == [6, 16, 22, 36, 46]
    assert later.job("Service #3").earliest_start == 22


def test_a_date_outside_the_new_window_gives_way():
    scenario = serviced().with_current_plan({"Service #2": 18, "Service #3": 26})
    assert starts(edited(scenario, latest_start=6)) == [5, 15, 26, 35, 45]


def test_history_is_neither_rewritten_nor_invented():
    often = edited(serviced(freeze_before=20), every=4, duration=1)
    assert starts(often)[:4] == [5, 15, 21, 25]
    assert [job.duration for job in often.jobs[:3]] == [2, 2, 1]


def test_answers_and_links_follow_a_new_name_and_go_with_their_occurrence():
    paint = Job("Paint", ("Belt",), 1, 30, 40, after=("Service #2",))
    answers = [Answer("Service #2", "refused"), Answer("Service #5", "refused")]
    renamed = with_series(
        serviced(paint, answers=answers), replace(SERVICE.renamed("Check"), until=40)
    )
    assert renamed.answers == (Answer("Check #2", "refused"),)
    assert renamed.job("Paint").after == ("Check #2",)
    assert renamed.job("Check #2").key == "Service #2"


def test_a_longer_horizon_gives_more_occurrences_but_none_that_was_left_out():
    scenario = edited(serviced(), left_out="2")
    assert starts(with_main_rows(scenario, main_rows(scenario), horizon=60)) == [5, 25, 35, 45, 55]
    assert edited(scenario, left_out="") == serviced()


def test_the_rest_are_spaced_from_one_that_was_done_late():
    done = with_done(serviced(), "Service #2", 22)
    assert starts(done) == [5, 22, 32, 42]
    assert not violations(done, done.current_plan)
    assert starts(with_done(serviced(), "Service #2", 16)) == [5, 16, 25, 35, 45]
