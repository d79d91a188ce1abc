"""Solving the relaxation of the whole horizon: its grid, and how many rounds it gets."""

from collections.abc import Callable
from contextlib import suppress

from solver.algorithms.annealing.state import SearchState
from solver.algorithms.bounding.grid import TimeGrid, whole_grid
from solver.algorithms.bounding.relaxation import Relaxation
from solver.algorithms.core.run import Run
from solver.backends.interface import OutOfTime

_TIME_SHARE = 0.3  # of what is left, at most
_PLAIN_ROUNDS, _MOST_ROUNDS = 3, 120
_HULL_JOBS = 12  # each one more doubles the work of finding a cut
_STEPS_A_ROUND = 100
# What two rounds must gain for another to follow: a share of the gap or, with long windows, of the
# loss proven. There the rounds gain faster than a tree's nodes until much later. Under a work limit
# no clock would end so many, so the first rule holds.
_STALL, _STALL_WITH_LONG_WINDOWS = 0.02, 0.0005
# A coarse grid's intervals are (cells / seconds / the first) ** the second periods long, so that
# the rounds have time to stall. But a window has at least so many.
_CELLS_A_SECOND, _COARSENING = 300, 0.75
_INTERVALS_A_WINDOW, _MOST_SECONDS = 15, 600


def coarse_grid(run: Run) -> TimeGrid:
    """The more time there is, the finer."""
    problem, seconds = run.problem, min(run.settings.time_limit, _MOST_SECONDS)
    cells = (problem.closes - problem.opens).sum()
    length = (cells / max(1, _CELLS_A_SECOND * seconds)) ** _COARSENING
    return whole_grid(problem, max(1, int(min(length, problem.mean_span / _INTERVALS_A_WINDOW))))


class RootRounds:
    """Each round gives the run a bound. They all end once their share of the time is up."""

    def __init__(self, run: Run, relaxation: Relaxation, state: SearchState, hull: bool) -> None:
        self._run, self._relaxation, self._state = run, relaxation, state
        self._hull_jobs = _HULL_JOBS * hull
        self._bounds: list[float] = []
        self._deadline = run.turn_of(_TIME_SHARE * run.deadline.remaining)

    def with_single_cuts(self) -> None:
        with suppress(OutOfTime):
            for _ in range(_PLAIN_ROUNDS):
                self._round(0)

    def until_stalled(self, interrupted: Callable[[], object] = lambda: False) -> None:
        bounds = self._bounds
        with suppress(OutOfTime):
            for done in range(_MOST_ROUNDS):
                self._round(self._hull_jobs)
                if interrupted() or (done > 1 and bounds[-3] - bounds[-1] < self._least_gain()):
                    return

    def settle(self) -> None:
        with suppress(OutOfTime):
            self._improve(3 * _STEPS_A_ROUND)

    def _least_gain(self) -> float:
        problem, bound = self._run.problem, self._bounds[-1]
        if problem.long_windows and not self._run.settings.work_limit:
            gain = _STALL_WITH_LONG_WINDOWS * (problem.ideal - bound)
        else:
            gain = _STALL * (bound - self._run.incumbent.total)
        return max(gain, problem.closing_gap / 2)

    def _round(self, hull_jobs: int) -> None:
        with self._run.working_on("subproblem"):
            self._relaxation.add_cuts(self._state, self._deadline, hull_jobs)
        self._run.cuts = len(self._relaxation.cuts.interval)
        self._improve(_STEPS_A_ROUND)

    def _improve(self, steps: int) -> None:
        bound = self._run.problem.sum_of_peaks - self._relaxation.improve(self._deadline, steps)
        self._bounds.append(bound)
        self._run.tighten(bound)
