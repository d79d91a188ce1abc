import io
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from solver import Answer
from solver.exports import OWNER_FORMATS, PlanOutcome
from solver.exports.owner_sheets import OwnerSheets
from solver.exports.owners import deciders, find_owner
from solver.formats import InputFile
from solver.lists.answers import read_answers
from solver.lists.plans import holds_only_a_plan, read_plan
from solver.model.negotiation import with_answers, with_sent
from tests.negotiation import PORT, PROPOSAL, day, filled_in, rows_of
from tests.repeats import SERVICE, YARD


def sheet(scenario, plan, owner="terminal", suffix=".xlsx"):
    return OWNER_FORMATS[suffix](PlanOutcome(scenario, plan), find_owner(scenario, owner))


def test_a_job_with_no_owner_falls_back_on_its_stage():
    jobs = [replace(job, owner="") if job.name == "Liners" else job for job in PORT.jobs]
    assert {o.name: len(o.jobs) for o in deciders(replace(PORT, jobs=jobs))} == {
        "Harbour": 1,
        "Terminal": 2,
        "Track": 3,
        "Dumper": 1,
    }


def test_the_sheet_makes_the_case_and_offers_the_answers():
    workbook = sheet(PORT, PROPOSAL)
    row = rows_of(workbook)["Overhaul"]
    assert (row["Request"], row["Worth (t)"], row["Answer"]) == ("New", 12_000, None)
    assert row["Why"] == (
        "The chain ships 12,000 t more if this job moves. "
        "It then shares the outage of 'Closure A' (Line)."
    )
    (menu,) = openpyxl.load_workbook(io.BytesIO(workbook)).active.data_validations.dataValidation
    assert (str(menu.sqref), menu.formula1) == ("L2:L3", '"agreed,refused"')


@pytest.mark.parametrize("scenario", [PORT, with_sent(PORT, PROPOSAL)], ids=["unsent", "sent"])
def test_a_sheet_that_is_filled_in_brings_the_answers_back(scenario):
    typed = filled_in(
        sheet(PORT, PROPOSAL), Overhaul=("refused", "No crane"), Liners=("agreed", "")
    )
    answered, _ = read_answers([InputFile("back.xlsx", typed)], scenario)
    assert answered.answers_for("Liners") == (Answer("Liners", "agreed", start=day(10)),)
    assert answered.answers_for("Overhaul")[-1].note == "No crane"


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_a_sheet_that_is_not_filled_in_is_a_plan_with_no_answers(suffix):
    sent, file = (
        with_sent(PORT, PROPOSAL),
        InputFile(f"a{suffix}", sheet(PORT, PROPOSAL, suffix=suffix)),
    )
    assert read_answers([file], sent)[0] == sent
    assert holds_only_a_plan(file)
    assert read_plan(file, sent)[0] == {"Overhaul": day(3), "Liners": day(10)}


@pytest.mark.parametrize(
    ("answer", "start", "expected", "words"),
    [
        ("asked", 3, "Still open", "12,000 t more"),
        ("asked", 17, "Changed", "replaces our request for Wed 2027-03-03"),
        ("asked", 1, "Withdrawn", "no longer ask for Wed 2027-03-03"),
        ("agreed", 3, "Settled", "You agreed"),
        ("refused", 1, "Settled", "You refused"),
    ],
)
def test_a_later_round_says_what_became_of_each_request(answer, start, expected, words):
    scenario = with_answers(with_sent(PORT, PROPOSAL), [Answer("Overhaul", answer)])
    row = rows_of(sheet(scenario, PROPOSAL | {"Overhaul": day(start)}))["Overhaul"]
    assert (row["Request"], row["New start"]) == (expected, datetime(2027, 3, start, 6))
    assert words in row["Why"]


def test_accepted_dates_are_listed_until_the_owners_own_list_has_them():
    accepted = OwnerSheets.of(PlanOutcome(PORT.with_current_plan(PROPOSAL), {}))
    sheets = replace(accepted, listed=PORT.current_plan)
    row = rows_of(sheets.workbook(find_owner(PORT, "Harbour")))["Dredging"]
    assert (accepted.jobs(), row["Move"], row["Request"]) == ([], "2 days earlier", "Settled")


def test_a_campaign_is_one_row_whose_answer_and_date_hold_for_all():
    campaign = replace(SERVICE, min_gap=168, max_gap=168, owner="Port")
    scenario = replace(YARD, jobs=[campaign])
    plan = {job: start + 24 for job, start in scenario.current_plan.items()}
    header, row = sheet(scenario, plan, "Port", ".csv").decode().splitlines()
    assert "all 5 occurrences" in row
    returned = InputFile("back.csv", f"{header}\n{row[:-1]}agreed,".encode())
    assert read_plan(returned, scenario)[0] == plan
    for file in (returned, InputFile("plain.csv", b"job,answer\nService,agreed")):
        answered, _ = read_answers([file], with_sent(scenario, plan))
        assert {a.job: a.start for a in answered.answers if a.answer == "agreed"} == plan
