"""The frame and the scheduler's three pages, run without a browser."""

import shutil
from dataclasses import replace
from datetime import datetime

import pytest

from pages.shared.state import services
from solver.flow import evaluate
from solver.model import Arc, Calendar, CapacityChange, Job, Progress, Result, Scenario, Stockpile
from solver.samples import load_sample
from solver.storage import RunOptions, Store
from tests.pages.charts import gantt_data
from tests.servers import CHECKOUT

ODD = {
    "no jobs": Scenario((Arc("a", "s", "t", 1),), (), 5),
    "one period": Scenario((Arc("a", "s", "t", 1),), (Job("j", ("a",), 1, 1, 1),), 1),
    "no flow": Scenario(
        (Arc("a", "s", "t", 0),),
        (Job("j", ("a",), 1, 1, 9),),
        3,
        calendar=Calendar(datetime(1900, 1, 1)),
        freeze_before=2,
    ),
    "a pile with no room": Scenario(
        (Arc("a", "s", "pad", 1), Arc("b", "pad", "t", 0)),
        (Job("j", ("a",), 1, 1, 1),),
        1,
        stockpiles=(Stockpile("pad", 0),),
        capacity_changes=(CapacityChange("b", 1, 1, 2), CapacityChange("a", 5, 6, 0)),
    ),
}


def run(app):
    assert not app.run().exception
    return app


def click(app, label):
    next(button for button in app.button if button.label == label).click()
    return run(app)


def names():
    return sorted(entry.name for entry in Store().scenarios())


@pytest.mark.parametrize("odd", ODD)
def test_the_pages_take_odd_scenarios(app, odd):
    Store().add(ODD[odd])
    assert run(app).metric[0].label == "Throughput"
    assert run(app.switch_page("pages/moves/page.py")).select_slider
    assert "Network" in run(app.switch_page("pages/network/page.py")).subheader[0].value
    click(run(app.switch_page("pages/edit/page.py")), "Apply these dates")
    assert not app.error
    assert Store().scenarios()[0].undo_label is None


def test_scenarios_are_opened_copied_renamed_and_deleted(app):
    run(app)
    assert names() == ["Port with a stockyard"]
    click(click(app, "Toy chain"), "Make a copy")
    app.sidebar.text_input[0].set_value("Mine")
    click(app, "Rename")
    assert names() == ["Mine", "Port with a stockyard", "Toy chain"]
    assert "Mine" in app.subheader[0].value
    click(app, "Delete for good")
    assert (names(), list(app.warning)) == (["Port with a stockyard", "Toy chain"], [])
    app.sidebar.selectbox[0].select(1)
    assert "Port with a stockyard" in run(app).subheader[0].value


def test_saved_scenarios_stay_and_the_new_samples_open_beside_them(app, data_folder):
    data_folder.mkdir()
    shutil.copy(CHECKOUT / "tests" / "fixtures" / "database_v1.db", data_folder / "outageflow.db")
    saved = names()
    assert "stockyard" not in run(app).subheader[0].value
    assert "stockyard" in click(app, "Port with a stockyard").subheader[0].value
    assert names() == sorted([*saved, "Port with a stockyard"])


def test_a_link_to_a_deleted_scenario_says_so(app):
    Store().add(load_sample("toy"))
    app.query_params["scenario"] = "99"
    assert "no longer exists" in run(app).warning[0].value


def test_a_freeze_and_a_cap_are_saved_as_they_are_entered(app):
    chain = load_sample("rail_to_port")
    Store().add(chain)
    run(run(app).switch_page("pages/edit/page.py"))
    app.datetime_input[0].set_value(datetime(2027, 3, 3))
    run(app).number_input[0].set_value(5)
    run(app)
    store = Store()
    assert store.load(store.scenarios()[0].revision) == replace(
        chain, freeze_before=49, max_moves=5
    )
    captions = [caption.value for caption in run(app.switch_page("pages/plan/page.py")).caption]
    assert any("At most 5 jobs may move" in caption for caption in captions)
    click(click(run(app.switch_page("pages/edit/page.py")), "Undo"), "Undo")
    assert (app.datetime_input[0].value, app.number_input[0].value) == (None, None)


@pytest.mark.parametrize(
    ("page", "part"),
    [
        *((page, {}) for page in ("plan", "edit", "what_if", "compare")),
        ("what_if", {"try": "A range of values"}),
        ("compare", {"on": "This scenario"}),
    ],
)
def test_no_button_gives_a_traceback_once_the_database_is_damaged(app, data_folder, page, part):
    Store().add(load_sample("toy"), {"Track repair": 7})
    database = data_folder / "outageflow.db"
    whole = database.read_bytes()
    run(app).switch_page(f"pages/{page}/page.py").query_params.update(part)
    run(app)
    for label in [button.label for button in app.main.button if not button.disabled] or ["Rename"]:
        database.write_text("ruined " * 100)
        assert "is damaged" in click(app, label).error[0].value
        database.write_bytes(whole)
        assert not run(app).error


