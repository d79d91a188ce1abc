"""Every algorithm uses its time, ends when that is up, and obeys Stop. All in simulated time.

Each look at the deadline stands for a slice of work, and the MIP solvers use all the time that they
are given. `test_time_limit.py` has the scenarios that are too large for their limit.
"""

import threading
from dataclasses import replace
from types import SimpleNamespace
from typing import NamedTuple

import gurobipy
import pyscipopt
import pytest

from solver import evaluate, solve
from solver.algorithms import ALGORITHMS
from solver.backends.gurobi import Gurobi
from solver.backends.interface import Deadline
from solver.backends.scip import Scip
from solver.samples import generate, load_sample
from tests.machines import stacker_reclaimers, unshared, with_readings

GRID = generate(2, 12, dataset=1, horizon=100, seed=1)  # too hard to prove in these runs
SMALL_GRID = generate(2, 2, dataset=0, horizon=40, seed=1)  # for Gurobi's restricted licence
# How many looks at the deadline fill a run. The others need many just to build their models.
LOOKS = dict.fromkeys(ALGORITHMS, 2500) | {"auto": 150, "anneal": 100}


def promised_end(time_limit):
    """As docs/algorithms.md has it. Not imported, so that a change in the code shows here."""
    return time_limit + max(1, time_limit / 10)


class MipCall(NamedTuple):
    began: float
    seconds_given: float


@pytest.fixture
def looks_take(clock, monkeypatch):
    """A function that makes each of the search's looks at its deadline take so many seconds."""

    def slow_down(seconds, passed=Deadline.passed.fget):
        def after_some_work(deadline):
            if threading.current_thread() in clock.workers:
                clock.spend(seconds)
            return passed(deadline)

        monkeypatch.setattr(Deadline, "passed", property(after_some_work))

    return slow_down


@pytest.fixture(autouse=True)
def mip_calls(clock, monkeypatch):
    """Both MIP solvers find nothing until their own time limit, or until they are interrupted."""
    calls, in_hand = [], threading.local()

    def use_up(seconds):
        calls.append(MipCall(clock.now, seconds))
        end = clock.now + seconds
        while clock.now < end and not in_hand.search.deadline.cancelled():
            clock.spend(0.05)

    class SlowScip(pyscipopt.Model):
        def optimizeNogil(self):
            use_up(self.getParam("limits/time"))
            self.setParam("limits/time", 0)
            super().optimizeNogil()

    class SlowGurobi(gurobipy.Model):
        def optimize(self, callback=None):
            if callback:  # a linear program has none
                use_up(self.Params.TimeLimit)
                self.Params.TimeLimit = 0
            super().optimize(callback)

    for backend in (Scip, Gurobi):

        def search(self, model, search, plain=backend.search):
            in_hand.search = search
            return plain(self, model, search)

        monkeypatch.setattr(backend, "search", search)
    monkeypatch.setattr(pyscipopt, "Model", SlowScip)
    monkeypatch.setattr(gurobipy, "Model", SlowGurobi)
    return calls


def stop_at(moment, clock):
    return SimpleNamespace(is_set=lambda: clock.now >= moment)


def assert_on_time(result, time_limit, clock):
    assert (result.status, result.stopped, result.skipped) == ("feasible", False, False)
    assert result.seconds >= 0.85 * time_limit
    assert clock.finish() <= promised_end(time_limit)


@pytest.mark.parametrize("time_limit", [2, 30])  # a second to spare, and then 10%
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_run_uses_its_time_and_no_more(algorithm, time_limit, clock, looks_take, mip_calls):
    looks_take(time_limit / LOOKS[algorithm])
    result = solve(GRID, algorithm, backend="scip", time_limit=time_limit, threads=1)
    assert_on_time(result, time_limit, clock)
    assert mip_calls or algorithm in ("auto", "anneal")
    for began, seconds_given in mip_calls:
        assert began + seconds_given <= 1.01 * time_limit


def test_a_blocks_mip_gets_less_than_its_turn_if_the_run_ends_sooner(clock, looks_take, mip_calls):
    looks_take(0.0001)
    result = solve(GRID, backend="scip", time_limit=0.8, threads=1)
    assert_on_time(result, 0.8, clock)
    assert max(began + seconds for began, seconds in mip_calls) == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("algorithm", ["mip", "bbc"])
def test_gurobi_is_given_the_time_that_is_left(algorithm, clock, looks_take, mip_calls):
    looks_take(0.02)
    result = solve(SMALL_GRID, algorithm, backend="gurobi", time_limit=10)
    assert_on_time(result, 10, clock)
    [(began, seconds_given)] = mip_calls
    assert began > 0.2
    assert began + seconds_given == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize(("sample", "threads"), [("rail_to_port", 2), ("stockyard", 1)])
def test_auto_keeps_its_limit_with_long_windows(sample, threads, clock, looks_take):
    looks_take(0.02)
    result = solve(load_sample(sample), backend="scip", time_limit=3, threads=threads)
    assert_on_time(result, 3, clock)


@pytest.mark.parametrize("moment", [0.1, 6])  # while it sets out, and deep in the search
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_stop_ends_a_run_within_a_second(algorithm, moment, clock, looks_take):
    looks_take(8 / LOOKS[algorithm])
    stop = stop_at(moment, clock)
    result = solve(GRID, algorithm, backend="scip", time_limit=60, threads=1, stop=stop)
    assert (result.status, result.stopped) == ("feasible", True)
    assert result.total_flow >= evaluate(GRID).total_flow
    assert moment <= result.seconds <= clock.finish() <= moment + 1


@pytest.mark.parametrize(
    ("time_limit", "stop_moment", "latest"), [(5, 99, promised_end(5)), (60, 5, 5 + 1)]
)
def test_a_search_that_heeds_nothing_is_left_behind(
    time_limit, stop_moment, latest, clock, monkeypatch
):
    deaf = replace(ALGORITHMS["mip"], run=lambda _: clock.spend(90))
    monkeypatch.setitem(ALGORITHMS, "mip", deaf)
    result = solve(GRID, "mip", time_limit=time_limit, stop=stop_at(stop_moment, clock))
    assert result.starts == GRID.current_plan
    assert 5 <= clock.now <= latest


@pytest.mark.parametrize(
    ("algorithm", "machines", "threads"),
    [("auto", True, 2), ("auto", False, 1), ("anneal", True, 1)],
)
@pytest.mark.parametrize(("time_limit", "moment"), [(3, 99), (60, 2)])
def test_a_search_on_stand_ins_keeps_the_limit_and_obeys_stop(
    algorithm, machines, threads, time_limit, moment, clock, looks_take
):
    yard = stacker_reclaimers(0, jobs=40, horizon=150, slack=20)
    scenario = with_readings(yard if machines else unshared(yard), 0, latest=9)
    looks_take(0.02)
    stop = stop_at(moment, clock)
    result = solve(
        scenario, algorithm, backend="scip", time_limit=time_limit, threads=threads, stop=stop
    )
    assert (result.status, result.stopped) == ("feasible", moment < time_limit)
    assert result.total_flow > evaluate(scenario).total_flow
    assert 0.75 * min(time_limit, moment) <= result.seconds
    assert clock.finish() <= min(promised_end(time_limit), moment + 1)
