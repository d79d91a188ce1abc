"""What the scheduler's pages say about stock and capacity changes, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from pages.network.focus import Focus
from pages.network.period import period_in_words
from pages.shared.state import services
from solver import CapacityChange, Stockpile
from solver.flow import Evaluator
from solver.samples import load_sample
from solver.storage import Store
from solver.storage.records import SweptValue
from tests.port import PORT
from tests.servers import CHECKOUT

BARE = replace(PORT, stockpiles=())


@pytest.fixture
def open_page(monkeypatch):
    monkeypatch.setattr(services, "dispatcher", lambda: None)

    def open_(page, scenario=PORT, **state):
        Store().add(scenario)
        app = AppTest.from_file(str(CHECKOUT / "pages" / page / "page.py"), default_timeout=300)
        for key, value in state.items():
            app.session_state[key] = value
        return run(app)

    return open_


def run(app):
    assert not app.run().exception, app.exception[0].stack_trace
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def plain(markdown):
    return markdown.replace("\\", "").replace("**", "")


def words(app):
    return plain(" ".join(element.value for element in (*app.markdown, *app.caption)))


def saved():
    store = Store()
    return store.load(store.scenarios()[0].revision)


@pytest.mark.parametrize(
    ("scenario", "period", "text"),
    [
        (PORT, 1, "Coal in is 0 per period and coal out 20 per period. Stock is falling by 20"),
        (PORT, 5, "coal out 0 per period. Stock is steady at 16. Bottleneck: 'rail'."),
        (PORT, 10, "Coal in is 10 per period and coal out 0 per period. Stock is rising by 10"),
        (BARE, 22, "of 4 with no maintenance. loader is at 4 per period (usually 20)."),
    ],
)
def test_network_describes_the_period(scenario, period, text):
    evaluator = Evaluator(scenario)
    state = evaluator.period(scenario.current_plan, period)
    assert text in plain(period_in_words(scenario, state, evaluator.flows({})[period - 1], {}))


def test_network_lists_the_piles_and_the_capacity_in_force(open_page):
    tabs = open_page("network", network_focus_1=Focus(period=24)).tabs[-3:]
    loader = tabs[1].dataframe[0].value.set_index("Equipment").loc["loader"]
    assert loader[["Full capacity", "Usual capacity"]].tolist() == [4, 20]
    assert tabs[2].dataframe[0].value.iloc[0].tolist() == ["pad", "Full", 1, 40, 16, 40]


@pytest.mark.parametrize(
    ("scenario", "job", "sentence"),
    [
        (PORT, "long", "pad ran empty 2 periods into this closure. Empty means down to"),
        (PORT, "short", "The yard covers this outage: with no stockpiles it would cost 10."),
        (BARE, "quiet", "A capacity change makes room for it: loader at 4 per period."),
    ],
)
def test_why_explains_a_job_by_the_yard_and_the_bookings(open_page, scenario, job, sentence):
    app = open_page("why", scenario)
    labelled(app.selectbox, "Explain a job").select(job)
    assert sentence in words(run(app))


@pytest.mark.parametrize(("tab", "column"), [("Jobs", "share"), ("Dips", "loss")])
def test_whys_costs_add_up_to_the_loss(open_page, tab, column):
    table = open_page("why", load_sample("stockyard"), about=tab).dataframe[0].value
    assert table[column].sum() == pytest.approx(13_458_400 - 11_170_600)


def test_what_if_adds_a_pile_where_there_is_none(open_page):
    app = open_page("what_if", BARE, change_kind="Yard")
    labelled(app.number_input, "Capacity").set_value(20)
    # It takes in the 10 that "short" holds up, and ships its opening 10 before the quiet spell.
    assert plain(labelled(run(app).metric, "Effect").value) == "+20"
    labelled(app.button, "Apply here").click().run()
    assert saved().stockpiles == (Stockpile("pad", 20),)


def test_what_if_refuses_a_yard_below_its_minimum(open_page):
    app = open_page("what_if", change_kind="Yard")
    labelled(app.number_input, "Capacity").set_value(5)
    assert "below the minimum stock" in run(app).error[0].value


def test_what_if_changes_a_capacity_for_a_time(open_page):
    app = open_page("what_if", BARE, change_kind="Capacity")
    labelled(app.selectbox, "Equipment").select("loader")
    assert "keep their own values" in words(run(app))
    labelled(app.checkbox, "Only for a time").check()
    labelled(run(app).number_input, "From").set_value(20)
    labelled(app.number_input, "Until").set_value(21)
    labelled(app.number_input, "Capacity").set_value(9)
    assert plain(labelled(run(app).metric, "Effect").value) == "+4"
    labelled(app.button, "Apply here").click().run()
    assert saved().capacity_changes[-1] == CapacityChange("loader", 20, 21, 9)


def test_a_range_of_yards_starts_at_the_minimum_and_holds_the_present_size(open_page):
    app = open_page("what_if", change_kind="Yard", **{"try": "A range of values"})
    labelled(app.button, "Work it out").click().run()
    swept = [queued.options.swept for queued in Store().runs.active()]
    assert swept == [SweptValue("stockpile", "pad", size) for size in (16, 40, 64, 88, 112)]
