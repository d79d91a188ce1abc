"""A user who does not wait: types and taps at once, clicks twice, edits faster than it saves."""

import re
from dataclasses import replace

import pytest

from tests.browser.network import click_box
from tests.servers import hard_scenario, wait_for

expect = pytest.importorskip("playwright.sync_api").expect


def break_a_loader(dashboard, sample="stockyard", loader="Ship loader 1"):
    page = dashboard.open("what_if", sample)
    page.get_by_role("combobox", name="Equipment").click()
    page.keyboard.type(loader)
    page.get_by_role("option", name=loader).click()
    page.get_by_text("What changes?").click()  # the list stays open for more
    expect(dashboard.metric("Effect")).to_be_visible()
    dashboard.settle()
    return page.get_by_role("spinbutton", name="For (hours)")


def test_a_tap_saves_what_was_just_typed_and_a_second_tap_saves_nothing_more(dashboard):
    hours, before = break_a_loader(dashboard), len(dashboard.store.scenarios())
    dashboard.type_and_tap(hours, "72", "Copy only")
    dashboard.page.mouse.down()
    dashboard.page.mouse.up()
    expect(dashboard.metric("B against A")).to_be_visible()
    dashboard.settle()
    copy, *others = dashboard.store.scenarios()
    assert dashboard.store.load(copy.revision).job("Breakdown 1").duration == 72
    assert len(others) == before


def test_a_button_does_nothing_while_a_field_is_invalid(dashboard):
    page = dashboard.open("network", "stockyard")
    click_box(dashboard, "machine:Main line 2")
    page.get_by_role("tab", name="Breakdown").click()
    hours = page.get_by_role("spinbutton", name="For")
    expect(hours).to_have_value("24")
    dashboard.settle()
    dashboard.type_and_tap(hours, "9999", "Keep this breakdown")
    dashboard.settle()
    assert not dashboard.saved().has_job("Breakdown 1")
    expect(page.get_by_text("“For (hours)” needs a number from 1 to 1,344")).to_be_visible()

    dashboard.type_and_tap(hours, "", "Keep this breakdown")
    expect(page.get_by_text("“For (hours)” needs a number")).to_be_visible()

    hours.fill("30")
    page.get_by_role("spinbutton", name="year").click()
    page.keyboard.type("2031")
    page.get_by_text("Up to 6,000 t/h").click()
    dashboard.button("Keep this breakdown").click()
    expect(page.get_by_text("Nothing was saved. 'From' needs a date in the plan")).to_be_visible()
    assert not dashboard.saved().has_job("Breakdown 1")


def test_the_second_click_of_a_double_click_does_not_reach_the_next_form(dashboard):
    break_a_loader(dashboard, "toy", "Ship loader")
    dashboard.click_twice("Apply here")
    assert dashboard.saved().has_job("Breakdown 1")
    assert not dashboard.page.get_by_text("There is no new change to save").count()


def test_edits_made_faster_than_they_are_saved_are_all_saved(dashboard):
    page = dashboard.open("edit", "stockyard_year")
    jobs = dashboard.saved().jobs[:7]
    dashboard.select_cell(1, dashboard.column("Pinned"))
    # The next edit comes at each stage of this one: not yet sent, sent, and saved but not drawn.
    for row, stage in enumerate(["made", "sent", "saved", "sent", "made", "saved", "sent"]):
        requests = dashboard.requests.count
        for key in ("Enter", "ArrowDown"):
            page.keyboard.press(key)
            dashboard.next_frame()
        if stage != "made":
            dashboard.wait_for_request(requests)
        if stage == "saved":
            wait_for(lambda row=row: dashboard.saved().jobs[row].pinned, "the pin to be saved")
    dashboard.go_to("Plan")
    expect(page.get_by_role("heading", name="Plan")).to_be_visible()
    dashboard.settle()
    assert dashboard.saved().jobs[:7] == tuple(replace(job, pinned=True) for job in jobs)
    expect(page.get_by_text(re.compile("another tab|not saved"))).to_have_count(0)


def test_an_edit_straight_after_a_new_name_is_saved_too(dashboard):
    page = dashboard.open("edit", "stockyard_year")
    pinned, requests = dashboard.column("Pinned"), dashboard.requests.count
    dashboard.edit_cell(1, 1, "Renamed")
    dashboard.wait_for_request(requests)
    for key in (*["ArrowRight"] * (pinned - 1), "Enter"):
        page.keyboard.press(key)
    wait_for(lambda: dashboard.saved().jobs[1].pinned, "the pin to be saved", seconds=60)
    assert dashboard.saved().jobs[0].name == "Renamed"


def test_an_edit_during_a_run_is_refused_in_every_tab_and_can_be_saved_afterwards(
    dashboard, new_tab, server
):
    dashboard.open("", hard_scenario())
    other = new_tab(server)
    other.open("edit", dashboard.scenario_id)
    before = dashboard.saved()
    dashboard.page.bring_to_front()
    dashboard.button("Optimise").first.click()
    expect(dashboard.button("Stop")).to_be_visible()

    other.page.bring_to_front()
    other.select_cell(1, other.column("Pinned"))
    other.page.keyboard.press("Enter")
    expect(other.page.get_by_text("Not saved. This scenario is being optimised")).to_be_visible()
    assert dashboard.saved() == before
    other.button("Stop").click()
    other.button("Save it now").click()
    wait_for(lambda: dashboard.saved().jobs[0].pinned, "the pin to be saved", seconds=60)


def test_settings_typed_one_after_another_are_all_saved(dashboard):
    page = dashboard.open("edit", "stockyard")
    page.get_by_role("tab", name="Jobs at once").click()
    limits = {"Branch lines": 3, "Main line": 4, "Car dumpers": 5}
    for stage, most in {"Whole site": 11, **limits}.items():
        page.get_by_role("spinbutton", name=stage).click()
        dashboard.settle()  # the last field is saved while this one has the focus
        page.keyboard.type(str(most))
    page.keyboard.press("Enter")
    wait_for(lambda: dict(dashboard.saved().stage_limits) == limits, "the limits", seconds=60)
    assert dashboard.saved().max_jobs_at_once == 11


def test_a_start_typed_on_the_board_is_saved_when_the_user_leaves_the_page(dashboard):
    page = dashboard.open()
    dashboard.bar("Track repair").click()
    page.get_by_label("Start", exact=True).fill("5")
    dashboard.go_to("Files")
    store, scenario = dashboard.store, dashboard.scenario_id
    moves = wait_for(lambda: store.proposal(store.entry(scenario).revision), "the move", seconds=60)
    assert moves == {"Track repair": 5}
