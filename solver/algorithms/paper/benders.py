"""What the paper's four algorithms share: one master, one check of its plans, one count."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.run import Run
from solver.algorithms.paper.subproblems import Subproblem
from solver.backends.interface import LEAST_VIOLATION, Row, Verdict
from solver.flow.arrays import Flags, Floats, FloatTable, Ints

_REMEMBERED_BYTES = 100 * 2**20


class Check(NamedTuple):
    """One proposal of the master, and what the subproblems made of it."""

    starts: Ints
    hoped: Floats
    flows: Floats
    cuts: dict[int, Flags]  # for each period that got a cut, its source side
    relaxed: bool


Observer = Callable[[Check], None]


class Benders:
    """The master maximises the sum of theta[t], each at most its period's peak.

    It also chooses the stock, so that a period's subproblem is still one of its own.
    """

    def __init__(self, run: Run, subproblem: Subproblem, observer: Observer | None) -> None:
        self.run, self.network = run, run.problem.network
        self.outages = OutageModel(run, 3 * run.problem.horizon)
        self.model = self.outages.model
        self.theta = self.model.add_columns(run.problem.horizon, objective=1.0)
        self.model.upper[self.theta.start :] = self.network.peaks.tolist()
        self._subproblem, self._observer = subproblem, observer
        self._solved: dict[bytes, Flags] = {}
        self._cuts: set[Row] = set()
        self._nodes_before = 0
        if self.network.has_piles:
            self._bound_by_the_ideal()

    def _bound_by_the_ideal(self) -> None:
        """With piles, peaks alone would let the master hope for more than no maintenance gives."""
        ideal = self.run.problem.evaluator.ideal
        for period in self.run.deadline.watch(range(len(self.theta))):
            arcs = np.flatnonzero(self.network.crossing(ideal.source_side(period)))
            terms = [(self.theta[period], 1.0), *self.outages.stock_terms(period, arcs)]
            self.model.add_row(terms, float(self.network.capacity_in(period)[arcs].sum()))

    def search(self, check: Callable[[Floats], Verdict] | None = None) -> Floats | None:
        """Search one master tree, from the best plan so far, and give its best solution."""
        run = self.run
        start = self._solution(run.incumbent.starts)
        search = run.search(start=start, check=check, on_bound=self._on_bound)
        outcome = run.settings.backend.search(self.model, search)
        self._on_bound(outcome.bound, outcome.nodes)
        self._nodes_before = run.nodes
        return outcome.values

    def check(self, values: Floats) -> Verdict:
        """Solve every period of an integer proposal, and cut off those that hope for too much."""
        run, starts, hoped = self.run, self.outages.plan(values), values[self.theta]
        flows, sides = self.solve_periods(values, self.network.left(self.network.closed(starts)))
        periods = np.flatnonzero(hoped > flows + LEAST_VIOLATION).tolist()
        cuts = [self.cut(period, sides[period]) for period in periods]
        # Under the master's own stock, a plan may carry less than it can.
        promising = self.network.has_piles or flows.sum() > run.incumbent.total
        improved = promising and run.offer(starts) is not None
        if improved or not self._cuts.issuperset(cuts):  # solvers often repeat a candidate
            self.record(Check(starts, hoped, flows, {t: sides[t] for t in periods}, False), cuts)
        return Verdict(cuts, self._solution(starts) if improved and cuts else None)

    def solve_periods(self, values: Floats, left: FloatTable) -> tuple[Floats, Flags]:
        """Each period's maximum flow and minimum cut, under the solution's changes of stock.

        A pattern seen before is not solved again.
        """
        rises = self.outages.rises(values)
        capacities = self.network.with_stock_changes(left, rises)
        with self.run.working_on("subproblem"):
            if len(self._solved) * capacities[0].nbytes > _REMEMBERED_BYTES:
                self._solved.clear()
            sides = []
            for capacity in self.run.deadline.watch(capacities):
                key = capacity.tobytes()
                if key not in self._solved:
                    self._solved[key] = self._subproblem(capacity)
                sides.append(self._solved[key])
            source_sides = np.array(sides)
            across = (capacities * self.network.crossing(source_sides)).sum(axis=1)
            return across - np.maximum(rises, 0).sum(axis=1), source_sides

    def cut(self, period: int, source_side: Flags) -> Row:
        """theta[t] + the rise of stock behind the cut <= the sum over it of capacity × open."""
        arcs = np.flatnonzero(self.network.crossing(source_side))
        return self.outages.cut(period, arcs, [(self.theta[period], 1.0)])

    def record(self, check: Check, cuts: list[Row]) -> None:
        self._cuts.update(cuts)
        self.run.cuts = len(self._cuts)
        self.run.iterations += 1
        if self._observer:
            self._observer(check)

    def _solution(self, starts: Ints) -> Floats:
        values, profile = self.outages.values(starts), self.run.problem.evaluator.profile(starts)
        values[self.theta], values[self.outages.stock[1:-1]] = profile.flow, profile.stock[:-1]
        return values

    def _on_bound(self, bound: float, nodes: int) -> None:
        self.run.nodes = self._nodes_before + nodes
        self.run.tighten(bound)
