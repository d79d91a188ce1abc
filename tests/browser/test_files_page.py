import re
from datetime import datetime

import pytest

from solver.formats import read
from solver.samples import load_sample

expect = pytest.importorskip("playwright.sync_api").expect

SHUTDOWNS = """Shutdowns, March
Order;Description;Equipment;Bas. start date;Outage hrs;System status
4001;更换衬板;KCT-SL-02;3/4/2027 06:00;12,5;REL
4002;<b>Boom</b>;stacker 1;3/9/2027 06:00;8;REL
4003;Paint;Canteen;3/10/2027 06:00;8;REL
4004;Dropped;Stacker 2;3/11/2027 06:00;8;DLFL
""".encode("gb18030")


def upload(dashboard, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    dashboard.page.locator("input[type=file]").set_input_files(file)


def choose(dashboard, label, option):
    dashboard.settle()
    dashboard.page.get_by_role("combobox", name=label).click()
    dashboard.page.get_by_role("option", name=option, exact=True).click()


def imported(dashboard):
    """Presses Import, and returns the entry of the new scenario."""
    dashboard.settle()
    dashboard.button("Import").click()
    expect(dashboard.button("Optimise")).to_be_visible()
    return max(dashboard.store.scenarios(), key=lambda entry: entry.id)


def test_a_shutdown_list_goes_onto_the_open_network(dashboard):
    page = dashboard.open("files", "rail_to_port")
    upload(dashboard, "march.csv", SHUTDOWNS)
    expect(page.get_by_text("has no column 'duration'")).to_be_visible()
    choose(dashboard, "Duration", "Outage hrs")
    page.get_by_text("4 March 2027", exact=True).click()
    expect(page.get_by_role("radio", name="4 March 2027")).to_be_checked()
    choose(dashboard, re.compile("KCT.*SL.*02"), "Ship loader 2")
    dashboard.settle()
    dashboard.button("Leave out the unmatched").click()
    days = page.get_by_label("Jobs with no window may move by")
    days.fill("2")
    days.press("Enter")
    expect(page.get_by_text("may move by 2 days")).to_be_visible()
    page.get_by_role("button", name="Remove march.csv").click()
    expect(dashboard.button("Template workbook")).to_be_visible()
    upload(dashboard, "march.csv", SHUTDOWNS.replace(b"Paint", b"Repaint"))
    expect(page.get_by_text("may move by 2 days")).to_be_visible()

    scenario = dashboard.store.load(imported(dashboard).revision)
    first, second = scenario.jobs
    assert scenario.arcs == load_sample("rail_to_port").arcs
    assert (first.arcs, first.duration, first.description) == (("Ship loader 2",), 13, "更换衬板")
    assert scenario.calendar.begins(first.planned_start) == datetime(2027, 3, 4, 6)
    assert (second.arcs, second.latest_start - second.earliest_start) == (("Stacker 1",), 96)
    assert len(dashboard.saved().jobs) == len(load_sample("rail_to_port").jobs)


def test_faults_are_listed_as_plain_text(dashboard):
    page = dashboard.open("files")
    upload(dashboard, "arcs.csv", b"arc,from,to,capacity\n**a**,s,t,-1\nb,s,t,<i>x</i>\n")
    expect(page.get_by_text("arcs.csv, row 2: arc '**a**' has a negative capacity")).to_be_visible()
    expect(page.get_by_text("arcs.csv, row 3: capacity '<i>x</i>' is not a number")).to_be_visible()
    expect(dashboard.button("Import")).to_have_count(0)


def test_a_plan_is_uploaded_exported_and_imported_again(dashboard, tmp_path):
    page = dashboard.open("files")
    job = dashboard.saved().jobs[0]
    start = next(s for s in (job.earliest_start, job.latest_start) if s != job.current_start)
    upload(dashboard, "plan.csv", f"job,start\n{job.name},{start}\n".encode())
    dashboard.button("Show it beside the current plan").click()
    expect(dashboard.button("Optimise")).to_be_visible()
    dashboard.go_to("Files")

    page.get_by_role("tab", name="Download").click()
    expect(dashboard.button("Calendar")).to_be_disabled()
    for label, name in (("Workbook", "a.xlsx"), ("Report", "a.html"), ("Plan (CSV)", "a.csv")):
        with page.expect_download() as download:
            dashboard.button(label).click()
        download.value.save_as(tmp_path / name)
    assert read(tmp_path / "a.xlsx") == dashboard.saved()
    assert f"{job.name},{start}" in (tmp_path / "a.csv").read_text().splitlines()
    assert "Jobs that move" in (tmp_path / "a.html").read_text("utf-8")

    page.get_by_role("tab", name="Import").click()
    upload(dashboard, "a.xlsx", (tmp_path / "a.xlsx").read_bytes())
    entry = imported(dashboard)
    assert entry.id != dashboard.scenario_id
    assert dashboard.store.proposal(entry.revision)[job.name] == start
