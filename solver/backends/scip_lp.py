"""Linear programs on SoPlex, SCIP's LP solver."""

from collections.abc import Sequence

import numpy as np
import pyscipopt
from pyscipopt import SCIP_LPPARAM

from solver.backends.interface import Deadline, LpSolution, Model, Row
from solver.flow.arrays import Floats, Ints

# The call holds the GIL, so a long solve goes in slices, between which other threads run.
_ITERATIONS_A_SLICE = 1000


class ScipLp:
    def __init__(self, model: Model) -> None:
        self._lp = pyscipopt.LP(sense="maximize")
        self._lp.addCols([[]] * len(model.upper), model.objective, model.lower, model.upper)
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, _ITERATIONS_A_SLICE)
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self.add_rows(model.rows)

    def set_upper(self, columns: Ints, upper: Floats) -> None:
        for column, bound in zip(columns.tolist(), upper.tolist(), strict=True):
            self._lp.chgBound(column, 0.0, bound)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            self._lp.addRows(
                [list(zip(row.columns, row.coefficients, strict=True)) for row in rows],
                [row.limit if row.equal else -self._lp.infinity() for row in rows],
                [row.limit for row in rows],
            )

    def solve(self, deadline: Deadline) -> LpSolution | None:
        while not deadline.passed:
            objective = self._lp.solve()
            if self._lp.isOptimal():
                return LpSolution(
                    objective, np.array(self._lp.getPrimal()), np.array(self._lp.getDual())
                )
            if self._lp.getNIterations() < _ITERATIONS_A_SLICE:
                break
        return None
