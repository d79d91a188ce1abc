"""Next week's list onto the open scenario: what it would change, and the one step that does it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, time
from functools import partial

import pandas as pd
import streamlit as st

from pages.files.upload import Upload, finish_upload
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.widgets.notices import notify, show_faults
from pages.shared.widgets.period_input import check_periods, period_input
from pages.shared.wording.text import count, md
from solver.formats import Note
from solver.lists.updating import (
    KINDS,
    MatchQuestion,
    MendedProposal,
    NextList,
    ScenarioUpdate,
    mend_proposal,
    update_scenario,
)
from solver.model import InputError
from solver.model.rules import quote_names

_COUNTED = ("new", "gone", "re-dated", "begun", "done", "changed")
_ROWS_SHOWN = 10
_FREEZE = "Freeze everything before"

_MOST_OPEN = 10  # each answer makes room for the next question


def update_panel(ws: Workspace, upload: Upload, new: NextList) -> Sequence[Note]:
    """Shows what the list would change, with the Update button. Returns what was assumed."""
    inputs: tuple[object, ...] = (ws.key, upload.reading)
    merge = partial(update_scenario, ws.scenario, new, ws.source_list, ws.plan)
    update = upload.once("merge", inputs, merge)
    if update.questions:
        if (answered := _answered_update(upload, update, merge, inputs)) is None:
            return update.notes
        update, inputs = answered, (*inputs, dict(upload.matches))
    changes, outcome = st.container(), st.container(gap="xsmall")
    row = st.container(horizontal=True, vertical_alignment="center")
    button = row.container(width="content")
    with row:
        freeze = _freeze(upload, update)
    is_inside = freeze is not None and 1 <= freeze <= update.scenario.horizon
    with outcome, st.spinner("Carrying the plan over"):
        mend = partial(_mended, ws, update, freeze if is_inside else None)
        update, proposal = upload.once("mend", (inputs, freeze), mend)
    with changes:
        _changes(update, proposal)
    with outcome:
        _outcome(ws, update, proposal)

    def save() -> None:
        check_periods(update.scenario, {} if freeze is None else {_FREEZE: freeze})
        label = f"Update from {upload.files[0].name}"
        ws.commit(update.scenario, label, proposal.plan, update.source)
        if moved := tuple(proposal.mended):
            notify(f"To keep the rules, the proposed plan moves {quote_names(moved)}.", "warning")
        finish_upload(f"Updated: {_counts(update) or 'no job has changed'}.")

    icon, about = ":material/check:", "Undo takes it back"
    action("Update", save, on=upload.id, where=button, type="primary", icon=icon, help=about)
    return update.notes


def _mended(
    ws: Workspace, update: ScenarioUpdate, freeze: int | None
) -> tuple[ScenarioUpdate, MendedProposal]:
    if freeze:
        update = update.frozen_before(freeze)
    return update, mend_proposal(update, ws.plan)


def _freeze(upload: Upload, update: ScenarioUpdate) -> int | None:
    """Asks for a period to freeze before. It suggests today, or else when the last job began."""
    scenario = update.scenario
    begun = (job for job in scenario.jobs if update.source.progress.get(job.key))
    period = max((job.current_start for job in begun), default=1)
    if scenario.calendar:
        today = scenario.calendar.period_at(datetime.combine(datetime.now(), time()))
        period = today if 1 <= today <= scenario.horizon else period
    help_ = "Jobs planned before the time that you give stay as they are, and none moves there."
    if not st.checkbox("Freeze the past", key=f"files {upload.id} freeze", help=help_):
        return None
    key = f"files {upload.id} freeze before {scenario.calendar} {scenario.horizon}"
    with st.container(width=240):
        first = max(period, scenario.freeze_before or 1)
        return period_input(scenario, _FREEZE, first, key)


def _counts(update: ScenarioUpdate) -> str:
    jobs = {kind: sum(bool(change.job) for change in update.of(kind)) for kind in _COUNTED}
    return ", ".join(f"{n:,} {KINDS[kind].lower()}" for kind, n in jobs.items() if n)


def _changes(update: ScenarioUpdate, proposal: MendedProposal) -> None:
    scenario, before = update.scenario, update.before
    nothing = "the list changes nothing" if update.changes_nothing else "no job changes its dates"
    jobs = count(len(scenario.jobs), "job")
    st.markdown(f"**Ready to update:** {_counts(update) or nothing}. That makes {jobs}.")
    if checks := update.of("check"):
        lines = (f"{check.job}: {check.detail}" if check.job else check.detail for check in checks)
        show_faults(f"**{count(len(checks), 'thing')} to check**", lines, "warning")
    rows = [
        *((KINDS[c.kind], c.job, c.detail) for c in update.changes if c.kind != "check"),
        *(("Moved to keep the rules", job, move) for job, move in proposal.mended.items()),
        *(("Proposed move dropped", job, why) for job, why in proposal.dropped.items()),
    ]
    if rows:
        work = {
            job.name: job.description for s in (before, scenario) for job in (*s.series, *s.jobs)
        }
        table = pd.DataFrame(rows, columns=["Change", "Job", "Details"])
        if any(work.values()):
            table.insert(2, "Description", [work.get(job, "") for _, job, _ in rows])
        is_long = len(rows) > _ROWS_SHOWN + 1
        st.dataframe(
            table,
            hide_index=True,
            row_height=28,
            # Half a row shows at the bottom, as a sign that there are more.
            height=round(28 * (_ROWS_SHOWN + 1.5)) + 8 if is_long else "content",
            column_config={
                "Change": st.column_config.TextColumn(width=170),
                "Details": st.column_config.TextColumn(width=460),
            },
        )
        if is_long:
            st.caption(f"The table has {count(len(rows), 'change')}: scroll it to see them all.")


def _outcome(ws: Workspace, update: ScenarioUpdate, proposal: MendedProposal) -> None:
    typed = f"your {update.describe_typed()}; " if update.typed else ""
    st.markdown(f"**Kept:** {typed}the equipment, stockpiles, capacity changes and limits.")
    if told := "; ".join(proposal.summary()):
        st.markdown(f"**{'The' if ws.has_proposal else 'A new'} proposal:** {md(told)}.")
    if proposal.broken:
        heading = f"**The plan will break {count(len(proposal.broken), 'rule')}.**"
        advice = "Optimise after the update."
        if proposal.is_stuck:
            advice = (
                "No way to keep them all was found: after the update, ease one on the Edit page."
            )
        show_faults(f"{heading} {advice}", (rule.message for rule in proposal.broken), "warning")


def _answered_update(
    upload: Upload,
    guessed: ScenarioUpdate,
    merge: Callable[[Mapping[str, str]], ScenarioUpdate],
    inputs: object,
) -> ScenarioUpdate | None:
    """Asks which row each job in doubt is. Gives the update once all answers fit together."""
    questions = guessed.questions
    # An answer may be from before a column or a choice was changed.
    answers = {q.job: a for q in questions if (a := upload.matches.get(q.job, "")) in q.choices}
    unanswered = [question for question in questions if question.job not in answers]
    heading = st.container(horizontal=True, vertical_alignment="center")
    state = "All are answered."
    if unanswered:
        state = f"The list leaves {count(len(unanswered), 'job')} in doubt. Answer to go on."
    heading.markdown(f"**Which row is which?** {state}", width="stretch")
    if len(questions) > 1:
        guess = partial(upload.matches.update, {q.job: q.guess for q in unanswered})
        label = "Take the likeliest for the rest"
        action(label, guess, on=upload.id, where=heading, disabled=not unanswered)
    for question in _on_show(questions, answers):
        _ask(upload, question, answers.get(question.job))
    if unanswered:
        return None
    try:
        return upload.once("answered", (inputs, answers), lambda: merge(answers))
    except InputError as error:
        st.error(f"{md(error.faults[0].cause)}. Change one of those answers.")
        return None


def _on_show(questions: Sequence[MatchQuestion], answers: Mapping[str, str]) -> list[MatchQuestion]:
    """The questions to draw. Answered ones stay, so that nothing moves under the pointer."""
    is_open = [index for index, question in enumerate(questions) if question.job not in answers]
    return list(questions[: is_open[_MOST_OPEN]] if len(is_open) > _MOST_OPEN else questions)


def _ask(upload: Upload, question: MatchQuestion, answer: str | None) -> None:
    choices = question.choices
    st.radio(
        f"**{md(question.job)}**: {md(question.text)}. Which row is it?",
        list(choices),
        None if answer is None else list(choices).index(answer),
        lambda choice: md(choices[choice]) + " :gray[(likeliest)]" * (choice == question.guess),
        **upload.on_change(
            f"row of {question.job} {answer}", partial(upload.matches.__setitem__, question.job)
        ),
    )
