"""Lesson 1: place the outages by hand, and try to reach the optimum."""

import math

import streamlit as st

from pages.learn.example import Example, explain_no_plan
from pages.learn.figures import cut_figure, plan_over_flow
from pages.learn.slides import PICTURE_HEIGHT, control_row, say, show_picture
from pages.shared.charts.gantt_rows import lay_out
from pages.shared.wording.text import md, shorten
from solver.flow import Evaluation
from solver.model import Job, Plan, Result, allowed_starts, formatting
from solver.teaching import best_move

_SLIDERS_A_COLUMN = 6


def student_plan(example: Example) -> dict[str, int]:
    """Where the student has put each job; at first, as near its planned start as is allowed."""
    plans = st.session_state.setdefault("learn_plans", {})
    if example.key not in plans:
        plans[example.key] = {job.name: _first_place(example, job) for job in example.scenario.jobs}
    return plans[example.key]


def by_hand_lesson(example: Example) -> None:
    scenario, best, plan = example.scenario, example.best(), student_plan(example)
    if best.total_flow is None:
        explain_no_plan(best)
        return
    evaluation = example.evaluator.evaluate(plan)
    can_gain = not evaluation.violations and _shortfall(evaluation, best) > 0
    row = control_row()
    row.button("Start again", on_click=_forget_plan, args=[example])
    wants_hint = row.button(
        "Hint",
        disabled=not can_gain,
        help="Mend the broken rule first." if evaluation.violations else None,
    )
    row.button("Show the best plan", on_click=plan.update, args=[best.starts])
    row.space("stretch")
    wants_network = row.toggle("Show the network", key="learn_network")
    headline, detail = _verdict(example, evaluation, best)
    say(headline, _hint(example, plan) if wants_hint else detail)
    if wants_network:
        show_picture(cut_figure(example, None, None, PICTURE_HEIGHT), "graph")
        return
    jobs = list(dict.fromkeys(job for job, _ in lay_out(scenario, None, None, "job").places))
    *columns, picture = st.columns([2, 6] if len(jobs) <= _SLIDERS_A_COLUMN else [2, 2, 8])
    in_each = -(-len(jobs) // len(columns))
    for place, job in enumerate(jobs):
        with columns[place // in_each]:
            _start_slider(example, job, plan, f"learn_start_{example.key}_{place}")
    with picture:
        show_picture(plan_over_flow(example, plan, evaluation.flow), "plan")


def _first_place(example: Example, job: Job) -> int:
    starts = allowed_starts(example.scenario, job).tolist()
    return min(starts, key=lambda start: abs(start - job.current_start), default=job.current_start)


def _forget_plan(example: Example) -> None:
    del st.session_state["learn_plans"][example.key]


def _start_slider(example: Example, job: Job, plan: dict[str, int], key: str) -> None:
    scenario = example.scenario
    starts = allowed_starts(scenario, job).tolist()
    share = f" −{100 * job.reduction:.4g}%" * (job.reduction < 1)
    label = md(shorten(job.name, 24 - len(share)) + share)

    def describe(start: int) -> str:
        calendar = scenario.calendar
        return f"{calendar.begins(start):%a %d %H:%M}" if calendar else str(start)

    if len(starts) == 1:
        st.markdown(f"{label}  \nMust start at {describe(starts[0])}")
        return
    st.session_state[key] = plan[job.name]
    st.select_slider(
        label,
        starts,
        format_func=describe,
        key=key,
        on_change=lambda: plan.update({job.name: st.session_state[key]}),
    )


def _shortfall(evaluation: Evaluation, best: Result) -> float:
    target = best.total_flow or 0.0
    is_level = math.isclose(evaluation.total_flow, target, rel_tol=1e-12)
    return 0.0 if is_level else target - evaluation.total_flow


def _verdict(example: Example, evaluation: Evaluation, best: Result) -> tuple[str, str]:
    total, target, ideal, bound = (
        formatting.amount(example.scenario, value or 0.0)
        for value in (
            evaluation.total_flow,
            best.total_flow,
            evaluation.ideal_flow,
            best.upper_bound,
        )
    )
    proven = best.status == "optimal"
    if not example.scenario.jobs:
        return "There are no jobs to place", f"All {ideal} gets through. Add jobs on the Edit page."
    if evaluation.violations:
        broken = "; ".join(violation.message for violation in evaluation.violations[:2])
        headline = f"Your plan carries {total}, but breaks a rule. The target is {target}"
        return headline, f"It does not count: {broken}."
    if _shortfall(evaluation, best) > 0:
        return (
            f"Your plan carries {total}. Can you reach {target}?",
            "Slide each job's start. Outages in series can hide behind one another. Keep those "
            "side by side apart, except while a third outage stops the flow anyway.",
        )
    if proven:
        return (
            f"{total}: no plan carries more",
            "But how could you be sure of that, without trying every plan? Lesson 2 shows how "
            "Benders decomposition finds such a plan, and proves it the best.",
        )
    return (
        f"{total}: no less than the solver found",
        f"It reached {target} in the time allowed, and proved that no plan beats {bound}.",
    )


def _hint(example: Example, plan: Plan) -> str:
    move = best_move(example.evaluator, plan)
    if move is None:
        return "Moving one job gains nothing from here. Two or more have to move together."
    gain = formatting.amount(example.scenario, move.gain)
    return f"Starting {shorten(move.job)} in {example.period_name(move.start)} would gain {gain}."
