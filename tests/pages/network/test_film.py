"""What the browser plays is what the evaluator says of each period."""

import json
from bisect import bisect_right
from dataclasses import replace

import pytest

from pages.network.film import plan_film
from pages.shared.state.shown_plan import ShownPlan
from solver.flow import Evaluator
from solver.samples import load_sample
from tests.port import PORT


def film_of(scenario):
    evaluator = Evaluator(scenario)
    shown = ShownPlan((), "Plan", evaluator, scenario.current_plan, evaluator.evaluate())
    return evaluator, json.loads(json.dumps(plan_film(shown, scenario.arcs)))


def at(track, period):
    return track[1][bisect_right(track[0], period) - 1]


@pytest.mark.parametrize(
    "sample", ["toy", "grid", "rail_to_port", "stockyard", "port", "stacker_reclaimers"]
)
def test_the_film_agrees_with_the_evaluator(sample):
    scenario = PORT if sample == "port" else load_sample(sample)
    evaluator, film = film_of(scenario)
    for period in {*film["stops"][::3], *range(1, 13), scenario.horizon}:
        state = evaluator.period(scenario.current_plan, period)
        assert at(film["delivered"], period) == pytest.approx(state.flow, abs=0.1)
        for arc in scenario.arcs:
            machine = film["machines"][f"machine:{arc.name}"]
            assert at(machine["flow"], period) == pytest.approx(state.arc_flow[arc.name], abs=0.1)
            assert at(machine["capacity"], period) == pytest.approx(state.capacity[arc.name])
            assert at(machine["bottleneck"], period) == (arc.name in state.cut)
            assert (at(machine["state"], period) == "closed") == (state.capacity[arc.name] == 0)
        for machine in film["shared"]:
            shares = [at(part["share"], period) for part in machine["parts"]]
            working = [100 * share for share in state.machine_time[machine["name"]].values()]
            assert shares[:-2] == pytest.approx(working, abs=0.51)
            assert sum(shares) == pytest.approx(100, abs=2)
        for pile, stock in state.stock.items():
            assert at(film["piles"][f"place:{pile}"]["stock"], period) == pytest.approx(
                stock, abs=1
            )


def test_a_very_long_plan_is_played_in_longer_steps():
    _, film = film_of(replace(load_sample("toy"), horizon=100_000))
    assert film["clock"]["step"] == 5
    assert {period % 5 for period in film["delivered"][0]} == {1}
