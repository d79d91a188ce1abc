"""`auto` and the evaluator on the samples with stockpiles of several sizes."""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from solver import evaluate, solve
from solver.algorithms import compile_kernels
from solver.flow import Evaluator
from solver.model import moved_jobs, violations
from solver.samples import load_sample
from tests.benchmarks.evaluator import fastest_of
from tests.benchmarks.instances import port_with_piles, year_with_piles
from tests.benchmarks.runs import peak_megabytes

CASES = {
    **{f"port-{t}": (partial(port_with_piles, t), 10) for t in (30_000, 125_000, 600_000)},
    **{f"year-{h}": (partial(year_with_piles, h), 60) for h in (6, 24, 120)},
    **{f"weekly-{h}": (partial(year_with_piles, h, weekly=True), 60) for h in (6, 24, 120)},
    "stockyard": (partial(load_sample, "stockyard"), 10),
    "stockyard_year": (partial(load_sample, "stockyard_year"), 60),
}


def measure(name):
    compile_kernels()
    build, seconds = CASES[name]
    scenario = build()
    result = solve(scenario, backend="scip", time_limit=seconds, threads=2)
    afresh, current = fastest_of(3, lambda: evaluate(scenario))
    evaluator, moved = Evaluator(scenario), moved_jobs(scenario, result.starts)
    evaluator.total(result.starts)
    began = time.perf_counter()
    needless = sum(
        evaluator.total(plan) >= result.total_flow and not violations(scenario, plan)
        for plan in (result.starts | {job: scenario.job(job).current_start} for job in moved)
    )
    after_a_move = (time.perf_counter() - began) / len(moved)
    return (
        f"{name}: {current.total_flow:,.0f} to {result.total_flow:,.0f}, gap {result.gap:.2%}, "
        f"{len(moved)} moves ({needless} needless), {result.seconds:.1f} s, "
        f"{peak_megabytes():.0f} MB; valued in {1000 * afresh:.0f} ms afresh, "
        f"{1000 * after_a_move:.1f} ms after a move"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_process:
        for line in fresh_process.map(measure, sys.argv[1:] or CASES):
            print(line, flush=True)
