"""Ways to run `auto` in parts, and to watch its bounds before the run has had a say in them."""

import sys
from functools import partial

import numpy as np

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.auto import solve_auto
from solver.algorithms.bounding.block_search import work_on
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.bounding.tiling import Tiling
from solver.algorithms.core import tuning
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.run import Run, Settings
from solver.algorithms.cuts.time_grid import whole_grid
from solver.algorithms.solve import finish_run, start_run
from solver.algorithms.supervisor import Supervisor
from solver.backends import open_backend
from solver.backends.interface import Deadline

# The work limit of a blind run, for the algorithms that anneal on until it is used up.
STEPS = {"auto": 5, "anneal": 1}


def solve_without(scenario, *parts, **settings):
    """`auto` on SCIP with the named `Parts` off: `solve_without(s, "guidance", work_limit=9)`."""
    run = start_run(scenario, "auto", Settings(open_backend("scip"), **settings))
    search = partial(solve_auto, parts=Parts(**dict.fromkeys(parts, False)))
    return finish_run(run, "auto", search, Supervisor(run))


def retune(monkeypatch, record, **changes):
    """Change fields of a record in `tuning`, for Python code. Kernels have theirs compiled in."""
    changed = getattr(tuning, record)._replace(**changes)
    for name, module in list(sys.modules.items()):
        if name.startswith("solver.algorithms.") and hasattr(module, record):
            monkeypatch.setattr(module, record, changed)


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
            problem = self.problem
            rounded = problem.network.to_user(
                problem.tariff.stated_bound(problem.round_down(bound))
            )
            with self._lock:
                self.lowest = min(self.lowest, rounded)


def relax(run, annealer, hull_jobs=12, rounds=8, interval=1, steps=30):
    """The relaxation and its bound, after each round."""
    relaxation = Relaxation(whole_grid(run.problem, interval))
    for _ in range(rounds):
        relaxation.add_cuts(annealer.state.pool, Deadline(), hull_jobs)
        yield relaxation, run.problem.sum_of_peaks - relaxation.improve(Deadline(), steps)


def work_through_blocks(run, rounds=1, trees=False, parts=None):
    """The blocks at first and after each search, until all are solved and merged.

    After few rounds the duals are rough, which puts the borders' multipliers to the test. With
    `trees`, each block goes straight to a tree, as if its MIP had run out of time.
    """
    annealer = Annealer(run, Parts())
    *_, (relaxation, _) = relax(run, annealer, rounds=rounds)
    tiling = Tiling(run, relaxation, parts or Parts())
    yield list(tiling._blocks)
    while taken := tiling.take():
        taken[0].attempts += trees
        work_on(tiling, taken, annealer)
        tiling.give_back(taken)
        yield list(tiling._blocks)
