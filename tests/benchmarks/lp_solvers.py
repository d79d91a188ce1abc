"""HiGHS against SoPlex, SCIP's LP solver, on the whole LP of a scenario with shared machines."""

import sys

import numpy as np
import pyscipopt

from solver import read
from solver.flow import Evaluator
from solver.flow.program import through_time
from tests.benchmarks.evaluator import fastest_of
from tests.benchmarks.shared_machines import repeated


def whole_program(scenario):
    evaluator = Evaluator(scenario)
    network, closed = (
        evaluator.network,
        evaluator.network.closed(evaluator.indexed(scenario.current_plan)),
    )
    edges = np.append(np.flatnonzero(network.changes(closed)), network.horizon)
    return lambda: through_time(network, edges, closed[edges[:-1]])


def by_soplex(program, presolve):
    lp, (first, index, value) = pyscipopt.LP(sense="maximize"), program.matrix
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.PRESOLVING, presolve)
    gain, lower, upper, least, most = (
        table.clip(-lp.infinity(), lp.infinity()).ravel().tolist()
        for table in (program.gain, program.lower, program.upper, program.least, program.most)
    )
    lp.addRows([[]] * len(most), least, most)
    entries, ends = list(zip(index.tolist(), value.tolist(), strict=True)), [*first[1:], len(index)]
    lp.addCols([entries[a:b] for a, b in zip(first, ends, strict=True)], gain, lower, upper)
    return lp.solve()


def compare(scenario):
    build = whole_program(scenario)
    highs, total = fastest_of(3, lambda: build().solve())
    print(f"{build().gain.size:,} columns: HiGHS {highs:.2f} s", flush=True)
    for presolve in (0, 1):
        seconds, same = fastest_of(1, lambda on=presolve: by_soplex(build(), on))
        assert abs(same - total) <= 1e-9 * total
        print(
            f"  SoPlex, presolve {presolve}: {seconds:.2f} s, {seconds / highs:.1f} times",
            flush=True,
        )


if __name__ == "__main__":
    for times in (1, 10):
        compare(repeated(read(*sys.argv[1:]), times))
