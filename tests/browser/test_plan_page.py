"""A scheduler's session, in a browser against a real server."""

import re
from dataclasses import replace

import psutil
import pytest

from solver.flow import evaluate
from solver.model import Arc, Job, Scenario
from solver.samples import load_sample
from solver.storage import RunOptions, Store
from tests.browser.network import box_centre, click_box
from tests.servers import Server, hard_scenario, is_gone, wait_for

expect = pytest.importorskip("playwright.sync_api").expect


def set_loader_capacity(tab, text):
    tab.page.get_by_role("tab", name="Equipment").click()
    return tab.edit_cell(4, 4, text)


def test_load_edit_solve_accept_and_refresh(dashboard):
    page = dashboard.open("edit", "toy")
    expect(dashboard.metric("Throughput")).to_have_text("50")

    cell = set_loader_capacity(dashboard, "-3")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("Equipment, row 4.*negative"))
    expect(cell).to_have_text("-3")
    expect(page.get_by_label("Download as CSV").first).to_be_attached()
    expect(page.get_by_label("Download as CSV").filter(visible=True)).to_have_count(0)
    assert dashboard.saved().arc("Ship loader").capacity == 10
    dashboard.settle()
    set_loader_capacity(dashboard, "6")
    expect(page.get_by_text("throughput by -14")).to_be_visible()
    assert evaluate(dashboard.saved()).total_flow == 36

    dashboard.go_to("Plan")
    dashboard.button("Optimise").click()
    expect(dashboard.metric("Distance from best")).to_have_text("Proven best")
    expect(dashboard.metric("Gain over")).to_have_text("+24")
    page.reload()
    expect(dashboard.metric("Throughput")).to_have_text("60")

    dashboard.button("Accept as current plan").click()
    expect(dashboard.metric("Gain over")).to_have_text("–")
    expect(dashboard.metric("Distance from best")).to_have_text("Proven best")
    assert evaluate(dashboard.saved()).total_flow == 60
    dashboard.settle()
    dashboard.button("Undo").click()
    expect(dashboard.metric("Gain over")).to_have_text("+24")


def test_a_run_outlasts_a_refresh_and_stop_keeps_its_best_plan(dashboard):
    page = dashboard.open("", hard_scenario())
    dashboard.button("Settings").click()
    expect(page.get_by_label("Cores", exact=True)).to_be_hidden()
    page.get_by_text("Advanced").click()
    for label, value in (("Time limit (seconds)", "600"), ("Cores", "1")):
        page.get_by_label(label, exact=True).fill(value)
        page.keyboard.press("Enter")
        dashboard.settle()
    page.keyboard.press("Escape")
    dashboard.button("Optimise").click()
    expect(dashboard.button("Stop")).to_be_visible()
    page.reload()
    expect(dashboard.metric("Gain over")).to_contain_text("+")
    expect(page.locator(".board .legend")).to_contain_text("Best plan so far")
    dashboard.button("Stop").click()
    expect(page.get_by_text("The run was stopped")).to_be_visible()
    expect(dashboard.metric("Gain over")).to_contain_text("+")
    assert dashboard.store.runs.latest(dashboard.scenario_id).options.time_limit == 600


def test_two_tabs_never_overwrite_each_other(dashboard, new_tab, server):
    dashboard.open("edit", "toy")
    other = new_tab(server)
    other.open("edit", dashboard.scenario_id)
    set_loader_capacity(other, "7")
    expect(other.page.get_by_text("Saved.")).to_be_visible()

    dashboard.page.bring_to_front()
    set_loader_capacity(dashboard, "9")
    expect(dashboard.page.get_by_text("Not saved. This scenario has been changed")).to_be_visible()
    dashboard.button("Save my version as a copy").click()
    expect(dashboard.page.get_by_role("heading", name=re.compile("Edit.*copy"))).to_be_visible()
    store = dashboard.store
    assert store.load(store.scenarios()[0].revision).arc("Ship loader").capacity == 9
    assert dashboard.saved().arc("Ship loader").capacity == 7


