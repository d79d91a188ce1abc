"""A Benders cut written out in the scenario's own names and units."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from solver.model import Arc, Job, Scenario, allowed_starts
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
    """θ[period] ≤ the sum of the terms, which holds for every plan that keeps the rules."""

    period: int
    terms: tuple[Term, ...]

    def value(self, running: Collection[str]) -> float:
        """The right-hand side: what is left of the cut while the jobs with these names run."""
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
    """The inequality that a cut through the named arcs gives for one period, counted from 1.

    It prints in the scenario's own names. Raises `KeyError` for an unknown arc, and `InputError` if
    the scenario has anything that the lessons leave out.
    """
    refuse_left_out(scenario)
    jobs = [  # those that some allowed start would have under way
        job
        for job in scenario.jobs
        if any(0 <= period - start < job.duration for start in allowed_starts(scenario, job))
    ]
    terms = (term for name in arcs for term in _terms(scenario.arc(name), jobs))
    return Formula(period, tuple(terms))


def _terms(arc: Arc, possible: list[Job]) -> Iterator[Term]:
    jobs = [job for job in possible if arc.name in job.arcs]
    for low, high in pairwise(sorted({0.0, 1.0, *(job.reduction for job in jobs)})):
        if width := capacity_left(arc.capacity, low) - capacity_left(arc.capacity, high):
            closing = tuple(job.name for job in jobs if job.reduction >= high)
            yield Term(arc.name, float(width), closing, (low, high))


def capacity_left(capacity: float, reduction: float) -> Fraction:
    """What a reduction leaves of a capacity, worked in decimals: 10 less 70% is exactly 3."""
    return Fraction(repr(float(capacity))) * (1 - Fraction(repr(float(reduction))))
