"""How much work the first annealing takes on."""

from solver.algorithms.annealing.annealer import Annealer
from solver.algorithms.core.parts import Parts
from tests.oracles import random_scenario


def test_a_short_time_limit_shortens_the_first_annealing_unless_work_is_counted(new_run):
    def sweeps(**limits):
        return Annealer(new_run(scenario, **limits), Parts())._first_sweeps()

    scenario = random_scenario(0, jobs=40, horizon=400, slack=200)
    assert 12 <= sweeps(time_limit=0.05) < sweeps(time_limit=0.2) < sweeps(time_limit=600) == 150
    assert sweeps(time_limit=0.05, work_limit=1) == 150
