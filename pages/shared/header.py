"""The top line of a page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.shared.actions import callback
from pages.shared.text import md
from pages.shared.workspace import workspace


def page_header(title: str) -> DeltaGenerator:
    """The title, the scenario's name, Undo and Redo. Returns the row, for the page's buttons."""
    ws = workspace()
    row = st.container(horizontal=True, vertical_alignment="center")
    row.subheader(f"{title} :gray[· {md(ws.entry.name)}]", anchor=False, width="stretch")
    for action, label, change in (
        ("Undo", ws.entry.undo_label, ws.undo),
        ("Redo", ws.entry.redo_label, ws.redo),
    ):
        if action == "Undo" or label:
            row.button(
                action,
                key=action.lower(),
                icon=f":material/{action.lower()}:",
                type="tertiary",
                help=label and md(f"{action}: {label}"),
                disabled=label is None,
                on_click=callback(change),
            )
    return row
