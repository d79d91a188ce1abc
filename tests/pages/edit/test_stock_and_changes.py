from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from pages.edit.draft import open_draft
from pages.shared.state.workspace import workspace
from solver.model import Calendar, CapacityChange, Stockpile
from tests.pages.edit.test_draft import change_settings, draft_of, enter, fresh_state  # noqa: F401

PILE = Stockpile("Pad A", 125_000, minimum=5000)
TIDE = CapacityChange("Channel", 25, 28, 6000, every=12.42)


@pytest.fixture
def draft():
    draft = draft_of("rail_to_port")
    pile = {"stockpile": "Pad A", "capacity": "125,000", "minimum": "5 kt"}
    times = {"start": "2027-03-02T00:00:00.000", "finish": "2027-03-02T04:00:00.000"}
    tide = {"arc": "Channel", "capacity": "6,000 t/h", "every": "12.42 h", **times}
    enter(draft, "stockpiles", added=[pile])
    enter(draft, "capacity_changes", added=[tide])
    return draft


def tables():
    return workspace().scenario.stockpiles, workspace().scenario.capacity_changes


def test_rows_can_be_added_and_removed(draft):
    assert tables() == ((PILE,), (TIDE,))
    draft = open_draft(workspace())
    enter(draft, "stockpiles", deleted=[0])
    enter(draft, "capacity_changes", deleted=[0])
    assert tables() == ((), ())


def test_faults_name_the_table_and_row(draft):
    draft = open_draft(workspace())
    enter(draft, "stockpiles", {0: {"opening": "200,000"}})
    enter(
        draft,
        "capacity_changes",
        {0: {"finish": "2027-03-01T00:00:00.000"}},
        added=[{"capacity": "1"}],
    )
    places = {fault.partition(":")[0] for fault in draft.faults}
    assert places == {"Stockpiles, row 1", "Capacity changes, row 1", "Capacity changes, new row 1"}
    assert tables() == ((PILE,), (TIDE,))


def test_changes_keep_their_dates_and_rates_and_stockpiles_their_tonnes(draft):
    change_settings(draft, calendar=Calendar(datetime(2027, 2, 28), timedelta(minutes=30)))
    halved = CapacityChange("Channel", 97, 104, 3000, every=24.84)
    assert (draft.faults, tables()) == ([], ((PILE,), (halved,)))


def test_a_change_outlasts_a_shorter_horizon_and_a_calendar_that_comes_and_goes():
    draft, change = draft_of("toy"), CapacityChange("Rail line", 15, 16, 3, every=2.5)
    change_settings(draft, horizon=20)
    enter(draft, "capacity_changes", added=[vars(change)])
    calendar = Calendar(datetime(2027, 1, 4), timedelta(hours=7))
    for settings in ({"horizon": 12}, {"calendar": calendar}, {"calendar": None}):
        assert (change_settings(draft, **settings).capacity_changes, draft.faults) == (
            (change,),
            [],
        )


def test_rows_follow_a_renamed_machine_or_place(draft):
    arcs = workspace().scenario.arcs
    edits = {len(arcs) - 1: {"arc": "Fairway"}}
    enter(draft, "arcs", edits)
    for index, arc in enumerate(arcs):  # a cell at a time, as in the grid
        for column, node in (("from", arc.tail), ("to", arc.head)):
            if node == "Pad A":
                edits[index] = {column: "North pad"}
                enter(draft, "arcs", edits)
    assert draft.faults == []
    assert tables() == ((replace(PILE, name="North pad"),), (replace(TIDE, arc="Fairway"),))
