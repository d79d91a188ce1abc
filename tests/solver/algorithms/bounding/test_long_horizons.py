"""Totals of a million million steps, where rounding in a sum is of the size of a step."""

import random
from dataclasses import replace

import pytest

from solver import Scenario, solve
from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.core.parts import Parts
from tests.bounds import BlindRun, relax, work_through_blocks
from tests.oracles import best_total, flow_while, random_scenario

GRIDS = {"whole": 1, "thousandths": 1000}


def repeated(seed, divisor, copies, every):
    """Copies of a small scenario, far enough apart to be independent, and their optimum."""
    rng, motif = random.Random(seed), random_scenario(2 * seed)
    scale = 9_000_000 / flow_while(motif, []) / 1.1
    steps = [int(arc.capacity * scale * rng.uniform(1, 1.1)) for arc in motif.arcs]
    arcs = [replace(a, capacity=n / divisor) for a, n in zip(motif.arcs, steps, strict=True)]
    motif = replace(motif, arcs=arcs)
    jobs = [
        replace(
            job,
            name=f"{job.name} {shift}",
            earliest_start=job.earliest_start + shift,
            latest_start=job.latest_start + shift,
        )
        for shift in range(0, copies * every, every)
        for job in motif.jobs
    ]
    each = best_total(motif) + (every - motif.horizon) * flow_while(motif, [])
    ends = {"sources": motif.sources, "sinks": motif.sinks}
    return Scenario(arcs, jobs, copies * every, **ends), copies * round(each * divisor)


@pytest.mark.parametrize("divisor", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_relaxation_is_never_a_step_too_low(new_run, seed, divisor):
    scenario, optimum = repeated(seed, divisor, copies=4000, every=10)
    run = new_run(scenario, kind=BlindRun)
    assert run.problem.step
    for _, bound in relax(run, Annealer(run, Parts()), rounds=10):
        run.tighten(bound)
    assert optimum <= round(run.lowest * divisor) <= optimum * 1.01


@pytest.mark.parametrize("divisor", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_blocks_come_to_the_exact_step(new_run, seed, divisor):
    scenario, optimum = repeated(seed, divisor, copies=20, every=100)
    run = new_run(scenario, kind=BlindRun)
    assert max(map(len, work_through_blocks(run))) > 20
    assert round(run.lowest * divisor) == optimum


@pytest.mark.parametrize("seed", range(2))
def test_a_solve_proves_the_exact_optimum(seed):
    scenario, optimum = repeated(seed, 1, copies=50, every=400)
    result = solve(scenario, backend="scip", threads=2)
    assert (result.status, result.total_flow, result.notes) == ("optimal", optimum, ())
