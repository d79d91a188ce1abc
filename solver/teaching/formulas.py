"""A Benders cut written out in the scenario's own names and units."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from solver.model import Arc, Job, Scenario
from solver.teaching.outages import capacity_left, possible_jobs
from solver.teaching.scope import refuse_left_out


@dataclass(frozen=True)
class Term:
    """`capacity` × x, where x is 0 while any of `jobs` runs and 1 otherwise.

    With no jobs it is a constant. It stands for the part of `arc` between two reductions: the
    whole arc is (0, 1), and (0, 0.4) is the part that a 40% reduction takes.
    """

    arc: str
    capacity: float
    jobs: tuple[str, ...] = ()
    part: tuple[float, float] = (0.0, 1.0)

    @property
    def label(self) -> str:
        low, high = self.part
        if (low, high) == (0, 1):
            return self.arc
        which = "first" if low == 0 else "last" if high == 1 else "next"
        return f"{self.arc}, {which} {100 * (high - low):.4g}%"

    def value(self, running: Collection[str]) -> float:
        return 0.0 if any(job in running for job in self.jobs) else self.capacity


@dataclass(frozen=True)
class Formula:
    """θ[period] ≤ the sum of the terms, which holds for every plan that keeps the rules.

    Attributes:
        period: The period whose flow it limits.
        terms: The capacities in the cut, each with the jobs that close it.
    """

    period: int
    terms: tuple[Term, ...]

    def value(self, running: Collection[str]) -> float:
        """Work out the right-hand side.

        Args:
            running: The names of the jobs under way.

        Returns:
            The capacity that they leave of the cut.
        """
        return sum(term.value(running) for term in self.terms)

    def __str__(self) -> str:
        terms = (
            f"{term.capacity:.12g}·x[{term.label}, {self.period}]"
            if term.jobs
            else f"{term.capacity:.12g} ({term.label})"
            for term in self.terms
        )
        return f"θ[{self.period}] ≤ {' + '.join(terms) or 0}"


def cut_formula(scenario: Scenario, period: int, arcs: Iterable[str]) -> Formula:
    """Write out the inequality that a cut gives for one period.

    Args:
        scenario: The network and jobs.
        period: Its number, from 1.
        arcs: The names of the arcs that the cut passes through.

    Returns:
        The inequality, which prints in the scenario's own names.

    Raises:
        KeyError: If an arc is unknown.

    Raises:
        InputError: If the scenario has stockpiles or capacity changes.
    """
    refuse_left_out(scenario)
    jobs = possible_jobs(scenario, period)
    terms = (term for name in arcs for term in _terms(scenario.arc(name), jobs))
    return Formula(period, tuple(terms))


def _terms(arc: Arc, possible: list[Job]) -> Iterator[Term]:
    jobs = [job for job in possible if arc.name in job.arcs]
    for low, high in pairwise(sorted({0.0, 1.0, *(job.reduction for job in jobs)})):
        if width := capacity_left(arc.capacity, low) - capacity_left(arc.capacity, high):
            closing = tuple(job.name for job in jobs if job.reduction >= high)
            yield Term(arc.name, float(width), closing, (low, high))
