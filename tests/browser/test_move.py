import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_clicked_bar_can_be_moved_pinned_and_put_back(dashboard):
    page = dashboard.open("", "toy")
    throughput = dashboard.metric("Throughput")
    expect(throughput).to_have_text("50")

    dashboard.click_bar("Loader service")
    expect(page.get_by_text("+20 if it starts 4 periods earlier.")).to_be_visible()
    dashboard.button("Move here").click()
    expect(throughput).to_have_text("70")
    expect(page.get_by_text("It starts here now. No allowed start gives more.")).to_be_visible()
    assert dashboard.saved().job("Loader service").planned_start == 11

    start = page.get_by_label("New start (period)")
    start.fill("2")
    start.press("Enter")
    expect(page.get_by_text("Choose a start from period 5 to period 11.")).to_be_visible()
    expect(dashboard.button("Move here")).to_be_disabled()

    start.fill("5")
    start.press("Enter")
    expect(page.get_by_text("-12 if it starts 2 periods earlier.")).to_be_visible()
    dashboard.button("Pin here").click()
    expect(dashboard.button("Unpin")).to_be_visible()
    expect(throughput).to_have_text("58")
    pinned = dashboard.saved().job("Loader service")
    assert (pinned.planned_start, pinned.pinned) == (5, True)

    page.locator(".st-key-undo_move button").click()
    expect(throughput).to_have_text("70")
    assert not dashboard.saved().job("Loader service").pinned
