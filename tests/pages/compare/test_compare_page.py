"""The Compare page without a browser, and with no worker behind its queue."""

from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from pages.compare.cases import CASES
from pages.compare.navigation import PART_KEY, SCENARIO
from pages.compare.scenario_tab import forecast
from pages.shared.state import services
from solver.algorithms import PAPER_ALGORITHMS
from solver.model import Progress, Result
from solver.samples import generate, load_sample
from solver.storage import RunOptions, Store
from tests.machines import stacker_reclaimers
from tests.servers import CHECKOUT

TOY = load_sample("toy")


@pytest.fixture(autouse=True)
def no_worker(monkeypatch):
    idle = SimpleNamespace(compiling=None, trouble=None, store=Store())
    monkeypatch.setattr(services, "dispatcher", lambda: idle)


def new_tab():
    return AppTest.from_file(str(CHECKOUT / "app.py"), default_timeout=300)


def run(app):
    if "workspace" not in app.session_state:
        app.run().switch_page("pages/compare/page.py")
    assert not app.run().exception, app.exception[0].stack_trace
    return app


def click(app, label):
    next(button for button in app.button if button.label == label).click()
    return run(app)


def finish(store, status="optimal", bound=50):
    ids = [queued.id for queued in store.runs.active()]
    for run_id in ids:
        store.runs.start(run_id)
        result = Result(status, 50, bound, 1, history=(Progress(1, 50, bound),))
        store.runs.end(run_id, "finished", result)
    return ids


def test_a_case_runs_in_one_click_and_leaves_no_copies(app):
    store = Store()
    mine = store.add(TOY, {"Track repair": 7})
    click(run(app), "Run")
    queued = store.runs.active()
    assert tuple(one.options.algorithm for one in queued) == PAPER_ALGORITHMS
    assert store.scenario_of(queued[0]) == CASES["tree"].scenario
    first = finish(store)
    assert list(run(app).dataframe[0].value["Outcome"]) == ["Proven best"] * 4

    click(app, "Run again")
    assert len(finish(store)) == 4
    assert not any(map(store.runs.get, first))
    assert store.scenarios() == [mine]
    assert store.runs.latest(mine.id) is None


def test_a_case_opened_twice_is_one_scenario_and_keeps_its_results(app):
    store = Store()
    store.add(TOY)
    click(run(app), "Run")
    finish(store)
    for tab in (app, new_tab()):
        assert "One tree or many" in click(run(tab), "Open as a scenario").subheader[0].value
    assert len(store.scenarios()) == 2


@pytest.mark.parametrize(("status", "bound"), [("feasible", 55), ("optimal", 50)])
def test_the_page_opens_on_the_last_comparison_and_says_if_none_finished(app, status, bound):
    store = Store()
    store.runs.add(store.add(TOY), [RunOptions(algorithm="cbd", time_limit=10)], "compare")
    finish(store, status, bound)
    said = " ".join(text.value for text in (*run(app).caption, *app.markdown))
    assert "up to 10 s" in said
    assert ("in 10 s: the smallest gap left is 10" in said) == (status == "feasible")


def test_the_choice_of_cuts_goes_to_every_run_and_outlasts_a_refresh(app):
    store = Store()
    store.add(TOY)
    app.session_state[PART_KEY] = SCENARIO
    next(box for box in run(app).selectbox if box.label == "Cuts to add").set_value("pareto")
    click(app, "Compare")
    assert {queued.options.cut_selection for queued in store.runs.active()} == {"pareto"}
    finish(store)
    tab = run(new_tab())
    assert next(box for box in tab.selectbox if box.label == "Cuts to add").value == "pareto"
    assert any("Cuts: Pareto-optimal." in text.value for text in tab.caption)


def test_only_scenarios_beyond_the_papers_four_are_warned_of():
    assert "63 jobs" in forecast(load_sample("stockyard"))
    many_narrow_windows = generate(3, 3, dataset=0)
    for scenario in (TOY, load_sample("grid"), many_narrow_windows):
        assert not forecast(scenario)


def test_a_cases_results_outlast_the_scenario_that_was_open(app):
    store = Store()
    store.add(TOY)
    click(run(app), "Run")
    finish(store)
    click(app, "Delete for good")
    assert [entry.name for entry in store.scenarios()] == ["Port with a stockyard"]
    assert list(app.dataframe[0].value["Outcome"]) == ["Proven best"] * 4


def test_pre_bbc_is_left_out_with_its_reason_where_machines_are_shared(app):
    store = Store()
    store.add(stacker_reclaimers(0))
    app.session_state[PART_KEY] = SCENARIO
    assert any("Pre-B&BC cannot" in text.value.replace("\\", "") for text in run(app).caption)
    click(app, "Compare")
    queued = [one.options.algorithm for one in store.runs.active()]
    assert queued == ["auto", "cbd", "bbc", "lr-bbc"]
