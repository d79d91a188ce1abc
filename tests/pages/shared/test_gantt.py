"""What Python tells the Gantt chart."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from pages.shared.charts.gantt import Gantt
from pages.shared.charts.gantt.editor import Answers, offers
from solver import Link
from solver.exports.series import chain_series
from solver.flow import Evaluator, evaluate
from solver.model import formatting
from solver.model.negotiation import with_sent
from solver.samples import load_sample
from tests.terminal import terminal


def test_every_job_is_sent_with_its_machines_and_dates():
    year = load_sample("year")
    plan = {job.name: job.earliest_start for job in year.jobs}
    chart = json.loads(Gantt(year, plan).json)
    began = datetime.fromtimestamp(chart["calendar"]["start"] / 1000, UTC)
    assert (began.replace(tzinfo=None), chart["calendar"]["minutes"]) == (year.calendar.start, 60)
    for job, outage in zip(year.jobs, chart["outages"], strict=True):
        assert tuple(chart["equipment"][row]["name"] for row in outage["rows"]) == job.arcs
        sent = [outage[field] for field in ("name", "start", "origin", "length")]
        assert sent == [job.name, job.earliest_start, job.current_start, job.duration]
        assert (outage.get("lock") == "pinned") == job.pinned


def test_the_lines_pass_through_every_flow_and_level():
    yard = load_sample("stockyard")
    evaluation, periods = evaluate(yard), np.arange(yard.horizon)
    series = chain_series(Evaluator(yard), {"Plan": evaluation}, ["Pad B"])
    chart = json.loads(Gantt(yard, yard.current_plan, series).json)
    _, flow, stock = (plot["lines"][0] for plot in chart["plots"])
    steps = np.array(flow["values"])[np.searchsorted(flow["turns"], periods, "right") - 1]
    assert steps == pytest.approx(evaluation.flow, abs=0.01)
    levels = np.interp(periods + 1, stock["turns"], stock["values"])
    assert levels == pytest.approx(evaluation.stock["Pad B"])
    assert [strip["label"] for strip in chart["strips"]] == ["Pad B", "Ship bookings"]


def test_offers_give_each_shifts_gain_and_the_rules_it_breaks():
    toy = load_sample("toy")
    toy = replace(toy, jobs=[replace(job, crew="Fitters") for job in toy.jobs[2:]])
    evaluator, plan = Evaluator(toy), toy.current_plan
    found = offers(evaluator, plan, ["Loader service"])
    assert found["shifts"] == [-6, -5, -4, -3, -2, -1, 0]
    totals = [evaluator.total(plan | {"Loader service": start}) for start in range(5, 12)]
    assert found["gains"] == [total - totals[-1] for total in totals]
    assert found["breaks"] == [[], [0], [0], [0], [0], [], []]
    assert found["rules"] == ["It needs crew 'Fitters', which is busy"]
    assert max(found["gains"]) > 0 == found["best"]


def test_the_best_start_counts_what_a_move_or_a_change_must_gain():
    toy, job = load_sample("toy"), "Loader service"
    free = offers(Evaluator(toy), toy.current_plan, [job])
    shift, dear = free["best"], max(free["gains"]) + 1
    moved = toy.current_plan | {job: toy.current_plan[job] + shift}
    costly = replace(toy, move_cost=dear)
    sent = replace(with_sent(costly, moved), change_cost=2)
    assert shift
    assert offers(Evaluator(costly), toy.current_plan, [job]) == free | {
        "best": 0,
        "bestText": "No change",
    }
    assert offers(Evaluator(costly), moved, [job])["best"] == -shift
    assert offers(Evaluator(sent), moved, [job])["best"] == 0


def test_offers_go_stale_with_the_plan_or_the_rules():
    toy = load_sample("toy")
    plan, ruled = toy.current_plan, replace(toy, no_overlap=True)
    charts = Gantt(toy, plan), Gantt(toy, plan | {"Overhaul A": 1}), Gantt(ruled, plan)
    assert len({chart.version for chart in charts}) == 3


def test_offers_go_stale_when_a_lead_of_one_period_becomes_two():
    toy = load_sample("toy")
    versions = set()
    for lag in (-1, -2):
        last = replace(toy.jobs[-1], links=[Link("Track repair", lag=lag)])
        versions.add(Gantt(replace(toy, jobs=[*toy.jobs[:-1], last]), toy.current_plan).version)
    assert len(versions) == 2


def test_a_bar_says_what_its_cost_is_part_of_and_its_exact_reduction():
    toy = load_sample("toy")
    toy = replace(toy, jobs=[replace(toy.jobs[0], reduction=0.996), *toy.jobs[1:]])
    gantt = Gantt(toy, toy.current_plan, costs={"Track repair": 20}, costs_within="this dip")
    repair, other, *_ = json.loads(gantt.json)["outages"]
    assert repair["effect"] == "Rail line down 99.6%"
    assert repair["cost"] == "Its part of the loss in this dip is 20"
    assert other["cost"] == "Costs nothing in this dip"


def report(answers, *edits, **options):
    sent = [{"edit": e, "number": n, "seen": 0, "isStale": False} | options for n, e in edits]
    return {"session": answers.session, "edits": sent}


def test_each_edit_is_applied_once_however_often_it_comes():
    answers, applied = Answers(), []
    for edits in ([(1, "move")], [(1, "move"), (2, "undo")], [(1, "move")], [(2, "undo")]):
        answers.take(report(answers, *edits), lambda edit: applied.append(edit) is None)
    assert (applied, answers.heard, answers.refused) == (["move", "undo"], 2, [])
    Answers().take(report(answers, (3, "redo")), applied.append)
    answers.take(report(answers, (3, "redo"), isStale=True), applied.append)
    assert (applied, answers.refused) == (["move", "undo"], [3])


def test_edits_made_before_a_refusal_was_seen_are_refused_with_it():
    answers = Answers()
    answers.take(report(answers, (1, "good"), (2, "bad"), (3, "good")), "good".__eq__)
    answers.take(report(answers, (4, "good"), seen=2), "good".__eq__)
    answers.take(report(answers, (5, "good"), seen=4), "good".__eq__)
    assert (answers.heard, answers.refused) == (5, [2, 3, 4])


def test_a_shared_machine_has_one_row_and_a_job_on_one_duty_says_which():
    scenario = terminal()
    chart = json.loads(Gantt(scenario, scenario.current_plan).json)
    assert [row["name"] for row in chart["equipment"]] == ["Rail", "SR", "Loader"]
    bars = {outage["name"]: outage for outage in chart["outages"]}
    assert bars["Boom"]["rows"] == bars["Service #2"]["rows"] == [1]
    assert (bars["Boom"]["duty"], bars["Service #2"].get("duty")) == ("Reclaim", None)
    assert bars["Service #2"]["repeats"].startswith("2 of 4, due every week, at least 6 days")
    assert bars["Window #1"]["isInBlock"]


def test_offers_with_shared_machines_are_estimates_but_for_the_better_start():
    scenario = terminal()
    plan = scenario.current_plan
    offered = offers(Evaluator(scenario), plan, ["Boom"])
    assert offered["isEstimate"]
    assert all(text.startswith(("Roughly", "Little")) for text in offered["texts"])
    moved = plan | {"Boom": plan["Boom"] + offered["best"]}
    gain = evaluate(scenario, moved).total_flow - evaluate(scenario).total_flow
    assert gain > 0
    assert offered["bestText"] == formatting.signed(scenario, gain)


def test_gaps_are_rules_of_a_drag():
    scenario = terminal()
    rules = offers(Evaluator(scenario), scenario.current_plan, ["Service #2"])["rules"]
    assert set(rules) == {
        "It must start at least 6 days after 'Service #1'",
        "It must start at most 8 days after 'Service #1'",
        "It must start at least 6 days before 'Service #3'",
        "It must start at most 8 days before 'Service #3'",
    }


def test_estimates_outlast_a_new_name():
    scenario = terminal()
    before = Evaluator(scenario)
    gains = offers(before, scenario.current_plan, ["Boom"])["gains"]
    jobs = [job.renamed("Wheel") if job.name == "Boom" else job for job in scenario.jobs]
    after = before.after_edit(replace(scenario, jobs=jobs))
    assert offers(after, after.scenario.current_plan, ["Wheel"])["gains"] == gains
