"""Figures that must stay whole on a screen 1024 pixels wide."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture(autouse=True)
def narrow(page):
    page.set_viewport_size({"width": 1024, "height": 768})


def assert_nothing_is_cut(element):
    expect(element).to_be_in_viewport(ratio=1)
    assert element.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_networks_stock(dashboard):
    figures = dashboard.open("network", "stockyard").locator(".figures")
    expect(figures).to_contain_text("Stock")
    assert_nothing_is_cut(figures)


def test_learns_step_counter(dashboard):
    page = dashboard.open("learn", "toy")
    dashboard.button("Benders").click()
    dashboard.button("Next round").click()
    expect(page.locator(".learn-place")).to_contain_text("Round 1")
    assert_nothing_is_cut(page.locator(".learn-place"))
