"""A user who does not wait: types and taps at once, clicks twice, and edits faster than it saves.

The pauses here are the user's own rhythm. No test waits for the page by the clock.
"""

import re
from dataclasses import replace

import pytest

from solver.samples import load_sample
from tests.browser.dashboard import centre
from tests.browser.network import click_box
from tests.servers import hard_scenario, wait_for

expect = pytest.importorskip("playwright.sync_api").expect

PINNED_COLUMN = 7


def break_a_loader(dashboard):
    page = dashboard.open("what_if", "stockyard")
    page.get_by_role("combobox", name="Equipment").click()
    page.get_by_role("option", name="Ship loader 1").click()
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

    hours.fill("30")
    page.get_by_role("spinbutton", name="year").click()
    page.keyboard.type("2031")
    page.get_by_text("Up to 6,000 t/h").click()
    dashboard.button("Keep this breakdown").click()
    expect(page.get_by_text("Nothing was saved. 'From' needs a date in the plan")).to_be_visible()
    assert not dashboard.saved().has_job("Breakdown 1")


def test_a_double_click_keeps_the_moves_that_were_shown(dashboard):
    proposal = {"Track repair": 6, "Loader service": 6, "Overhaul A": 4, "Overhaul B": 6}
    entry = dashboard.store.add(load_sample("toy"), proposal)
    page = dashboard.open("what_if", entry.id)
    page.get_by_role("tab", name="Few moves").click()
    expect(dashboard.button("Keep only 2 moves")).to_be_enabled()
    dashboard.settle()
    dashboard.click_twice("Re-optimise with at most 2")
    expect(page.get_by_text("The whole proposal moves 2 jobs, for +40.")).to_be_visible()
    dashboard.button("Undo").click()
    expect(page.get_by_text("The whole proposal moves 4 jobs")).to_be_visible()
    assert dashboard.store.entry(entry.id).revision == entry.revision


def test_edits_made_faster_than_they_are_saved_are_all_saved(dashboard):
    page = dashboard.open("edit", "stockyard_year")
    jobs = dashboard.saved().jobs[:7]
    dashboard.select_cell(1, PINNED_COLUMN)
    for pause_ms in (100, 300, 500, 700, 200, 400, 200):
        page.keyboard.press("Enter")
        page.keyboard.press("ArrowDown")
        page.wait_for_timeout(pause_ms)
    dashboard.go_to("Plan")
    expect(page.get_by_role("heading", name="Plan")).to_be_visible()
    dashboard.settle()
    assert dashboard.saved().jobs[:7] == tuple(replace(job, pinned=True) for job in jobs)
    expect(page.get_by_text(re.compile("another tab|not saved"))).to_have_count(0)


def test_a_cell_is_saved_when_the_user_types_and_leaves_the_page_at_once(dashboard):
    page = dashboard.open("edit")
    spot = centre(page.get_by_test_id("stSidebarNav").get_by_role("link", name="Plan"))
    dashboard.type_in_cell(1, 3, "1")
    page.mouse.click(*spot, delay=10)
    expect(page.get_by_role("heading", name="Plan")).to_be_visible()
    dashboard.settle()
    assert dashboard.saved().jobs[0].duration == 1


def test_an_edit_straight_after_a_new_name_is_saved_too(dashboard):
    page = dashboard.open("edit", "stockyard_year")
    dashboard.edit_cell(1, 1, "Renamed")
    page.wait_for_timeout(200)
    for key in (*["ArrowRight"] * (PINNED_COLUMN - 1), "Enter"):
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
    other.select_cell(1, PINNED_COLUMN)
    other.page.keyboard.press("Enter")
    expect(other.page.get_by_text("Not saved. This scenario is being optimised")).to_be_visible()
    assert dashboard.saved() == before
    other.button("Stop").click()
    other.button("Save it now").click()
    wait_for(lambda: dashboard.saved().jobs[0].pinned, "the pin to be saved", seconds=60)
