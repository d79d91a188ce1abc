"""Whether the last edit was saved, what it did to the plan, and the ways out if it was not."""

from dataclasses import replace

import streamlit as st

from pages.edit.draft import EditDraft, discard_draft
from pages.shared.solving.headline import headline_figures
from pages.shared.state.workspace import add_scenario, workspace
from pages.shared.widgets.actions import attempt
from pages.shared.widgets.broken_rules import how_many_rules
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import md
from solver.model import formatting
from solver.storage import EditConflict

# Fixed, so that the grid below does not jump from under the pointer when a message comes or goes.
_HEIGHT = 132


def draft_status(draft: EditDraft) -> None:
    with st.container(height=_HEIGHT, border=False):
        if draft.unsaved:
            _not_saved(draft)
        else:
            headline_figures(workspace())
            st.markdown(_saved(draft))


def _not_saved(draft: EditDraft) -> None:
    message, buttons = st.columns([4, 1])
    with message:
        if draft.faults:
            show_faults(
                "**Not saved yet.** Your edits are kept, and all saved once this is put right:",
                draft.faults,
            )
        else:
            st.error(f"**Not saved.** {md(draft.trouble)} Your edit is kept below.")
    with buttons:
        if isinstance(draft.trouble, EditConflict):
            st.button("Save my version as a copy", on_click=_save_copy, args=[draft])
        elif draft.trouble:
            st.button("Try again", on_click=draft.save, args=["Edit"])
        st.button("Discard my edit", on_click=discard_draft, args=[workspace().id])


def _saved(draft: EditDraft) -> str:
    if draft.effect is None:
        return ":gray[Each change is checked and saved as you enter it.]"
    change = md(formatting.signed(draft.scenario, draft.effect))
    effect = (
        f"changes the plan's throughput by {change}"
        if draft.effect
        else "leaves throughput as it was"
    )
    text = f":material/check: **Saved.** That edit {effect}."
    if draft.notes:
        return f"{text} :orange[{md(' '.join(draft.notes))}]"
    if broken := workspace().present.violations:
        return f"{text} :orange[The plan now breaks {how_many_rules(broken)}: see below.]"
    return f"{text} The last result is now out of date." if workspace().out_of_date else text


def _save_copy(draft: EditDraft) -> None:
    original = workspace().id

    def save() -> None:
        if add_scenario(replace(draft.build(), name=f"{draft.scenario.name} copy")):
            discard_draft(original)

    attempt(save)
