"""The board's edits, against a real store."""

from dataclasses import replace

import pytest
import streamlit as st

from pages.plan.board import apply_edit
from pages.shared.state import services
from pages.shared.state.workspace import add_scenario, refresh_workspace, workspace
from solver.algorithms import solve
from solver.model import Answer
from solver.samples import load_sample
from tests.terminal import DAY, terminal

TOY = load_sample("toy")


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.setattr(services, "dispatcher", lambda: None)
    st.session_state.clear()
    add_scenario(TOY)
    yield
    st.session_state.clear()


def edit(action, *jobs, **details):
    apply_edit(workspace(), {"action": action, **({"jobs": list(jobs)} if jobs else {}), **details})
    return workspace()


def notices():
    return " ".join(message for _, message in st.session_state.pop("notices", []))


def finish_the_run():
    store = workspace().store
    (run,) = workspace().own_runs()
    store.runs.start(run.id)
    result = solve(store.scenario_of(run), "mip", threads=1, start_from=run.options.start_from)
    store.runs.end(run.id, "finished", result)
    return refresh_workspace()


def test_a_drop_lands_on_an_allowed_start_unless_it_is_forced():
    add_scenario(replace(TOY, jobs=[replace(job, crew="Fitters") for job in TOY.jobs[2:]]))
    assert edit("move", "Loader service", start=7, anyway=False).plan["Loader service"] == 5
    assert edit("move", "Loader service", start=6, anyway=False).plan["Loader service"] == 5
    assert "no start nearer" in notices()
    forced = edit("move", "Loader service", start=7, anyway=True)
    assert [breach.rule for breach in forced.present.violations] == ["crew"]
    assert edit("move", "Loader service", start=1, anyway=True).plan["Loader service"] == 5


def test_a_narrowed_window_takes_the_bar_along_and_says_if_the_current_plan_changes():
    edit("move", "Loader service", start=6, anyway=False)
    ws = edit("window", "Loader service", side="first", start=8)
    job = ws.scenario.job("Loader service")
    assert (job.earliest_start, job.latest_start, job.current_start) == (8, 11, 11)
    assert (ws.plan["Loader service"], notices()) == (8, "")
    ws = edit("window", "Loader service", side="last", start=9)
    assert (ws.plan["Loader service"], ws.scenario.current_plan["Loader service"]) == (8, 9)
    assert "now starts period 9 in the current plan" in notices()


def test_pins_agree_the_proposed_starts_and_leave_other_moves_proposed():
    edit("move", "Overhaul A", "Overhaul B", "Loader service", start=3, anyway=False)
    ws = edit("pin", "Overhaul A", "Overhaul B", pinned=True)
    assert [job.current_start for job in ws.scenario.jobs] == [2, 3, 5, 11]
    assert (list(ws.plan.values()), ws.entry.undo_label) == ([2, 3, 5, 9], "Pin 2 jobs")
    assert "The current plan now has 2 jobs there" in notices()
    ws = edit("pin", "Overhaul B", pinned=False)
    assert [job.name for job in ws.scenario.jobs if job.pinned] == ["Overhaul A"]


def test_moved_jobs_are_put_back_in_one_step():
    edit("move", "Overhaul A", "Overhaul B", "Loader service", start=3, anyway=False)
    ws = edit("back", "Overhaul A", "Loader service")
    assert (list(ws.plan.values()), ws.entry.undo_label) == ([2, 5, 5, 11], "Put back 2 jobs")


def test_a_drop_keeps_to_whole_steps_and_to_answers():
    add_scenario(replace(TOY, move_step=3, answers=[Answer("Overhaul A", "refused", start=2)]))
    assert edit("move", "Loader service", start=7, anyway=False).plan["Loader service"] == 8
    assert edit("move", "Overhaul A", start=2, anyway=False).plan["Overhaul A"] == 5
    edit("optimise", "Overhaul A")
    assert "No job there is free to move" in notices()


def test_a_date_that_was_asked_for_cannot_be_pinned_but_the_planned_one_can():
    asked = replace(TOY, answers=[Answer("Overhaul A", "asked", start=3)])
    add_scenario(asked, {"Overhaul A": 3})
    assert edit("pin", "Overhaul A", pinned=True).scenario.jobs == TOY.jobs
    assert "Record their answer on Moves" in notices()
    edit("back", "Overhaul A")
    job = edit("pin", "Overhaul A", pinned=True).scenario.job("Overhaul A")
    assert (job.pinned, job.current_start) == (True, 5)


def test_an_edit_of_a_job_that_is_gone_is_refused():
    assert not edit("move", "Gone", start=3, anyway=False).has_proposal
    assert "no longer has the job 'Gone'" in notices()


def test_the_best_plan_for_some_jobs_is_not_passed_off_as_the_best_of_all():
    edit("optimise", "Loader service")
    ws = finish_the_run()
    assert (ws.run.result.status, ws.present.total_flow) == ("optimal", 70)
    assert (ws.upper_bound, ws.result) == (None, None)
    assert not edit("undo").has_proposal

    workspace().optimise()
    assert finish_the_run().upper_bound == 90
    edit("move", "Loader service", start=11, anyway=False)
    before = edit("move", "Overhaul A", start=1, anyway=False).plan
    edit("optimise", span=[1, 2])
    ws = finish_the_run()
    assert ws.plan["Loader service"] == before["Loader service"] == 11
    assert ws.plan["Overhaul A"] <= 2
    assert ws.present.total_flow < ws.upper_bound == 90


def test_a_selection_that_cannot_keep_the_rules_leaves_the_plan_as_it_was():
    add_scenario(replace(TOY, max_jobs_at_once=1))
    before = edit("move", "Track repair", start=3, anyway=False).plan
    edit("optimise", span=[7, 7])
    ws = finish_the_run()
    assert (ws.run.result.status, ws.result, ws.plan) == ("infeasible", None, before)


def test_pinning_one_of_a_moved_campaign_keeps_it_together():
    add_scenario(terminal())
    windows = [f"Window #{number}" for number in range(1, 6)]
    edit("move", *windows, start=10 * DAY, anyway=False)
    pinned = edit("pin", "Window #2", pinned=True)
    assert pinned.scenario.job("Window #5").current_start == 14 * DAY
    assert not (pinned.has_proposal or pinned.violations)


def test_an_occurrence_is_done_where_it_was_dragged_and_so_are_those_before_it():
    add_scenario(terminal())
    edit("move", "Service #2", start=10 * DAY, anyway=False)
    done = edit("done", "Service #2", done=True)
    assert [job.pinned for job in done.scenario.jobs[:3]] == [True, True, False]
    assert done.scenario.job("Service #2").current_start == 10 * DAY
    assert "and those before it are done" in notices()
    undone = edit("done", "Service #2", done=False).scenario.job("Service #2")
    assert undone == replace(terminal().job("Service #2"), planned_start=10 * DAY)


def test_a_part_is_optimised_with_its_campaign_despite_a_gap_broken_elsewhere():
    add_scenario(terminal())
    before = edit("move", "Service #2", start=11 * DAY, anyway=True)
    edit("optimise", "Window #3")
    after = finish_the_run()
    moved = {job for job, start in after.plan.items() if start != before.plan[job]}
    assert moved == {f"Window #{number}" for number in range(1, 6)}
    assert after.violations == before.violations != []
