"""Keeping a change: in a copy of the scenario, or in the scenario itself."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from pages.shared.solving.optimise import optimise_with_settings
from pages.shared.state.workspace import Workspace, add_scenario, workspace
from pages.shared.widgets.notices import notify
from pages.shared.wording.text import shorten
from pages.what_if.forms import Change
from pages.what_if.navigation import compare_with_original


def saving_buttons(ws: Workspace, change: Change | None) -> None:
    def button(label: str, explanation: str, action: Callable[..., None], **style: str) -> None:
        options = {"disabled": change is None, "args": [ws, change], "width": "stretch", **style}
        st.button(label, help=explanation, on_click=action, **options)  # type: ignore[arg-type]

    button(
        "Copy and re-optimise",
        "Saves a copy with the change, and improves its plan starting from the present one.",
        _copy_and_reoptimise,
        type="primary",
    )
    with st.container(horizontal=True):
        button("Copy only", "Saves a copy with the change and the present plan.", copy_and_compare)
        button("Apply here", "Changes this scenario itself. You can undo it.", _apply)


def copy_and_compare(ws: Workspace, change: Change) -> None:
    name = shorten(f"{ws.entry.name}: {change.label}", 120)
    if copy_id := add_scenario(replace(change.scenario, name=name), change.plan):
        compare_with_original(copy_id, ws.id)


def _copy_and_reoptimise(ws: Workspace, change: Change) -> None:
    copy_and_compare(ws, change)
    if (copy := workspace()).id != ws.id:
        optimise_with_settings(copy)


def _apply(ws: Workspace, change: Change) -> None:
    if ws.save(change.scenario, f"What if: {change.label}", change.plan):
        notify(f"Saved: {change.label}.")
