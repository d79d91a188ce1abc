import pytest

from tests.terminal import terminal

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_column_that_no_job_uses_is_shown_once_it_is_asked_for(dashboard):
    page = dashboard.open("edit", "toy")
    page.set_viewport_size({"width": 2200, "height": 800})  # a grid draws only what is in view
    heading = page.locator("[role=columnheader]", has_text="Breakdown")
    expect(page.locator("[role=columnheader]", has_text="Description")).to_have_count(1)
    expect(heading).to_have_count(0)
    dashboard.button("Add a column").click()
    dashboard.button("Breakdown").click()
    expect(heading).to_have_count(1)
    expect(dashboard.button("Breakdown")).to_have_count(0)


def test_a_series_is_typed_in_weeks_and_one_occurrence_is_changed(dashboard):
    page = dashboard.open("edit", terminal())
    dashboard.edit_cell(1, dashboard.column("Repeats every"), "2 weeks")
    expect(page.get_by_text("'Service' has 2 occurrences")).to_be_visible()
    page.get_by_role("tab", name="Occurrences").click()
    page.locator(".dvn-scroller").filter(visible=True).wait_for()
    dashboard.click_grid(95, 80, until=page.get_by_text("1 unlike its row"))
    assert dashboard.saved().series[0].left_out == "2"
    dashboard.button("Make all as the row says").click()
    expect(page.get_by_text("2 occurrences, all as in its row")).to_be_visible()
