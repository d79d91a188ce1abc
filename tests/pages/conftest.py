from functools import partial

import pytest
import streamlit as st
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest

from pages.shared.state import services, workspace
from solver.runs import Dispatcher
from tests.servers import CHECKOUT


class WarmServer(PagesManager):
    """AppTest would make every run a cold server's first, which cuts callbacks short."""

    def __init__(self, *args, **kwargs):
        PagesManager.uses_pages_directory = False
        super().__init__(*args, **kwargs)


@pytest.fixture
def app(monkeypatch):
    """The dashboard, opening on a sample that has no owners or costs."""
    monkeypatch.setattr(workspace, "DEFAULT_SAMPLE", "stockyard")
    monkeypatch.setattr("streamlit.testing.v1.app_test.PagesManager", WarmServer)
    monkeypatch.setattr(services, "Dispatcher", partial(Dispatcher, warm_up=False))
    yield AppTest.from_file(str(CHECKOUT / "app.py"), default_timeout=240)
    st.cache_resource.clear()
