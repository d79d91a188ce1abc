"""What each selection of cuts is worth: python -m tests.benchmarks.cut_selection

It takes about five minutes on two cores.
"""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

from solver import solve
from solver.algorithms import CUT_SELECTIONS, compile_kernels
from tests.benchmarks.instances import load

SECONDS = 30
CASES = [
    ("cbd", "0/6/0"),
    ("cbd", "2/3/0"),
    *(("bbc", n) for n in ("2/1/0", "2/3/0", "2/6/0", "1/6/0", "1/8/0")),
]


def measure(case, rule):
    algorithm, name = case
    result = solve(load(name), algorithm, backend="scip", time_limit=SECONDS, cut_selection=rule)
    last = result.history[-1]
    outcome = f"{result.seconds:.1f} s" if result.status == "optimal" else f"{result.gap:.2%}"
    return f"{outcome}, {last.cuts:,} cuts, {last.iterations} checks"


if __name__ == "__main__":
    compile_kernels()
    print("| Algorithm | Instance |", " | ".join(CUT_SELECTIONS), "|")
    with ProcessPoolExecutor(2) as pool:
        cells = pool.map(measure, *zip(*product(CASES, CUT_SELECTIONS), strict=True))
        for case in CASES:
            print("|", " | ".join([*case, *(next(cells) for _ in CUT_SELECTIONS)]), "|", flush=True)
