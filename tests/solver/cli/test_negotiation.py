"""Costs, sent plans and answers on the command line."""

import json
from pathlib import Path

import pytest

from solver import Answer, Arc, Job, Scenario, read, write
from solver.cli import BAD_INPUT, NO_PLAN, main

# Each outage stops the chain, so each that overlaps another gains 20.
CHAIN = Scenario(
    [Arc("rail", "mine", "port", 10), Arc("loader", "port", "ship", 10)],
    [
        Job("A", "rail", 2, 1, 7, planned_start=1, crew="fitters"),
        Job("B", "loader", 2, 1, 7, planned_start=4),
        Job("C", "rail", 2, 1, 7, planned_start=7, crew="fitters"),
    ],
    10,
)
SENT = "--keep-close-to", "sent.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(CHAIN, "port.json")

    def run(command, *options, sent="A,4\nB,4\nC,1", answers=None):
        Path("sent.csv").write_text(f"job,start\n{sent}\n", "utf-8")
        Path("answers.csv").write_text(f"job,answer\n{answers}\n", "utf-8")
        options += ("--answers", "answers.csv") * bool(answers)
        options += ("--threads", "1", "--quiet") * (command == "solve")
        code = main([command, "port.json", *options])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in options else out + err

    return run


def test_the_objective_counts_moves_and_changes(run):
    assert run("evaluate", "--json")[1]["objective"] == 40
    costs = "--move-cost", "3", "--change-cost", "5", "--json"
    Path("plan.csv").write_text("job,start\nB,1\n", "utf-8")
    # Sent outside its window, A pays for a change wherever it goes. C is held, and pays nothing.
    plan = run("evaluate", "--plan", "plan.csv", *SENT, *costs, sent="A,9\nC,5", answers="C,no")[1]
    assert (plan["total_flow"], plan["objective"]) == (60, 60 - 3 - 5 - 5)
    plan = run("evaluate", "--plan", "plan.csv", *SENT, *costs, sent="A,1")[1]
    assert plan["objective"] == 60 - 3 - 5
    assert "Dates changed since sent    2\n" in run("evaluate", *SENT)[1]


def test_solve_holds_what_owners_have_answered(run):
    costs = "--change-cost", "50", "--json"
    code, result = run("solve", *SENT, *costs, answers="A,agreed\nB,agreed\nC,refused")
    assert (code, result["starts"]) == (0, {"A": 4, "B": 4, "C": 7})
    assert [result[key] for key in ("total_flow", "objective", "upper_bound")] == [60, 60, 60]
    code, text = run("evaluate", "--plan", "sent.csv", *SENT, sent="A,4", answers="A,agreed")
    assert (code, "breaks" in text) == (0, False)


def test_answers_that_clash_are_named_with_the_rule(run):
    code, text = run("solve", *SENT, answers="A,refused\nC,agreed")
    assert code == NO_PLAN
    assert "'A' (2 periods) must stay at period 1, as its move was refused" in text
    assert "'C' (2 periods) is agreed for period 1" in text
    assert "fitters" in text


@pytest.mark.parametrize(
    ("options", "answers", "cause"),
    [
        (("--change-cost", "5"), None, "--keep-close-to FILE"),
        (("--move-cost", "-5"), None, "--move-cost '-5' is negative"),
        (("--move-cost", "nan"), None, "--move-cost 'nan' is not a number"),
        (("--move-step", "-5"), None, "--move-step '-5' is negative"),
        ((*SENT, "-o", "sent.csv"), None, "sent.csv: this is one of the inputs"),
        ((), "A,agreed", "answers.csv, row 2: job 'A' is agreed, but no move of it has been sent"),
        (SENT, "D,refused", "answers.csv, row 2: there is an answer for an unknown job, 'D'"),
    ],
)
def test_what_makes_no_sense_is_refused(run, options, answers, cause):
    code, text = run("solve", *options, answers=answers)
    assert (code, cause in text) == (BAD_INPUT, True)


def test_convert_keeps_a_round_for_the_next(run):
    run("convert", *SENT, "--change-cost", "5", "-o", "next.xlsx", answers="C,no")
    saved = read("next.xlsx")
    assert saved.answers == (Answer("A", "asked", start=4), Answer("C", "refused", start=1))
    assert saved.change_cost == 5
