"""A scheduler's first minutes on the default sample."""

import re

import pytest

from tests.browser.network import box_centre
from tests.servers import Server

expect = pytest.importorskip("playwright.sync_api").expect


def test_the_dashboard_opens_on_a_yard_and_says_what_a_bigger_one_is_worth(new_tab, tmp_path):
    with Server(tmp_path / "home") as server:
        tab = new_tab(server)
        page = tab.page
        page.goto(server.url)
        expect(page.get_by_role("heading", name="Port with five owners")).to_be_visible()
        expect(page.locator(".board .plot .fold")).to_have_text(
            ["Coal in", "Coal out", "Stock", "Limits"]
        )

        tab.go_to("Network")
        expect(page.locator(".vis-network canvas")).to_be_visible()
        tab.button("Lowest flow").click()
        expect(page.get_by_text("and coal out 0 t/h")).to_be_visible()
        page.mouse.move(*box_centre(page, "place:Pad A"))
        expect(page.locator(".tip")).to_contain_text("Holds 680,000 to 800,000 t")

        tab.go_to("Why")
        expect(
            page.get_by_text(re.compile(r"Pad A ran empty \d+ h into this closure"))
        ).to_be_visible()

        tab.go_to("What-if")
        page.get_by_role("radio", name="Yard").click()
        size = page.get_by_label("now 1")
        size.fill("1720000")
        size.press("Enter")
        expect(tab.metric("Effect")).to_have_text(re.compile(r"\+[\d,]+ t"))
        tab.button("Copy only").click()
        changes = page.get_by_test_id("stDataFrame").filter(visible=True).first
        changes.scroll_into_view_if_needed()
        expect(changes.locator("td")).to_contain_text(["Stockpile Pad A", "800,000", "920,000"])
