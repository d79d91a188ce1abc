"""Every lesson, from its first step to its last, on the scenarios that a teacher might make."""

import html
import re
from dataclasses import replace
from functools import partial

import pytest
from streamlit.testing.v1 import AppTest

from pages.learn import benders, preflow
from pages.learn.example import Example
from pages.shared.state import services
from solver.algorithms import PAPER_ALGORITHMS
from solver.flow import Evaluator
from solver.runs import Dispatcher
from solver.samples import load_sample
from solver.storage import Store
from solver.teaching import record_benders, record_preflow
from tests import lessons
from tests.oracles import best_total, flow_while, random_scenario, running_at
from tests.port import PORT
from tests.servers import CHECKOUT

LESSONS = ("1 · Try it by hand", "2 · Benders", "3 · CBD and B&BC", "4 · Preflow-push")


@pytest.fixture
def learn(data_folder, monkeypatch):
    monkeypatch.setattr("pages.learn.example.TIME_LIMIT", 120)
    monkeypatch.setattr(services, "Dispatcher", partial(Dispatcher, warm_up=False))

    def open_on(scenario, lesson=1):
        Store(data_folder).add(scenario)
        app = AppTest.from_file(str(CHECKOUT / "pages" / "learn" / "page.py"), default_timeout=300)
        app.session_state["learn_lesson"] = LESSONS[lesson - 1]
        return checked(app.run())

    return open_on


