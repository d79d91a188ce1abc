"""The Compare page's prepared cases over several seeds: python -m tests.benchmarks.cases"""

import time

from pages.compare.cases import CASES
from solver import solve
from solver.algorithms import PAPER_ALGORITHMS

SEEDS = range(5)


def measure(scenario, algorithm, seed):
    began = time.process_time()
    result = solve(scenario, algorithm, backend="scip", time_limit=60, threads=1, seed=seed)
    assert result.status == "optimal"
    last = result.history[-1]
    return {
        "CPU seconds": round(time.process_time() - began, 2),
        "on subproblems": round(last.subproblem_seconds, 2),
        "iterations": last.iterations,
        "nodes": last.nodes,
        "cuts": last.cuts,
    }


if __name__ == "__main__":
    measure(CASES["relaxation"].scenario, "pre-bbc", 0)  # loads the kernels
    for case in CASES.values():
        print(case.title)
        for algorithm in PAPER_ALGORITHMS:
            runs = [measure(case.scenario, algorithm, seed) for seed in SEEDS]
            spans = {name: sorted(run[name] for run in runs) for name in runs[0]}
            print(f"  {algorithm:8}", *(f"{k} {v[0]} to {v[-1]};" for k, v in spans.items()))
