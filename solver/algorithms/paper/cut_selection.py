"""Which cuts a check gives the master: the question that Gao and Zheng (2020) leave open."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.algorithms.core.run import Run
from solver.algorithms.paper.subproblems import Sides, weights_of
from solver.backends.interface import LEAST_VIOLATION
from solver.flow.arrays import Floats, FloatTable, Ints
from solver.model import InputError

_DEEPEST_SHARE = 0.1  # of the violated periods
_NEARBY = 2  # periods on each side
_CORE_WEIGHT = 1e-4  # small, so that the core point only breaks ties among minimum cuts


@dataclass(frozen=True)
class CutSelection:
    """A rule for choosing cuts, in the words that the user sees."""

    title: str
    summary: str


CUT_SELECTIONS = {
    "all": CutSelection(
        "Every violated cut",
        "A cut for each period in which the master hoped for too much, as in the paper.",
    ),
    "deepest": CutSelection(
        "Only the most violated", "Of those, only the tenth in which it was furthest out."
    ),
    "pareto": CutSelection(
        "Pareto-optimal",
        "Where a period has several tightest cuts, the one that says most about other plans.",
    ),
    "shared": CutSelection(
        "Shared with nearby periods",
        "Each cut also goes to the periods just before and after its own.",
    ),
}
PAPER_SELECTION = "all"


def check_cut_selection(name: str) -> None:
    if not isinstance(name, str) or name not in CUT_SELECTIONS:
        raise InputError(
            f"there is no cut selection '{name}'; choose from {', '.join(CUT_SELECTIONS)}"
        )


class CutSelector:
    """Every cut between the sources and the sinks is valid in every period, so any choice is.

    Each rule keeps a most violated cut, so a proposal that hopes for too much is always rejected.
    """

    def __init__(self, run: Run, minimum_cuts: Callable[[FloatTable, Ints], Sides]) -> None:
        self._problem, self._rule = run.problem, run.settings.cut_selection
        self._minimum_cuts = minimum_cuts

    def choose(
        self, excess: Floats, capacities: FloatTable, sides: Sides
    ) -> list[tuple[int, Sides]]:
        """Pairs of a period and a source side, given each period's hope less its flow."""
        periods = np.flatnonzero(excess > LEAST_VIOLATION)
        if self._rule == "deepest":
            count = int(np.ceil(_DEEPEST_SHARE * len(periods)))
            periods = np.sort(periods[np.argsort(-excess[periods], kind="stable")[:count]])
        chosen = sides[periods]
        if self._rule == "pareto" and len(periods):
            chosen = self._pareto_optimal(capacities[periods], periods, chosen)
        cuts = list(zip(periods.tolist(), chosen, strict=True))
        if self._rule == "shared":
            reach = range(-_NEARBY, _NEARBY + 1)
            cuts = [(t + k, side) for t, side in cuts for k in reach if 0 <= t + k < len(excess)]
        return cuts

    def _pareto_optimal(self, capacities: FloatTable, periods: Ints, sides: Sides) -> Sides:
        """Magnanti and Wong's cuts: of each period's minimum cuts, the least at the core point."""
        found = self._minimum_cuts(capacities + _CORE_WEIGHT * self._core[periods], periods)
        new, old = (weights_of(self._problem.network, cuts, periods) for cuts in (found, sides))
        surplus = (capacities * new).sum(1) - (capacities * old).sum(1)
        # Where the weight did more than break a tie, the cut might not reject the proposal.
        return np.where((surplus <= LEAST_VIOLATION / 10)[:, None], found, sides)

    @cached_property
    def _core(self) -> FloatTable:
        """Each slice's mean capacity in each period, if jobs took their starts at random."""
        problem, network = self._problem, self._problem.network
        capacities = network.capacities[network.regime]
        for job, starts in enumerate(problem.starts):
            periods = np.arange(problem.opens[job], problem.closes[job])
            begun, over = np.searchsorted(
                starts, (periods, periods - problem.duration[job]), "right"
            )
            idle = 1 - (begun - over) / len(starts)
            capacities[np.ix_(periods, network.slices_of(job))] *= idle[:, None]
        return capacities
