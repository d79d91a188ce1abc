"""Costs of moves and changes, and owners' answers, in every algorithm and against enumeration."""

from dataclasses import replace

import pytest

from solver import solve
from solver.algorithms import ALGORITHMS
from solver.algorithms.core.run import Settings
from solver.algorithms.solve import start_run
from solver.backends import open_backend
from tests.bounds import STEPS, BlindRun
from tests.negotiations import best_objective, negotiation, total_of, valued_plans
from tests.oracles import keeps_rules, oracle_costs


def close_to(amount):
    return pytest.approx(amount, rel=1e-13, abs=1e-9)


def assert_solves(scenario, algorithm, backend):
    work = {"work_limit": 3} if algorithm == "anneal" else {}
    result = solve(scenario, algorithm, backend=backend, threads=1, **work)
    if (best := best_objective(scenario)) is None:
        assert (result.status, result.starts) == ("infeasible", {})
        assert result.conflict
        return
    assert keeps_rules(scenario, result.starts)
    assert result.total_flow == close_to(total_of(scenario, result.starts))
    assert result.costs == close_to(oracle_costs(scenario, result.starts))
    assert result.objective == close_to(best)
    assert result.notes == ()
    if algorithm != "anneal":
        assert result.status == "optimal"
        assert result.upper_bound == pytest.approx(best, rel=1e-13, abs=1e-5)


def lowest_bound(scenario, algorithm, backend):
    """Of a run that is left with the worst plan, so that no better one can hide a low bound."""
    settings = Settings(open_backend(backend), work_limit=STEPS.get(algorithm, 30))
    problem = start_run(scenario, algorithm, settings).problem
    run = BlindRun(problem, settings)
    worst, *_ = min(valued_plans(scenario), key=lambda valued: valued[2])
    run.offer(problem.evaluator.indexed(worst))
    ALGORITHMS[algorithm].run(run)
    return run.lowest
