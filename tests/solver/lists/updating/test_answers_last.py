"""Owners' answers through the weekly update."""

import pytest

from solver.lists.updating import mend_proposal
from solver.model import Answer, allowed_starts
from solver.model.negotiation import circulated_plan, with_answers, with_jobs
from tests.weeks import CHAIN, at, changes, rows, updated

FIRST = updated(CHAIN, rows())
AGREED, REFUSED, ASKED = ANSWERS = (
    Answer("41", "agreed", start=at(13), note="Gladly"),
    Answer("42", "refused", start=at(14)),
    Answer("43", "asked", start=at(18)),
)
SENT = with_answers(FIRST.scenario, ANSWERS)


def next_week(edits=None, scenario=SENT, **options):
    return updated(scenario, rows(edits), FIRST.source, **options)


def on(day, **cells):
    return {"Start": f"2027-03-{day:02} 06:00", **cells}


def starts(scenario, job):
    return allowed_starts(scenario, scenario.job(job)).tolist()


def test_they_stay_while_the_list_does():
    update = next_week()
    assert update.changes_nothing
    assert update.source.scenario.answers == ()


def test_they_follow_names_and_the_horizon():
    named = with_jobs(SENT, [SENT.jobs[0].renamed("Rerail"), *SENT.jobs[1:]])
    after = next_week(scenario=named, start="2027-02-28").scenario
    assert after.answers[0] == Answer("Rerail", "agreed", start=at(14), note="Gladly")


def test_a_date_that_the_list_has_taken_is_held():
    update = next_week({"41": on(13), "42": on(14), "43": on(18)})
    assert [(a.answer, starts(update.scenario, a.job)) for a in update.scenario.answers] == [
        ("agreed", [at(day)]) for day in (13, 14, 18)
    ]
    assert changes(update, "answer") == {("answer", "42"), ("answer", "43")}


def test_another_date_ends_a_request_or_an_agreement_but_not_a_refusal():
    update = next_week({"41": on(11), "42": on(20), "43": on(17)})
    assert update.scenario.answers == (REFUSED,)
    assert starts(update.scenario, "42") == [at(20)]
    assert changes(update, "check") == {("check", "41")}


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (None, "the job is gone"),
        ({"Status": "Done"}, "the job is"),
        (on(10, Status="In progress"), "the job began at Wed 2027-03-10 06:00"),
        ({"Pinned": "yes"}, "the job may no longer start then"),
    ],
)
def test_an_agreement_lapses_with_a_line_in_the_report(row, why):
    update = next_week({"41": row})
    assert update.scenario.answers == (REFUSED, ASKED)
    line = f"The agreement (Sat 2027-03-13 06:00) lapses, as {why}"
    assert any(change.detail.startswith(line) for change in update.changes)
    assert not mend_proposal(update, circulated_plan(SENT)).broken


def test_the_freeze_plans_an_agreed_move_and_ends_an_open_request():
    for update in (next_week(freeze_before="2027-03-17"), next_week().frozen_before(at(17, 0))):
        assert update.scenario.answers == (AGREED, REFUSED)
        assert starts(update.scenario, "41") == [at(13)]
        assert changes(update, "answer") == {("answer", "41"), ("answer", "43")}
    assert next_week(scenario=update.scenario).changes_nothing
