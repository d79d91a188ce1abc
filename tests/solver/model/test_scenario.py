from dataclasses import FrozenInstanceError, replace
from datetime import datetime, time, timedelta

import pytest

from solver import Arc, Calendar, Crew, InputError, Job, Scenario
from solver.model import allowed_starts, limits, violations

RAIL, LOADER = Arc("rail", "mine", "port", 5), Arc("loader", "port", "ship", 4)
JOB = Job("tamping", "rail", 3, 1, 4)
SCENARIO = Scenario([RAIL, LOADER], [JOB], 48)


def test_sources_and_sinks_are_the_loose_ends():
    assert (SCENARIO.sources, SCENARIO.sinks) == (("mine",), ("ship",))
    with pytest.raises(FrozenInstanceError):
        SCENARIO.horizon = 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"jobs": [replace(JOB, arcs="Rial")]}, "jobs, row 1: .*unknown arc.*did you mean 'rail'"),
        ({"jobs": [replace(JOB, latest_start=0)]}, r"window \(2 periods\) shorter than its dur"),
        ({"jobs": [JOB, JOB]}, "jobs, row 2: the job name 'tamping' is repeated"),
        ({"jobs": [replace(JOB, duration=0)]}, "at least one period"),
        ({"jobs": [replace(JOB, duration=2.5)]}, "whole number"),
        ({"jobs": [replace(JOB, planned_start=47)]}, "cannot finish within the horizon"),
        ({"jobs": [replace(JOB, reduction=40)]}, "between 0 and 1"),
        ({"jobs": [replace(JOB, after="nobody")]}, "unknown job"),
        ({"jobs": [replace(JOB, start_days=(0,))]}, "need a calendar"),
        ({"arcs": [RAIL, replace(LOADER, capacity=-1)]}, "arcs, row 2: .*negative capacity"),
        ({"arcs": [RAIL, replace(LOADER, capacity="4")]}, "not a number"),
        ({"arcs": [RAIL, replace(LOADER, capacity=float("nan"))]}, "not a number"),
        ({"arcs": [RAIL, replace(LOADER, capacity=1e300)]}, "must be 0 or lie between"),
        ({"arcs": [RAIL, LOADER, Arc("drip", "mine", "ship", 1e-9)]}, "too small to solve"),
        ({"arcs": [RAIL, replace(LOADER, tail="quay")]}, "row 1: there is no path.*than 'port'"),
        ({"crews": [Crew("fitters", -1)]}, "crews, row 1"),
        ({"horizon": limits.MAX_HORIZON + 1}, "the limit is"),
        ({"horizon": 10**30}, "the limit is"),
    ],
)
def test_a_fault_names_its_row_and_cause(changes, message):
    with pytest.raises(InputError, match=message):
        replace(SCENARIO, **changes)


def test_all_faults_are_listed_at_once():
    with pytest.raises(InputError) as error:
        Scenario([replace(RAIL, capacity=-1), LOADER], [replace(JOB, arcs="belt"), JOB], 48)
    assert len(error.value.faults) == 3


def test_the_product_of_arcs_and_periods_is_limited():
    arcs = [Arc(f"line {i}", "mine", "ship", 1) for i in range(500)]
    with pytest.raises(InputError, match="× periods"):
        Scenario(arcs, [], limits.MAX_HORIZON)


def test_start_hours_may_pass_midnight_and_jobs_finish_within_the_horizon():
    job = Job("night", "rail", 3, 1, 99, start_hours=(time(22), time(1)))
    scenario = replace(SCENARIO, jobs=[job], calendar=Calendar(datetime(2027, 3, 1)))
    assert allowed_starts(scenario, job).tolist() == [1, 2, 23, 24, 25, 26]


def test_freezing_holds_begun_jobs_and_keeps_others_out_of_the_past():
    begun, later = replace(JOB, planned_start=9), Job("later", "rail", 1, 1, 12, planned_start=11)
    scenario = replace(SCENARIO, jobs=[begun, later], freeze_before=10)
    assert allowed_starts(scenario, begun).tolist() == [9]
    assert allowed_starts(scenario, later).tolist() == [10, 11, 12]
    assert [broken.rule for broken in violations(scenario, {"tamping": 9, "later": 2})] == [
        "freeze"
    ]


def test_times_off_the_grid():
    calendar = Calendar(datetime(2027, 3, 1), timedelta(hours=12))
    moment = datetime(2027, 3, 1, 13)
    assert calendar.period_at(moment) == 2
    assert calendar.last_period_by(moment) == 1


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"sources": ["ship"], "sinks": ["mine"]}, "no_path"),
        ({"sinks": ["moon"]}, "no_path"),
        ({"jobs": [replace(JOB, after="nobody")]}, "unknown_job"),
        ({"jobs": [replace(JOB, start_days=[1])]}, "needs_calendar"),
    ],
)
def test_faults_that_pages_treat_in_their_own_way_have_a_kind(changes, kind):
    with pytest.raises(InputError) as raised:
        replace(SCENARIO, **changes)
    assert [fault.kind for fault in raised.value.faults] == [kind]
