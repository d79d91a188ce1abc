from dataclasses import replace

import pytest

from solver.samples import load_sample
from tests.lessons import HOSTILE_JOB, with_rules_and_hostile_names

expect = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright").expect


def choose(page, lesson):
    page.get_by_role("button", name=lesson).click()


def press(dashboard, label, headline):
    dashboard.page.locator(".st-key-lecture button").get_by_text(label, exact=True).click()
    expect(dashboard.page.locator(".learn-headline")).to_contain_text(headline)
    dashboard.settle()


def assert_fits_the_screen(page):
    expect(page.locator(".st-key-lecture")).to_be_in_viewport(ratio=1)
    boxes = page.locator(".learn-words, .learn-formula").all()
    assert boxes
    for box in boxes:
        assert box.evaluate("box => box.scrollHeight <= box.clientHeight + 1")


def test_a_lecture_on_the_toy_from_first_to_last(dashboard):
    page = dashboard.open("learn", "rail_to_port")
    headline = page.locator(".learn-headline")
    dashboard.button("Why the toy?").click()
    expect(page.get_by_text("too large to follow step by step")).to_contain_text("jobs (at most")
    page.keyboard.press("Escape")
    expect(headline).to_have_text("Your plan carries 50. Can you reach 90?")
    dashboard.drag(dashboard.bar("Track repair"), 450)
    expect(headline).to_have_text("Your plan carries 70. Can you reach 90?")
    assert_fits_the_screen(page)
    press(dashboard, "Show the best plan", "90: no plan carries more")
    press(dashboard, "Start again", "Your plan carries 50")

    choose(page, "Benders")
    expect(headline).to_contain_text("cannot see this network")
    dashboard.settle()
    assert_fits_the_screen(page)
    page.get_by_role("combobox", name="Algorithm").click()
    page.get_by_role("option", name="B&BC", exact=True).click()
    expect(page.locator(".learn-formula")).to_contain_text("one tree")
    dashboard.settle()
    page.keyboard.press("ArrowRight")
    expect(headline).to_contain_text("hopes for 120")
    dashboard.settle()
    page.keyboard.press("PageDown")
    expect(headline).to_contain_text("In truth this plan carries")
    dashboard.settle()
    press(dashboard, "Next", "The minimum cut in period")
    expect(page.locator(".learn-formula")).to_contain_text("not the 10 hoped for")
    assert_fits_the_screen(page)
    press(dashboard, "Back", "In truth this plan carries")
    press(dashboard, "End", "Proven: no plan carries more than 90")

    choose(page, "CBD and B&BC")
    expect(page.locator(".learn-pair")).to_contain_text("B&BC: 1 search")
    assert page.locator(".learn-tree").count() > 2
    press(dashboard, "End", "The same optimum")
    assert_fits_the_screen(page)

    choose(page, "Preflow-push")
    expect(headline).to_contain_text("only downhill")
    press(dashboard, "Next", "Mine floods Rail line with 12")
    expect(page.locator(".js-plotly-plot")).to_contain_text("excess 12")
    press(dashboard, "Next", "Relabel: Port rises from 0 to 1")
    press(dashboard, "End", "the maximum flow is 6")
    assert_fits_the_screen(page)


def test_the_lessons_follow_an_edited_scenario_and_keep_its_names_as_text(dashboard):
    toy = load_sample("toy")
    page = dashboard.open("learn", replace(toy, jobs=toy.jobs[:1]))
    expect(page.locator(".learn-headline")).to_have_text("100: no plan carries more")

    dashboard.open("learn", with_rules_and_hostile_names())
    expect(page.locator(".learn-detail")).to_contain_text(HOSTILE_JOB)
    expect(page.locator(".gantt .labels")).to_contain_text(HOSTILE_JOB)
    choose(page, "Preflow-push")
    expect(page.locator(".js-plotly-plot")).to_contain_text("<b>Mine</b>")
    press(dashboard, "End", "the maximum flow is 5,500 t")
    expect(page.locator(".learn-detail")).to_contain_text("<img src=x on…=go()>")
    expect(page.locator(".st-key-lecture :is(img, a)")).to_have_count(0)


def test_a_proposal_that_came_before_its_cuts_is_explained_within_the_slide(dashboard):
    page = dashboard.open("learn", "toy")
    choose(page, "Benders")
    page.get_by_role("combobox", name="Algorithm").click()
    page.get_by_role("option", name="B&BC", exact=True).click()
    expect(page.locator(".learn-formula")).to_contain_text("one tree")
    dashboard.settle()
    for number in (1, 2, 3):
        dashboard.button("Next round").click()
        expect(page.locator(".learn-place")).to_contain_text(f"Round {number}")
    press(dashboard, "Next", "In truth this plan carries")
    assert_fits_the_screen(page)
