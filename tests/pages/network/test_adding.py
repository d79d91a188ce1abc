"""Filling in a new machine's ends by clicks in the drawing."""

import pytest
import streamlit as st

from pages.network.adding import connect_to


@pytest.mark.parametrize(
    ("in_the_browser", "kept"), [("Pad", "Pad"), ("Ship", "Pad"), ("Typed", "Typed")]
)
def test_a_second_click_keeps_the_first_unless_it_was_typed_over(monkeypatch, in_the_browser, kept):
    state = {"form_tail": "Ship"}
    monkeypatch.setattr(st, "session_state", state)
    connect_to("form", "Pad")
    assert state["form_tail"] == "Pad"
    state["form_tail"] = in_the_browser
    connect_to("form", "Berth")
    assert (state["form_tail"], state["form_head"]) == (kept, "Berth")
