import csv

import pytest

from solver import Arc, Job, Scenario

expect = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright").expect

# With both jobs together the chain runs for 6 of its 8 periods, at the pace of its slower arc.
CHAIN = Scenario(
    [Arc("rail", "mine", "port", 100), Arc("*loader*", "port", "ship", 40)],
    [Job("track", ("rail",), 2, 1, 4), Job("belt", ("*loader*",), 2, 4, 4)],
    horizon=8,
    unit="t",
)


def test_a_capacity_range_is_worked_out_exported_and_kept(dashboard):
    page = dashboard.open("sweep", CHAIN)
    expect(page.get_by_role("radio", name="A range of values")).to_be_checked()
    assert f"/what_if?scenario={dashboard.scenario_id}&" in page.url
    expect(page.get_by_test_id("stSidebarNav").get_by_role("link")).to_have_count(9)
    for label, value in (("Values to try", "2"), ("Seconds for each", "600")):
        page.get_by_role("spinbutton", name=label).fill(value)
        page.keyboard.press("Enter")
        dashboard.settle()
    dashboard.button("Work it out").click()
    sentence = page.get_by_text("Going from 40 to 70 t per period gains 180 t.")
    expect(sentence).to_be_visible()

    page.reload()
    expect(sentence).to_be_visible()
    expect(page.locator(".xtitle")).to_have_text("Capacity of *loader* (t per period)")
    with page.expect_download() as download:
        dashboard.button("CSV").last.click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        rows = [(float(row["total_flow"]), row["jobs_moved"]) for row in csv.DictReader(file)]
    assert rows == [(180, "1"), (240, "1"), (420, "1")]

    dashboard.button("Keep one as a scenario").click()
    dashboard.button("Keep it").click()
    expect(page.get_by_role("heading", name="*loader* 30 t per period")).to_be_visible()
    expect(dashboard.metric("Throughput B")).to_have_text("180 t")
    assert dashboard.saved().arc("*loader*").capacity == 40
