import math
import random
from contextlib import closing

import pytest

from solver.backends import open_backend
from solver.backends.interface import Deadline, Model, Search, Verdict, make_row


@pytest.fixture(params=["scip", "gurobi"])
def backend(request):
    with closing(open_backend(request.param)) as opened:
        yield opened


def choose_some(count=3):
    model = Model()
    return model, model.add_columns(count, objective=1.0, binary=True)


def test_a_lazy_constraint_holds_though_presolve_would_fix_every_column(backend):
    model, columns = choose_some()
    at_most_one = make_row([(column, 1) for column in columns], 1)

    def check(values):
        return Verdict([at_most_one] if values[columns].sum() > 1.5 else [], None)

    outcome = backend.search(model, Search(Deadline(), check=check))
    assert (outcome.finished, outcome.bound, outcome.values[columns].sum()) == (True, 1, 1)


def test_an_error_in_a_callback_reaches_the_caller(backend):
    with pytest.raises(ZeroDivisionError):
        backend.search(choose_some()[0], Search(Deadline(), check=lambda values: 1 / 0))


def test_nothing_above_the_cutoff(backend):
    model, columns = choose_some()
    model.reserve.append(make_row([(column, 1) for column in columns], 2))
    outcome = backend.search(model, Search(Deadline(), cutoff=2.5))
    assert (outcome.values, outcome.bound, outcome.finished) == (None, -math.inf, True)


def test_one_search_leaves_no_setting_to_the_next(backend):
    model, _ = choose_some()
    assert backend.search(model, Search(Deadline(), cutoff=3.5)).values is None
    assert backend.search(model, Search(Deadline())).bound == 3


def test_an_unfinished_search_never_reports_its_incumbent_as_the_bound(backend):
    rng, (model, columns) = random.Random(0), choose_some(40)
    model.objective[columns.start :] = [rng.randint(900, 1000) for _ in columns]
    for _ in range(8):
        model.add_row([(column, rng.randint(1, 1000)) for column in columns], 6000)
    optimum = backend.search(model, Search(Deadline())).bound
    bounds = []
    search = Search(Deadline(), node_limit=1, on_bound=lambda bound, _: bounds.append(bound))
    outcome = backend.search(model, search)
    assert outcome.values is not None and not outcome.finished
    assert optimum < min(bounds) < math.inf  # infinity would mean that it knew no bound
    assert optimum < outcome.bound < math.inf
