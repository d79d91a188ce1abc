"""The Moves page at each stage of a negotiation, without a browser."""

from dataclasses import replace

import pytest

from pages.moves.navigation import CHANGES, HOW_MANY, JOB_KEY, RETURNED, SENT_TAB_KEY, TAB_KEY
from solver import Answer
from solver.model.negotiation import with_answers, with_sent
from solver.samples import load_sample
from solver.storage import Store
from tests.negotiation import PORT, PROPOSAL, day
from tests.terminal import DAY, terminal

SENT = replace(with_sent(PORT, PROPOSAL), change_cost=1000)


@pytest.fixture
def open_page(app):
    def open_(scenario, proposal=None, **state):
        app.query_params["scenario"] = str(Store().add(scenario, proposal).id)
        app.run()
        for key, value in state.items():
            app.session_state[key] = value
        return run(app.switch_page("pages/moves/page.py"))

    return open_


def run(app):
    assert not app.run().exception, app.exception[0].stack_trace
    return app


def button(app, label):
    return next(button for button in app.button if button.label.startswith(label))


def click(app, label):
    button(app, label).click()
    return run(app)


def said(app):
    return " ".join(part.value for part in (*app.markdown, *app.caption)).replace("\\", "")


def saved():
    store = Store()
    return store.load(store.scenarios()[0].revision)


def test_jobs_without_owners_or_dates_are_listed_by_stage_and_can_be_sent(open_page):
    app = open_page(load_sample("toy"), {"Track repair": 7})
    assert "listed by stage" in said(app)
    assert app.dataframe[0].value[["Job", "To"]].values.tolist() == [["Track repair", "period 7"]]
    click(app, "Send the proposal")
    assert saved().answers == (Answer("Track repair", "asked", start=7),)
    assert saved().change_cost > 0


def test_a_plan_that_breaks_a_rule_cannot_be_sent(open_page):
    app = open_page(PORT, PROPOSAL | {"Splice": day(3)}, **{TAB_KEY: HOW_MANY})
    assert button(app, "Send").disabled
    assert "Fitters" in app.warning[0].value


def test_the_control_shows_what_it_keeps(open_page):
    app = open_page(replace(PORT, max_moves=3), PROPOSAL, **{TAB_KEY: HOW_MANY})
    app.select_slider[0].set_value(10_000.0)
    assert "Would keep 1 of 3 moves, for +12,000 t" in said(run(app))
    app.select_slider[0].set_value(0.0)
    assert "may find more moves" in said(run(app))
    click(app, "Lift the cap")
    assert saved().max_moves is None


def test_answers_that_break_a_rule_together_are_named_and_can_be_changed(open_page):
    plan = PROPOSAL | {"Overhaul": day(8)}  # into the place that Liners leaves
    agreed = with_answers(with_sent(PORT, plan), [Answer("Overhaul", "agreed")])
    app = click(open_page(agreed, plan, **{JOB_KEY: "Liners"}), "Refused")
    warning = app.warning[0].value
    assert all(words in warning for words in ("answers break", "Fitters", "Overhaul", "Liners"))
    assert not click(app, "Asked").warning
    assert saved().answers == agreed.answers


def test_a_faulty_sheet_records_nothing_and_a_round_can_be_closed(open_page):
    app = open_page(SENT, PROPOSAL, **{SENT_TAB_KEY: RETURNED})
    app.file_uploader[0].upload("a.csv", b"job,answer\nLiners,agreed\nNobody,refused\n")
    assert "unknown job" in run(app).error[0].value
    assert saved() == SENT
    click(app, "Close the round")
    assert (saved(), "3 moves" in said(app)) == (PORT, True)
    click(app, "Undo")
    assert saved() == SENT


def test_a_withdrawn_move_is_explained_and_stays_listed_once_that_is_sent(open_page):
    app = open_page(SENT, PROPOSAL | {"Dredging": day(12)}, **{SENT_TAB_KEY: CHANGES})
    assert app.dataframe[0].value["Why"].tolist() == ["Would gain 8,000 t."]
    click(app, "Send the changes")
    assert not saved().answers_for("Dredging")
    app.session_state[SENT_TAB_KEY] = app.query_params[SENT_TAB_KEY] = "By owner"
    assert run(app).dataframe[0].value["Answer"].tolist() == ["Withdrawn", "Asked", "Asked"]


def test_a_campaign_is_one_move_to_send_and_answer(open_page):
    scenario = terminal()
    windows = {job.name: job.current_start + 10 * DAY for job in scenario.jobs[4:9]}
    app = open_page(scenario, windows | {"Service #4": 22 * DAY + 1}, **{JOB_KEY: "Window #1"})
    assert "2 moves" in said(app)
    assert sorted(app.dataframe[0].value["Job"]) == ["Service #4", "Window (all 5)"]
    click(click(app, "Send the proposal"), "Refused")
    assert "1 refused and 1 waiting" in said(app)
    click(app, "Ask for")
    assert "2 waiting" in said(app)
    assert not app.warning