def checked(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def press(app, label):
    checked(next(button for button in app.button if button.label == label).click().run())


def words(app):
    bodies = " ".join(element.proto.body for element in app.get("html"))
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", bodies, flags=re.S))


@pytest.mark.parametrize(
    ("scenario", "lesson", "ending"),
    [
        (lessons.without_jobs, 1, "There are no jobs to place"),
        (lessons.without_jobs, 2, "no plan carries more than 120"),
        (lessons.without_jobs, 3, "the two do not differ"),
        (lessons.without_capacity, 1, "0: no plan carries more"),
        (lessons.without_capacity, 2, "no plan carries more than 0"),
        (lessons.without_capacity, 4, "the maximum flow is 0"),
        (lessons.without_a_choice, 1, "50: no plan carries more"),
        (lessons.without_a_choice, 2, "no plan carries more than 50"),
        (lessons.without_a_choice, 3, "The same optimum"),
        (lessons.without_a_plan, 4, "No excess is left"),
        (lessons.with_rules_and_hostile_names, 1, "but breaks a rule"),
        (lessons.with_rules_and_hostile_names, 3, "The same optimum"),
        (lessons.with_rules_and_hostile_names, 4, "the maximum flow is 5,500 t"),
    ],
)
def test_a_lesson_runs_to_its_end(learn, scenario, lesson, ending):
    app = learn(scenario(), lesson)
    while any(button.label == "Next" and not button.disabled for button in app.button):
        press(app, "Next")
    assert ending in words(app)


@pytest.mark.parametrize("lesson", [1, 2, 3])
def test_with_no_plan_the_conflict_is_named(learn, lesson):
    (warning,) = learn(lessons.without_a_plan(), lesson).warning
    assert all(name in warning.value for name in ("fitters", "Points", "Signals"))


def test_the_best_plan_can_be_shown_and_put_back(learn):
    scenario = lessons.with_rules_and_hostile_names()
    app = learn(scenario)
    press(app, "Show the best plan")
    assert f"{best_total(scenario):,.0f} t: no plan carries more" in words(app)
    press(app, "Start again")
    assert "but breaks a rule" in words(app)


def test_a_run_that_runs_out_of_time_claims_no_proof(learn, monkeypatch):
    monkeypatch.setattr("pages.learn.example.TIME_LIMIT", 0)
    app = learn(replace(load_sample("toy"), horizon=13), 2)
    press(app, "End")
    assert "No proof yet: the best plan carries 60" in words(app)


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_every_step_has_words_and_names_stay_text_in_formulas(algorithm):
    scenario = lessons.with_rules_and_hostile_names()
    example, run = Example(scenario, Evaluator(scenario)), record_benders(scenario, algorithm, 120)
    headlines = [benders.narrate(example, run, step)[0] for step in run.steps]
    assert headlines[-1] == f"Proven: no plan carries more than {best_total(scenario):,.0f} t"
    formulas = "".join(
        benders.formula_html(example, cut, round_) for round_ in run.rounds for cut in round_.cuts
    )
    assert f"{html.escape(lessons.HOSTILE_ARC)}, first 40%" in formulas
    assert "<img" not in formulas


def check_words_against_chart(example, run, step):
    """Gives the number of earlier cuts that the step's proposal breaks."""
    scenario, round_ = example.scenario, run.rounds[step.round - 1]
    headline, detail = benders.narrate(example, run, step)
    shown = [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*(?:\.\d+)?", headline)]
    if step.kind == "bounds":
        ends = {run.best_totals[step.round], run.bounds[step.round]}
        assert shown == pytest.approx(sorted(ends), rel=1e-3)
        if "This plan is the best" in detail:
            assert not round_.relaxed
            assert sum(round_.flow) == pytest.approx(round_.best_total)
    if round_.relaxed:
        return 0
    periods = range(1, scenario.horizon + 1)
    running = {period: running_at(scenario, round_.starts, period) for period in periods}
    flow = {period: flow_while(scenario, running[period]) for period in periods}
    hope = dict(zip(periods, round_.hoped, strict=True))

    def left(cut):
        return sum(
            scenario.arc(arc).capacity
            * (1 - max((j.reduction for j in running[cut.period] if arc in j.arcs), default=0))
            for arc in cut.arcs
        )

    def number_in(pattern):
        return int(found[1]) if (found := re.search(pattern, detail)) else 0

    known = [cut for earlier in run.rounds[: step.round - 1] for cut in earlier.cuts]
    broken = [cut for cut in known if hope[cut.period] > left(cut) + 1e-4]
    if step.kind == "propose":
        assert shown == pytest.approx([sum(hope.values())], rel=1e-3)
        assert number_in(r"breaks (\d+) cut") == len(broken)
    elif step.kind == "check":
        hatched = {period for period in periods if hope[period] > flow[period] + 1e-4}
        old = hatched - {cut.period for cut in round_.cuts}
        assert shown == pytest.approx([sum(flow.values())], rel=1e-3)
        assert number_in(r"In (\d+) period") == len(hatched)
        assert old <= {cut.period for cut in broken}
        assert ("met this plan before" in detail) == bool(old)
        assert number_in(r"the other (\d+)") == len(old) * bool(round_.cuts)
    for cut in step.cuts:
        assert left(cut) == pytest.approx(flow[cut.period])
        assert flow[cut.period] < hope[cut.period]
    return len(broken)


@pytest.mark.parametrize("algorithm", PAPER_ALGORITHMS)
def test_every_steps_words_agree_with_its_chart(algorithm):
    scenarios = [load_sample("toy"), lessons.with_rules_and_hostile_names()]
    scenarios += [random_scenario(seed, rules=seed > 3) for seed in range(8)]
    broken = 0
    for scenario in scenarios:
        example = Example(scenario, Evaluator(scenario))
        run = record_benders(scenario, algorithm, 120)
        broken += sum(check_words_against_chart(example, run, step) for step in run.steps[1:-1])
    assert broken or algorithm != "bbc", "no case has a proposal that came before its cuts"


def test_in_a_chain_the_nodes_are_drawn_at_their_heights():
    toy = load_sample("toy")
    run = record_preflow(toy, toy.current_plan, 5)
    boxes = preflow.heights_figure(toy, run, run.steps[-1]).layout.annotations
    assert {box.hovertext: box.y for box in boxes} == run.steps[-1].height


def test_the_lessons_leave_out_costs_and_say_so(learn):
    app = learn(replace(load_sample("toy"), move_cost=25))
    assert "90" in words(app)
    assert "leave out this scenario's move costs" in app.caption[0].value


def test_the_lessons_leave_out_stock_and_capacity_changes_and_say_so(learn):
    app = learn(PORT)
    assert "160: no plan carries more" in words(app)
    assert "leave out this scenario's stockpiles and capacity changes" in app.caption[0].value
