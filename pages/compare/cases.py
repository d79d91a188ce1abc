"""Instances on which the paper's four algorithms all finish in seconds, and differ.

tests/pages/compare/test_cases.py checks what the lines say of counts, and tests/benchmarks/cases.py
measures the times. After a change to an algorithm, run both, and mend an instance or its words.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from solver.model import Scenario
from solver.samples import generate


@dataclass(frozen=True)
class Case:
    title: str
    watch: str
    build: Callable[[], Scenario]
    columns: tuple[str, ...] = ()  # those of the table that show the point
    about_time_split: bool = False

    @cached_property
    def scenario(self) -> Scenario:
        return replace(self.build(), name=f"Case: {self.title}")


CASES = {
    "tree": Case(
        "One tree or many",
        "CBD solves its master afresh in each of ten or more rounds. The others check about as "
        "many plans in one tree, and finish well before it.",
        partial(generate, 3, 2, dataset=1, horizon=70, seed=5),
        ("Seconds", "Iterations"),
    ),
    "relaxation": Case(
        "A head start",
        "Here the LP relaxation gives the exact bound, so LR-B&BC has only to find the plan. "
        "It needs the fewest cuts.",
        partial(generate, 2, 2, dataset=1, horizon=70, seed=6),
        ("Cuts",),
    ),
    "preflow": Case(
        "Faster subproblems",
        "Pre-B&BC spends under half as long as B&BC on subproblems (orange). But most of the "
        "time is the master’s, so the whole run gains far less.",
        partial(generate, 4, 4, dataset=0, horizon=200, seed=0),
        ("Seconds",),
        about_time_split=True,
    ),
    "checks": Case(
        "Fewer checks, dearer ones",
        "CBD checks only the master’s best plan, so here it needs the fewest iterations and cuts. "
        "But each costs a whole search, so it is no faster.",
        partial(generate, 3, 2, dataset=1, horizon=70, seed=0),
        ("Iterations", "Cuts"),
    ),
}
