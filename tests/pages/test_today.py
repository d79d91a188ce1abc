"""Planning on from today, unforeseen breakdowns and shared machines on the pages."""

from dataclasses import replace

import pytest

from solver import Arc, Job, Scenario, Stockpile, StockReading
from solver.analysis.changes import with_breakdown
from solver.storage import Store
from tests.pages.network.test_panel import NetworkPage
from tests.pages.test_what_if import checked, effect, labelled

DUTIES = [
    Arc(f"{name} {duty}", tail, head, 12, shared_machine=name)
    for name in ("SR1", "SR2")
    for duty, tail, head in (("stacking", "port", "pad"), ("reclaiming", "pad", "ship"))
]
YARD = Scenario(
    [Arc("rail", "mine", "port", 10), *DUTIES],
    [Job("closure", ("rail",), 1, 30, 32, every=5)],
    40,
    stockpiles=[Stockpile("pad", 60)],
    unit="t",
)


def opened(app, page, scenario=YARD):
    app.query_params["scenario"] = str(Store().add(scenario).id)
    return checked(app.run().switch_page(f"pages/{page}/page.py").run())


def saved():
    store = Store()
    return store.load(store.scenarios()[0].revision)


def text(app):
    parts = (*app.markdown, *app.caption, *app.warning)
    return " ".join(part.value for part in parts).replace("\\", "")


def test_todays_stock_is_checked_against_the_piles_limits_and_then_saved(app):
    ws = opened(app, "plan").session_state["workspace"]

    def run(_):
        app.session_state[f"today_{ws.id}_{ws.revision}"] = True  # AppTest cannot open a popover
        return checked(app.run())

    labelled(run(None).number_input, "Today").set_value(9)
    assert run(labelled(app.number_input, "pad").set_value(61)).error[0].value.count("0 to 60")
    assert labelled(app.number_input, "pad").placeholder == "30, as planned"
    run(labelled(app.number_input, "pad").set_value(12))
    run(labelled(app.button, "Plan on").click())
    assert saved() == replace(YARD, stock_readings=[StockReading("pad", 9, 12, expected=30)])


def test_a_breakdown_is_unforeseen_unless_the_user_says_otherwise(app):
    labelled(opened(app, "what_if").main.multiselect, "Equipment").select("SR1")
    labelled(app.number_input, "From").set_value(11)
    labelled(app.number_input, "For").set_value(6)
    assert effect(checked(app.run())) == "-9 t"
    assert "30 t is shipped late, and the chain has caught up by period 25" in text(app)
    assert effect(labelled(app.checkbox, "Freeze").uncheck().run()) == "0 t"
    assert "known in advance" in text(app)
    labelled(app.checkbox, "Freeze").check().run()
    checked(labelled(app.button, "Apply here").click().run())
    assert saved().stock_readings == (StockReading("pad", 11, 30, expected=30),)


def test_a_shared_machines_capacity_is_changed_for_a_time_that_repeats_and_ends(app):
    opened(app, "what_if").session_state["change_kind"] = "Capacity"
    labelled(app.run().selectbox, "Equipment").select("SR2").run()
    labelled(app.checkbox, "Only for").check().run()
    labelled(app.checkbox, "It repeats").check().run()
    for label, value in {"Capacity": 6, "Until": 2, "Every": 5, "Repeats until": 12}.items():
        labelled(app.number_input, label).set_value(value)
    checked(labelled(app.run().button, "Apply here").click().run())
    changes = [(c.arc, c.capacity, c.every, c.until) for c in saved().capacity_changes]
    assert changes == [("SR2 stacking", 6, 5, 12), ("SR2 reclaiming", 6, 5, 12)]


def test_why_adds_up_a_series_and_warns_of_a_breakdown_that_is_foreseen(app):
    table = opened(app, "why", with_breakdown(YARD, "SR1", 11, 6)).dataframe[0].value
    assert dict(zip(table["Job"], table["share"], strict=True)) == pytest.approx(
        {"closure": 30, "Breakdown 1": 0}
    )
    assert "no stock reading at the start of 'Breakdown 1'" in text(app)
    assert len(app.toggle[0].set_value(False).run().dataframe[0].value) == 4


def test_network_adds_a_duty_and_shows_the_machines_time(app):
    slower = Job("slower", ("SR1",), 40, 1, 1, reduction=0.5)
    page = NetworkPage(app, replace(YARD, jobs=[slower]))
    assert "Bottleneck: 'SR1', 'SR2'. No time to spare on 'SR1', 'SR2'." in text(app)
    times = app.dataframe[-1].value
    assert (list(times["Out"]), list(times["Idle"])) == (["50%", "0%"], ["0%", "0%"])
    page.add("SR1 bypass", "port", "ship", 4.0, It_is_one=True, Shared="sr1")
    assert page.saved.shared_machines["SR1"][-1] == "SR1 bypass"
    page.pick("machine:SR1 bypass", "Edit").enter("machine:", It_is_one=False).press("Save changes")
    assert page.saved.arc("SR1 bypass").shared_machine == ""


def test_several_machines_break_down_together(app):
    labelled(opened(app, "what_if").main.multiselect, "Equipment").set_value(["SR1", "SR2"])
    checked(labelled(app.run().button, "Apply here").click().run())
    assert saved().jobs[-1].arcs == ("SR1", "SR2")


def test_network_opens_at_the_first_outage_that_is_not_frozen(app):
    assert "At period 35." in text(opened(app, "network", replace(YARD, freeze_before=32)))


def test_a_campaign_is_one_move_on_plan_too(app):
    campaign = replace(YARD.series[0], min_gap=5, max_gap=5, until=36)
    scenario = replace(YARD, jobs=[campaign], series=())
    entry = Store().add(scenario, {job: at + 1 for job, at in scenario.current_plan.items()})
    app.query_params["scenario"] = str(entry.id)
    assert "1 move of 2 jobs" in labelled(app.run().metric, "Gain").proto.delta_description


@pytest.mark.parametrize("keeps", [True, False])
def test_a_network_of_the_open_scenarios_equipment_goes_under_its_jobs(app, keeps):
    apart = replace(YARD, arcs=[replace(arc, shared_machine="") for arc in YARD.arcs])
    rows = (f"{a.name},{a.tail},{a.head},{a.capacity},{a.shared_machine}\n" for a in YARD.arcs)
    table = "arc,from,to,capacity,shared_machine\n" + "".join(rows)
    opened(app, "files", apart).file_uploader[0].upload("arcs.csv", table.encode()).run()
    checked(labelled(app.checkbox, "Keep the jobs").set_value(keeps).run())
    checked(labelled(app.button, "Import").click().run())
    assert (saved().arcs, saved().jobs) == (YARD.arcs, YARD.jobs if keeps else ())
