"""How many licence tokens a run takes: Gurobi's real environments, counted and rationed."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace

import gurobipy as gp
import pytest

from solver import BackendError, solve
from solver.backends import gurobi, open_backend
from solver.backends.interface import Deadline, Model, OutOfTime, Search, Verdict
from solver.samples import load_sample
from tests.servers import wait_for


@pytest.fixture
def tokens(monkeypatch):
    """A token server. It keeps each environment, so that collecting garbage frees none."""
    server = SimpleNamespace(limit=math.inf, asked=0, held=[])

    class Counted(gp.Env):
        def __init__(self, **options):
            server.asked += 1
            if len(server.held) >= server.limit:
                raise gp.GurobiError(gp.GRB.Error.NO_LICENSE, "No token is free")
            super().__init__(**options)
            server.held.append(self)

        def dispose(self):
            super().dispose()
            server.held[:] = [other for other in server.held if other is not self]

    monkeypatch.setattr(gp, "Env", Counted)
    gurobi.has_full_licence.cache_clear()
    yield server
    gurobi.has_full_licence.cache_clear()


@pytest.fixture
def full_licence(monkeypatch):
    monkeypatch.setattr(gurobi, "_BEYOND_PIP_LICENCE", 1)


def choose_three():
    model = Model()
    model.add_columns(3, objective=1.0, binary=True)
    return model


def best_of(backend, **options):
    return backend.search(choose_three(), Search(Deadline(), **options)).bound


@contextmanager
def search_under_way(backend):
    """On another thread, held in its callback until the block ends."""
    inside, go_on = threading.Event(), threading.Event()

    def check(values):
        inside.set()
        go_on.wait()
        return Verdict([], None)

    with ThreadPoolExecutor(1) as other:
        bound = other.submit(best_of, backend, check=check)
        try:
            assert inside.wait(30)
            yield
        finally:
            go_on.set()
        assert bound.result() == 3


@pytest.mark.parametrize("algorithm", ["mip", "cbd", "bbc", "pre-bbc", "lr-bbc"])
def test_a_run_takes_one_token_and_gives_it_back(tokens, algorithm):
    result = solve(load_sample("toy"), algorithm, backend="gurobi")
    assert (result.status, result.total_flow, result.backend) == ("optimal", 90, "gurobi")
    assert tokens.asked == 1
    wait_for(lambda: not tokens.held, "the token to come back", 5)


def test_a_run_that_fails_gives_its_token_back(tokens, monkeypatch):
    monkeypatch.setattr(gurobi, "_configure", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(load_sample("toy"), "bbc", backend="gurobi")
    assert (tokens.asked, tokens.held) == (1, [])


def test_threads_share_a_token_in_turn_but_never_at_once(tokens):
    with closing(open_backend("gurobi")) as backend:
        assert best_of(backend) == 3
        with search_under_way(backend):
            assert tokens.asked == 1
            assert best_of(backend) == 3
            assert len(tokens.held) == 2
    assert (tokens.asked, tokens.held) == (2, [])


def test_an_lp_keeps_its_environment_from_other_threads(tokens):
    with closing(open_backend("gurobi")) as backend:
        program = backend.linear_program(choose_three())
        with search_under_way(backend):
            assert program.solve(Deadline()).objective == 3
            assert tokens.asked == 2
    with pytest.raises(OutOfTime):
        program.solve(Deadline())


def test_a_search_that_outlasts_its_run_gives_its_token_back_as_it_ends(tokens):
    backend = open_backend("gurobi")
    with search_under_way(backend):
        backend.close()
        assert len(tokens.held) == 1
    with pytest.raises(OutOfTime):
        best_of(backend)
    assert (tokens.asked, tokens.held) == (1, [])


def test_the_licence_probe_gives_its_token_back(tokens, full_licence):
    assert open_backend("auto").name == "gurobi"
    assert (tokens.asked, tokens.held) == (1, [])


@pytest.mark.parametrize("probed", [False, True])
def test_auto_runs_on_scip_when_no_token_is_free(tokens, full_licence, probed):
    if probed:
        assert gurobi.has_full_licence()
    tokens.limit = tokens.asked = 0
    result = solve(load_sample("toy"), "cbd")
    assert (result.status, result.total_flow, result.backend) == ("optimal", 90, "scip")
    assert tokens.asked == 1


def test_auto_gives_scip_the_searches_that_find_no_second_token(tokens, full_licence):
    tokens.limit = 1
    with closing(open_backend("auto")) as backend, search_under_way(backend):
        assert best_of(backend) == 3
        assert backend.name == "gurobi"


@pytest.mark.parametrize("algorithm", ["mip", "cbd"])
def test_gurobi_by_name_says_that_no_token_is_free(tokens, algorithm):
    tokens.limit = 0
    with pytest.raises(BackendError, match=r"No token is free.*--backend scip"):
        solve(load_sample("toy"), algorithm, backend="gurobi")


def test_a_textbook_search_is_refused():
    with pytest.raises(ValueError, match="only SCIP"):
        best_of(open_backend("gurobi"), textbook=True)
