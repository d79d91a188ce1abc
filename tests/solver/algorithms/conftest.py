import pytest

from solver.algorithms import compile_kernels
from solver.algorithms.core.problem import Problem
from solver.algorithms.core.run import Run, Settings
from solver.backends import open_backend


@pytest.fixture
def new_run():
    """A run as an algorithm receives it, with the current plan as its best."""
    compile_kernels()

    def start(scenario, backend="scip", kind=Run, **settings):
        problem = Problem(scenario)
        run = kind(problem, Settings(open_backend(backend), **settings))
        run.offer(problem.rules.current)
        return run

    return start
