from dataclasses import replace
from datetime import timedelta

import pytest

from pages.edit.grid import NUMBER
from pages.edit.rebuild import FormSettings, rebuild, surprises
from pages.edit.renames import follow_renames
from solver.formats import to_tables
from solver.lists.updating import carry_plan
from solver.model import Answer, InputError, Stockpile
from solver.model.negotiation import with_sent
from tests.weeks import CHAIN, at, changes, rows, typed, updated


def edited(scenario, table, cells=None, added=()):
    """`cells` has the new ones of each row, by its index."""
    saved = {
        name: [{NUMBER: number, **row} for number, row in enumerate(records, 1)]
        for name, records in to_tables(scenario).items()
    }
    kept = [row | (cells or {}).get(index, {}) for index, row in enumerate(saved[table])]
    entered = {table: [*kept, *added]}
    followed = follow_renames(saved, entered, ())
    return rebuild(scenario, entered | followed.tables, FormSettings.of(scenario))


@pytest.fixture(scope="module")
def first():
    week = rows({"42": {"Equipment": "SL-01"}})
    return updated(CHAIN, week, equipment={"SL-01": "Loader 1"}), week


def test_a_job_renamed_twice_follows_its_row_and_keeps_its_move(first):
    update, week = first
    scenario = edited(update.scenario, "jobs", {0: {"job": "Track"}})
    scenario = edited(scenario, "jobs", {0: {"job": "Renewal"}})
    assert carry_plan({"41": at(11)}, update.scenario, scenario)["Renewal"] == at(11)
    week = rows({"41": {"Start": "2027-03-22 06:00"}}, week)
    assert changes(updated(scenario, week, update.source)) == {("re-dated", "Renewal")}


def test_jobs_may_swap_names_but_rows_pasted_in_another_order_are_no_renames(first):
    scenario = typed(first[0].scenario, "43", after=("41",))
    swapped = edited(scenario, "jobs", {0: {"job": "42"}, 1: {"job": "41"}})
    assert (swapped.job("42").key, swapped.job("43").after) == ("41", ("42",))
    one, two, _ = to_tables(swapped)["jobs"]
    shown = ("job", "arc", "duration", "earliest_start", "latest_finish", "planned_start")
    pasted = edited(
        swapped, "jobs", {i: {c: r[c] for c in shown} for i, r in enumerate((two, one))}
    )
    assert [job.key for job in pasted.jobs] == ["42", "41", "43"]


def test_an_added_job_is_known_as_such_even_under_the_old_name_of_another(first):
    scenario = edited(first[0].scenario, "jobs", {0: {"job": "Track"}})
    row = {"job": "41", "arc": "Line", "duration": 2, "planned_start": CHAIN.calendar.begins(90)}
    scenario = edited(edited(scenario, "jobs", added=[row]), "jobs", {1: {"pinned": True}})
    assert [job.by_hand for job in scenario.jobs] == [False, False, False, True]
    assert updated(scenario, first[1]).changes_nothing


def test_a_renamed_machine_keeps_its_remembered_match(first):
    update, week = first
    scenario = edited(update.scenario, "arcs", {0: {"arc": "Track"}, 1: {"arc": "North"}})
    assert updated(scenario, week, update.source).changes_nothing


def test_a_stockpile_to_be_follows_its_place():
    scenario = replace(CHAIN, stockpiles_to_be=(Stockpile("Ship", 9),))
    renamed = edited(scenario, "arcs", {1: {"to": "Pad"}, 2: {"to": "Pad"}})
    assert renamed.stockpiles_to_be == (Stockpile("Pad", 9),)


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        ({"arc": "Line"}, "Job, Hours and Planned start (or Earliest start and Latest finish)"),
        ({"job": "A", "arc": "Line", "duration": 2, "latest_finish": 90}, "Earliest start"),
    ],
)
def test_a_half_typed_row_is_told_which_cells_it_lacks(row, cells):
    with pytest.raises(InputError) as raised:
        edited(CHAIN, "jobs", added=[row])
    assert [fault.cause for fault in raised.value.faults] == [
        f"to finish this row, fill in {cells}"
    ]


def test_a_change_of_period_keeps_the_proposal_and_says_what_was_rounded(first):
    before, plan = first[0].scenario, {"41": at(11, 12), "42": at(13, 3), "43": at(16, 7)}
    calendar = replace(before.calendar, period=timedelta(hours=6))
    after = rebuild(before, {}, replace(FormSettings.of(before), calendar=calendar))
    carried = carry_plan(plan, before, after)
    assert [f"{calendar.begins(carried[job]):%d %H}" for job in plan] == ["11 12", "13 00", "16 06"]
    assert list(surprises(before, after, plan)) == [
        "Rounding drops 1 proposed move.",
        "Rounded: 1 proposed start.",
    ]


def test_answers_follow_a_renamed_job_and_go_with_a_deleted_one(first):
    sent = with_sent(first[0].scenario, {"41": at(11), "42": at(13), "43": at(16)})
    blank = dict.fromkeys([NUMBER, *to_tables(sent)["jobs"][0]])
    after = edited(sent, "jobs", {0: {"job": "Track"}, 1: blank})
    assert after.answers == (Answer("Track", "asked", start=at(11)),)


def test_a_refusal_typed_on_edit_takes_the_move_out_of_the_proposal(first):
    sent = with_sent(first[0].scenario, plan := {"41": at(11), "42": at(13), "43": at(16)})
    refused = edited(sent, "answers", {0: {"answer": "refused"}})
    assert carry_plan(plan, sent, refused) == plan | {"41": at(10)}
