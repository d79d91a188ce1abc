"""Lesson 2: step through a recorded Benders run."""

from html import escape

import streamlit as st

from pages.shared.learn.benders_words import narrate
from pages.shared.learn.example import Example, explain_no_plan
from pages.shared.learn.figures import bounds_figure, cut_figure, plan_over_flow
from pages.shared.learn.slides import (
    PICTURE_HEIGHT,
    control_row,
    say,
    show_picture,
    show_place,
    stepper,
)
from pages.shared.text import shorten
from solver.algorithms import ALGORITHMS, PAPER_ALGORITHMS, Cut, Round
from solver.model.formatting import number
from solver.teaching import BendersRun, BendersStep, Term, cut_formula

_FORMULA_HEIGHT = 140
_FORMULA_ROOM = 80  # characters of names and numbers on one line at full size


def benders_lesson(example: Example) -> None:
    row = control_row()
    algorithm = row.selectbox(
        "Algorithm",
        PAPER_ALGORITHMS,
        format_func=lambda name: ALGORITHMS[name].title,
        key="learn_algorithm",
        persist_state="session",
        label_visibility="collapsed",
        width=130,
    )
    run = example.run(algorithm)
    if run.result.total_flow is None:
        explain_no_plan(run.result)
        return
    steps = run.steps
    proposals = [place for place, step in enumerate(steps) if step.kind == "propose"]
    place = stepper(row, f"{example.key} {algorithm}", len(steps), proposals)
    step = steps[place]
    in_round = 0 < step.round <= len(run.rounds)
    where = f"Round {step.round} of {len(run.rounds)} · " * in_round
    show_place(row, f"{where}Step {place + 1} of {len(steps)}")
    say(*narrate(example, run, step))
    _illustrate(example, run, step)


def _illustrate(example: Example, run: BendersRun, step: BendersStep) -> None:
    if step.kind == "start":
        show_picture(cut_figure(example, None, None), "graph")
    elif step.kind == "bounds":
        show_picture(bounds_figure(run, step.round), "bounds")
    elif step.kind == "finish":
        plan, bounds = st.columns([3, 2])
        with plan:
            show_picture(plan_over_flow(example, run.result.starts, run.result.flow), "best")
        with bounds:
            show_picture(bounds_figure(run, step.round), "closed")
    else:
        _illustrate_round(example, run.rounds[step.round - 1], step)


def _illustrate_round(example: Example, round_: Round, step: BendersStep) -> None:
    starts = {} if round_.relaxed else round_.starts  # a fractional plan has no Gantt chart
    if step.kind == "cut":
        figure = cut_figure(example, step.cuts[0], starts)
        show_picture(figure, "cut", PICTURE_HEIGHT - _FORMULA_HEIGHT)
        st.html(formula_html(example, step.cuts[0], round_))
    else:
        flow = round_.flow if step.kind == "check" else ()
        show_picture(plan_over_flow(example, starts, flow, round_.hoped), "proposal")


def formula_html(example: Example, cut: Cut, round_: Round) -> str:
    """The cut as an inequality, and below it what that comes to for the round's proposal."""
    formula = cut_formula(example.scenario, cut.period, cut.arcs)
    theta = f"θ<sub>{cut.period}</sub>"
    terms = " + ".join(map(_term_html, formula.terms)) or "0"
    working = "No job can close this equipment in this period."
    if any(term.jobs for term in formula.terms):
        working = "<i>x</i> is 1 if open, 0 if closed."
    if not round_.relaxed:
        running = example.evaluator.period(round_.starts, cut.period).running
        values = " + ".join(number(term.value(running)) for term in formula.terms)
        total = number(formula.value(running))
        worked = f"{values} = {total}" if len(formula.terms) > 1 else total
        hoped = number(round_.hoped[cut.period - 1])
        working += f" For this plan: {theta} ≤ <b>{worked}</b>, not the {hoped} hoped for."
    long = sum(len(term.label) + 12 for term in formula.terms) > _FORMULA_ROOM
    return (
        f'<div class="learn-formula{" long" * long}">{theta} ≤ {terms}'
        f'<div class="learn-working">{working}</div></div>'
    )


def _term_html(term: Term) -> str:
    label = escape(term.label.replace(term.arc, shorten(term.arc), 1))
    if term.jobs:
        return f"<span>{number(term.capacity)} · <i>x</i><sub>{label}</sub></span>"
    return f"<span>{number(term.capacity)} <sub>({label}: stays open)</sub></span>"
