"""The planning board, by pointer and by keyboard."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from solver import Answer, Arc, Calendar, Job, Scenario
from solver.samples import load_sample
from tests.servers import Server, hard_scenario
from tests.terminal import DAY, terminal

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
    page.evaluate("new Promise(requestAnimationFrame)")  # in which the board draws an edit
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


def test_a_job_moves_by_whole_days_and_is_put_back_and_an_answered_one_stays(dashboard):
    refusal = Answer("WO-1003", "refused", start=103, note="No <b>gang</b>")
    page = dashboard.open("", replace(load_sample("owners"), answers=[refusal]))
    tip, footer = page.locator(".board .tip"), page.locator(".board .footer")
    dashboard.hold(dashboard.bar("WO-1003"), 30)
    expect(tip).to_contain_text("Its owner has answered")
    page.mouse.up()
    expect(footer).to_contain_text("Owner: Valley Track. Refused for Fri 2027-03-05 06:00: No <b>")
    expect(footer.get_by_role("button", name="Pin")).to_be_hidden()

    page.get_by_label("Find a job").fill("WO-1042")
    page.keyboard.press("Enter")
    expect(dashboard.button("Pin at Thu 8 Apr 06:00 (planned)")).to_be_visible()
    hour = dashboard.bar("WO-1042").bounding_box()["width"] / 72
    dashboard.drag(dashboard.bar("WO-1042"), -41 * hour)
    expect(dashboard.button("Pin at Tue 6 Apr 06:00 (proposed)")).to_be_visible()
    expect(dashboard.metric("Gain over")).not_to_have_text("–")
    page.keyboard.press("u")
    expect(dashboard.metric("Gain over")).to_have_text("–")
    expect(dashboard.button("Put back")).to_be_hidden()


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


class Line:
    """The tab's connection, which can hold back what the browser sends."""

    def __init__(self, page):
        self.held = None
        page.route_web_socket(re.compile("_stcore/stream"), self._join)

    def _join(self, socket):
        self._server = socket.connect_to_server()
        socket.on_message(self._pass_on)

    def _pass_on(self, message):
        if self.held is None:
            self._server.send(message)
        else:
            self.held.append(message)

    def hold(self):
        self.held = []

    def release(self, *, times=1):
        held, self.held = self.held, None
        for message in held * times:
            self._server.send(message)


def status(page):
    return page.locator(".board .status")


def drag_by(dashboard, job, periods):
    bar = dashboard.bar(job)
    width = bar.bounding_box()["width"] / load_sample("toy").job(job).duration
    dashboard.drag(bar, periods * width)


@pytest.mark.parametrize("times", [0, 1, 2], ids=["lost", "late", "repeated"])
def test_edits_made_faster_than_they_are_saved_are_each_applied_once(dashboard, times):
    line = Line(dashboard.page)
    page = dashboard.open("", "toy")
    line.hold()
    drag_by(dashboard, "Loader service", -4)
    page.keyboard.press("p")
    drag_by(dashboard, "Track repair", 2)
    drag_by(dashboard, "Overhaul B", 1)
    page.keyboard.press("Control+z")
    expect(dashboard.bar("Track repair")).to_have_class(re.compile("unsaved"))
    line.release(times=times)
    wait_until_saved(page)
    dashboard.settle()
    assert starts(dashboard) == [4, 5, 7, 7]
    assert dashboard.saved().job("Loader service").pinned
    expect(dashboard.bar("Overhaul B")).to_have_attribute("aria-label", re.compile("period 7"))
    expect(status(page)).to_be_empty()
    expect(page.locator(".bar.unsaved")).to_have_count(0)


def test_edits_are_not_lost_by_leaving_the_page_at_once(dashboard):
    line = Line(dashboard.page)
    page = dashboard.open("", "toy")
    line.hold()
    drag_by(dashboard, "Loader service", -4)
    drag_by(dashboard, "Track repair", 2)
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Why").click()
    line.release()
    expect(page.get_by_text("Maintenance costs the proposed plan")).to_be_visible()
    assert starts(dashboard) == [4, 5, 7, 7]
    dashboard.go_to("Plan")
    wait_until_saved(page)
    expect(status(page)).to_be_empty()


