"""The chosen move: the case for it, its owner's answer, and other dates after a refusal."""

from collections.abc import Iterable, Iterator
from functools import partial

import streamlit as st

from pages.moves.record import answer
from pages.shared.state.workspace import Workspace
from pages.shared.widgets.actions import action
from pages.shared.wording.labels import move_title, work
from pages.shared.wording.text import md, shorten
from solver.analysis.moves import Moves, some_names
from solver.analysis.since_sent import refusals
from solver.model import Answer, Job, formatting
from solver.model.records import ANSWERS, ASKED


def one_move(ws: Workspace, moves: Moves, job: Job) -> None:
    refused = refusals(ws.scenario).get(job.name)
    with st.container(border=True):
        case, reply = st.columns(2, gap="medium")
        with case.container(gap="xsmall"):
            title = f"{move_title(moves.members(job.name))} · {work(job)}"
            st.markdown(f"**{md(shorten(title, 90))}**")
            if ws.plan[job.name] != job.current_start:
                st.markdown(_lines(_case(moves, job)))
            elif refused:
                st.markdown(_lines(_cost_of_refusal(moves, job, refused)))
            else:
                st.markdown(f"It stays at {ws.scenario.describe_start(job.current_start)}.")
        with reply.container(gap="xsmall"):
            if answers := ws.scenario.answers_for(job.name):
                _answer_buttons(ws, answers[-1])
            elif ws.plan[job.name] != job.current_start:
                st.caption("Once this move has been sent, you can record its answer here.")
            if refused:
                with st.container(gap=None):
                    _other_dates(ws, moves, job)


def _lines(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {md(sentence)}" for sentence in sentences)


def _case(moves: Moves, job: Job) -> Iterator[str]:
    amount, name = partial(formatting.amount, moves.scenario), job.name
    if len(moves.members(name)) > 1:
        shift = formatting.shift(moves.scenario, moves.plan[name] - job.current_start)
        yield f"They move as a block, {shift}, and one answer holds for them all."
    if (worth := moves.worth(name)) > 0:
        cover = moves.cover(name)
        yield f"It is worth {amount(worth)}" + (
            f", as it hides behind '{cover}'." if cover else "."
        )
    else:
        yield f"By itself, it {f'loses {amount(-worth)}' if worth else 'gains nothing'}."
    if clashes := moves.clashes(name, job.current_start):
        text = f"Putting it back would break a rule: it {clashes[0].words}."
        if others := moves.goes_back_with(name):
            together = amount(moves.worth_together([name, *others]))
            names = some_names(map(moves.title, others))
            text += f" So {names} would go back too. Together they are worth {together}."
        yield text
    needs = moves.needs(name)
    if ruled := tuple(moves.title(need.job) for need in needs if need.worth_without is None):
        yield f"It depends on moving {some_names(ruled)}, or a rule would be broken."
    for need in needs:
        if (left := need.worth_without) is not None:
            effect = f"gain only {amount(left)}" if left > 0 else "gain nothing"
            other = moves.title(need.job)
            yield f"It depends on moving '{other}': without that, it would {effect}."


def _cost_of_refusal(moves: Moves, job: Job, refused: int) -> Iterator[str]:
    scenario, name = moves.scenario, job.name
    yield f"It is held at {scenario.describe_start(job.current_start)}."
    if refused == job.current_start:
        return
    broken = list(dict.fromkeys(clash.words for clash in moves.clashes(name, job.current_start)))
    if (cost := -moves.loss(name, refused)) > 0:
        yield f"The refusal costs this plan {formatting.amount(scenario, cost)}."
    elif not broken:
        yield "The refusal costs this plan nothing."
    for words in broken[:2]:
        yield f"Staying there breaks a rule: it {words}."
    if weakened := tuple(map(moves.title, moves.weakened_without(name, refused))):
        yield f"Without it, moving {some_names(weakened)} has lost half of its worth or more."


def _answer_buttons(ws: Workspace, last: Answer) -> None:
    job, scenario = last.job, ws.scenario
    asked = f" for {scenario.describe_start(last.start)}" if last.start else ""
    buttons = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        note = st.text_input(
            "Note",
            last.note,
            placeholder="Note: what the owner said",
            key=f"note_{ws.id}_{last}",
            label_visibility="collapsed",
        ).strip()

        def record(said: str) -> None:
            if (said, note) != (last.answer, last.note):
                answer(ws, [Answer(job, said, note=note)])

        action("Save note", partial(record, last.answer), on=(job, last.start))
    # With no date asked for, or once that is the current start, there is no move left to answer.
    is_past = last.start in (None, scenario.job(job).current_start)
    buttons.markdown(f"Answer{asked}", width="stretch")
    for said in ANSWERS:
        action(
            said.capitalize(),
            partial(record, said),
            on=(job, last.start),
            where=buttons,
            type="primary" if said == last.answer else "secondary",
            disabled=is_past and said != last.answer,
        )


def _other_dates(ws: Workspace, moves: Moves, job: Job) -> None:
    scenario = ws.scenario
    if not (dates := moves.other_dates(job.name)):
        st.caption("No other date keeps the rules and gains anything, with the rest as they are.")
    for start, gain in dates.items():
        shift = formatting.shift(scenario, start - job.current_start)
        worth = md(formatting.signed(scenario, gain))
        action(
            f"Ask for {scenario.describe_start(start)} instead: {shift}, **{worth}**",
            partial(answer, ws, [Answer(job.name, ASKED, start=start)]),
            on=job.name,
            type="tertiary",
            icon=":material/event:",
        )
