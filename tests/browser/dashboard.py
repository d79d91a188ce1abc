"""Drives the dashboard in one browser tab."""

import json
import time
from contextlib import suppress

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from solver.samples import load_sample
from solver.storage import Store
from tests.servers import wait_for

_IDLE = """() => document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
    && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')"""
_TWO_FRAMES = "async () => { for (const _ of [1, 2]) await new Promise(requestAnimationFrame); }"
_STILL = """() => document.getAnimations().every(animation => animation.playState != 'running'
    || animation.effect.getTiming().iterations == Infinity)"""


class Requests:
    """Follows a tab's requests to run its whole page, which shows nothing as one sets off."""

    def __init__(self, page):
        self.count = 0
        self.is_waiting = self._has_begun = False
        page.on("websocket", self._follow)

    def _follow(self, socket):
        self.is_waiting = False
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.fragment_id:
            self.count += 1
            self.is_waiting, self._has_begun = True, False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self._has_begun = True
        elif message.HasField("script_finished") and self._has_begun:
            self.is_waiting &= message.script_finished != ForwardMsg.FINISHED_SUCCESSFULLY


def centre(target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Dashboard:
    def __init__(self, page, server, log_offset=0):
        self.page, self.server = page, server
        self.requests = Requests(page)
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
        """Waits until every request is answered and drawn. Prefer `expect` where it will do."""

        def is_idle():
            was_waiting = self.requests.is_waiting
            self.next_frame()
            return self.page.evaluate(_IDLE) and not (was_waiting or self.requests.is_waiting)

        wait_for(is_idle, "the page to be drawn")

    def next_frame(self):
        """Lets the page act on the last key or click."""
        self.page.evaluate(_TWO_FRAMES)

    def wait_for_request(self, before):
        """Waits until more than `before` requests have been sent, but not for their answers."""
        wait_for(lambda: self.next_frame() or self.requests.count > before, "a request")

    def wait_until_still(self):
        """Waits for whatever is unfolding or sliding."""
        self.next_frame()
        self.page.wait_for_function(_STILL)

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
        """A double click, with the page drawn again in between.

        The clicks are stamped 0.4 s apart, however long that drawing takes.
        """
        self.button(button).hover()
        x, y = centre(self.button(button))
        mouse, now = self.page.context.new_cdp_session(self.page), time.time()
        for stamp in (now, now + 0.4):
            for kind in ("mousePressed", "mouseReleased"):
                event = {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}
                mouse.send("Input.dispatchMouseEvent", event | {"timestamp": stamp})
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

    def column(self, title):
        """The number of a column in the visible grid, for `select_cell`."""
        headers = self.page.get_by_test_id("data-grid-canvas").filter(visible=True).locator("th")
        headers.get_by_text(title, exact=True).wait_for(state="attached")
        titles = headers.all_text_contents()
        return titles.index(title) - titles.index("#")

    def select_cell(self, row, column):
        """In the visible grid. Rows count from 1, and columns from 1 after the '#'."""
        canvas = self.page.get_by_test_id("data-grid-canvas").filter(visible=True)
        target = canvas.get_by_test_id(f"glide-cell-{column + 1}-{row - 1}")
        selected = target.and_(self.page.locator("[aria-selected=true]"))

        def keys():
            for _ in range(column):
                self.next_frame()
                self.page.keyboard.press("ArrowRight")

        target.wait_for(state="attached")
        self.click_grid(55, 20 + 30 * row, until=selected, then=keys)
        return target

    def click_grid(self, x, y, until, then=lambda: None):
        """Clicks until an element appears: a grid that is being laid out drops clicks.

        Do not aim at a checkbox. Columns are wider if the grid was drawn before its font arrived.
        """
        from playwright.sync_api import TimeoutError

        def attempt():
            grid = self.page.locator(".dvn-scroller").filter(visible=True)
            grid.hover(position={"x": x, "y": y})
            for press in (self.page.mouse.down, self.page.mouse.up):
                self.next_frame()
                press()
            then()
            with suppress(TimeoutError):
                until.wait_for(state="attached", timeout=3000)
            return until.count()

        wait_for(attempt, "the grid to take a click")

    def edit_cell(self, row, column, text):
        target = self.select_cell(row, column)
        self.page.keyboard.press("Enter")
        self.page.locator("#portal .gdg-input, .gdg-clip-region :is(input, textarea)").fill(text)
        self.next_frame()
        self.page.keyboard.press("Enter")
        return target

    def tracebacks(self):
        """Those on the page now, and those that the server has logged since the tab opened."""
        found = self.page.get_by_test_id("stException").all_inner_texts()
        logged = self.server.log.read_bytes()[self._log_offset :].decode(errors="replace")
        return [*found, logged] if "Uncaught app exec" in logged else found