def test_a_skipped_run_is_named_and_not_drawn_as_a_plan(app):
    store, toy = Store(), load_sample("toy")
    ids = store.runs.add(store.add(toy), [RunOptions(), RunOptions(algorithm="cbd")], "compare")
    result = Result("feasible", 50, 120, 0.1, toy.current_plan, evaluate(toy).flow)
    for run_id, skipped in zip(ids, [False, True], strict=True):
        store.runs.start(run_id)
        store.runs.end(run_id, "finished", replace(result, skipped=skipped))
    run(app)
    app.session_state["compare_view"] = "Plans side by side"
    plans = run(app.switch_page("pages/compare/page.py")).tabs[1]
    titles = [text.value for text in plans.markdown if text.value.startswith("**")]
    assert titles == ["**Automatic** · carries 50 · 0 jobs moved"]
    assert plans.caption[0].value.endswith("too large to build: CBD.")


def test_a_second_click_on_optimise_queues_no_second_run(app):
    store = Store()
    entry = store.add(load_sample("toy"))
    run(app)
    services.dispatcher().close()
    (waiting,) = store.runs.add(entry, [RunOptions()])
    click(app, "Optimise")
    assert store.runs.get(waiting + 1) is None


def start_run(app, store, entry):
    """A run that is under way as far as the pages can tell, with no worker behind it."""
    run(app)
    services.dispatcher().close()
    (run_id,) = store.runs.add(entry, [RunOptions()])
    store.runs.start(run_id)
    return run_id


def test_a_runs_best_plan_shows_as_it_goes(app):
    store, toy = Store(), load_sample("toy")
    entry = store.add(toy)
    run_id = start_run(app, store, entry)
    store.runs.record_progress(run_id, [Progress(1, 70, 100)])
    store.runs.record_plan(run_id, toy.current_plan | {"Loader service": 7}, 70)
    assert [metric.value for metric in run(app).metric] == ["70", "50", r"\+20", "42.9%"]
    board = gantt_data(app, "board")
    assert (board["outages"][-1]["start"], board["actions"]) == (7, ["pile"])

    store.runs.end(run_id, "finished", Result("optimal", 50, 50, 1, toy.current_plan))
    store.save(entry.id, entry.revision, replace(toy, jobs=toy.jobs[1:]), "Drop a job")
    app.session_state["plan_tables"] = "Last run"
    assert run(app).metric[3].value == "–"
    assert "earlier version" in app.tabs[2].warning[0].value


def test_moves_offers_no_second_run_while_one_is_under_way(app):
    def disabled():
        return [button.disabled for button in run(app).button if "optimise" in button.label.lower()]

    store = Store()
    entry = store.add(load_sample("toy"))
    run(app).switch_page("pages/moves/page.py")
    assert disabled() == [False, False]
    start_run(app, store, entry)
    assert disabled() == [True, True]


def test_a_damaged_database_gets_a_message_and_is_left_alone(app, data_folder):
    data_folder.mkdir()
    (data_folder / "outageflow.db").write_text("ruined " * 100)
    assert "is damaged" in run(app).error[0].value
    assert (data_folder / "outageflow.db").read_text() == "ruined " * 100


def test_a_plan_that_breaks_a_rule_is_accepted_only_after_a_question(app):
    Store().add(load_sample("toy"), {"Track repair": 11})
    assert "Accept as current plan" not in [button.label for button in run(app).button]
    click(app, "Accept it anyway")
    assert Store().scenarios()[0].undo_label == "Accept the proposed plan"


def test_a_gain_of_millions_is_given_to_the_tonne(app):
    jobs = Job("a", ("Line",), 1, 1, 1), Job("b", ("Line",), 1, 1, 2, planned_start=2)
    Store().add(Scenario((Arc("Line", "s", "t", 1_201_600),), jobs, 2, unit="t"), {"b": 1})
    assert run(app).metric[2].value == r"\+1,201,600 t"


def test_copies_can_be_told_apart_in_the_scenario_box(app):
    click(click(run(app), "Make a copy"), "Make a copy")
    options = ["Port with a stockyard", "Port with a stock… copy", "Port with a… copy copy"]
    assert app.sidebar.selectbox[0].options == options


def test_an_edit_that_is_saved_as_a_copy_keeps_the_proposal(app):
    store, toy = Store(), load_sample("toy")
    entry = store.add(toy, {"Track repair": 7})
    run(run(app).switch_page("pages/edit/page.py"))
    store.save(entry.id, entry.revision, replace(toy, unit="t"), "Theirs", {"Track repair": 7})
    next(field for field in app.number_input if field.label == "Most jobs to move").set_value(3)
    click(run(app), "Save my version as a copy")
    copy = store.scenarios()[0]
    assert store.load(copy.revision).max_moves == 3
    assert store.proposal(copy.revision)["Track repair"] == 7
