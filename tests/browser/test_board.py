"""The planning board, by pointer and by keyboard."""

import re
from dataclasses import replace

import pytest

from solver.samples import load_sample

expect = pytest.importorskip("playwright.sync_api").expect

_NAMES_WHILE_SCROLLING = """async rows => {
    const names = new Set();
    for (let top = 0; top < rows.scrollHeight; top += rows.clientHeight) {
        rows.scrollTop = top;
        for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        for (const bar of rows.querySelectorAll('.bar')) names.add(bar.ariaLabel.split(' ')[0]);
    }
    return [...names];
}"""


def starts(dashboard):
    store = dashboard.store
    moves = store.proposal(store.entry(dashboard.scenario_id).revision) or {}
    return list((dashboard.saved().current_plan | moves).values())


def wait_until_saved(page):
    expect(page.locator(".board")).to_have_attribute("aria-busy", "false")


def test_bars_and_windows_are_dragged_pinned_and_optimised(dashboard):
    page = dashboard.open("", "toy")
    throughput, tip = dashboard.metric("Throughput"), page.locator(".board .tip")
    loader = dashboard.bar("Loader service")
    period = loader.bounding_box()["width"] / 2

    dashboard.hold(loader, -4.3 * period)
    expect(tip).to_have_text("+20Starts period 7, 4 periods earlierNo allowed start gives more")
    page.mouse.move(300, 300)
    expect(tip).to_have_text("+8Starts period 5, 6 periods earlierIts window ends here")
    page.keyboard.press("Escape")
    page.mouse.up()
    dashboard.drag(loader, -4 * period)
    expect(throughput).to_have_text("70")
    assert starts(dashboard) == [2, 5, 7, 7]

    dashboard.drag(page.get_by_role("slider", name="Earliest start"), -2 * period)
    page.get_by_label("Pin this bar").click()  # without waiting for the first edit to be saved
    expect(loader).to_have_attribute("aria-label", re.compile("Pinned"))
    wait_until_saved(page)
    job = dashboard.saved().job("Loader service")
    assert (job.earliest_start, job.planned_start, job.pinned) == (3, 7, True)
    dashboard.drag(loader, period)

    dashboard.bar("Overhaul A").click()
    dashboard.bar("Overhaul B").click(modifiers=["Shift"])
    dashboard.drag(dashboard.bar("Overhaul B"), 3 * period)  # A's window allows only one
    expect(throughput).to_have_text("64")
    assert starts(dashboard) == [2, 6, 8, 7]

    dashboard.button("Optimise these 2").click()
    expect(page.get_by_text("Optimised 2 jobs, with the rest left alone")).to_be_visible()
    best = dashboard.store.runs.latest(dashboard.scenario_id).starts
    assert (best["Track repair"], best["Loader service"]) == (2, 7)
    expect(throughput).to_have_text("70")
    expect(dashboard.metric("Distance from best")).to_have_text("–")
    dashboard.settle()
    dashboard.button("Undo").click()
    expect(dashboard.bar("Overhaul A")).to_have_attribute("aria-label", re.compile("period 6"))


def test_the_keys_move_a_job_past_the_starts_that_a_rule_bars(dashboard):
    toy = load_sample("toy")
    repair, _, overhaul, service = (replace(job, arcs=("Rail line",)) for job in toy.jobs)
    jobs = [repair, replace(overhaul, crew="Fitters"), replace(service, crew="Fitters")]
    jobs[2] = replace(jobs[2], after=("Track repair",))
    page = dashboard.open("", replace(toy, jobs=jobs))
    tip, press = page.locator(".board .tip"), page.keyboard.press
    service, overhaul = dashboard.bar("Loader service"), dashboard.bar("Overhaul B")

    page.get_by_label("Find a job").fill("loader")
    press("Enter")
    expect(service).to_be_focused()
    expect(dashboard.button("At its best")).to_be_visible()
    for key in ("ArrowLeft", "ArrowLeft"):
        press(key)
    expect(tip).to_contain_text("Starts period 5")
    press("Alt+ArrowRight")
    expect(tip).to_contain_text("It needs crew 'Fitters', which is busy")
    press("Enter")
    expect(page.get_by_text("This plan breaks 1 rule")).to_be_visible()
    assert starts(dashboard) == [2, 7, 6]

    page.locator(".footer").get_by_role("button", name="Track repair").click()  # its link
    expect(dashboard.bar("Track repair")).to_be_focused()
    assert service.bounding_box()["y"] != overhaul.bounding_box()["y"]
    press("Control+z")
    expect(service).to_have_attribute("aria-label", re.compile("from period 11"))
    assert service.bounding_box()["y"] == overhaul.bounding_box()["y"]
    press("ArrowDown")
    press("p")
    expect(overhaul).to_have_attribute("aria-label", re.compile("Pinned"))
    wait_until_saved(page)
    assert dashboard.saved().job("Overhaul B").pinned

    service.click()
    page.locator(".footer").get_by_label("Start").fill("30")
    press("Enter")
    expect(tip).to_contain_text("Its window ends here")
    press("Escape")

    dashboard.hold(service, -service.bounding_box()["width"])
    expect(tip).to_contain_text(re.compile("Starts period 10.*Not period 9:It needs crew"))


def test_every_job_can_be_reached_and_the_view_outlasts_an_edit(dashboard):
    page = dashboard.open("", "stockyard")
    rows, names = page.locator(".board .rows"), {job.name for job in dashboard.saved().jobs}
    expect(page.locator(".board .strip-names div")).to_have_text(
        ["Pad A", "Pad B", "Ship bookings"]
    )
    assert set(rows.evaluate(_NAMES_WHILE_SCROLLING)) == names
    dashboard.button("Fold all").click()
    expect(rows.locator(".bar")).to_have_count(0)

    page.get_by_label("Find a job").fill("WO-1042")
    page.keyboard.press("Enter")
    bar = dashboard.bar("WO-1042")
    expect(bar).to_have_text("WO-1042")
    page.get_by_label("Find a job").fill("")
    expect(page.locator(".total")).to_have_text("63 outages")
    expect(bar).to_be_in_viewport()
    window = page.get_by_role("slider", name="Earliest start")
    before, scrolled = window.bounding_box(), rows.evaluate("rows => rows.scrollTop")
    dashboard.button("Best start: +").click()
    expect(dashboard.metric("Gain over")).to_contain_text("+")
    wait_until_saved(page)
    assert window.bounding_box()["x"] == before["x"]
    assert rows.evaluate("rows => rows.scrollTop") == scrolled > 0

    dashboard.drag(page.locator(".board .axis canvas"), 200)
    expect(dashboard.button("Optimise this time")).to_be_visible()
