import pytest

from solver.studies import Instance
from tests.oracles import random_scenario


@pytest.fixture
def small_instances():
    """A function from a count to that many instances, each solved in a moment."""

    def instances(count):
        return [
            Instance(f"small{seed}", lambda seed=seed: random_scenario(seed), "small", str(seed))
            for seed in range(count)
        ]

    return instances
