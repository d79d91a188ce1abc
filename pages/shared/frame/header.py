"""The top line of a page."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared.state.workspace import workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.text import md


def page_header(title: str, undo_unsaved: Callable[[], None] | None = None) -> DeltaGenerator:
    """The title, the scenario's name, Undo and Redo. Returns the row, for the page's buttons."""
    ws = workspace()
    row = st.container(horizontal=True, vertical_alignment="center")
    row.subheader(f"{title} :gray[· {md(ws.entry.name)}]", anchor=False, width="stretch")
    undo_label = "Your last entry, which is not saved" if undo_unsaved else ws.entry.undo_label
    steps = row.container(horizontal=True, wrap=False, width="content")
    for name, label, change in (
        ("Undo", undo_label, undo_unsaved or ws.undo),
        ("Redo", None if undo_unsaved else ws.entry.redo_label, ws.redo),
    ):
        action(
            name,
            change,
            kind="step",
            where=steps,
            icon=f":material/{name.lower()}:",
            type="tertiary",
            help=label and md(f"{name}: {label}"),
            disabled=label is None,
        )
    return row
