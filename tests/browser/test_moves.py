"""Two rounds of negotiation, from the first proposal to the last answer."""

import io
import zipfile
from pathlib import Path

import pytest

from solver import Answer
from tests.negotiation import PORT, PROPOSAL, day, filled_in, rows_of

expect = pytest.importorskip("playwright.sync_api").expect


def download(dashboard, label):
    with dashboard.page.expect_download() as caught:
        dashboard.button(label).click()
    return Path(caught.value.path()).read_bytes()


def turn_to(dashboard, tab):
    dashboard.page.get_by_role("tab", name=tab).click()
    dashboard.settle()


def test_two_rounds_of_negotiation(dashboard):
    page = dashboard.open("moves", PORT)
    dashboard.button("Apply and optimise").click()
    expect(page.get_by_text("3 moves, for +28,000 t")).to_be_visible()
    expect(dashboard.button("Every owner's sheet")).to_be_disabled()
    dashboard.settle()
    dashboard.click_twice("Send the proposal")
    assert dashboard.saved().change_cost == 1000

    archive = zipfile.ZipFile(io.BytesIO(download(dashboard, "Every owner's sheet")))
    answers = {
        "Overhaul": ("refused", "No crane *that* week"),
        "Liners": ("agreed", None),
        "Dredging": ("Yes", None),
    }
    turn_to(dashboard, "Returned sheets")
    page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "", "buffer": filled_in(archive.read(name), **answers)}
            for name in ("Port - Terminal moves.xlsx", "Port - Harbour moves.xlsx")
        ]
    )
    dashboard.button("Record 3 answers").click()
    expect(page.get_by_text("The refusal costs this plan 12,000 t")).to_be_visible()
    expect(page.get_by_role("textbox", name="Note")).to_have_value("No crane *that* week")

    dashboard.button("Ask for Wed 2027-03-17 06:00 instead: 16 days later, +4,000 t").click()
    expect(page.get_by_text("2 agreed and 1 waiting")).to_be_visible()
    dashboard.button("Optimise").click()
    expect(page.get_by_text("1 date has changed since the proposal was sent")).to_be_visible()
    turn_to(dashboard, "Changes since sent")
    expect(page.locator("td")).to_contain_text(["Splice", "New", "Gains 6,000 t."])
    dashboard.button("Send the changes").click()
    expect(page.get_by_text("2 agreed and 2 waiting")).to_be_visible()

    page.reload()
    turn_to(dashboard, "By owner")
    page.get_by_role("combobox", name="Owner").click()
    page.get_by_role("option", name="Terminal").click()
    rows = rows_of(download(dashboard, "Their sheet (Excel)"))
    requests = {job: row["Request"] for job, row in rows.items()}
    assert requests == {"Splice": "New", "Liners": "Settled", "Overhaul": "Changed"}

    dashboard.click_grid(300, 35 + 28 + 14, until=page.get_by_text("Splice · Loader"))
    dashboard.settle()
    dashboard.type_and_tap(page.get_by_role("textbox", name="Note"), "By phone", "Save note")
    dashboard.settle()
    dashboard.button("Answer all 2").click()
    dashboard.button("All agreed").click()
    expect(page.get_by_text("Every move is settled")).to_be_visible()
    expect(page.get_by_text("4 moves, for +26,000 t")).to_be_visible()
    assert set(dashboard.saved().answers) == {
        Answer("Overhaul", "refused", start=day(3), note="No crane *that* week"),
        Answer("Overhaul", "agreed", start=day(17)),
        Answer("Liners", "agreed", start=day(10)),
        Answer("Dredging", "agreed", start=day(10)),
        Answer("Splice", "agreed", start=day(3), note="By phone"),
    }


def test_an_old_link_to_few_moves_leads_to_the_curve(dashboard):
    entry = dashboard.store.add(PORT, PROPOSAL)
    dashboard.page.goto(f"{dashboard.server.url}/what_if?scenario={entry.id}&tab=Few+moves")
    expect(dashboard.page.get_by_text("Keeps 3 of 3 moves, for +28,000 t")).to_be_visible()
