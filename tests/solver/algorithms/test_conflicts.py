import re
from dataclasses import replace
from datetime import datetime

import pytest

from solver import Answer, Arc, Calendar, Job, Scenario, solve
from solver.algorithms.core.feasibility import overdue_jobs, too_many_forced_moves
from solver.algorithms.core.problem import Problem
from solver.backends.interface import Deadline
from solver.samples import load_sample
from tests.oracles import best_total, random_scenario

ARCS = [Arc("rail", "mine", "port", 5), Arc("loader", "port", "ship", 4)]
BYSTANDERS = [Job(f"other {i}", "rail", 2, 8 + i, 30, crew="fitters") for i in range(6)]


def conflict(jobs, **settings):
    result = solve(Scenario(ARCS, [*BYSTANDERS, *jobs], 40, **settings))
    assert (result.status, result.total_flow, result.upper_bound) == ("infeasible", None, None)
    names = {name for violation in result.conflict for name in violation.jobs}
    return {violation.rule for violation in result.conflict}, names


def test_a_crew_with_too_much_to_do():
    jobs = [Job(name, "loader", 3, 1, 4, crew="fitters") for name in "abc"]
    assert conflict(jobs) == ({"crew", "window"}, {"a", "b", "c"})


def test_jobs_that_wait_for_each_other():
    jobs = [Job("a", "rail", 1, 1, 9, after="b"), Job("b", "rail", 1, 1, 9, after="a")]
    assert conflict(jobs) == ({"after", "window"}, {"a", "b"})


def test_a_job_with_no_allowed_day():
    monday = Calendar(datetime(2027, 3, 1))
    jobs = [Job("a", "rail", 1, 1, 9, start_days=(5, 6))]
    assert conflict(jobs, calendar=monday) == ({"start_days", "window"}, {"a"})


def test_a_cap_on_moves_that_the_rules_exceed():
    rules, names = conflict([], max_moves=1)
    assert (rules, names) == ({"crew", "max_moves"}, {job.name for job in BYSTANDERS})


def test_forced_moves_are_counted_with_no_search():
    year = load_sample("year")
    jobs = [replace(job, start_days=(0, 1, 2, 3, 4)) for job in year.jobs]
    scenario = replace(year, jobs=jobs, max_moves=100)
    result = solve(scenario, time_limit=0)
    count, *examples = result.conflict
    assert (result.status, count.rule) == ("infeasible", "max_moves")
    assert re.match(r"at least 408 jobs must move .* at most 100 may", count.message)
    assert [rule.rule for rule in examples] == ["start_days"] * 5


def test_no_more_moves_are_called_forced_than_the_fewest_that_keep_the_rules():
    tight = 0
    for seed in range(300):
        scenario = replace(random_scenario(seed, rules=True, slack=2), max_moves=None)
        for most in range(len(scenario.jobs)):
            capped = replace(scenario, max_moves=most)
            if not too_many_forced_moves(Problem(capped)):
                break
            assert best_total(capped) is None
            tight += 1
    assert tight > 100


def test_a_conflict_among_hundreds_of_clashing_jobs_is_still_a_few():
    jobs = [Job(f"job {i}", "rail", 3, i + 1, i + 2, crew="fitters") for i in range(300)]
    result = solve(Scenario(ARCS, jobs, 310))
    assert len(result.conflict[0].jobs) == 2


def test_a_crew_with_too_many_hours_in_wide_windows_needs_no_search(new_run):
    jobs = [Job(f"job {i}", "rail", 9, 8 * i + 1, 8 * i + 200, crew="fitters") for i in range(400)]
    problem = new_run(Scenario(ARCS, jobs, 3500)).problem
    overdue = overdue_jobs(problem, Deadline())
    assert len(overdue) == 201  # n jobs need 9n periods, and have 8n + 200
    assert 9 * len(overdue) > problem.closes[overdue].max() - problem.opens[overdue].min()
    assert not overdue_jobs(new_run(Scenario(ARCS, jobs[:200], 3500)).problem, Deadline())