def test_names_stay_plain_text(dashboard):
    markup = "<img src=x onerror=document.title=1><a href=/y>z</a></script>"
    markdown = "**b** ![i](/z.png) [l](/l) :red[c] $x$ :smile: www.a.test a@b.test -> %{y} \"'`"
    scenario = Scenario(
        (Arc(markup, markup, markdown, 5, stage="<b>s</b>"),),
        (Job(markdown, (markup,), 2, 3, 4, planned_start=1, description=markup),),
        6,
        name=markdown,
        unit="<i>t</i> *u*",
    )
    page = dashboard.open("", scenario)
    main = page.get_by_test_id("stMain")

    def assert_shown(locator, text):
        expect(locator).to_be_attached()
        assert text in locator.text_content().replace("\u2060", "")

    assert_shown(main.get_by_role("heading").first, markdown)
    assert_shown(main.get_by_role("alert"), markdown)
    assert_shown(dashboard.metric("Throughput"), scenario.unit)
    assert_shown(main.locator(".stage"), "<b>s</b>")
    dashboard.bar(markdown).click()
    for part in (".board .tip", ".board .footer"):
        expect(main.locator(part)).to_contain_text(f"{markdown} · {markup}")
    expect(main.locator("img, .katex, a[href]:not([href^='#'])")).to_have_count(0)

    dashboard.go_to("Network")
    page.mouse.move(*box_centre(page, f"machine:{scenario.arcs[0].name}"))
    assert_shown(main.locator(".tip"), f"{markup} → {markdown}")
    click_box(dashboard, f"machine:{scenario.arcs[0].name}")
    assert_shown(main.get_by_text("Up to"), f"from {markup} to {markdown}")
    expect(main.locator("img, .katex, a[href]:not([href^='#'])")).to_have_count(0)


def test_rules_in_conflict_are_named(dashboard):
    toy = load_sample("toy")
    jobs = [replace(job, crew="Fitters", pinned=True) for job in toy.jobs]
    page = dashboard.open("", replace(toy, jobs=jobs))
    expect(page.get_by_role("alert")).to_contain_text("current plan breaks 1 rule")
    dashboard.button("Optimise").click()
    conflict = page.get_by_role("alert").filter(has_text="No plan can keep all the rules")
    for name in ("Fitters", "Overhaul A", "Overhaul B"):
        expect(conflict).to_contain_text(name)


def test_a_conflict_goes_once_the_clashing_jobs_planned_start_is_blanked(dashboard):
    toy = load_sample("toy")
    jobs = [replace(job, crew="Fitters", pinned=True) for job in toy.jobs if "Overhaul" in job.name]
    page = dashboard.open("", replace(toy, jobs=jobs))
    conflict = page.get_by_text("No plan can keep all the rules")
    dashboard.button("Optimise").click()
    expect(conflict).to_be_visible()

    dashboard.go_to("Edit")
    dashboard.edit_cell(1, 6, "")
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert dashboard.saved().job("Overhaul A").planned_start is None
    assert not evaluate(dashboard.saved()).violations
    for title in ("Edit", "What-if", "Plan"):
        dashboard.go_to(title)
        assert not conflict.count(), title
    expect(page.get_by_text("out of date").first).to_be_visible()


def test_a_killed_server_leaves_no_orphan_and_restarts_with_everything(new_tab, tmp_path):
    with Server(tmp_path / "home") as server:
        tab = new_tab(server)
        page = tab.open("network", hard_scenario())  # a deep link, before any script has run
        expect(page.get_by_test_id("stSidebarNav")).to_contain_text("Scheduling")
        expect(page.locator(".vis-network canvas")).to_be_visible()
        assert not page.get_by_text("Page not found").count()

        store = Store(server.home)
        entry = store.entry(tab.scenario_id)
        edited = replace(tab.saved(), description="Edited")
        entry = store.save(entry.id, entry.revision, edited, "Describe")
        (running,) = store.runs.add(entry, [RunOptions(time_limit=600, threads=1)])
        waiting = store.runs.add(entry, [RunOptions(time_limit=600, threads=1)] * 9, "compare")
        expect(page.get_by_text("10 runs under way or waiting")).to_be_visible()
        current = evaluate(edited).total_flow
        wait_for(lambda: (store.runs.get(running).total_flow or 0) > current, "a better plan")
        tab.go_to("Plan")
        expect(page.get_by_text("The board shows the best plan so far")).to_be_visible()

        children = psutil.Process(server.process.pid).children(recursive=True)
        assert store.runs.get(running).process in [child.pid for child in children]
        server.kill()
        wait_for(lambda: all(map(is_gone, children)), "the worker to end by itself")
        assert [run.id for run in store.runs.active() if run.state == "queued"] == waiting
        store.runs.request_stop(waiting)

        server.start()
        page.reload()
        expect(page.get_by_text("The run was interrupted")).to_be_visible()
        expect(tab.metric("Gain over")).to_contain_text("+")
        assert (tab.saved(), store.runs.active()) == (edited, [])
