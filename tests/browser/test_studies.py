import zipfile
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

from solver.formats import to_json
from solver.samples import generate, load_sample
from solver.studies import StudyRun, StudySettings
from solver.studies.results_file import recording
from tests.servers import Server

expect = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright").expect


def test_studies_are_uploaded_run_and_exported_from_their_old_address(dashboard, tmp_path):
    page = dashboard.open("studies")
    expect(page.get_by_role("tab", name="Study results")).to_have_attribute("aria-selected", "true")
    results_from_the_command_line_are_shown_and_other_files_refused(page, tmp_path)
    page.get_by_text("Instances under each gap").click()
    a_study_of_an_uploaded_zip_stops_resumes_and_exports(dashboard, tmp_path)


def a_study_of_an_uploaded_zip_stops_resumes_and_exports(dashboard, tmp_path):
    page = dashboard.page
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        archive.writestr("a.json", to_json(load_sample("toy")))
        archive.writestr("b.json", to_json(generate(3, 4, dataset=1)))  # too hard to finish
    page.get_by_role("tab", name="New study").click()
    expect(page.get_by_text("Add a zip")).to_be_visible()
    page.locator("input[type=file]").set_input_files(tmp_path / "mine.zip")
    expect(page.get_by_text("2 instances × 5 algorithms")).to_be_visible()
    for left, title in zip((4, 3, 2, 1), ("Automatic", "B&BC", "Pre-B&BC", "LR-B&BC"), strict=True):
        page.get_by_test_id("stButtonGroup").get_by_text(title, exact=True).click()
        expect(page.get_by_text(f"× {left} algorithm")).to_be_visible()
    page.get_by_label("Seconds each").fill("600")
    page.keyboard.press("Enter")
    expect(page.get_by_text("about 20 minutes")).to_be_visible()

    for start in ("Start the study", "Resume: 1 to run"):
        dashboard.button(start).click()
        expect(page.get_by_text("1 of 2 runs done")).to_be_visible()
        dashboard.button("Stop").click()
        expect(dashboard.button("Resume: 1 to run")).to_be_visible()
    expect(page.locator(".legendtext")).to_have_text(["CBD"])
    dashboard.button("Export").click()
    with page.expect_download() as download:
        dashboard.button("All tables").click()
    download.value.save_as(tmp_path / "study.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "study.xlsx")["runs"].values
    assert [row[header.index("total_flow")] for row in rows] == [90]

    page.keyboard.press("Escape")
    page.get_by_role("tab", name="New study").click()
    dashboard.button("Open an instance").click()
    dashboard.button("Open as a scenario").click()
    expect(page.get_by_role("heading", name="Plan")).to_be_visible()
    opened = dashboard.store.entry(int(parse_qs(urlsplit(page.url).query)["scenario"][0]))
    assert opened.id != dashboard.scenario_id
    assert dashboard.store.load(opened.revision).jobs == load_sample("toy").jobs


def results_from_the_command_line_are_shown_and_other_files_refused(page, tmp_path):
    with recording(tmp_path / "paper.jsonl", StudySettings(1800)) as (_, save):
        save(
            StudyRun(
                "a", "bbc", "feasible", network="6", total_flow=200, upper_bound=203, seconds=9
            )
        )
        save(StudyRun("b", "bbc", "failed", network="6", error="**out** of memory"))
    (tmp_path / "other.jsonl").write_text('{"job": 1}\n')
    page.locator("input[type=file]").set_input_files(tmp_path / "other.jsonl")
    expect(page.get_by_text("not a study's results file")).to_be_visible()
    page.locator("input[type=file]").set_input_files(tmp_path / "paper.jsonl")
    expect(page.get_by_text("**out** of memory")).to_be_visible()
    page.get_by_text("Each network", exact=True).click()
    expect(page.locator("td").get_by_text("1.5", exact=True)).to_have_count(2)


def test_a_study_starts_with_what_was_just_typed_and_a_double_click_deletes_one(new_tab, tmp_path):
    def studies():
        return sorted(path.name for path in (tmp_path / "home" / "studies").glob("*.jsonl"))

    with Server(tmp_path / "home") as server:
        dashboard = new_tab(server)
        page = dashboard.open("studies")
        for name in ("first", "second", "third"):
            with recording(tmp_path / f"{name}.jsonl", StudySettings(5)) as (_, save):
                save(StudyRun(name, "bbc", "optimal", total_flow=2, upper_bound=2, seconds=1))
            if name == "second":
                dashboard.button("Add results").click()
            page.locator("input[type=file]").set_input_files(tmp_path / f"{name}.jsonl")
            expect(page.get_by_role("combobox", name="Study")).to_have_value(name)
            dashboard.settle()
        page.keyboard.press("Escape")
        dashboard.button("Delete").click()
        dashboard.click_twice("Delete “third” for good")
        assert studies() == ["saved-first.jsonl", "saved-second.jsonl"]

        page.get_by_role("tab", name="New study").click()
        name = page.get_by_role("textbox", name="Name")
        expect(name).to_be_visible()
        dashboard.settle()
        dashboard.type_and_tap(name, "Typed", "Start the study")
        expect(page.get_by_role("combobox", name="Study")).to_have_value("Typed")
        assert len(studies()) == 3
