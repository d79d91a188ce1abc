"""A cost on each start: the one form in which algorithms see what moves and changes cost."""

import copy
import math

import numpy as np

from solver.flow.arrays import Floats, Ints, ints
from solver.flow.network import Network
from solver.flow.scale import common_divisor, exact
from solver.jit import Struct, inner_kernel
from solver.model import Scenario
from solver.model.negotiation import change_cost, circulated_start, cost_amounts, move_cost


class StartCosts(Struct):
    """A job pays `move` unless it starts at `current`, and `change` unless it starts at `sent`."""

    current: Ints
    move: Floats
    sent: Ints
    change: Floats

    @property
    def any(self) -> bool:
        return bool(self.move.any() or self.change.any())

    @property
    def dearest(self) -> Floats:
        """The most that each job can pay."""
        return self.move + self.change

    def at(self, jobs: Ints | int | slice, starts: Ints) -> Floats:
        """What each of these jobs pays at its start, or what one job pays at each of its starts."""
        moved, changed = starts != self.current[jobs], starts != self.sent[jobs]
        return np.asarray(self.move[jobs] * moved + self.change[jobs] * changed, float)

    def of(self, plan: Ints) -> float:
        return float(self.at(slice(None), plan).sum())


class Tariff:
    """The scenario's costs as `stated`, and as they are `charged` in a search, in scaled units.

    Someone may type 1e12 to mean "only if there is no other way". Beside that, a solver would lose
    sight of the flow, and could prove a false optimum. So costs above all flow are charged in
    proportion, but only as high as it takes to outweigh everything else. Plans rank the same.
    """

    def __init__(self, scenario: Scenario, network: Network) -> None:
        self._network, jobs = network, scenario.jobs
        # A total is negative only by stock that cannot be made up after a stocktake.
        ranges = float((network.piles.room + network.piles.reserve).sum())
        self._most_short = 2 * len(network.stocktakes.period) * ranges
        most_flow = float(network.peaks.sum()) + self._most_short
        typed = [0.0] * (2 * len(jobs))
        if cost_amounts(scenario):
            typed = [cost(scenario, job) for cost in (move_cost, change_cost) for job in jobs]
        amounts = network.scaled(typed)
        huge = amounts > most_flow
        self._ordinary = float(amounts[~huge].sum())
        # Each huge cost is a whole number of tokens, and `_token` is what one is charged.
        self._token = float(math.ceil(2 * (most_flow + self._ordinary)))
        worth = common_divisor({exact(typed[index]) for index in np.flatnonzero(huge)})
        worth_scaled = float(network.scaled([float(worth)])[0])
        self._rebate = max(0.0, worth_scaled - self._token)
        charged = amounts.copy()
        if self._rebate:
            charged[huge] = np.round(amounts[huge] / worth_scaled) * self._token
        current = ints(job.current_start - 1 for job in jobs)
        sent = (
            ints(circulated_start(scenario, j) - 1 for j in jobs) if scenario.answers else current
        )
        self.stated, self.charged = (
            StartCosts(current, costs[: len(jobs)], sent, costs[len(jobs) :])
            for costs in (amounts, charged)
        )

    def on(self, stand_in: Network) -> "Tariff":
        """The same charges in a stand-in's units, so that the two objectives can be compared."""
        tariff, own = copy.copy(self), self.charged
        move, change = (
            stand_in.scaled(self._network.to_user(costs).tolist())
            for costs in (own.move, own.change)
        )
        tariff._network = stand_in
        tariff.stated = tariff.charged = StartCosts(own.current, move, own.sent, change)
        tariff._rebate = 0.0
        if stand_in.step and (np.append(move, change) % stand_in.step).any():
            stand_in.step = 0.0  # it divides the costs as they were typed, but not a token
        return tariff

    def stated_bound(self, bound: float) -> float:
        """From a bound on the objective as charged, one on the objective as stated."""
        if not self._rebate:
            return bound
        # Every plan must pay this many tokens to be so low.
        tokens = math.ceil((-bound - self._ordinary - self._most_short) / self._token - 1e-3)
        return bound - max(0, tokens) * self._rebate


@inner_kernel
def start_cost(costs: StartCosts, job: int, start: int) -> float:
    moved, changed = start != costs.current[job], start != costs.sent[job]
    return float(costs.move[job] * moved + costs.change[job] * changed)
