"""Lesson 2: step through a recorded Benders run."""

from html import escape

import streamlit as st

from pages.learn.benders_words import narrate
from pages.learn.example import Example, explain_no_plan
from pages.learn.figures import bounds_figure, cut_figure, plan_over_flow
from pages.learn.slides import (
    PICTURE_HEIGHT,
    choose_one,
    control_row,
    say,
    show_picture,
    show_place,
    stepper,
)
from pages.shared.charts.gantt import show_gantt
from pages.shared.wording.text import shorten
from solver.algorithms import ALGORITHMS, PAPER_ALGORITHMS, Cut, Round
from solver.model.formatting import number
from solver.teaching import BendersRun, BendersStep, Term, cut_formula

_GRAPH_HEIGHT = PICTURE_HEIGHT - 140  # above a formula
_FORMULA_ROOM = 80  # characters of names and numbers on one line at full size


def benders_lesson(example: Example) -> None:
    row = control_row()
    titles = {name: ALGORITHMS[name].title for name in PAPER_ALGORITHMS}
    algorithm = choose_one(row, "Algorithm", titles, "cbd", "learn_algorithm", 130)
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
        show_picture(cut_figure(example, None, None, _GRAPH_HEIGHT), "graph", _GRAPH_HEIGHT)
        st.html(_master_html(example, run))
    elif step.kind == "bounds":
        show_picture(bounds_figure(run, step.round), "bounds")
    elif step.kind == "finish":
        plan, bounds = st.columns([3, 2])
        with plan:
            show_gantt(plan_over_flow(example, run.result.starts, run.result.flow), "learn_best")
        with bounds:
            show_picture(bounds_figure(run, step.round), "closed")
    else:
        _illustrate_round(example, run.rounds[step.round - 1], step)


def _illustrate_round(example: Example, round_: Round, step: BendersStep) -> None:
    starts = {} if round_.relaxed else round_.starts  # a fractional plan has no Gantt chart
    if step.kind == "cut":
        show_picture(cut_figure(example, step.cuts[0], starts, _GRAPH_HEIGHT), "cut", _GRAPH_HEIGHT)
        st.html(formula_html(example, step.cuts[0], round_))
    else:
        flow = round_.flow if step.kind == "check" else ()
        show_gantt(plan_over_flow(example, starts, flow, round_.hoped), "learn_proposal")


def _master_html(example: Example, run: BendersRun) -> str:
    theta, peak = "θ<sub><i>t</i></sub>", number(example.evaluator.peak_flow)
    algorithm = ALGORITHMS[run.result.algorithm]
    return (
        f'<div class="learn-formula long"><b>The master:</b> maximise Σ {theta}, where {theta} ≤ '
        f"{peak} and each job starts once.<br><i>x</i><sub><i>a</i>, <i>t</i></sub> is 0 while a "
        f"job closes <i>a</i>. Each cut will tie a {theta} to the <i>x</i> of its period."
        f'<div class="learn-working">{escape(algorithm.summary)}</div></div>'
    )


def formula_html(example: Example, cut: Cut, round_: Round) -> str:
    """The cut as an inequality, and below it what that comes to for the round's proposal."""
    formula = cut_formula(example.scenario, cut.period, cut.arcs)
    theta = f"θ<sub>{cut.period}</sub>"
    terms = " + ".join(_term_html(term, cut.period) for term in formula.terms) or "0"
    working = "No job can close this equipment in this period."
    if any(term.jobs for term in formula.terms):
        working = "<i>x</i> is 1 if open then, 0 if closed."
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


def _term_html(term: Term, period: int) -> str:
    label = escape(term.label.replace(term.arc, shorten(term.arc), 1))
    if term.jobs:
        return f"<span>{number(term.capacity)} · <i>x</i><sub>{label}, {period}</sub></span>"
    return f"<span>{number(term.capacity)} <small>({label} stays open)</small></span>"
