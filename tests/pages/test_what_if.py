"""The What-if and Why pages without a browser, on ordinary and on awkward scenarios."""

from dataclasses import replace
from datetime import datetime

import pytest

from solver import Arc, Job, Scenario, evaluate, solve
from solver.analysis.changes import with_breakdown
from solver.samples import load_sample
from solver.storage import Store
from tests.oracles import all_plans, random_scenario
from tests.plans import with_start

TOY, CHAIN = load_sample("toy"), load_sample("rail_to_port")
RULES = random_scenario(3, rules=True)
AWKWARD = {
    "no jobs": (replace(TOY, jobs=()), None),
    "no flow": (Scenario([Arc("a", "s", "t", 0)], [Job("j", ("a",), 1, 1, 2)], 2), {"j": 2}),
    "one period": (Scenario([Arc("a", "s", "t", 0.5)], [Job("j", ("a",), 1, 1, 1)], 1), None),
    "a worse proposal": (TOY, {"Overhaul A": 6}),
    "a proposal that breaks a rule": (TOY, {"Track repair": 11}),
    "rules and half days": (RULES, all_plans(RULES)[-1]),
    "a yard": (load_sample("stockyard"), {"WO-1042": 1000}),
}
TABS = {
    "what_if": ("tab", ("Try a change", "Compare plans")),
    "why": ("about", ("Jobs", "Equipment", "Dips")),
}


@pytest.fixture
def open_page(app):
    def open_(page, tab, scenario, proposal=None):
        app.query_params["scenario"] = str(Store().add(scenario, proposal).id)
        app.run().switch_page(f"pages/{page}/page.py")
        app.session_state[TABS[page][0]] = tab
        return checked(app.run())

    return open_


def checked(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def effect(app):
    return labelled(app.metric, "Effect").value.replace("\\", "")


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("page", TABS)
def test_every_tab_draws_something(open_page, page, case):
    key, tabs = TABS[page]
    app = open_page(page, tabs[0], *AWKWARD[case])
    for place, tab in enumerate(tabs):
        app.session_state[key] = app.query_params[key] = tab
        assert checked(app.run()).tabs[place].children


def test_a_dated_breakdown_is_tried_and_then_applied(open_page, data_folder):
    app = open_page("what_if", "Try a change", CHAIN)
    labelled(app.main.multiselect, "Equipment").select("Ship loader 1")
    labelled(app.datetime_input, "From").set_value(datetime(2027, 3, 10, 6))
    labelled(app.number_input, "For").set_value(35.5)
    labelled(app.checkbox, "Freeze").check()
    broken = with_breakdown(CHAIN, "Ship loader 1", 9 * 24 + 7, 36)
    lost = evaluate(CHAIN).total_flow - evaluate(broken).total_flow
    assert effect(checked(app.run())) == f"-{lost:,.0f} t"

    checked(labelled(app.button, "Apply here").click().run())
    store = Store(data_folder)
    assert store.load(store.scenarios()[0].revision) == replace(broken, freeze_before=9 * 24 + 7)


@pytest.mark.parametrize(("followed", "planned"), [(None, 2), ("Proposed plan", 5)])
def test_freezing_takes_up_a_proposal_only_when_told_to(open_page, data_folder, followed, planned):
    app = open_page("what_if", "Try a change", TOY, {"Track repair": 5})
    labelled(app.main.multiselect, "Equipment").select("Dumper A")
    labelled(app.number_input, "From").set_value(4)
    labelled(app.checkbox, "Freeze").check().run()
    if followed:
        labelled(app.radio, "Which plan").set_value(followed).run()
    checked(labelled(app.button, "Apply here").click().run())
    store = Store(data_folder)
    assert store.load(store.scenarios()[0].revision).job("Track repair").planned_start == planned


def test_a_narrower_window_moves_the_job_in_the_proposed_plan(open_page):
    app = open_page("what_if", "Try a change", TOY, {"Loader service": 7})
    app.session_state["change_kind"] = "Window"
    labelled(app.run().selectbox, "Job").select("Loader service")
    labelled(app.run().number_input, "Earliest start").set_value(10)
    assert effect(checked(app.run())) == "-20"
    labelled(app.number_input, "Latest finish").set_value(10)
    assert "shorter than its duration" in checked(app.run()).error[0].value


def test_one_change_and_a_range_share_the_choice_of_equipment(open_page):
    app = open_page("what_if", "Try a change", TOY)
    app.session_state["change_kind"] = "Capacity"
    labelled(app.run().selectbox, "Equipment").select("Dumper B").run()
    app.session_state["try"] = "A range of values"
    assert labelled(checked(app.run()).selectbox, "Equipment").value == "Dumper B"
    assert [labelled(app.number_input, end).value for end in ("From", "To")] == [4.5, 10.5]


def test_a_crews_limit_is_tried_and_then_applied(open_page, data_folder):
    app = open_page("what_if", "Try a change", CHAIN)
    app.session_state["change_kind"] = "Crew"
    crew = labelled(app.run().selectbox, "Crew").value
    labelled(app.number_input, "Jobs at once").set_value(7)
    checked(labelled(app.run().button, "Apply here").click().run())
    store = Store(data_folder)
    assert store.load(store.scenarios()[0].revision).crew_limits == {**CHAIN.crew_limits, crew: 7}


def test_why_explains_the_proposed_plan(open_page):
    proposal = {"Track repair": 5, "Overhaul A": 3, "Overhaul B": 8}
    table = open_page("why", "Jobs", TOY, proposal).dataframe[0].value.set_index("Job")
    assert table.loc["Overhaul A", ["share", "alone", "Hides behind"]].tolist() == [
        8,
        16,
        "Track repair (Rail line)",
    ]


@pytest.mark.parametrize("frozen", [False, True])
def test_a_copy_is_compared_with_the_plan_that_its_change_was_tried_on(open_page, frozen):
    app = open_page("what_if", "Try a change", TOY, {"Track repair": 7})
    labelled(app.main.multiselect, "Equipment").select("Dumper A")
    labelled(app.number_input, "From").set_value(4)
    previewed = effect(labelled(app.checkbox, "Freeze").set_value(frozen).run())
    checked(labelled(app.button, "Copy only").click().run())
    app.query_params.clear()
    app.switch_page("pages/plan/page.py").run().switch_page("pages/what_if/page.py")
    app.session_state["tab"] = app.query_params["tab"] = "Compare plans"
    assert labelled(checked(app.run()).metric, "B against A").value.replace("\\", "") == previewed
    assert labelled(app.radio, "Plan A").value == ("Current plan" if frozen else "Proposed plan")


def test_a_breakdown_may_run_into_a_pinned_job_where_overlaps_are_forbidden():
    strict = replace(with_start(TOY, "Track repair", 2, pinned=True), no_overlap=True)
    broken = with_breakdown(strict, "Rail line", 1, 3)
    assert (evaluate(broken).violations, solve(broken).status) == ((), "optimal")
