from solver.model import formatting
from solver.samples import load_sample


def test_figures_are_in_the_users_terms():
    chain, toy = load_sample("rail_to_port"), load_sample("toy")
    assert formatting.amount(chain, 12_345_678) == "12,345,678 t"
    assert formatting.signed(chain, 12_345_678, short=True) == "+12.35 Mt"
    assert formatting.signed(toy, -0.0) == "0"
    assert (formatting.rate(chain, 8500), formatting.rate(toy, 0.25)) == (
        "8,500 t/h",
        "0.25 per period",
    )
    assert formatting.shift(chain, -50) == "2 d 2 h earlier"
    assert formatting.shift(chain, 24) == "1 day later"
    assert formatting.percent(1e-6) == "<0.01%"
