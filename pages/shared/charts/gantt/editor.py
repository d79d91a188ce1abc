"""Puts a Gantt chart on the page, passes on its edits, and answers for what a move would do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.shared.charts.gantt.chart import Gantt
from pages.shared.widgets.component import show_component
from solver.analysis.start_options import StartOption, best_start, confirmed_gains, start_options
from solver.flow import Evaluator
from solver.model import Plan, Scenario, formatting
from solver.model.negotiation import change_cost, circulated_start, move_cost

_FOLDER = Path(__file__).parent / "js"


@dataclass(frozen=True)
class Editor:
    evaluator: Evaluator
    # Takes an `Edit`, as in js/types.d.ts. False means refused, with the reason queued by `notify`.
    apply: Callable[[Mapping[str, Any]], bool]


@dataclass
class Answers:
    """What has become of a board's numbered edits, which it repeats until they are answered."""

    session: str = field(default_factory=lambda: uuid4().hex)
    heard: int = 0
    refused: list[int] = field(default_factory=list)

    def take(self, report: Mapping[str, Any], apply: Callable[[Mapping[str, Any]], bool]) -> None:
        """Applies a report's new edits in order, unless it was meant for an earlier session."""
        for sent in report["edits"] if report["session"] == self.session else ():
            if sent["number"] > self.heard:
                # An edit may rest on a refused one: after a refused move, Undo would undo another.
                is_baseless = sent["seen"] < max(self.refused, default=0)
                self.heard = sent["number"]
                self.refused.append(self.heard)  # in case `apply` raises
                if not (is_baseless or sent["isStale"]) and apply(sent["edit"]):
                    self.refused.pop()


def show_gantt(gantt: Gantt, key: str, editor: Editor | None = None) -> None:
    """Draws a chart. The browser keeps its zoom, scroll and selection under `key`."""
    answers = st.session_state.setdefault(f"{key}_answers", Answers())

    def on_report() -> None:
        if editor and (report := st.session_state[key].get("report")):
            answers.take(report, editor.apply)

    with st.container(gap=None):
        data = {"board": key, "chart": gantt.json, "answers": vars(answers)}
        show_component("gantt", _FOLDER, key=key, data=data, on_report_change=on_report)
        if editor:
            _answer(gantt, key, editor.evaluator, answers.heard)


@st.fragment
def _answer(gantt: Gantt, board: str, evaluator: Evaluator, heard: int) -> None:
    if st.session_state[f"{board}_answers"].heard != heard:
        st.rerun()  # an edit made straight after a question travels with it, to this fragment alone
    key = f"{board}_offers"
    question = st.session_state.get(key, {}).get("question")
    answer = None
    if question and question["version"] == gantt.version:
        answer = _offers(gantt.version, question["jobs"], evaluator, gantt.plan)
    data = {"board": board, "offers": answer}
    show_component("gantt", _FOLDER, key=key, data=data, on_question_change=lambda: None)
    if answer is None and "move" in gantt.actions:
        # So that the first answer is as quick as the rest.
        with evaluator.estimator.live_plan() as live:
            live.total(evaluator.indexed(gantt.plan))


@st.cache_data(show_spinner=False, max_entries=64)
def _offers(version: str, jobs: list[str], _evaluator: Evaluator, _plan: Plan) -> dict[str, Any]:
    return {"version": version, **offers(_evaluator, _plan, jobs)}


def offers(evaluator: Evaluator, plan: Plan, jobs: Sequence[str]) -> dict[str, Any]:
    """The gain from each shift of these jobs together, and the rules that it would break."""
    lead, *along = jobs
    # A pin is the user's own choice, so the shading shows what the job could do without it.
    options = start_options(evaluator, plan, lead, along=along, unpinned=True)
    now = next(option for option in options if option.start == plan[lead])
    gains = [option.total_flow - now.total_flow for option in options]
    rules = dict.fromkeys(rule for option in options for rule in option.breaks)
    number_of = {rule: number for number, rule in enumerate(rules)}
    subject = f"'{lead}'" if along else "It"
    gain_at = {option.start: gain for option, gain in zip(options, gains, strict=True)}

    def costed() -> list[StartOption]:
        cost = partial(_cost, evaluator.scenario, plan, jobs)
        weighed = (option for option in options if option.start in gain_at)
        return [
            replace(o, total_flow=gain_at[o.start] - cost(o.start - now.start)) for o in weighed
        ]

    is_estimate = evaluator.estimator is not evaluator
    if is_estimate:  # so that the button for the best start never loses what it promised to gain
        gain_at = confirmed_gains(evaluator, plan, jobs, costed())
    best = (best_start(costed(), now.start) or now).start
    describe = _describe_estimate if is_estimate else _describe_gain
    return {
        "jobs": list(jobs),
        "isEstimate": is_estimate,
        "shifts": [option.start - now.start for option in options],
        "gains": gains,
        "texts": [describe(evaluator.scenario, gain) for gain in gains],
        "breaks": [[number_of[rule] for rule in option.breaks] for option in options],
        "rules": [f"{subject} {rule}" for rule in rules],
        "best": best - now.start,
        "bestText": _describe_gain(evaluator.scenario, gain_at[best]),
    }


def _describe_gain(scenario: Scenario, gain: float) -> str:
    return formatting.signed(scenario, gain) if gain else "No change"


def _describe_estimate(scenario: Scenario, gain: float) -> str:
    rough = formatting.signed(scenario, float(f"{gain:.2g}"))
    return f"Roughly {rough}" if gain else "Little change expected"


def _cost(scenario: Scenario, plan: Plan, jobs: Sequence[str], shift: int) -> float:
    """What Optimise would count against these jobs, were they shifted so far."""
    return sum(
        move_cost(scenario, job) * (plan[job.name] + shift != job.current_start)
        + change_cost(scenario, job) * (plan[job.name] + shift != circulated_start(scenario, job))
        for job in map(scenario.job, jobs)
    )
