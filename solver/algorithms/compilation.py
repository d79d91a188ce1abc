"""Loading the kernels that an algorithm needs. The first time on a computer, that compiles them."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from solver.jit import load_kernels, on_first_compilation

ANNOUNCEMENT = "Preparing the solver for this computer. This happens once, and takes a few seconds."

# The modules with kernels, by what they serve. Every algorithm ends by returning needless moves.
EVERY_RUN = ("solver.flow", "solver.algorithms.core", "solver.algorithms.annealing.few_moves")
PLAN_SEARCH = (*EVERY_RUN, "solver.algorithms.annealing", "solver.algorithms.cuts.verification")
# The optional kernels here follow flow through stockpiles, and shift groups of jobs.
THROUGH_TIME = ("solver.flow", "solver.algorithms.annealing", "solver.algorithms.cuts")
SERIES = ("solver.algorithms.annealing.series", "solver.algorithms.paper.series_search")
BENDERS = (*EVERY_RUN, "solver.algorithms.paper", "solver.algorithms.cuts.master_cuts")
BOUNDING = ("solver.algorithms.bounding", "solver.algorithms.cuts.separation")


def announcing_compilation(announce: Callable[[str], object]) -> AbstractContextManager[object]:
    """Within this context, tell the user once if there is compiling to wait for."""
    return on_first_compilation(lambda: announce(ANNOUNCEMENT))


def compile_kernels(announce: Callable[[str], object] = lambda _: None) -> None:
    """Load every kernel ahead of any run: those of the plan search first."""
    with announcing_compilation(announce):
        load_kernels(PLAN_SEARCH)
        load_kernels(THROUGH_TIME, optional=True)
        load_kernels(BOUNDING)
        load_kernels(BOUNDING, optional=True)
        load_kernels(BENDERS)
        load_kernels(SERIES, optional=True)
