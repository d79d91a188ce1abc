"""What the paper's four algorithms share: one master, one check of its plans, one count.

`cbd`, `bbc` and `pre-bbc` need no more than that, and are at the end. `lr-bbc` has its own module.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.algorithms.core.outage_model import OutageModel
from solver.algorithms.core.run import Run
from solver.algorithms.cuts.master_cuts import BendersCutPool, MasterSeparator
from solver.algorithms.paper.cut_selection import CutSelector
from solver.algorithms.paper.heuristic import MasterHeuristic
from solver.algorithms.paper.subproblems import (
    Sides,
    Subproblem,
    ideal_sides,
    linear_subproblem,
    preflow_subproblem,
    weights_of,
)
from solver.backends.interface import Aids, Row, Verdict
from solver.flow.arrays import Floats, FloatTable, Ints

_REMEMBERED_BYTES = 100 * 2**20


class Check(NamedTuple):
    """One proposal of the master, and what the subproblems made of it."""

    starts: Ints
    hoped: Floats
    flows: Floats
    cuts: list[tuple[int, Sides]]  # each one's period and source side
    relaxed: bool


Observer = Callable[[Check], None]


class Benders:
    """The master maximises the sum of theta[t], less the costs of its starts.

    Each theta[t] is at most its period's peak. The master also chooses the stock, so that a
    period's subproblem is still one of its own.
    """

    def __init__(self, run: Run, subproblem: Subproblem, observer: Observer | None) -> None:
        self.run, self.network = run, run.problem.network
        self.outages = OutageModel(run, 3 * run.problem.horizon)
        self.outages.charge_costs()
        self.model = self.outages.model
        self.theta = self.model.add_columns(run.problem.horizon, objective=1.0)
        self.model.upper[self.theta.start :] = self.network.peaks.tolist()
        self.pool = BendersCutPool(self.network)
        self.relaxed: Floats | None = None  # the latest solution of the master's LP
        self._subproblem, self._observer = subproblem, observer
        self._selector = CutSelector(run, self._minimum_cuts)
        self._solved: dict[bytes, Sides] = {}
        machines = self.network.machines
        self._rates = [row.tobytes() for row in machines.usage[:, machines.duty_of >= 0]]
        self._nodes_before, self._best_hope = 0, 0.0
        self._helpers: tuple[MasterHeuristic, MasterSeparator] | None = None
        if self.network.has_piles:  # the helpers take each period's cuts on their own
            self._bound_by_the_ideal()
        elif not run.settings.textbook:
            self._helpers = (
                MasterHeuristic(self.outages, self.pool, lambda: self.relaxed),
                MasterSeparator(self.outages, self.theta, self.pool),
            )

    def _bound_by_the_ideal(self) -> None:
        """With piles, peaks alone would let the master hope for more than no maintenance gives."""
        ideal = self.run.problem.evaluator.ideal
        for period in self.run.deadline.watch(range(len(self.theta))):
            weights = weights_of(self.network, ideal_sides(self.network, ideal, period), period)
            arcs = np.flatnonzero(weights)
            stacked = self.outages.stock_terms(period, arcs, weights[arcs])
            limit = float((self.network.capacity_in(period) * weights)[arcs].sum())
            self.model.add_row([(self.theta[period], 1.0), *stacked], limit)

    def search(self, check: Callable[[Floats], Verdict] | None = None) -> Floats | None:
        """Search one master tree, from the best plan so far, and give its best solution."""
        run, aids = self.run, None
        start = self._solution(run.incumbent.starts)
        if self._helpers:
            heuristic, separator = self._helpers
            self._best_hope = run.incumbent.objective
            judge = self._checked if check else self._unchecked
            cuts, found = heuristic.open(judge)
            self.model.reserve += cuts
            start = start if found is None else found
            aids = Aids(partial(heuristic.resume, judge), partial(self._separate, separator))
        search = run.search(start=start, check=check, aids=aids, on_bound=self._on_bound)
        outcome = run.settings.backend.search(self.model, search)
        self._on_bound(outcome.bound, outcome.nodes)
        self._nodes_before = run.nodes
        if aids and outcome.values is not None and not check:
            # Of many optima, an arbitrary one would stray where no cut is known yet.
            return self._proposal(*heuristic.steadied(self.outages.plan(outcome.values)))
        return outcome.values

    def check(self, values: Floats) -> Verdict:
        """Solve every period of an integer proposal, and cut off those that hope for too much."""
        run, starts, hoped = self.run, self.outages.plan(values), values[self.theta]
        left = self.network.left(self.network.closed(starts))
        flows, sides = self.solve_periods(values, left)
        capacities = self.network.with_stock_changes(left, self.outages.rises(values))
        chosen = self._selector.choose(hoped - flows, capacities, sides)
        cuts = list(dict.fromkeys(self.pooled_cut(period, side) for period, side in chosen))
        # Under the master's own stock, a plan may carry less than it can.
        objective = flows.sum() - run.problem.costs.of(starts)
        promising = self.network.has_piles or objective > run.incumbent.objective
        improved = promising and run.offer(starts) is not None
        if improved or len(self.pool) > run.cuts:  # solvers often repeat a candidate
            self.record(Check(starts, hoped, flows, chosen, False))
        return Verdict(cuts, self._solution(starts) if improved else None)

    def solve_periods(self, values: Floats, left: FloatTable) -> tuple[Floats, Sides]:
        """Each period's maximum flow and minimum cut, under the solution's changes of stock."""
        rises = self.outages.rises(values)
        capacities = self.network.with_stock_changes(left, rises)
        periods = np.arange(len(capacities))
        source_sides = self._minimum_cuts(capacities, periods)
        across = (capacities * weights_of(self.network, source_sides, periods)).sum(axis=1)
        return across - np.maximum(rises, 0).sum(axis=1), source_sides

    def _minimum_cuts(self, capacities: FloatTable, periods: Ints) -> Sides:
        """The source side for each row. A pattern seen before is not solved again."""
        with self.run.working_on("subproblem"):
            if len(self._solved) * capacities[0].nbytes > _REMEMBERED_BYTES:
                self._solved.clear()
            sides, rows = [], zip(capacities, self.network.regime[periods].tolist(), strict=True)
            for capacity, regime in self.run.deadline.watch(rows):
                key = capacity.tobytes() + self._rates[regime]
                if key not in self._solved:
                    self._solved[key] = self._subproblem(capacity, regime)
                sides.append(self._solved[key])
            return np.array(sides)

    def cut(self, period: int, source_side: Sides) -> Row:
        """theta[t] + the rise of stock behind the cut <= the sum over it of capacity × open."""
        weights = weights_of(self.network, source_side, period)
        arcs = np.flatnonzero(weights)
        return self.outages.cut(period, arcs, [(self.theta[period], 1.0)], weights=weights[arcs])

    def pooled_cut(self, period: int, source_side: Sides) -> Row:
        """The same, for a cut that the master is to keep."""
        row = self.cut(period, source_side)
        self.pool.add(row, period, weights_of(self.network, source_side, period))
        return row

    def record(self, check: Check) -> None:
        self.run.cuts = len(self.pool)
        self.run.iterations += 1
        if self._observer:
            self._observer(check)

    def _checked(self, starts: Ints, hoped: Floats) -> Verdict:
        """Judge the heuristic's plan as one tree does: by the subproblems, like any candidate."""
        return self.check(self._proposal(starts, hoped))

    def _unchecked(self, starts: Ints, hoped: Floats) -> Verdict:
        """Judge it as `cbd`'s master does: by the known cuts alone."""
        hope = float(hoped.sum()) - self.run.problem.costs.of(starts)
        if hope <= self._best_hope + self.run.problem.noise:
            return Verdict((), None)
        self._best_hope = hope
        return Verdict((), self._proposal(starts, hoped))

    def _separate(self, separator: MasterSeparator, values: Floats) -> list[Row]:
        self.relaxed = values
        return separator(values)

    def _proposal(self, starts: Ints, hoped: Floats) -> Floats:
        values = self.outages.values(starts)
        values[self.theta] = hoped
        return values

    def _solution(self, starts: Ints) -> Floats:
        profile = self.run.problem.evaluator.profile(starts)
        values = self._proposal(starts, profile.flow)
        self.outages.set_stock(values, profile.stock)
        return values

    def _on_bound(self, bound: float, nodes: int) -> None:
        self.run.nodes = self._nodes_before + nodes
        self.run.tighten(bound)


def solve_cbd(run: Run, observer: Observer | None = None) -> None:
    """Classical Benders decomposition, which solves the master afresh after every round."""
    with run.working_on("master"):
        benders = Benders(run, linear_subproblem(run), observer)
        while not (run.deadline.passed or run.out_of_work):
            proposal = benders.search()
            if proposal is None:
                return
            if run.deadline.passed:  # too late for cuts, but it is a plan
                run.offer(benders.outages.plan(proposal))
                return
            cuts = set(benders.check(proposal).cuts).difference(benders.model.rows)
            if not cuts:
                return
            benders.model.rows += sorted(cuts)


def solve_bbc(run: Run, observer: Observer | None = None) -> None:
    """Branch and Benders cut: one master tree, with the cuts as lazy constraints."""
    with run.working_on("master"):
        benders = Benders(run, linear_subproblem(run), observer)
        benders.search(benders.check)


def solve_pre_bbc(run: Run, observer: Observer | None = None) -> None:
    """The same, with each period solved by preflow-push and not as an LP."""
    with run.working_on("master"):
        benders = Benders(run, preflow_subproblem(run), observer)
        benders.search(benders.check)
