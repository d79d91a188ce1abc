"""A shared server and browser. A test fails on a call to an outside host, or a traceback."""

from urllib.parse import urlsplit

import pytest

from solver.storage import Store
from tests.browser.dashboard import Dashboard
from tests.servers import BROWSER_FLAGS, Server, find_chromium

PATIENCE_MS = 120_000


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright")
    if not (executable := find_chromium()):
        pytest.skip("browser tests need Chromium: install it, or name one in OUTAGEFLOW_BROWSER")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=BROWSER_FLAGS)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """A function from a server to a `Dashboard` in a new tab."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    outside, tabs = [], []

    def is_outside(url):
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1"

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    def open_tab(server):
        tabs.append(Dashboard(context.new_page(), server, server.log.stat().st_size))
        return tabs[-1]

    context.route(is_outside, refuse)
    yield open_tab
    tracebacks = [text for tab in tabs for text in tab.tracebacks()]
    context.close()
    assert not outside, "the page called outside hosts"
    assert not tracebacks, tracebacks[0]


@pytest.fixture
def dashboard(new_tab, server):
    """A tab on the shared server, whose runs are stopped afterwards to free the queue."""
    yield new_tab(server)
    runs = Store(server.home).runs
    runs.request_stop(run.id for run in runs.active())


@pytest.fixture
def page(dashboard):
    return dashboard.page
