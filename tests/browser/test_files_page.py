import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import product

import pytest

from solver.lists.reading.opening import read
from solver.model import moved_jobs
from tests.repeats import BAD, YARD, bad_file
from tests.servers import wait_for

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

FIRST_WEEK = """Shutdowns, March
Order;Description;Equipment;Bas. start date;Crew away;System status
4001;更换衬板;KCT-SL-02;3/4/2027 06:00;12,5;REL
4002;<b>Boom</b>;stacker 1;3/9/2027 06:00;8;REL
4003;Dredging;Channel;3/7/2027 06:00;24;REL
4004;Tamping;Main line 1;3/11/2027 06:00;10;REL
4005;Paint;Canteen;3/10/2027 06:00;8;REL
4006;Dropped;Stacker 2;3/11/2027 06:00;8;DLFL
4007;Bolts;Stacker 2;3/12/2027 06:00;tbc;REL
"""


def upload(dashboard, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    dashboard.page.locator("input[type=file]").set_input_files(file)


def choose(dashboard, label, option):
    dashboard.settle()
    box = dashboard.page.get_by_role("combobox", name=label)
    entry = dashboard.page.get_by_role("option", name=option, exact=True)

    def pick():  # the list closes if the page is still scrolling to it
        with suppress(playwright.TimeoutError):
            if not entry.count():
                box.click()
            entry.click(timeout=5000)
            return True

    wait_for(pick, "the option to be picked", seconds=120)


def imported(dashboard):
    """Presses Import, and returns the entry of the new scenario."""
    dashboard.settle()
    dashboard.button("Import").click()
    expect(dashboard.button("Optimise")).to_be_visible()
    return max(dashboard.store.scenarios(), key=lambda entry: entry.id)


def test_two_weeks_of_a_scheduler(dashboard, tmp_path):
    page = dashboard.open("files", "rail_to_port")
    upload(dashboard, "week 9.csv", FIRST_WEEK.encode("gb18030"))
    expect(page.get_by_text("has no column 'duration'")).to_be_visible()
    choose(dashboard, "Duration", "Crew away")
    page.get_by_text("4 March 2027", exact=True).click()
    choose(dashboard, re.compile("KCT.*SL.*02"), "Ship loader 2")
    dashboard.settle()
    dashboard.button("Leave out the unmatched").click()
    dashboard.settle()
    dashboard.button("Leave this row out").click()
    expect(page.get_by_text("7 rows: 4 jobs, 3 left out")).to_be_visible()
    page.get_by_role("button", name="Remove week 9.csv").click()
    expect(dashboard.button("Template workbook")).to_be_visible()
    upload(dashboard, "week 9.csv", FIRST_WEEK.replace("Paint", "Repaint").encode("gb18030"))
    dashboard.settle()
    page.get_by_text("left out for a fault").click()
    expect(page.get_by_test_id("glide-cell-2-0").first).to_have_text("Bolts")
    dashboard.scenario_id = imported(dashboard).id
    first = dashboard.saved()
    liners = first.job("4001")
    assert (liners.arcs, liners.duration, liners.description) == (
        ("Ship loader 2",),
        13,
        "更换衬板",
    )

    dashboard.bar("4003").click()
    dashboard.button("Pin this bar").click()
    expect(dashboard.button("Undo")).to_be_enabled()
    pinned = dashboard.saved().job("4003")
    dashboard.settle()
    dashboard.button("Optimise").click()
    expect(dashboard.metric("Distance from best")).to_have_text("Proven best")
    proposed = dashboard.store.runs.latest(dashboard.scenario_id).starts
    assert {"4001", "4002"} <= set(moved_jobs(dashboard.saved(), proposed))

    dashboard.go_to("Files")
    page.get_by_role("tab", name="Download").click()
    with page.expect_download() as download:
        dashboard.button("Your list with the new dates").click()
    download.value.save_as(tmp_path / "back.csv")
    lines = (tmp_path / "back.csv").read_bytes().decode("gb18030").splitlines()
    assert lines[-3:] == FIRST_WEEK.replace("Paint", "Repaint").splitlines()[-3:]

    # A week later, the source system shows only some of the new dates.
    old = {line[:4]: line for line in FIRST_WEEK.splitlines()}
    rows = {line[:4]: line for line in lines} | {job: old[job] for job in ("4002", "4003")}
    rows["4001"] = rows["4001"].replace(";REL", ";In progress")
    rows["4004"] = old["4004"].replace("3/11", "3/25")
    rows["4008"] = "4008;Chute;KCT-SL-02;5/4/2027 06:00;6;REL"
    page.get_by_role("tab", name="Import").click()
    upload(dashboard, "week 10.csv", "\n".join(rows.values()).encode("gb18030"))
    expect(page.get_by_text("1 new, 1 re-dated, 1 begun")).to_be_visible()
    expect(page.get_by_text("your 1 pin")).to_be_visible()
    dashboard.settle()
    dashboard.button("Update").click()
    expect(page.get_by_text("The last result is out of date")).to_be_visible()
    expect(dashboard.metric("Distance from best")).to_have_text("–")
    second = dashboard.saved()
    assert (second.job("4003").pinned, second.job("4003").current_start) == (
        True,
        pinned.current_start,
    )
    assert (second.job("4001").pinned, second.job("4001").current_start) == (True, proposed["4001"])
    assert second.calendar.begins(second.job("4004").current_start) == datetime(2027, 3, 25, 6)
    store = dashboard.store
    assert store.proposal(store.entry(dashboard.scenario_id).revision) == {"4002": proposed["4002"]}
    assert second.job("4008").arcs == ("Ship loader 2",)
    assert second.calendar.begins(second.job("4008").current_start) == datetime(2027, 5, 4, 6)

    dashboard.settle()
    dashboard.button("Undo").first.click()
    expect(dashboard.metric("Distance from best")).to_have_text("Proven best")
    assert dashboard.saved().jobs == tuple(pinned if j.name == "4003" else j for j in first.jobs)
    assert (
        store.source_list(store.list_id(store.entry(dashboard.scenario_id))).files[0].name
        == "week 9.csv"
    )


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
    page.get_by_text("Other files").click()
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


def grinding(*days):
    rows = (f"Rail grinding,Main line 1,2027-03-{day:02} 06:00,6\n" for day in days)
    return f"Task,Equipment,Start,Hours\n{''.join(rows)}".encode()


def test_a_renamed_job_travels_in_its_file_and_a_doubt_is_asked(dashboard, tmp_path):
    page = dashboard.open("files", "rail_to_port")
    upload(dashboard, "week 9.csv", grinding(3, 10, 17))
    dashboard.scenario_id = imported(dashboard).id
    dashboard.go_to("Edit")
    dashboard.edit_cell(1, 1, "North")
    wait_for(lambda: dashboard.saved().has_job("North"), "the rename to be saved")
    dashboard.go_to("Files")
    page.get_by_role("tab", name="Download").click()
    with page.expect_download() as download:
        dashboard.button(re.compile("Scenario file")).click()
    download.value.save_as(tmp_path / "a.json")

    dashboard.open("files")
    upload(dashboard, "a.json", (tmp_path / "a.json").read_bytes())
    expect(page.get_by_text("It comes with the list week 9.csv")).to_be_visible()
    dashboard.scenario_id = imported(dashboard).id
    dashboard.go_to("Files")
    upload(dashboard, "week 10.csv", grinding(10, 17, 24))
    expect(page.get_by_text("The list leaves 1 job in doubt")).to_be_visible()
    expect(dashboard.button("Update")).to_have_count(0)
    page.get_by_text("Row 4, 'Rail grinding'").click()
    expect(page.get_by_text("Ready to update: 1 re-dated")).to_be_visible()
    dashboard.button("Update").dblclick()
    expect(dashboard.button("Optimise")).to_be_visible()
    scenario, store = dashboard.saved(), dashboard.store
    assert scenario.calendar.begins(scenario.job("North").current_start).day == 24
    entry = store.entry(dashboard.scenario_id)
    assert store.undo(entry.id, entry.revision).undo_label is None


def test_faults_in_the_new_inputs_are_told_once_and_readings_are_recorded(dashboard):
    page = dashboard.open("files", replace(YARD, horizon=3000))
    main = page.get_by_test_id("stMain")
    for case, suffix in product(BAD, ("csv", "xlsx", "json")):
        data, place, cause = bad_file(case, suffix)
        upload(dashboard, f"bad.{suffix}", data)
        if case == "unknown machine" and suffix != "json":  # that is asked as a question
            expect(page.get_by_role("combobox", name=re.compile("SR9.*bad.*row 3"))).to_have_count(
                1
            )
        else:
            expect(main.get_by_text(place.strip())).to_contain_text(cause)
        page.get_by_role("button", name=f"Remove bad.{suffix}").click()
        expect(dashboard.button("Template workbook")).to_be_visible()
    upload(dashboard, "survey.csv", b"Pile,Date,Stock (kt)\nPad,2027-03-15,2.5")
    expect(dashboard.button("Record these readings")).to_be_visible()
    dashboard.settle()
    dashboard.button("Record these readings").click()
    wait_for(lambda: dashboard.saved().stock_readings, "the readings to be saved")
    assert dashboard.saved().stock_readings[0].stock == 2500
