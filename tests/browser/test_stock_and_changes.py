from dataclasses import replace

import pytest

from solver import CapacityChange, Stockpile
from solver.samples import load_sample
from tests.browser.test_files_page import choose, imported
from tests.servers import wait_for

expect = pytest.importorskip("playwright.sync_api").expect

PILES = (Stockpile("Pad A", 125_000), Stockpile("Pad B", 90_000, opening=20_000))
TIDE = CapacityChange("Channel", 25, 27, 0, every=12.42)


def test_both_tables_go_onto_the_open_scenario_and_come_out_again(dashboard, tmp_path):
    page = dashboard.open("files", "rail_to_port")
    texts = {
        "pads.csv": "Pad,Capacity (kt),Surveyed\npad a,125,\nPad B,90,20 kt\n",
        "tides.csv": "Equipment,From,To,Rate,Repeat\n"
        "Chanel,2027-03-02 00:00,2027-03-02 03:00,0,12.42 h\n",
    }
    files = [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in texts.items()]
    page.locator("input[type=file]").set_input_files(files)
    dashboard.button("Take the first suggestion").click()
    expect(page.get_by_text("63 jobs, 2 stockpiles and 1 capacity change on")).to_be_visible()
    page.get_by_text("stockpiles, 2 rows").click()
    dashboard.wait_until_still()  # scrolling, as the preview unfolds, would close the list
    page.get_by_role("combobox", name="Opening stock").scroll_into_view_if_needed()
    choose(dashboard, "Opening stock", "Surveyed")
    expect(page.get_by_text("opens half full: 'Pad A'")).not_to_contain_text("Pad B")
    scenario = dashboard.store.load(imported(dashboard).revision)
    assert (scenario.stockpiles, scenario.capacity_changes) == (PILES, (TIDE,))

    dashboard.go_to("Files")
    page.get_by_role("tab", name="Download").click()
    page.get_by_text("Other files").click()
    with page.expect_download() as download:
        dashboard.button("Capacity changes (CSV)").click()
    download.value.save_as(tmp_path / "c.csv")
    assert "Channel,2027-03-02 00:00,2027-03-02 03:00,0,12.42" in (tmp_path / "c.csv").read_text()


def test_edits_outlast_a_change_to_the_list_of_places(dashboard):
    scenario = replace(load_sample("rail_to_port"), stockpiles=PILES, capacity_changes=[TIDE])
    page = dashboard.open("edit", scenario)

    def edit(tab, row, column, text):
        page.get_by_role("tab", name=tab).click()
        dashboard.settle()
        before = dashboard.saved()
        dashboard.edit_cell(row, column, text)
        wait_for(lambda: dashboard.saved() != before, "the edit to be saved", seconds=60)
        dashboard.settle()

    edit("Capacity changes", 1, 5, "1 week")
    edit("Stockpiles", 1, 2, "150 kt")
    edit("Equipment", 1, 3, "Dump house")
    edit("Stockpiles", 2, 4, "1,000")
    saved = dashboard.saved()
    assert saved.stockpiles == (Stockpile("Pad A", 150_000), replace(PILES[1], minimum=1000))
    assert saved.capacity_changes == (replace(TIDE, every=168),)
    dashboard.edit_cell(2, 3, "95,000")
    expect(page.get_by_text("Stockpiles, row 2: stockpile 'Pad B' has an opening")).to_be_visible()


def test_the_first_stockpile_is_chosen_from_the_places_inside_the_chain(dashboard):
    page = dashboard.open("edit", "rail_to_port")
    page.get_by_role("tab", name="Stockpiles").click()
    dashboard.settle()
    places = page.locator("#portal")
    dashboard.click_grid(150, 50, until=places.get_by_text("Junction"))  # adds a row, with its list
    expect(places).not_to_contain_text("mines")
    places.get_by_text("Port yard", exact=True).click()
    expect(page.get_by_text("Stockpiles, new row 1: capacity is empty")).to_be_visible()
    dashboard.settle()
    dashboard.edit_cell(1, 2, "80,000")
    assert wait_for(lambda: dashboard.saved().stockpiles, "the edit") == (
        Stockpile("Port yard", 80_000),
    )
