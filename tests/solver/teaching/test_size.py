from dataclasses import replace

from solver.samples import load_sample
from solver.teaching import size_faults


def test_only_what_is_over_the_limit_is_named():
    toy = load_sample("toy")
    assert size_faults(replace(toy, horizon=60)) == []
    assert size_faults(replace(toy, horizon=1000)) == ["1,000 periods (at most 60)"]