def test_the_few_jobs_named_cannot_be_scheduled_even_alone():
    checked = 0
    for seed in range(200, 320):
        scenario = random_scenario(seed, rules=True, slack=2)
        result = solve(scenario, "cbd", threads=1)
        assert (result.status == "infeasible") == (best_total(scenario) is None)
        names = {name for violation in result.conflict for name in violation.jobs}
        if names:
            checked += 1
            assert best_total(only(scenario, names)) is None
            assert len(names) <= 4
    assert checked > 10


def only(scenario, names):
    jobs = [job for job in scenario.jobs if job.name in names]
    jobs = [
        replace(job, after=(), links=[link for link in job.predecessors if link.job in names])
        for job in jobs
    ]
    return replace(scenario, jobs=jobs)


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "bbc"])
def test_a_current_plan_that_breaks_a_rule_is_no_incumbent(algorithm):
    jobs = [Job(name, "loader", 2, 1, 5, crew="fitters") for name in "ab"]
    result = solve(Scenario(ARCS, jobs, 6), algorithm, work_limit=5)
    assert {moment.total_flow for moment in result.history} <= {None, 8}
    assert result.total_flow == 8
    assert sorted(result.starts.values())[0] == 1


def planned(name, start, **fields):
    return Job(name, "loader", 2, 1, 9, planned_start=start, **fields)


def explained(jobs, *answers, **settings):
    result = solve(Scenario(ARCS, jobs, 12, answers=answers, **settings))
    assert result.status == "infeasible"
    return [violation.message.replace(" (2 periods)", "") for violation in result.conflict]


A_AGREED, B_REFUSED = Answer("a", "agreed", start=4), Answer("b", "refused", start=8)
IS_AGREED = "'a' is agreed for period 4"
WAS_REFUSED = "'b' must stay at period 5, as its move was refused"


@pytest.mark.parametrize(
    ("fields", "freeze_before", "rule"),
    [
        ({"latest_start": 3}, None, "must start between period 1 and period 3"),
        ({"pinned": True}, None, "is pinned to period 2"),
        ({"earliest_start": 4, "latest_start": 4}, 3, "is frozen at period 2"),
        ({"planned_start": 7}, 6, "cannot start in the frozen time before period 6"),
    ],
)
def test_an_agreed_start_that_the_jobs_own_rules_forbid(fields, freeze_before, rule):
    job = replace(planned("a", 2), **fields)
    assert set(explained([job], A_AGREED, freeze_before=freeze_before)) == {
        IS_AGREED,
        f"'a' {rule}",
    }


@pytest.mark.parametrize(
    ("tie", "rule"),
    [
        ({"crew": "fitters"}, "crew 'fitters' can do 1 at once, and must do 'a', 'b'"),
        ({"after": "a"}, "'b' must wait for 'a'"),
    ],
)
def test_an_agreement_and_a_refusal_that_break_a_rule_together(tie, rule):
    jobs = [
        planned("a", 1, crew="fitters"),
        planned("b", 5, **tie),
        planned("c", 9, crew="fitters"),
    ]
    assert explained(jobs, A_AGREED, B_REFUSED) == [rule, IS_AGREED, WAS_REFUSED]


@pytest.mark.parametrize(
    ("start", "answers", "why"),
    [
        (5, [A_AGREED, Answer("b", "agreed", start=8)], "as agreed"),
        (11, [A_AGREED], "to keep the rules (1 of them as agreed)"),
    ],
)
def test_agreed_moves_beyond_the_cap(start, answers, why):
    count, first, _ = explained([planned("a", 1), planned("b", start)], *answers, max_moves=1)
    assert count == (
        f"at least 2 jobs must move {why}, but at most 1 may. "
        "Allow more moves, or take back an agreed move"
    )
    assert first == f"{IS_AGREED}, but is planned for period 1"


def test_an_agreed_move_that_would_push_another_job_beyond_the_cap():
    jobs = [planned("a", 1, crew="fitters"), planned("b", 5, crew="fitters")]
    messages = explained(jobs, A_AGREED, max_moves=1)
    assert messages[1:3] == ["at most 1 of 'a', 'b' may move", IS_AGREED]
