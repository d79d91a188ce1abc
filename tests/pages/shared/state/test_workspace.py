"""The workspace, against a real store. Outside a server, Streamlit's state is a plain mapping."""

from dataclasses import replace
from datetime import timedelta

import pytest
import streamlit as st

from pages.shared.state.workspace import add_scenario, refresh_workspace, workspace
from solver.analysis.changes import with_capacity
from solver.lists.updating import carry_plan
from solver.model import Answer, Calendar, Job, Result
from solver.model.negotiation import with_answers, with_sent
from solver.samples import load_sample
from solver.storage import RunOptions

BEST = {"Track repair": 5, "Overhaul A": 3, "Overhaul B": 7, "Loader service": 5}


@pytest.fixture(autouse=True)
def toy():
    st.session_state.clear()
    add_scenario(load_sample("toy"))
    yield workspace().scenario
    st.session_state.clear()


def finish_run(group=None):
    ws = workspace()
    (run_id,) = ws.store.runs.add(ws.entry, [RunOptions()], group)
    ws.store.runs.start(run_id)
    ws.store.runs.end(run_id, "finished", Result("feasible", ws.evaluator.total(BEST), 95, 1, BEST))
    return refresh_workspace()


def move_overhaul(ws):
    return ws.propose(ws.plan | {"Overhaul B": 9}, "Move")


def with_job(scenario, name, **changes):
    jobs = [replace(job, **changes) if job.name == name else job for job in scenario.jobs]
    return replace(scenario, jobs=jobs)


def test_only_the_schedulers_own_run_becomes_the_plan():
    assert not finish_run("compare").has_proposal
    assert finish_run().plan == BEST


def test_an_edit_keeps_the_plan_and_outdates_the_result_until_it_is_undone(toy):
    before = finish_run()
    assert before.save(with_capacity(toy, "Ship loader", 6), "Narrow")
    ws = workspace()
    assert (ws.plan, ws.out_of_date, ws.upper_bound) == (BEST, True, None)
    assert ws.present.total_flow == 60 < before.present.total_flow
    assert ws.undo()
    assert (workspace().out_of_date, workspace().upper_bound) == (False, 95)


@pytest.mark.parametrize("planned", [None, 1])
def test_a_proof_that_no_plan_exists_is_outdated_by_any_other_planned_start(toy, planned):
    ws = workspace()
    (run_id,) = ws.store.runs.add(ws.entry, [RunOptions()])
    ws.store.runs.start(run_id)
    ws.store.runs.end(run_id, "finished", Result("infeasible", None, None, 1))
    assert refresh_workspace().save(with_job(toy, "Overhaul A", planned_start=planned), "Replan")
    assert workspace().out_of_date


def test_moves_discards_and_acceptance_can_all_be_undone(toy):
    move_overhaul(finish_run())
    moved = {**BEST, "Overhaul B": 9}
    assert (workspace().plan, workspace().scenario) == (moved, toy)
    workspace().propose({}, "Discard")
    assert not workspace().has_proposal
    workspace().undo()
    workspace().accept()
    assert (workspace().scenario.current_plan, workspace().has_proposal) == (moved, False)
    workspace().undo()
    workspace().undo()
    assert (workspace().plan, workspace().scenario) == (BEST, toy)


@pytest.mark.parametrize("rule", [{"max_moves": 3}, {"move_cost": 1}, {"move_step": 2}])
def test_accepting_keeps_the_bound_unless_moves_are_counted_from_the_current_plan(toy, rule):
    finish_run().accept()
    assert workspace().upper_bound == 95
    add_scenario(replace(toy, **rule))
    finish_run().accept()
    assert (workspace().upper_bound, workspace().out_of_date) == (None, False)


def state_after(scenario):
    workspace().save(scenario, "Edit")
    return workspace().upper_bound, workspace().out_of_date


def test_only_a_refusal_outdates_a_result_in_the_course_of_a_round(toy):
    finish_run()
    sent = replace(with_sent(with_job(toy, "Overhaul A", owner="Terminal"), BEST), change_cost=5)
    agreed = with_answers(sent, [Answer("Overhaul A", "agreed", note="Fine")])
    assert state_after(sent) == state_after(agreed) == (95, False)
    assert state_after(with_answers(sent, [Answer("Overhaul A", "refused")])) == (None, True)


def test_a_bound_lapses_when_some_plan_becomes_allowed_or_cheaper(toy):
    sent = replace(with_sent(toy, BEST), change_cost=5)
    agreed = with_answers(sent, [Answer("Overhaul A", "agreed")])
    state_after(agreed)
    finish_run()
    assert state_after(with_answers(agreed, [Answer("Track repair", "agreed")])) == (95, False)
    assert state_after(sent) == (None, False)
    assert state_after(with_sent(agreed, BEST | {"Overhaul B": 9})) == (None, False)
    assert state_after(replace(agreed, change_cost=1)) == (None, True)


def test_accepting_keeps_agreements_and_refusals_and_closes_requests(toy):
    sent = replace(with_sent(toy, BEST), change_cost=5)
    said = [Answer("Track repair", "refused", start=5), Answer("Overhaul A", "agreed", start=3)]
    plan = BEST | {"Track repair": 2}
    workspace().save(with_answers(sent, said), "Answer", plan)
    workspace().accept()
    ws = workspace()
    assert (ws.scenario.current_plan, list(ws.scenario.answers), ws.violations) == (plan, said, [])
    ws.save(sent, "Send", BEST)
    workspace().accept()
    assert workspace().scenario == toy.with_current_plan(BEST)


def test_optimising_starts_from_the_present_plan_with_the_answers(monkeypatch, toy):
    monkeypatch.setattr("pages.shared.state.services.dispatcher", lambda: None)
    move_overhaul(finish_run())
    refused = replace(toy, answers=[Answer("Track repair", "refused", start=5)])
    assert workspace().optimise(refused, time_limit=3)
    (run,) = workspace().store.runs.active()
    assert run.options.start_from == {**BEST, "Overhaul B": 9, "Track repair": 2}


def test_an_action_aimed_at_what_another_tab_replaced_is_refused(toy):
    ws = workspace()
    ws.store.save(ws.id, ws.revision, replace(toy, max_moves=1), "Theirs")
    assert not move_overhaul(ws)
    assert move_overhaul(refresh_workspace())  # having seen their version
    assert workspace().scenario.max_moves == 1


def test_a_carried_plan_yields_to_the_edit(toy):
    edited = with_job(toy, "Track repair", latest_start=3)
    edited = with_job(edited, "Overhaul A", planned_start=1)
    edited = replace(edited, jobs=[*edited.jobs, Job("New", ("Rail line",), 1, 4, 9)])
    assert carry_plan(BEST, toy, edited) == {**BEST, "Track repair": 2, "Overhaul A": 1, "New": 4}
    frozen = replace(toy, freeze_before=4)
    assert carry_plan(BEST, toy, frozen) == {**BEST, "Track repair": 2, "Overhaul A": 5}


def test_a_carried_plan_keeps_its_dates_when_the_calendar_starts_earlier(toy):
    start = load_sample("rail_to_port").calendar.start
    dated = replace(toy, calendar=Calendar(start))
    jobs = [
        replace(
            job,
            earliest_start=job.earliest_start + 2,
            latest_start=job.latest_start + 2,
            planned_start=job.planned_start + 2,
        )
        for job in toy.jobs
    ]
    earlier = replace(toy, jobs=jobs, horizon=14, calendar=Calendar(start - timedelta(hours=2)))
    assert carry_plan(BEST, dated, earlier) == {job: period + 2 for job, period in BEST.items()}
