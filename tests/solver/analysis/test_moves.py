"""Every claim about a move, against plain evaluation of the plans that it speaks of."""

import random
from dataclasses import replace
from datetime import datetime
from itertools import combinations, permutations

import pytest
from pytest import approx

from solver import Answer, Arc, Calendar, Job, Scenario, evaluate
from solver.analysis.moves import Moves
from solver.analysis.since_sent import changes_summary, explained_changes, refusals
from solver.flow import Evaluator
from solver.model import violations
from solver.model.negotiation import with_answers, with_held_starts, with_sent
from tests.plans import scenario_and_plans
from tests.yards import oracle_total, with_yard

SERIES = tuple(Arc(name, str(n), str(n + 1), 5) for n, name in enumerate("abc"))


def weighed(scenario, plan):
    return Moves(Evaluator(scenario), scenario.current_plan | plan)


def random_moves(seeds):
    for seed in seeds:
        scenario, plans = scenario_and_plans(seed, rules=seed % 3 > 0, jobs=5, horizon=10)
        scenario = replace(with_yard(scenario, seed) if seed % 2 else scenario, max_moves=None)
        yield weighed(scenario, random.Random(seed).choice(plans))


def put_back(moves, *jobs):
    return moves.plan | {job: moves.scenario.job(job).current_start for job in jobs}


def test_worth_and_needs_are_what_putting_jobs_back_shows():
    kinds = []
    for moves in random_moves(range(40)):

        def total(*jobs, moves=moves):
            return oracle_total(moves.scenario, put_back(moves, *jobs))

        for job in moves.moved:
            assert moves.worth(job) == approx(total() - total(job), abs=1e-9)
        for job, other in permutations(moves.moved, 2):
            broken = violations(moves.scenario, put_back(moves, other))
            worth, left = total() - total(job), total(other) - total(job, other)
            needs = {need.job: need.worth_without for need in moves.needs(job)}
            if any({job, other} <= set(rule.jobs) for rule in broken):
                kinds.append("rule")
                assert needs[other] is None
            elif worth > 1e-9 and left < worth / 2 - 1e-9:
                kinds.append("gain")
                assert needs[other] == approx(left, abs=1e-9)
            elif left != approx(worth / 2):
                assert other not in needs
    assert min(kinds.count("rule"), kinds.count("gain")) > 3


def test_the_moves_that_go_back_together_keep_the_rules():
    sizes = []
    for moves in random_moves(range(80)):
        for job in moves.moved:
            others = moves.goes_back_with(job)
            sizes.append(None if others is None else len(others))
            assert (others == []) == (not violations(moves.scenario, put_back(moves, job)))
            if others is None:
                assert violations(moves.scenario, moves.scenario.current_plan)
            else:
                assert not violations(moves.scenario, put_back(moves, job, *others))
                totals = [
                    oracle_total(moves.scenario, put_back(moves, *g)) for g in ([], [job, *others])
                ]
                assert moves.worth_together([job, *others]) == approx(
                    totals[0] - totals[1], abs=1e-9
                )
    assert {None, 1} <= set(sizes)


def test_a_move_is_covered_by_the_outage_that_it_hides_behind():
    jobs = [Job("closure", ("a",), 4, 5, 5), Job("service", ("b",), 2, 1, 9)]
    site = Scenario(SERIES, jobs, 12)
    assert [weighed(site, {"service": at}).cover("service") for at in (6, 2)] == ["closure", None]


def test_other_dates_need_gain_nothing_if_staying_breaks_a_rule():
    jobs = [Job("busy", ("a",), 2, 1, 1), Job("service", ("a",), 2, 1, 4)]
    site = Scenario(SERIES, jobs, 5, answers=[Answer("service", "refused", start=3)])
    assert weighed(site, {}).other_dates("service") == {}
    assert list(weighed(replace(site, no_overlap=True), {}).other_dates("service")) == [4]


