"""The owners' sheets: downloading them, and reading the answers in those that come back."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.moves.navigation import show_list
from pages.moves.record import owner_sheets, plan_after, save_answers
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.broken_rules import how_many_rules, show_broken_rules
from pages.shared.widgets.downloads import download_button, file_stem
from pages.shared.widgets.notices import show_faults
from pages.shared.wording.text import count, md
from solver.analysis.since_sent import unsent_changes
from solver.exports import PlanOutcome
from solver.exports.calendar_file import plan_calendar
from solver.exports.owners import Owner
from solver.formats import InputFile
from solver.lists.answers import read_answers
from solver.model import InputError, Scenario, formatting, violations
from solver.model.records import REFUSED

_UPLOADS = "moves_uploads"


def download_buttons(ws: Workspace, owner: Owner | None, everyone: Sequence[Owner]) -> None:
    """An answer can be read only for a date on record, so sheets wait until the plan is sent."""
    sheets, stem = owner_sheets(ws), file_stem(ws.scenario.name)
    is_unsent = bool(unsent_changes(ws.scenario, ws.plan))
    button = partial(download_button, disabled=is_unsent)
    if owner is None:
        files = _file_names(stem, everyone)
        button("Every owner's sheet (ZIP)", f"{stem} moves.zip", partial(sheets.archive, files))
    else:
        stem = f"{stem} - {file_stem(owner.name)}"
        button("Their sheet (Excel)", f"{stem} moves.xlsx", partial(sheets.workbook, owner))
        with st.popover("Other files"):
            button("Their sheet (CSV)", f"{stem} moves.csv", partial(sheets.csv, owner))
            if ws.scenario.calendar:
                calendar = partial(plan_calendar, PlanOutcome(ws.scenario, ws.plan), owner)
                download_button("All their jobs (Outlook)", f"{stem}.ics", calendar)
    if is_unsent:
        st.caption("Send first, to get the sheets.", width="content")


def _file_names(stem: str, everyone: Sequence[Owner]) -> dict[str, Owner]:
    """Names that differ even on a disk that ignores case."""
    files: dict[str, Owner] = {}
    for number, owner in enumerate(everyone, 1):
        name = f"{stem} - {file_stem(owner.name)} moves.xlsx"
        is_taken = name.casefold() in map(str.casefold, files)
        files[f"{number} {name}" if is_taken else name] = owner
    return files


def returned_tab(ws: Workspace) -> None:
    picked = st.file_uploader(
        "The sheets that owners have filled in, or any table with the columns job and answer",
        accept_multiple_files=True,
        key=f"returned_{ws.id}_{st.session_state.get(_UPLOADS, 0)}",
    )
    if not picked:
        return
    try:
        answered, notes = read_answers(
            [InputFile(f.name, f.getvalue()) for f in picked], ws.scenario
        )
    except InputError as error:
        heading = "**Nothing has been recorded.** Put this right, and add the file again:"
        show_faults(heading, error.faults or [error])
        return
    st.markdown("\n".join(f"- {md(note.text)}" for note in notes))
    if answered != ws.scenario:
        _preview(ws, answered, [file.file_id for file in picked])


def _preview(ws: Workspace, answered: Scenario, files: object) -> None:
    known, plan = set(ws.scenario.answers), plan_after(ws, answered)
    new = [row for row in answered.answers if row not in known]
    if plan != ws.plan:
        effect = formatting.signed(answered, ws.evaluator.total(plan) - ws.total_flow)
        st.markdown(f"The plan's throughput would change by **{md(effect)}**.")
    if broken := violations(answered, plan):
        heading = f"**The plan would then break {how_many_rules(broken)}.**"
        show_broken_rules(f"{heading} You can record the answers, and then mend it.", broken)
    label = f"Record {count(len(new), 'answer')}"

    def record() -> None:
        save_answers(ws, answered, label)
        st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
        show_list(next((row.job for row in new if row.answer == REFUSED), None))

    action(label, record, on=files, type="primary")
