"""What is loaded, and when. A kernel is compiled at the moment that it would be loaded."""

import subprocess
import sys
import threading
import time

import pytest

from solver import evaluate, solve
from solver.algorithms import auto
from solver.samples import load_sample
from tests.servers import CHECKOUT

LIST_LOADED = """
import sys
from solver import solve
from solver.jit import kernels
from solver.samples import load_sample

def loaded():
    return {one.function.__name__ for one in kernels._kernels if one.loaded}

at_start = []
solve(load_sample("toy"), sys.argv[1], on_progress=lambda _: at_start.append(loaded()))
print(*{"cool", "run_pdhg", "mend"} & loaded(), "|", *loaded() - at_start[0])
"""


@pytest.mark.parametrize(("algorithm", "needed"), [("mip", ""), ("anneal", "cool")])
def test_an_algorithm_loads_only_what_it_needs_and_before_its_clock_starts(algorithm, needed):
    command = [sys.executable, "-c", LIST_LOADED, algorithm]
    output = subprocess.check_output(command, cwd=CHECKOUT, text=True)
    assert output.split() == [*needed.split(), "|"]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_better_plan_shows_while_the_bound_is_compiled_off_the_clock(monkeypatch, threads):
    scenario, shown, limit = load_sample("rail_to_port"), threading.Event(), 30
    current, stop, moments = evaluate(scenario).total_flow, threading.Event(), []

    def slow_load(*_, optional=False):
        assert shown.wait(120)
        seen = len(moments)
        while not stop.is_set() and len(moments) < seen + 2:
            time.sleep(0.01)
        stop.set()

    def on_progress(moment):
        if shown.is_set() and not stop.is_set():
            moments.append(moment.seconds)

    monkeypatch.setattr(auto, "load_kernels", slow_load)
    result = solve(
        scenario,
        time_limit=limit,
        threads=threads,
        stop=stop,
        on_plan=lambda _, total: total > current and shown.set(),
        on_progress=on_progress,
    )
    assert result.total_flow > current
    assert moments[-2] == moments[-1]
