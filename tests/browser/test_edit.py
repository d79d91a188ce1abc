import pytest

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
