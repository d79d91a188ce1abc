"""Ways to watch the bounds that a run works out, before the run has had a say in them."""

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.bounding.block_search import work_on
from solver.algorithms.bounding.blocks import Blocks
from solver.algorithms.bounding.grid import whole_grid
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run
from solver.backends.interface import Deadline

# The work limit of a blind run, for the algorithms that anneal on until it is used up.
STEPS = {"auto": 5, "anneal": 1}


class BlindRun(Run):
    """Keeps its first plan and every bound, so a low bound cannot hide behind a better plan."""

    lowest = np.inf
    enough = -np.inf  # the run ends at this bound

    @property
    def settled(self):
        return self.lowest <= self.enough

    def offer(self, starts):
        return None if self.best else super().offer(starts)

    def tighten(self, bound):
        if np.isfinite(bound):
            rounded = self.problem.network.to_user(self.problem.round_down(bound))
            with self._lock:
                self.lowest = min(self.lowest, rounded)


def relax(run, annealer, hull_jobs=12, rounds=8, interval=1, steps=30):
    """The relaxation and its bound, after each round."""
    relaxation = Relaxation(whole_grid(run.problem, interval))
    for _ in range(rounds):
        relaxation.add_cuts(annealer.state, Deadline(), hull_jobs)
        yield relaxation, run.problem.sum_of_peaks - relaxation.improve(Deadline(), steps)


def work_through_blocks(run, rounds=1, trees=False, parts=None):
    """The blocks at first and after each search, until all are solved and merged.

    After few rounds the duals are rough, which puts the borders' multipliers to the test. With
    `trees`, each block goes straight to a tree, as if its MIP had run out of time.
    """
    annealer = Annealer(run, Parts())
    *_, (relaxation, _) = relax(run, annealer, rounds=rounds)
    blocks = Blocks(run, relaxation, parts or Parts())
    yield list(blocks._blocks)
    while taken := blocks.take():
        taken[0].attempts += trees
        work_on(blocks, taken, annealer)
        blocks.give_back(taken)
        yield list(blocks._blocks)
