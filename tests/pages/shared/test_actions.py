"""Buttons, on a page of their own. Clicks come from drawings that may be out of date."""

import pytest
from streamlit.testing.v1 import AppTest

from pages.shared.wording.text import md


def page():
    import streamlit as st

    from pages.shared.widgets.actions import action, begin_page, end_page
    from pages.shared.widgets.notices import show_notices

    begin_page()
    hours, studies = st.number_input("Hours", 1, 100, 24), st.session_state["studies"]
    action("Save", lambda: st.session_state["saved"].append(hours))
    action("Delete", studies.pop, on=studies[-1])
    end_page()
    show_notices()


@pytest.fixture
def tab():
    tab = AppTest.from_function(page)
    tab.session_state["saved"], tab.session_state["studies"] = [], ["a", "b", "c"]
    return tab.run()


def send(tab, drawing):
    """What a browser sends while it still shows an earlier drawing."""
    assert not tab._run(drawing.get_widget_states()).exception


def test_a_button_acts_once_on_the_values_that_came_with_its_click(tab):
    drawing = tab._tree
    tab.number_input[0].set_value(72)
    tab.button[0].click()
    send(tab, drawing)
    send(tab, drawing)
    assert (tab.session_state["saved"], list(tab.warning)) == ([72], [])
    assert tab.button[0].click().run().session_state["saved"] == [72, 72]


def test_a_click_meant_for_something_else_is_refused_with_a_message(tab):
    drawing = tab.button[1].click().root
    tab.session_state["studies"].append("another tab's")
    send(tab, drawing)
    assert len(tab.session_state["studies"]) == 4
    assert "Nothing was done" in tab.warning[0].value
    assert "Nothing was done" in tab.run().warning[0].value  # a quick redraw does not wipe it


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("Capacity (t/h), now 6,000.5", "Capacity (t/h), now 6,000.5"),
        ("Pad_A's 40%!", "Pad_A's 40%!"),
        ("_a_ *b* `c` $d$ ~e~ &amp; f|g", r"\_a\_ \*b\* \`c\` \$d\$ \~e\~ \&amp; f\|g"),
        ("![a](b) <i>", r"!\[a\](b) \<i\>"),
        ("# a #", r"\# a \#"),
        ("- a", r"\- a"),
        ("12. a", r"12\. a"),
    ],
)
def test_only_markup_is_escaped_since_screen_readers_speak_the_backslashes(text, escaped):
    assert md(text) == escaped
