import pytest

expect = pytest.importorskip("playwright.sync_api").expect

LIST = (
    "Order;Equipment;Bas. start date;Basic fin. date\r\n"
    "4001;Ship loader 1;15.03.2027;16.03.2027\r\n"
    "4002;Stacker 2;20.03.2027;20.03.2027\r\n"
)


def upload(dashboard, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    dashboard.page.locator("input[type=file]").set_input_files(file)


def download(dashboard, label, folder):
    dashboard.page.get_by_role("tab", name="Download").click()
    with dashboard.page.expect_download() as caught:
        dashboard.button(label).click()
    caught.value.save_as(path := folder / caught.value.suggested_filename)
    return path


def test_the_list_comes_back_with_the_plans_dates(dashboard, tmp_path):
    page = dashboard.open("files", "rail_to_port")
    upload(dashboard, "march.csv", LIST.encode())
    dashboard.button("Import").click()
    expect(dashboard.button("Optimise")).to_be_visible()
    dashboard.go_to("Files")
    upload(dashboard, "plan.csv", b"job,start\n4002,2027-03-18 14:00\n")
    dashboard.button("Show it beside the current plan").click()
    expect(dashboard.button("Optimise")).to_be_visible()
    dashboard.go_to("Files")

    new = download(dashboard, "Your list with the new dates", tmp_path)
    moved = LIST.replace("20.03.2027;20.03.2027", "18.03.2027 14:00;19.03.2027 14:00")
    assert (new.name, new.read_bytes()) == ("march (new dates).csv", moved.encode())
    expect(page.get_by_text("the time of day is added")).to_be_visible()
    expect(page.get_by_test_id("stDownloadButton").filter(visible=True)).to_have_count(4)

    page.get_by_role("link", name="Each owner's sheet").click()
    expect(page.get_by_role("heading", name="Moves")).to_be_visible()
