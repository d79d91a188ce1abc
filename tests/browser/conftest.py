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


@pytest.fixture(scope="session")
def profile(browser):
    """Tests share it for its cache of Streamlit's scripts."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    return context


@pytest.fixture
def new_tab(profile):
    """A function from a server to a `Dashboard` in a new tab."""
    outside, tabs = [], []

    def note(request):
        parts = urlsplit(request.url)
        if parts.scheme in ("http", "https") and parts.hostname != "127.0.0.1":
            outside.append(request.url)

    def open_tab(server):
        tabs.append(Dashboard(profile.new_page(), server, server.log.stat().st_size))
        tabs[-1].page.on("request", note)
        return tabs[-1]

    yield open_tab
    tracebacks = [text for tab in tabs for text in tab.tracebacks()]
    for page in profile.pages:
        page.close()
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
