import pytest

from solver.samples import load_sample

expect = pytest.importorskip("playwright.sync_api").expect


def cells_of_first_table(page):
    table = page.get_by_test_id("stDataFrame").filter(visible=True).first
    table.scroll_into_view_if_needed()
    return table.locator("td")


def test_a_change_shows_at_once_and_its_copy_is_reoptimised_and_compared(dashboard):
    page = dashboard.open("what_if", "toy")
    page.get_by_role("radio", name="Capacity").click()
    expect(page.get_by_text("Capacity lost")).to_have_count(0)
    page.get_by_role("combobox", name="Equipment").click()
    page.get_by_role("option", name="Ship loader").click()
    capacity = page.get_by_label("now 10")
    capacity.fill("12")
    capacity.press("Enter")
    expect(dashboard.metric("Effect")).to_have_text("+6")

    dashboard.button("Copy and re-optimise").click()
    # With 12 a period, the best plan loses 2 × 12 to the closedown, 2 × 6 and 4 to the dumpers.
    expect(dashboard.metric("Throughput B")).to_have_text("104")
    page.reload()
    expect(dashboard.metric("Throughput A")).to_have_text("50")
    expect(dashboard.metric("B against A")).to_have_text("+54")
    changes = cells_of_first_table(page)
    expect(changes).to_have_text(["Ship loader", "capacity", "10", "12"])
    assert dashboard.saved().arc("Ship loader").capacity == 10


def test_a_proposal_is_compared_with_the_current_plan(dashboard):
    proposal = {"Track repair": 6, "Loader service": 6}
    page = dashboard.open("what_if", dashboard.store.add(load_sample("toy"), proposal).id)
    page.get_by_role("tab", name="Compare").click()
    expect(dashboard.metric("B against A")).to_have_text("+34")
    moves = cells_of_first_table(page)
    expect(moves).to_contain_text(
        ["Track repair", "4 periods later", "Loader service", "5 periods earlier"]
    )
