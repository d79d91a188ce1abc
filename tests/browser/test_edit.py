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
    takes_place = page.get_by_test_id("data-grid-canvas").filter(
        visible=True, has_text="Takes place"
    )
    takes_place.wait_for()
    dashboard.select_cell(2, 0)
    page.keyboard.press("Space")
    expect(page.get_by_text("1 unlike its row")).to_be_visible()
    assert dashboard.saved().series[0].left_out == "2"
    dashboard.button("Make all as the row says").click()
    expect(page.get_by_text("2 occurrences, all as in its row")).to_be_visible()


def test_making_a_shared_machine_does_not_take_back_what_was_typed_under_jobs(dashboard):
    page = dashboard.open("edit", "toy")

    def enter(tab, row, column, text):
        page.get_by_role("tab", name=tab, exact=True).click()
        before = dashboard.requests.count
        dashboard.edit_cell(row, dashboard.column(column), text)
        dashboard.wait_for_request(before)
        dashboard.settle()

    enter("Jobs", 1, "Job", "First")
    page.get_by_role("tab", name="Equipment").click()
    dashboard.button("Add a column").click()
    dashboard.button("Shared machine").click()
    page.keyboard.press("Escape")
    for row in (1, 2):
        enter("Equipment", row, "Shared machine", "SR1")
    enter("Jobs", 2, "Job", "Second")
    saved = dashboard.saved()
    assert list(saved.shared_machines) == ["SR1"]
    assert [job.name for job in saved.jobs[:2]] == ["First", "Second"]
