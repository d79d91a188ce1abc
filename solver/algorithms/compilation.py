"""Compiling the Numba kernels ahead of a run, so that it does not count against its time."""

from collections.abc import Callable

from solver.flow import evaluate
from solver.model import Arc, Job, Scenario


def compile_kernels(announce: Callable[[str], None] | None = None) -> None:
    evaluate(Scenario((Arc("a", "s", "t", 1),), (Job("j", ("a",), 1, 1, 2),), 2))
