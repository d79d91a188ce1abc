from itertools import pairwise

import pytest

from solver.algorithms import PAPER_ALGORITHMS
from solver.backends.scip import Scip
from solver.samples import load_sample
from solver.teaching import cut_formula, record_benders
from tests.lessons import without_a_choice, without_a_plan, without_jobs
from tests.oracles import best_total, oracle_flows, random_scenario, running_at


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_every_recorded_number_is_true(algorithm):
    """On most small scenarios `lr-bbc` ends with its LP; the toy and the last seeds need cuts."""
    scenarios = [random_scenario(seed, rules=seed > 1) for seed in (*range(6), 24, 31, 33)]
    cuts = [checked_cuts(scenario, algorithm) for scenario in (load_sample("toy"), *scenarios)]
    assert sum(map(bool, cuts)) > 1


def checked_cuts(scenario, algorithm):
    """Checks a recorded run, and returns how many of its cuts that took in."""
    run, best = record_benders(scenario, algorithm, 120), best_total(scenario)
    if best is None:
        assert (run.result.status, run.rounds) == ("infeasible", ())
        return 0
    assert run.bounds[-1] == run.best_totals[-1] == pytest.approx(best)
    assert all(earlier >= later for earlier, later in pairwise(run.bounds))
    rounds = [round_ for round_ in run.rounds if not round_.relaxed]
    for round_ in rounds:
        assert round_.flow == pytest.approx(oracle_flows(scenario, round_.starts))
        for cut in round_.cuts:
            running = [job.name for job in running_at(scenario, round_.starts, cut.period)]
            limit = cut_formula(scenario, cut.period, cut.arcs).value(running)
            assert limit == pytest.approx(round_.flow[cut.period - 1])
            assert limit < round_.hoped[cut.period - 1]
    return sum(len(round_.cuts) for round_ in rounds)


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_the_steps_show_each_cut_once_and_no_round_without_news(algorithm):
    run = record_benders(load_sample("toy"), algorithm, 120)
    shown = [(cut.period, cut.arcs) for step in run.steps for cut in step.cuts]
    assert len(shown) == len(set(shown)) == run.cut_count > 0
    for before, round_ in zip(run.best_totals, run.rounds, strict=False):
        assert round_.cuts or round_.best_total > before
    kinds = [step.kind for step in run.steps if step.kind != "cut"]
    assert kinds == ["start", *["propose", "check", "bounds"] * len(run.rounds), "finish"]


@pytest.mark.parametrize("algorithm", ["cbd", "bbc"])
@pytest.mark.parametrize(
    "scenario",
    [load_sample("toy"), without_jobs(), without_a_choice(), *map(random_scenario, range(4))],
)
def test_searches_counts_the_solvers_real_searches(algorithm, scenario, monkeypatch):
    searched, search = [], Scip.search
    monkeypatch.setattr(Scip, "search", lambda *args: searched.append(1) or search(*args))
    assert record_benders(scenario, algorithm, 120).searches == len(searched)


def test_with_no_plan_there_is_a_conflict_and_no_round():
    run = record_benders(without_a_plan(), "cbd", 120)
    assert run.result.conflict
    assert (run.rounds, run.searches, run.current_total) == ((), 0, None)
