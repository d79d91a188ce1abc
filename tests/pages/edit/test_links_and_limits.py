from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from pages.edit.draft import open_draft
from pages.shared.state.workspace import add_scenario, workspace
from solver.model import Arc, Calendar, Crew, Job, Link, Scenario
from tests.pages.edit.test_draft import change_settings, enter, fresh_state  # noqa: F401

START = datetime(2027, 3, 1)
SITE = Scenario(
    (
        Arc("Dumper 1", "Mine", "Yard", 6, stage="Dumpers"),
        Arc("Dumper 2", "Mine", "Yard", 6, stage="Dumpers"),
        Arc("Loader", "Yard", "Ship", 6, stage="Loaders"),
        Arc("Spare", "Yard", "Ship", 6, stage="Spares"),
    ),
    (
        Job("Pour", "Dumper 1", 4, 1, 41, resources=("Fitters", "Crane")),
        Job("Pour 2", "Dumper 2", 4, 11, 41, crew="Crane", links=Link("Pour", "FS", 6)),
        Job("Fit", "Loader", 4, 21, 41, after="Pour 2", links=Link("Pour", "SS", -2)),
    ),
    48,
    crews=(Crew("Fitters", 2), Crew("Crane")),
    calendar=Calendar(START),
    max_jobs_at_once=2,
    stage_limits={"Dumpers": 1, "Spares": 0},
    no_overlap=True,
    list_choices=(" opaque ", "a=b"),
)


@pytest.fixture
def draft():
    add_scenario(SITE)
    return open_draft(workspace())


def saved(draft):
    assert not draft.unsaved, draft.faults
    return workspace().scenario


def test_another_edit_drops_no_rule_and_no_choice(draft):
    enter(draft, "jobs", {0: {"description": "Plinth"}})
    enter(draft, "arcs", {0: {"capacity": "6"}})
    change_settings(draft, max_moves=1)
    jobs = (replace(SITE.jobs[0], description="Plinth"), *SITE.jobs[1:])
    assert saved(draft) == replace(SITE, jobs=jobs, max_moves=1)
    assert saved(draft).list_choices == SITE.list_choices


@pytest.mark.parametrize(
    ("typed", "links"),
    [
        ("Pour FS+3d", [Link("Pour", "FS", 72)]),
        ("Pour FS-4h|Pour 2 SS", [Link("Pour", "FS", -4), Link("Pour 2", "SS")]),
        ("pour ss + 72", [Link("Pour", "SS", 72)]),
    ],
)
def test_links_can_be_typed(draft, typed, links):
    enter(draft, "jobs", {2: {"after": typed}})
    assert list(saved(draft).job("Fit").predecessors) == links


@pytest.mark.parametrize("typed", ["Pour XS", "Pour FS+3 moons", "Pour, Pour 2", "Fit SS"])
def test_a_bad_link_names_its_row_and_saves_nothing(draft, typed):
    enter(draft, "jobs", {2: {"after": typed}})
    assert draft.faults[0].startswith("Jobs, row 3: ")
    assert workspace().scenario == SITE


@pytest.mark.parametrize(
    ("typed", "hint"), [("Fitters|Crane 2", "Did you mean 'Crane'?"), ("Fitters, Crane", "with |")]
)
def test_a_crew_that_is_not_listed_is_pointed_out(draft, typed, hint):
    enter(draft, "jobs", {2: {"crew": typed}})
    assert saved(draft).job("Fit").crews == tuple(typed.split("|"))
    assert hint in draft.notes[0]


def test_links_and_the_proposal_follow_a_renamed_job():
    add_scenario(SITE, {"Pour": 2, "Pour 2": 15})
    draft = open_draft(workspace())
    enter(draft, "jobs", {0: {"job": "WO-7"}})
    assert saved(draft).job("Pour 2").links == (Link("WO-7", "FS", 6),)
    assert saved(draft).job("Fit").predecessors == (Link("Pour 2"), Link("WO-7", "SS", -2))
    assert workspace().plan == {"WO-7": 2, "Pour 2": 15, "Fit": 21}


def test_links_follow_a_job_that_was_only_just_added(draft):
    row = {**draft.shown["jobs"][0], "#": None, "job": "New"}
    link = {2: {"after": "new ss+2"}}
    enter(draft, "jobs", link, added=[row])
    enter(draft, "jobs", link, added=[row | {"job": "Newer"}])
    assert saved(draft).job("Fit").predecessors == (Link("Newer", "SS", 2),)


def test_a_deleted_job_takes_its_links_with_it_and_says_so(draft):
    enter(draft, "jobs", deleted=[0])
    assert [job.predecessors for job in saved(draft).jobs] == [(), (Link("Pour 2"),)]
    assert draft.notes == ["Links to 'Pour' are removed."]


def test_a_link_typed_to_a_job_deleted_earlier_is_a_fault(draft):
    enter(draft, "jobs", deleted=[2])
    enter(draft, "jobs", {0: {"after": "Fit"}}, deleted=[2])
    assert "unknown job" in draft.faults[0]


def test_jobs_follow_a_renamed_or_deleted_resource(draft):
    enter(draft, "crews", {1: {"crew": "Hoist"}})
    assert [job.crews for job in saved(draft).jobs] == [("Fitters", "Hoist"), ("Hoist",), ()]
    enter(draft, "crews", deleted=[1])
    assert [job.crews for job in saved(draft).jobs] == [("Fitters",), (), ()]
    assert draft.notes == ["No job needs 'Hoist' any longer."]


def test_a_limit_follows_its_stage_once_every_machine_has(draft):
    enter(draft, "arcs", {0: {"stage": "Inloading"}})
    assert saved(draft).stage_limits == SITE.stage_limits
    enter(draft, "arcs", {0: {"stage": "Inloading"}, 1: {"stage": "Inloading"}})
    assert dict(saved(draft).stage_limits) == {"Inloading": 1, "Spares": 0}


@pytest.mark.parametrize(
    "change", [{"deleted": [3]}, *({"edited": {3: {"stage": to}}} for to in (None, "Dumpers"))]
)
def test_a_limit_goes_with_its_stage_and_says_so(draft, change):
    enter(draft, "arcs", **change)
    assert saved(draft).stage_limits == (("Dumpers", 1),)
    assert draft.notes == ["Stage 'Spares' is gone, and so is its limit."]


@pytest.mark.parametrize(("minutes", "lags"), [(30, [12, -4]), (120, [3, -1])])
def test_lags_keep_their_hours_when_the_period_changes(draft, minutes, lags):
    change_settings(draft, calendar=Calendar(START, timedelta(minutes=minutes)))
    assert [link.lag for job in saved(draft).jobs for link in job.links] == lags


def test_lags_keep_their_periods_when_the_calendar_goes(draft):
    change_settings(draft, calendar=None)
    enter(draft, "jobs", {0: {"pinned": False}})
    assert saved(draft) == replace(SITE, calendar=None)
