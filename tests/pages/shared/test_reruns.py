"""The order in which a tab's requests reach its script, with no server behind them."""

from types import SimpleNamespace

import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequestType

from pages.shared.widgets import reruns


@pytest.fixture
def script(monkeypatch):
    """A tab whose script is being run."""
    context = SimpleNamespace(has_script_started=True, requests=reruns.RequestsInOrder())
    monkeypatch.setattr(reruns, "get_script_run_ctx", lambda **_: context)
    return context


def ask(script, page="edit", *, click="", timer=False, **fields):
    states = WidgetStates()
    for name, value in fields.items():
        states.widgets.add(id=name, int_value=value)
    if click:
        states.widgets.add(id=click, trigger_value=True)
    request = RerunData(widget_states=states, page_script_hash=page, is_auto_rerun=timer)
    assert script.requests.request_rerun(request)


def runs(script):
    """The page and the fields of each run that follows."""
    found = []
    while (request := script.requests.on_scriptrunner_ready()).type is ScriptRequestType.RERUN:
        data = request.rerun_data
        fields = {w.id: w.int_value or w.trigger_value for w in data.widget_states.widgets}
        found.append((data.page_script_hash, fields))
    return found


def test_only_the_drawing_of_a_page_is_interrupted(script):
    ask(script, hours=72)
    script.has_script_started = False
    assert script.requests.on_scriptrunner_yield() is None
    script.has_script_started = True
    with reruns.uninterrupted():
        assert script.requests.on_scriptrunner_yield() is None
    assert script.requests.on_scriptrunner_yield().type is ScriptRequestType.RERUN


def test_a_click_keeps_the_fields_that_it_was_made_with_and_two_clicks_stay_two(script):
    ask(script, hours=7)
    ask(script, hours=72, click="save")
    ask(script, hours=5, click="save")
    assert runs(script) == [("edit", {"hours": h, "save": True}) for h in (72, 5)]


def test_an_edit_is_dealt_with_before_the_user_leaves_the_page_or_closes_the_tab(script):
    ask(script, grid=1)
    ask(script, "plan")
    ask(script, timer=True)
    script.requests.request_stop()
    assert runs(script) == [("edit", {"grid": 1}), ("plan", {})]


def test_the_timer_of_a_page_that_the_script_has_left_is_dropped(script):
    ask(script, "files", timer=True)
    script.requests.request_rerun(RerunData(page_script_hash="plan"))  # as st.switch_page does
    assert script.requests.on_scriptrunner_yield().rerun_data.page_script_hash == "plan"
    ask(script, "files", timer=True)
    assert script.requests.on_scriptrunner_yield() is None
    ask(script, "plan", timer=True)
    assert runs(script) == [("plan", {})]
