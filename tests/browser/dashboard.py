"""Drives the dashboard in one browser tab."""

import json

from solver.samples import load_sample
from solver.storage import Store
from tests.servers import wait_for

_IDLE = """() => document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
    && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')"""


def centre(target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Dashboard:
    def __init__(self, page, server, log_offset=0):
        self.page, self.server = page, server
        self._log_offset = log_offset

    @property
    def store(self):
        return Store(self.server.home)

    def open(self, path="", scenario="toy"):
        """Opens a page on a new copy of a sample (by key) or a Scenario, or on a saved id."""
        if not isinstance(scenario, int):
            scenario = load_sample(scenario) if isinstance(scenario, str) else scenario
            scenario = self.store.add(scenario).id
        self.scenario_id = scenario
        self.page.goto(f"{self.server.url}/{path}?scenario={scenario}")
        self.settle()
        return self.page

    def saved(self):
        """The scenario as the database now has it."""
        store = self.store
        return store.load(store.entry(self.scenario_id).revision)

    def settle(self):
        """Waits for the script to finish. Prefer `expect` on what should appear."""
        self.page.wait_for_timeout(200)
        self.page.wait_for_function(_IDLE)

    def go_to(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name).filter(visible=True)

    def type_and_tap(self, field, text, button):
        """No Enter, and a press as short as a trackpad's."""
        spot = centre(self.button(button))
        field.fill(text)
        self.page.mouse.click(*spot, delay=10)

    def click_twice(self, button):
        """Slowly enough for the page to be drawn again in between."""
        self.button(button).hover()
        spot = centre(self.button(button))
        self.page.mouse.click(*spot)
        self.page.wait_for_timeout(400)
        self.page.mouse.click(*spot)
        self.settle()

    def metric(self, label):
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label)
        return metric.get_by_test_id("stMetricValue")

    def bar(self, job):
        name = json.dumps(job, ensure_ascii=False)[:-1]
        return self.page.locator(
            f'.bar:is([aria-label^={name}. "], [aria-label^={name} · "])'
        ).first

    def hold(self, target, dx=0, dy=0):
        """Presses on the middle of an element, and drags it so many pixels without letting go."""
        x, y = centre(target)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + dx, y + dy, steps=3)

    def drag(self, target, dx=0, dy=0):
        self.hold(target, dx, dy)
        self.page.mouse.up()

    def select_cell(self, row, column):
        """In the visible grid. Rows count from 1, and columns from 1 after the '#'."""
        canvas = self.page.get_by_test_id("data-grid-canvas").filter(visible=True)
        target = canvas.get_by_test_id(f"glide-cell-{column + 1}-{row - 1}")
        selected = target.and_(self.page.locator("[aria-selected=true]"))

        def select():  # a grid that is still being laid out drops clicks and keys
            box = canvas.bounding_box()
            self.page.mouse.click(box["x"] + 55, box["y"] + 20 + 30 * row, delay=50)
            for _ in range(column):
                self.page.wait_for_timeout(100)
                self.page.keyboard.press("ArrowRight")
            self.page.wait_for_timeout(600)
            return selected.count()

        target.wait_for(state="attached")
        wait_for(select, "the cell to be selected", seconds=120)
        return target

    def edit_cell(self, row, column, text):
        target = self.select_cell(row, column)
        self.page.keyboard.press("Enter")
        self.page.locator("#portal .gdg-input, .gdg-clip-region :is(input, textarea)").fill(text)
        self.page.wait_for_timeout(100)
        self.page.keyboard.press("Enter")
        return target

    def tracebacks(self):
        """Those on the page now, and those that the server has logged since the tab opened."""
        found = self.page.get_by_test_id("stException").all_inner_texts()
        logged = self.server.log.read_bytes()[self._log_offset :].decode(errors="replace")
        return [*found, logged] if "Uncaught app exec" in logged else found
