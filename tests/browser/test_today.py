"""Entering today's stock without waiting, and watching the shared machines' time."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def test_stock_typed_before_the_date_is_kept_and_network_splits_each_machines_time(dashboard):
    page = dashboard.open("", "stacker_reclaimers")
    dashboard.button("From today").click()
    page.get_by_role("spinbutton", name="East pad").fill("600000")
    page.get_by_role("spinbutton", name="month, Today").click()
    page.keyboard.type("0323")
    dashboard.button("Plan on from here").click(position={"x": 410, "y": 10})  # beside the calendar
    expect(page.get_by_text("Saved: Plan on from Tue 2027-03-23 06:00")).to_be_visible()
    assert dashboard.saved().stock_readings[2].stock == 600_000

    dashboard.go_to("Network")  # it opens at the next outage, which is a service of SR1
    expect(page.get_by_role("img", name="SR1: out 100%")).to_be_visible()
    page.get_by_role("button", name="Lowest flow").click()
    expect(page.get_by_role("img", name="SR1: out 100%")).to_have_count(0)