def test_an_undo_after_a_refused_edit_does_not_undo_the_one_before(dashboard):
    toy, line = load_sample("toy"), Line(dashboard.page)
    jobs = [*toy.jobs[:3], replace(toy.jobs[3], start_days=[3])]  # only period 11 is a Thursday
    calendar = Calendar(datetime(2027, 3, 1), timedelta(days=1))
    page = dashboard.open("", replace(toy, jobs=jobs, calendar=calendar))
    drag_by(dashboard, "Track repair", 2)
    wait_until_saved(page)
    line.hold()
    service = dashboard.bar("Loader service")
    service.click()
    dashboard.drag(page.get_by_role("slider", name="Latest"), -service.bounding_box()["width"])
    page.keyboard.press("Control+z")
    line.release()
    expect(status(page)).to_have_text("Not saved: the window of Loader service, and 1 later edit.")
    expect(page.get_by_text("allow it no start in that window")).to_be_visible()
    assert starts(dashboard) == [4, 5, 7, 11]
    drag_by(dashboard, "Track repair", 1)
    wait_until_saved(page)
    assert starts(dashboard) == [5, 5, 7, 11]


def test_a_drag_while_the_server_is_down_says_that_it_is_not_saved(new_tab, tmp_path):
    with Server(tmp_path / "home") as server:
        tab = new_tab(server)
        page = tab.open("", "toy")
        server.kill()
        drag_by(tab, "Track repair", 2)
        expect(status(page)).to_contain_text("The server does not answer")
        expect(tab.bar("Track repair")).to_have_class(re.compile("unsaved"))
        server.start()
        expect(status(page)).to_contain_text("lost before it confirmed the move of Track repair")
        expect(tab.bar("Track repair")).to_have_attribute("aria-label", re.compile("period 2"))
        assert starts(tab) == [2, 5, 7, 11]
        tab.settle()
        drag_by(tab, "Track repair", 1)
        wait_until_saved(page)
        assert starts(tab) == [3, 5, 7, 11]


def test_a_drag_during_a_run_says_why_it_does_nothing(dashboard):
    page = dashboard.open("", hard_scenario())
    dashboard.button("Optimise").click()
    expect(page.locator(".bar.movable")).to_have_count(0)
    dashboard.drag(page.locator(".bar").first, 40)
    expect(status(page)).to_contain_text("cannot be edited while it is optimised")
    dashboard.button("Stop").click()
    expect(page.locator(".bar.movable").first).to_be_visible()
    expect(status(page)).to_be_empty()


def test_a_start_is_typed_as_an_iso_date_and_a_small_change_shows_beside_a_large_gain(dashboard):
    arcs = [Arc("Rail", "mine", "port", 800_000), Arc("Loader", "port", "ship", 800_000)]
    jobs = [
        Job("Closedown", "Rail", 8, 1, 1),
        Job("Overhaul", "Loader", 4, 1, 20, planned_start=20),
        Job("Check", "Loader", 1, 1, 20, planned_start=8, reduction=0.002),
    ]
    calendar = Calendar(datetime(2027, 4, 30, 6))
    page = dashboard.open("", Scenario(arcs, jobs, 30, calendar=calendar, unit="t"))
    start, press = page.locator(".footer").get_by_label("Start"), page.keyboard.press
    dashboard.bar("Overhaul").click()
    expect(start).to_have_value("2027-05-01 01:00")
    start.fill("2027-04-31 06:00")
    press("Enter")
    expect(status(page)).to_contain_text("Not moved: the start must be a real date")
    start.clear()
    start.press_sequentially("2027-04-30 7:00")
    expect(page.locator(".board .tip")).to_contain_text("+3,200,000 t")
    press("Enter")
    expect(start).to_have_value("2027-04-30 07:00")
    wait_until_saved(page)
    assert starts(dashboard) == [1, 2, 8]
    check = dashboard.bar("Check")
    dashboard.hold(check, 2 * check.bounding_box()["width"])
    expect(page.locator(".board .tip")).to_contain_text("-1,600 t")


def test_a_campaign_is_dragged_as_a_block_and_an_occurrence_is_marked_done(dashboard):
    page = dashboard.open("", terminal())
    before, window = starts(dashboard), dashboard.bar("Window #3")
    dashboard.hold(window, DAY * 2 * dashboard.bar("Belt").bounding_box()["width"] / (4 * DAY))
    expect(page.locator(".board .tip")).to_contain_text("5 outages, 2 days laterAn estimate")
    page.mouse.up()
    wait_until_saved(page)
    shifts = [now - was for now, was in zip(starts(dashboard), before, strict=True)]
    assert shifts == [0] * 4 + [2 * DAY] * 5 + [0] * 2

    dashboard.bar("Service #1").click()
    dashboard.button("Mark done").click()
    expect(dashboard.bar("Service #1")).to_have_attribute("aria-label", re.compile("Done"))
    page.keyboard.press("s")
    expect(page.locator(".board .footer")).to_contain_text("4 outages selected")