def test_other_dates_keep_the_rules_and_lie_a_day_apart():
    closures = [Job(f"closure {at}", ("a",), 12, at, at) for at in (49, 100, 150, 200)]
    busy = Job("busy", ("c",), 12, 150, 150, crew="Fitters")
    service = Job("service", ("b",), 8, 1, 230, crew="Fitters")
    site = Scenario(
        SERIES, [*closures, busy, service], 240, calendar=Calendar(datetime(2027, 3, 1))
    )
    site = with_answers(site, [Answer("service", "refused", start=50)])
    dates = weighed(site, {}).other_dates("service")
    assert list(dates) == [100, 200]
    for start, gain in dates.items():
        asked = with_answers(site, [Answer("service", "asked", start=start)])
        after = evaluate(asked, {"service": start})
        assert (after.violations, gain) == ((), after.total_flow - evaluate(site).total_flow)
    assert all(abs(one - other) >= 24 for one, other in combinations([50, *dates], 2))


def test_work_is_shared_only_while_the_figures_still_hold():
    jobs = [Job("closure", ("a",), 4, 5, 5), Job("service", ("b",), 2, 1, 9)]
    moves = weighed(Scenario(SERIES, jobs, 12), {"service": 5})
    assert moves.worth("service") == 10
    sent = with_sent(moves.scenario, moves.plan)
    assert moves.after_edit(Evaluator(sent), moves.plan).scenario is sent
    slower = replace(sent, arcs=(replace(SERIES[0], capacity=3), *SERIES[1:]))
    assert moves.after_edit(Evaluator(slower), moves.plan).worth("service") == 6
    assert moves.after_edit(Evaluator(sent), moves.plan | {"service": 4}).worth("service") == 5


def test_each_change_since_the_proposal_was_sent_has_its_reason():
    jobs = [
        Job("track", ("a",), 4, 1, 40, crew="Fitters"),
        Job("follower", ("b",), 2, 1, 40, planned_start=20),
        Job("fitter", ("c",), 1, 1, 40, planned_start=25, crew="Fitters"),
        Job("late", ("c",), 3, 1, 40, planned_start=30),
    ]
    site, first = Scenario(SERIES, jobs, 48), {"track": 10, "follower": 10, "fitter": 2, "late": 30}
    assert changes_summary(site, first) == ""
    site = with_answers(with_sent(site, first), [Answer("track", "refused")])
    held = with_held_starts(site, first)
    assert changes_summary(site, held) == ""
    assert list(weighed(site, held).weakened_without("track", 10)) == ["follower"]

    second = held | {"follower": 20, "fitter": 21, "late": 1}
    assert changes_summary(site, second) == (
        "3 dates have changed since the proposal was sent: 1 new, 1 moved again and 1 withdrawn."
    )
    assert {c.job: (c.kind, why) for c, why in explained_changes(weighed(site, second))} == {
        "track": ("put back", "Refused. In this plan it would gain nothing."),
        "follower": ("withdrawn", "No longer gains: it depended on 'track', which was refused."),
        "fitter": (
            "moved again",
            "Had to move: it would share crew 'Fitters' with 'track'. "
            "The move of 'track' was refused.",
        ),
        "late": ("new", "Gains 15."),
    }


@pytest.mark.parametrize("start", [None, -5, 99])
def test_a_refusal_with_no_date_in_the_horizon_is_given_no_cost(start):
    refused = [Answer("service", "refused", start=start)]
    site = Scenario(SERIES, [Job("service", ("b",), 2, 1, 9)], 12, answers=refused)
    assert (refusals(site), list(explained_changes(weighed(site, {})))) == ({"service": 1}, [])


@pytest.mark.parametrize(("start", "reason"), [(5, "Would gain 10, which is less"), (2, "No lon")])
def test_a_move_may_be_withdrawn_for_gaining_too_little(start, reason):
    jobs = [Job("closure", ("a",), 4, 5, 5), Job("service", ("b",), 2, 1, 9)]
    site = with_sent(Scenario(SERIES, jobs, 12, move_cost=20), {"closure": 5, "service": start})
    ((_, why),) = explained_changes(weighed(site, {}))
    assert why.startswith(reason)
