"""The list of moves, for all owners or for one."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.moves.navigation import EVERYONE, JOB_KEY, OWNER_KEY, REFUSED_ONLY
from pages.moves.one_move import one_move
from pages.moves.record import answer, owner_sheets, waiting
from pages.moves.sheets import download_buttons
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.labels import move_title, with_unit, work
from pages.shared.wording.text import count, md, rounded
from solver.analysis.moves import Moves
from solver.analysis.since_sent import refusals
from solver.exports.owner_sheets import OwnerSheets
from solver.exports.owners import Owner, deciders, owners
from solver.model import Answer, Job, formatting
from solver.model.negotiation import circulated_start
from solver.model.records import AGREED, REFUSED

# In a longer list, what a move depends on is worked out only when the move is chosen.
_MOST_WITH_NEEDS = 80
# With shared machines a total takes time in proportion to the jobs. This caps moves × jobs.
_MOST_VALUED = 80_000
_ROW_HEIGHT = 28
# Half a row shows that there are more. Once the plan is sent, the answers need room below.
_MOST_ROWS, _MOST_ROWS_ONCE_SENT = 11.5, 7.5


def by_owner_tab(ws: Workspace) -> None:
    sheets = owner_sheets(ws)
    everyone = [owner for owner in deciders(ws.scenario) if sheets.jobs(owner)]
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            known = _by_key(sheets, everyone)
            choice = _choose(ws, known)
            owner = known.get(choice)
            jobs = {
                job.name: one
                for one in ([owner] if owner else everyone)
                for job in _in_order(sheets, one)
                if choice != REFUSED_ONLY or _was_refused(ws, job.name)
            }
            download_buttons(ws, owner, everyone)
            if len(unanswered := sorted(waiting(ws.scenario).intersection(jobs))) > 1:
                _answer_all(ws, unanswered)
        job = _table(ws, sheets, jobs, with_owners=owner is None)
        one_move(ws, sheets.moves, ws.scenario.job(job))
    if not any(job.owner for job in ws.scenario.jobs):
        st.caption("No job has an owner, so the moves are listed by stage. Add owners on Edit.")


def _in_order(sheets: OwnerSheets, owner: Owner) -> list[Job]:
    """By current start, so that a row stays where it is when its move is answered."""
    jobs = sorted(sheets.jobs(owner), key=lambda job: (job.current_start, job.name))
    firsts = {sheets.moves.members(job.name): job for job in reversed(jobs)}
    return [job for job in jobs if firsts[sheets.moves.members(job.name)] is job]


def _was_refused(ws: Workspace, job: str) -> bool:
    return any(row.answer == REFUSED for row in ws.scenario.answers_for(job))


def _by_key(sheets: OwnerSheets, everyone: Sequence[Owner]) -> dict[str, Owner]:
    """Crews have no say, but they too must be told."""
    crews = (o for o in owners(sheets.moves.scenario) if o.kind == "crew" and sheets.jobs(o))
    return {f"{owner.kind}:{owner.name}": owner for owner in (*everyone, *crews)}


def _choose(ws: Workspace, known: dict[str, Owner]) -> str:
    titles = {EVERYONE: EVERYONE}
    if any(row.answer == REFUSED for row in ws.scenario.answers):
        titles[REFUSED_ONLY] = REFUSED_ONLY
    for key, owner in known.items():
        titles[key] = owner.name if owner.kind == "owner" else f"{owner.name} ({owner.kind})"
    return st.selectbox(
        "Owner",
        titles,
        format_func=titles.__getitem__,
        key=OWNER_KEY,
        persist_state="session",
        label_visibility="collapsed",
        width=280,
    )


def _answer_all(ws: Workspace, jobs: Sequence[str]) -> None:
    with st.popover(f"Answer all {len(jobs):,}", key=f"answer_all_{ws.revision}"):
        st.markdown(f"For the {count(len(jobs), 'move')} in this list with no answer yet:")
        note = st.text_input("Note for all", key=f"note_for_all_{ws.revision}").strip()
        with st.container(horizontal=True):
            for said in (AGREED, REFUSED):

                def record(said: str = said) -> None:
                    notes = {job: note or ws.scenario.answers_for(job)[-1].note for job in jobs}
                    answer(ws, [Answer(job, said, note=notes[job]) for job in jobs])

                action(f"All {said}", record, on=jobs)


def _table(ws: Workspace, sheets: OwnerSheets, jobs: dict[str, Owner], *, with_owners: bool) -> str:
    """Draws the moves, and gives the name of the chosen one."""
    scenario, names, refused = ws.scenario, list(jobs), refusals(ws.scenario)
    moves = sheets.moves
    with_needs = len(names) <= _MOST_WITH_NEEDS and moves.estimates is moves
    scales = moves if len(names) * len(scenario.jobs) <= _MOST_VALUED else moves.estimates
    with st.spinner("Weighing the moves…"):
        scales.weigh(names)
        rows = [
            {
                "Owner": jobs[name].name,
                **_row(sheets, scales, scenario.job(name), refused, with_needs),
            }
            for name in names
        ]
    is_unsent = all(row["Answer"] == "Not sent" for row in rows)
    hidden = {"Owner": not with_owners, "Answer": is_unsent and not scenario.answers}
    columns = [
        column
        for column in rows[0]
        if not hidden.get(column) and any(row[column] != "" for row in rows)
    ]
    chosen = st.session_state.get(JOB_KEY)
    chosen = chosen if chosen in jobs else names[0]
    # A selection is a row's number, so it must not outlive these rows.
    key, selection = (
        f"moves_table_{hash(tuple(names))}",
        {"rows": [names.index(chosen)], "cells": []},
    )
    st.session_state[key] = {"selection": selection}

    def choose() -> None:
        """Streamlit selects a row only by its tick box, so a click on a cell counts too."""
        picked = st.session_state[key]["selection"]
        if numbers := [row for row, _ in picked["cells"]] or picked["rows"]:
            st.session_state[JOB_KEY] = names[numbers[0]]

    most_rows = _MOST_ROWS_ONCE_SENT if scenario.answers else _MOST_ROWS
    worth, about = "Worth", "What the plan would lose if this job alone were put back."
    if scales is not moves:
        worth, about = "Rough worth", f"{about} Choose a move, or an owner, for exact figures."
    st.dataframe(
        rows,
        column_order=columns,
        column_config={
            "Work": st.column_config.TextColumn(width=170),
            "Depends on": st.column_config.TextColumn(width=110),
            "Worth": st.column_config.NumberColumn(
                with_unit(scenario, worth), format="localized", help=md(about)
            ),
        },
        hide_index=True,
        placeholder="",
        row_height=_ROW_HEIGHT,
        height=37 + int(_ROW_HEIGHT * min(len(rows), most_rows)),
        key=key,
        on_select=choose,
        selection_mode=["single-row-required", "single-cell"],
    )
    return chosen


def _row(
    sheets: OwnerSheets, scales: Moves, job: Job, refused: dict[str, int], with_needs: bool
) -> dict[str, Any]:
    moves, scenario, name = sheets.moves, sheets.moves.scenario, job.name
    answers, start, before = scenario.answers_for(name), moves.plan[name], sheets.listed[name]
    is_moved, sent = start != job.current_start, circulated_start(scenario, job)
    said, worth = answers[-1].answer if answers else "accepted", None
    if is_moved:
        said, worth = said if start == sent else "not sent", scales.worth(name)
    elif name in refused:
        start = refused[name]
        worth = -scales.loss(name, start)
    elif said != AGREED and sheets.told[name] != start:
        said, start = "withdrawn", sheets.told[name]
    if worth and scales is not moves:
        worth = float(f"{worth:.2g}")
    needs = moves.needs(name) if with_needs and is_moved else ()
    return {
        "Job": move_title(moves.members(name)),
        "Work": work(job),
        "Answer": said.capitalize(),
        "From": scenario.describe_start(before),
        "To": scenario.describe_start(start),
        "Shift": formatting.shift(scenario, start - before),
        "Worth": None if worth is None else rounded(worth + 0.0),
        "Depends on": ", ".join(moves.title(need.job) for need in needs),
        "Note": answers[-1].note if answers else "",
    }
