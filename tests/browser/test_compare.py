import csv

import pytest

from solver.storage import RunOptions, schema
from tests.servers import hard_scenario, set_database_version, wait_for

expect = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright").expect

_ENDS = """() => [...document.querySelectorAll('.js-plotly-plot')]
    .flatMap(plot => plot.data ?? []).map(trace => [trace.name, trace.y.at(-1)])"""


def test_two_algorithms_take_turns_and_meet_at_the_optimum(dashboard):
    page = dashboard.open("compare", "toy")
    expect(page.get_by_role("button", name="Run", exact=True)).to_have_count(4)
    page.get_by_role("tab", name="This scenario").click()
    for title in ("Automatic", "B&BC", "LR-B&BC"):
        page.get_by_test_id("stButtonGroup").get_by_text(title, exact=True).click()
        dashboard.settle()
    page.get_by_label("Seconds each").fill("600")
    page.keyboard.press("Enter")
    dashboard.settle()
    dashboard.button("Compare").click()
    expect(page.locator("td", has_text="Proven best")).to_have_count(2)
    expect(dashboard.button("Compare")).to_be_visible()
    runs = dashboard.store.runs.latest_group(dashboard.scenario_id, "compare")
    assert [(run.options.algorithm, run.options.threads) for run in runs] == [
        ("cbd", 1),
        ("pre-bbc", 1),
    ]

    page.reload()
    expect(page.locator(".legendtext")).to_have_text(["CBD", "Pre-B&BC"])
    assert [total for _, total in page.evaluate(_ENDS)] == [90] * 4
    with page.expect_download() as download:
        dashboard.button("Table (CSV)").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert {row["Algorithm"]: float(row["Total"]) for row in rows} == {"CBD": 90, "Pre-B&BC": 90}

    page.get_by_role("radio", name="Master and subproblems").click()
    expect(page.locator(".legendtext", has_text="Subproblems")).to_be_visible()
    page.get_by_role("radio", name="Plans side by side").click()
    expect(page.get_by_text("moved").filter(has_text="carries 90")).to_have_count(2)
    expect(page.locator(".gantt").filter(visible=True)).to_have_count(2)


def test_a_fault_of_the_database_is_explained_while_it_lasts(dashboard):
    store = dashboard.store
    entry = store.add(hard_scenario())
    (run_id,) = store.runs.add(entry, [RunOptions(time_limit=600, threads=1)], "compare")
    page = dashboard.open("compare", entry.id).get_by_test_id("stMain")
    wait_for(lambda: store.runs.get(run_id).history, "the worker to have read its scenario")
    set_database_version(store.folder, 99)
    try:
        expect(page.get_by_test_id("stAlert").filter(has_text="newer version")).to_be_visible()
    finally:
        set_database_version(store.folder, schema.VERSION)
    expect(page.locator("td", has_text="Running")).to_have_count(1)
