"""Work that repeats: optima against enumeration, moves of whole blocks, and conflicts."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver import Arc, Job, Scenario, Stockpile, evaluate, solve
from solver.algorithms import ALGORITHMS, mend_plan
from solver.algorithms.annealing.few_moves import return_needless_moves
from solver.algorithms.core import feasibility
from solver.algorithms.core.spacing import new_spacing
from solver.algorithms.paper.benders import Benders
from solver.algorithms.paper.local_search import job_tables, master_point
from solver.algorithms.paper.series_search import improve_series, pull_series_towards
from solver.algorithms.paper.subproblems import preflow_subproblem
from tests.bounds import STEPS, BlindRun
from tests.costs import best_objective
from tests.oracles import all_plans, keeps_rules
from tests.routines import GAPS, TWISTS, routine, spelled_out, without_gaps

WAYS = list(itertools.product(ALGORITHMS, ["scip", "gurobi"]))
CASES = list(itertools.product(GAPS, TWISTS))
LINES = [
    Arc("up", "mine", "pad", 6),
    Arc("down", "mine", "pad", 6),
    Arc("loader", "pad", "ship", 8),
]


@pytest.mark.parametrize(("gaps", "twist"), CASES)
def test_the_algorithms_take_turns_to_match_enumeration(gaps, twist):
    turn = 2 * CASES.index((gaps, twist))
    scenario, plain = routine(gaps, twist), routine(gaps, twist, spelled_out)
    assert solve(without_gaps(scenario), "mip", backend="gurobi").objective > best_objective(plain)
    for algorithm, backend in (WAYS[(turn + i) % len(WAYS)] for i in range(2)):
        work = 3 if algorithm == "anneal" else None
        result = solve(scenario, algorithm, backend=backend, threads=1, work_limit=work)
        assert result.status == "optimal" or algorithm == "anneal"
        assert (result.objective, result.notes) == (best_objective(plain), ())
        assert keeps_rules(plain, result.starts)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_bound_is_below_the_optimum(new_run, algorithm):
    for gaps, twist in zip(GAPS, ("plain", "crew", "pile", "plain"), strict=True):
        scenario = routine(gaps, twist)
        scenario = scenario.with_current_plan(all_plans(scenario)[0])
        run = new_run(scenario, "scip", BlindRun, work_limit=STEPS.get(algorithm, 30))
        ALGORITHMS[algorithm].run(run)
        assert run.lowest >= best_objective(scenario)


def daily(name, arc, planned, reach, slack=0, **fields):
    """Six hours a day for 25 days."""
    gaps = {"every": 24, "until": planned + 24 * 24, "min_gap": 24 - slack, "max_gap": 24 + slack}
    window = planned - reach, planned + reach
    return Job(name, arc, 6, *window, planned_start=planned, **gaps, **fields)


def hidden_campaigns(slack=0, **settings):
    """Two campaigns on parallel lines lose nothing only behind the loader's, two weeks later."""
    rows = [
        daily("up works", "up", 400, 390, slack),
        daily("down works", "down", 403, 390, slack),
        daily("loader works", "loader", 745, 0),
    ]
    return Scenario(LINES, rows, 1500, **settings)


@pytest.mark.parametrize("piles", [(), [Stockpile("pad", 4)]])
@pytest.mark.parametrize("slack", [0, 1])
def test_annealing_moves_whole_campaigns_by_weeks(slack, piles):
    scenario = hidden_campaigns(slack, stockpiles=piles)
    result = solve(scenario, "anneal", threads=1, work_limit=1)
    assert result.total_flow == 8 * (1500 - 25 * 6)
    assert not evaluate(scenario, result.starts).violations


def test_a_cap_on_moves_is_spent_on_one_whole_campaign():
    result = solve(hidden_campaigns(max_moves=30), "anneal", threads=1, work_limit=1)
    assert sorted(result.starts[f"{line} works #1"] == 745 for line in ("up", "down")) == [0, 1]


def knowing_every_cut(run):
    benders = Benders(run, preflow_subproblem(run), None)
    for period, inner in itertools.product(range(run.problem.horizon), (True, False)):
        benders.pooled_cut(period, np.array([True, False, True, inner, False]))
    return benders.pool.by_period()


@pytest.mark.parametrize("slack", [0, 1])
def test_the_masters_local_search_moves_them_too(new_run, slack):
    run = new_run(scenario := hidden_campaigns(slack))
    problem, series = run.problem, new_spacing(run.problem)
    current = problem.rules.current
    point = master_point(problem, job_tables(problem), knowing_every_cut(run), current, 1)
    improve_series(point, series, current[:0], 200)
    pull_series_towards(point, series, current)
    evaluation = evaluate(scenario, problem.named(point.plan))
    assert (evaluation.total_flow, evaluation.violations) == (8 * (1500 - 25 * 6), ())
    assert problem.network.to_user(point.objective) == evaluation.total_flow


def test_a_block_goes_back_only_if_its_move_gains_nothing(new_run):
    scenario = hidden_campaigns()
    scenario = replace(
        scenario, jobs=[*scenario.jobs, daily("idle works", "up", 745, 9, reduction=0.1)]
    )
    run = new_run(scenario)
    plan = (current := run.problem.rules.current) + np.repeat([345, 342, 0, 7], 25)
    assert run.offer(plan)
    return_needless_moves(run, plan, lambda: None)
    assert (plan - current).tolist() == [345] * 25 + [342] * 25 + [0] * 50


def pinned_at(scenario, **starts):
    starts = {f"up works #{name[1:]}": start for name, start in starts.items()}
    jobs = [
        replace(job, planned_start=starts[job.name], pinned=True) if job.name in starts else job
        for job in scenario.jobs
    ]
    return replace(scenario, jobs=jobs)


def test_mending_takes_a_campaign_along_with_one_occurrence(monkeypatch):
    scenario = pinned_at(Scenario(LINES, [daily("up works", "up", 20, 9)], 700), n1=25)
    rounds, schedule = [], feasibility._schedule
    monkeypatch.setattr(feasibility, "_schedule", lambda *a: rounds.append(a) or schedule(*a))
    assert list(mend_plan(scenario, {}).values()) == list(range(25, 625, 24))
    assert not rounds  # of a MIP, which `mip` needs for a first plan, but not one for each
    assert solve(scenario, "mip").starts["up works #25"] == 601
    assert 1 <= len(rounds) <= 5


@pytest.mark.parametrize(("last", "word"), [(598, "most"), (594, "least")])
def test_a_conflict_names_a_run_of_gaps_once(last, word):
    scenario = Scenario(LINES, [daily("up works", "up", 20, 3)], 700)
    gaps, *ends, between = solve(pinned_at(scenario, n1=20, n25=last), "mip").conflict
    assert gaps.rule == "gap"
    assert f"#1' to 'up works #25' must have at {word} 24 periods from one start" in gaps.message
    assert [(rule.rule, *rule.jobs) for rule in ends] == [
        ("pinned", "up works #1"),
        ("pinned", "up works #25"),
    ]
    assert len(between.jobs) == 23


def test_one_gap_in_conflict_is_told_as_a_rule_of_its_job():
    scenario = Scenario(LINES, [daily("up works", "up", 20, 3)], 700)
    gap, *_ = solve(pinned_at(scenario, n2=44, n3=67), "mip").conflict
    assert gap.message == "'up works #3' must start at least 24 periods after 'up works #2'"
