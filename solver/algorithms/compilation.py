"""Compiling the Numba kernels ahead of a run, so that it does not count against its time."""

import threading
from collections.abc import Callable

from numba.core import event

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.annealing.few_moves import return_needless_moves
from solver.algorithms.annealing.pool import absorb, copy_cuts
from solver.algorithms.bounding.borders import Pricing
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.parts import Parts
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Run, Settings
from solver.backends import open_backend
from solver.backends.interface import Deadline
from solver.model import Arc, Job, Scenario

ANNOUNCEMENT = (
    "Preparing the solver for this computer. This happens once, and takes a minute or two."
)

_lock = threading.Lock()
_ready = threading.Event()


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[str], None] | None) -> None:
        self._announce = announce

    def on_start(self, _: event.Event) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce(ANNOUNCEMENT)

    def on_end(self, _: event.Event) -> None:
        pass


def compile_kernels(announce: Callable[[str], None] | None = None) -> None:
    """Load every kernel from the disk cache, or compile it, calling `announce` once if so."""
    with _lock:
        if not _ready.is_set():
            with event.install_listener("numba:compile", _FirstCompilation(announce)):
                _use_every_kernel()
            _ready.set()


def _use_every_kernel() -> None:
    arcs = (Arc("rail", "mine", "port", 2), Arc("loader", "port", "ship", 2))
    jobs = (Job("one", ("rail",), 2, 1, 3), Job("two", ("loader",), 2, 3, 4))
    problem = Problem(Scenario(arcs, jobs, 6))
    run = Run(problem, Settings(open_backend("scip")))
    run.offer(problem.rules.current)
    annealer = Annealer(run, Parts())
    annealer.begin()
    annealer.complete(run.incumbent.starts, problem.movable_jobs()[:1], range(problem.horizon))
    absorb(annealer.state.pool, copy_cuts(annealer.state.pool))
    relaxation = Relaxation(problem, annealer.state)
    relaxation.add_cuts(Deadline(), 2)
    relaxation.improve(Deadline(), 1)
    Pricing(relaxation)
    return_needless_moves(run, Deadline())
    problem.evaluator.period(problem.scenario.current_plan, 1)
