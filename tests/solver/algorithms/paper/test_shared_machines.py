"""`mip` and the paper's four with shared machines and stock readings, against a plain LP."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solver import InputError, solve
from solver.algorithms import ALGORITHMS, CUT_SELECTIONS, record_rounds
from solver.algorithms.cuts.master_cuts import MasterSeparator
from solver.algorithms.paper.benders import Benders
from solver.algorithms.paper.local_search import improve, job_tables, master_point
from solver.algorithms.paper.lr_bbc import relaxed_optimum
from solver.algorithms.paper.mip import whole_model
from solver.algorithms.paper.subproblems import linear_subproblem
from solver.backends.interface import Deadline
from tests.bounds import BlindRun
from tests.machines import (
    lp_optimum,
    lp_plan_totals,
    stacker_reclaimers,
    unshared,
    with_readings,
)

BY_LP = ("mip", "cbd", "bbc", "lr-bbc")


def terminal(seed, **options):
    return stacker_reclaimers(seed, jobs=3, horizon=7, **options)


SHARED = {
    "no piles": terminal(1, piles=False),
    "piles": terminal(2),
    "readings": with_readings(terminal(7), 7, latest=2),
    "shortfall": with_readings(terminal(12), 12, latest=2),
}
MEASURED = unshared(SHARED["readings"])


@pytest.mark.parametrize("kind", SHARED)
def test_the_machines_bind_and_there_is_something_to_gain(kind):
    scenario = SHARED[kind]
    assert solve(unshared(scenario), "mip").total_flow > lp_optimum(scenario) + 1
    assert len({round(total, 6) for _, total in lp_plan_totals(scenario)}) > 2


@pytest.mark.parametrize("backend", ["scip", "gurobi"])
@pytest.mark.parametrize(
    ("scenario", "algorithm"),
    [
        *itertools.product(SHARED.values(), BY_LP),
        *((MEASURED, name) for name in (*BY_LP, "pre-bbc")),
    ],
)
def test_the_bound_comes_down_to_the_optimum_and_no_further(new_run, scenario, algorithm, backend):
    best = pytest.approx(lp_optimum(scenario), rel=1e-7)
    run = new_run(scenario, backend, BlindRun)
    ALGORITHMS[algorithm].run(run)
    assert run.lowest == best
    result = solve(scenario, algorithm, backend=backend)
    assert (result.status, result.total_flow, result.notes) == ("optimal", best, ())


@pytest.mark.parametrize("rule", CUT_SELECTIONS)
def test_every_cut_selection_applies(rule):
    for scenario in SHARED.values():
        result = solve(scenario, "bbc", backend="scip", cut_selection=rule)
        assert (result.status, result.total_flow) == (
            "optimal",
            pytest.approx(lp_optimum(scenario)),
        )


@pytest.mark.parametrize("kind", SHARED)
def test_lr_bbc_reaches_the_optimum_of_the_whole_models_relaxation(new_run, kind):
    run = new_run(SHARED[kind])
    whole = run.settings.backend.linear_program(whole_model(run).model).solve(Deadline())
    run.best = None
    relaxed, _ = relaxed_optimum(Benders(run, linear_subproblem(run), None), Deadline())
    assert relaxed.objective == pytest.approx(whole.objective)


def test_the_masters_aids_weigh_fractional_cuts(new_run):
    scenario, rng, separated = SHARED["no piles"], np.random.default_rng(0), 0
    run = new_run(scenario)
    problem, run.bound = run.problem, np.inf
    benders, solutions = Benders(run, linear_subproblem(run), None), []
    for plan, total in lp_plan_totals(scenario):
        values = benders.outages.values(problem.evaluator.indexed(plan))
        values[benders.theta], sides = benders.solve_periods(
            values, benders.outages.capacities(values)
        )
        assert problem.network.to_user(values[benders.theta].sum()) == pytest.approx(total)
        solutions.append(values)
        for period, side in enumerate(sides):
            benders.pooled_cut(period, side)
    known = benders.pool.by_period()
    assert (known.weights % 1).any()
    point = master_point(problem, job_tables(problem), known, problem.rules.current, 1)
    improve(point, problem.opens[:0], 100)
    assert problem.network.to_user(point.objective) == pytest.approx(lp_optimum(scenario))
    separate, table = (
        MasterSeparator(benders.outages, benders.theta, benders.pool),
        np.array(solutions),
    )
    for _ in range(30):
        mixed = rng.dirichlet([1, 1, 1]) @ rng.choice(table, 3)
        mixed[benders.theta] += rng.choice([0.1, 2])
        for row in separate(mixed):
            columns, separated = list(row.columns), separated + 1
            assert mixed[columns] @ row.coefficients > row.limit
            assert (table[:, columns] @ row.coefficients).max() <= row.limit + 1e-9
    assert separated > 30


def test_pre_bbc_says_why_it_cannot():
    scenario = SHARED["piles"]
    with pytest.raises(InputError, match=r"such as 'SR1'\. Preflow-push finds maximum flows"):
        solve(scenario, "pre-bbc")
    arcs = [replace(arc, shared_machine=f"only {arc.name}") for arc in unshared(scenario).arcs]
    assert solve(replace(unshared(scenario), arcs=arcs), "pre-bbc").status == "optimal"


def test_rounds_are_not_recorded():
    with pytest.raises(InputError, match="cannot be recorded with shared machines"):
        record_rounds(SHARED["no piles"], "cbd")
