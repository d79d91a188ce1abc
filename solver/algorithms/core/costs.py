"""A cost on each start: the one form in which algorithms see what moves and changes cost."""

import numpy as np

from solver.flow.arrays import Floats, Ints, ints
from solver.flow.network import Network
from solver.jit import Struct, inner_kernel
from solver.model import Scenario
from solver.model.negotiation import change_cost, circulated_start, move_cost


class StartCosts(Struct):
    """A job pays `move` unless it starts at `current`, and `change` unless it starts at `sent`."""

    current: Ints
    move: Floats
    sent: Ints
    change: Floats

    @property
    def any(self) -> bool:
        return bool(self.move.any() or self.change.any())

    def at(self, jobs: Ints | int | slice, starts: Ints) -> Floats:
        """What each of these jobs pays at its start, or what one job pays at each of its starts."""
        moved, changed = starts != self.current[jobs], starts != self.sent[jobs]
        return np.asarray(self.move[jobs] * moved + self.change[jobs] * changed, float)

    def of(self, plan: Ints) -> float:
        return float(self.at(slice(None), plan).sum())


def start_costs(scenario: Scenario, network: Network) -> StartCosts:
    jobs = scenario.jobs
    return StartCosts(
        current=ints(job.current_start - 1 for job in jobs),
        move=network.scaled([move_cost(scenario, job) for job in jobs]),
        sent=ints(circulated_start(scenario, job) - 1 for job in jobs),
        change=network.scaled([change_cost(scenario, job) for job in jobs]),
    )


@inner_kernel
def start_cost(costs: StartCosts, job: int, start: int) -> float:
    moved, changed = start != costs.current[job], start != costs.sent[job]
    return costs.move[job] * moved + costs.change[job] * changed
