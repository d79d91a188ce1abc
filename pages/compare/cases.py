"""Instances on which the paper's four algorithms all finish in seconds, and differ.

tests/pages/compare/test_cases.py checks what each line says. If a change to an algorithm fails it,
measure again with tests/benchmarks/cases.py, and choose another instance or other words.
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
        "CBD solves its master afresh in each of ten or more rounds, so its dashed bound steps "
        "down slowly. The others search one tree, and finish well before it.",
        partial(generate, 2, 2, dataset=1, horizon=70, seed=0),
        ("Seconds", "Iterations"),
    ),
    "relaxation": Case(
        "A head start",
        "Here the LP relaxation’s bound is already the optimum. LR-B&BC starts from its cuts, "
        "and needs the fewest in all.",
        partial(generate, 2, 2, dataset=1, horizon=63, seed=9),
        ("Cuts",),
    ),
    "preflow": Case(
        "Faster subproblems",
        "Preflow-push cuts B&BC’s time on subproblems, in orange, by more than half. Most of the "
        "time is the master’s, so the whole run gains little.",
        partial(generate, 4, 4, dataset=0, horizon=200, seed=0),
        ("Seconds",),
        about_time_split=True,
    ),
    "upset": Case(
        "The classic wins",
        "With many arcs and narrow windows, CBD needs the fewest iterations and cuts. Pre-B&BC "
        "needs over three times its cuts, and comes last.",
        partial(generate, 7, 2, dataset=0, horizon=50, seed=5),
        ("Iterations", "Cuts"),
    ),
}
