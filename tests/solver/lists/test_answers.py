"""Owners' answers: reading them, and keeping them when the jobs change."""

import io
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from solver.analysis.chain_edits import with_arc, without_arc
from solver.formats import ImportOptions, InputFile, csv_bytes, to_sheets
from solver.lists.answers import read_answers
from solver.lists.reading.opening import Opened, open_files, read_files
from solver.model import Answer, Arc, InputError, Job, allowed_starts
from solver.model.negotiation import with_answers, with_jobs, with_sent
from tests.weeks import CHAIN, at, lines, list_file, rows

JOBS = [
    Job(name, arc, 12, at(1), at(25), planned_start=at(day))
    for name, arc, day in (("41", "Line", 10), ("42", "Loader 1", 12), ("43", "Loader 2", 16))
]
UNSENT = replace(CHAIN, jobs=JOBS)
SENT = with_sent(UNSENT, {"41": at(4), "42": at(5), "43": at(16)})


def said(scenario):
    return [(row.job, row.answer, row.start) for row in scenario.answers]


def read(*texts, onto=SENT):
    return read_answers([lines(*texts)], onto)


@pytest.mark.parametrize(("yes", "no"), [("Agreed.", "NO"), ("OK", "declined"), ("同意", "不同意")])
def test_a_bare_table_answers_the_latest_requests(yes, no):
    scenario, notes = read("job,answer", f"41,{yes}", f"42,{no}", "43,")
    assert said(scenario) == [("41", "agreed", at(4)), ("42", "refused", at(5))]
    assert [note.text for note in notes] == ["Agreed: '41'", "Refused: '42'"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, cells in sheets.items():
        list(map(book.create_sheet(title).append, cells))
    book.save(data := io.BytesIO())
    return InputFile("back.xlsx", data.getvalue())


def test_an_owners_workbook_is_read_as_it_comes_back():
    moves = (
        ["Moves for the terminal"],
        [],
        ["Job", "Equipment", "Current start", "New start", "Worth (t)", "Answer", "Note"],
        [41, "Line", datetime(2027, 3, 10, 6), datetime(2027, 3, 4, 6), 900, "yes", "Gladly"],
        [42, "Loader 1", datetime(2027, 3, 12, 6), datetime(2027, 3, 9, 6), 50, None, None],
    )
    file = workbook(Cover=[["Why we ask"]], Moves=moves)
    renamed = with_jobs(SENT, [JOBS[0].renamed("Rerail"), *JOBS[1:]])
    scenario, _ = read_answers([file], renamed)
    assert scenario.answers == (
        Answer("Rerail", "agreed", start=at(4), note="Gladly"),
        Answer("42", "asked", start=at(5)),
    )
    again, notes = read_answers([file], scenario)
    assert (again, notes[-1].text) == (scenario, "There is no new answer in back.xlsx")


def test_a_list_is_not_refused_or_misread_for_what_only_looks_like_owners_and_answers():
    file = workbook(
        List=[
            ["Order", "Equipment", "Start", "Hours", "Owner", "Owner"],
            [41, "Line", datetime(2027, 3, 10, 6), 12, "#N/A", "Ann"],
        ],
        Queries=[["Order", "Query", "Response"], [41, "Is a crane needed?", "no"]],
        Answers=[["Question", "Answer"], ["Who keeps this list?", "Ann"]],
    )
    scenario = open_files([file], ImportOptions(), CHAIN).build(ImportOptions()).scenario
    assert ([(job.name, job.owner) for job in scenario.jobs], said(scenario)) == ([("41", "")], [])


def test_answers_with_no_dates_are_about_the_plan_that_is_then_sent():
    opened = open_files([lines("job,answer", "41,no", "43,yes")], ImportOptions(), UNSENT)
    imported = opened.build(ImportOptions())
    assert "The answers are those in list.csv" in [note.text for note in imported.notes]
    sent = with_sent(imported.scenario, UNSENT.current_plan | {"41": at(4)})
    assert said(sent) == [("41", "refused", at(4)), ("43", "agreed", at(16))]


@pytest.mark.parametrize("date", ["4/3/2027 06:00", "3/4/2027 06:00"])
def test_the_dates_that_were_sent_settle_the_order_of_day_and_month(date):
    assert said(read("job,new_start,answer", f"41,{date},yes")[0])[0] == ("41", "agreed", at(4))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("41,2027-03-04 06:00,maybe", "answer 'maybe' is not a clear answer"),
        ("41,2027-03-04 06:00,yes but", "is not a clear answer"),
        ("41,2027-03-06 06:00,yes", "the date last asked for is Thu 2027-03-04 06:00"),
        ("41,2027-03-06 06:00,no", "the date last asked for is"),
        ("41,,yes", "the date that was asked for is missing"),
        ("43,2027-03-06 06:00,yes", "it is not being asked to move"),
        ("44,,no", "an unknown job, '44'"),
        ("42,,no", "job '42' is refused, but agreed in row 2"),
    ],
)
def test_an_answer_that_cannot_be_taken_is_named_with_its_row(row, cause):
    with pytest.raises(InputError) as caught:
        read("job,new_start,answer", "42,2027-03-05 06:00,yes", row)
    (fault,) = caught.value.faults
    assert (fault.file, fault.row, cause in fault.cause) == ("list.csv", 3, True)


def test_a_job_that_was_not_asked_can_be_refused_but_not_agreed():
    held, _ = read("job,answer", "43,refused")
    assert said(held)[-1] == ("43", "refused", None)
    assert len(with_answers(held, [Answer("43", "asked", start=at(9))]).answers_for("43")) == 2
    with pytest.raises(InputError, match="row 2: job '43' is agreed, but no move of it"):
        read("job,answer", "43,agreed")


def test_yes_to_a_job_staying_where_it_is_changes_nothing():
    refused, _ = read("job,answer", "41,no")
    staying = "job,new_start,answer", "41,2027-03-10 06:00,ok", "43,2027-03-16 06:00,ok"
    assert read(*staying, onto=refused)[0] == refused
    with pytest.raises(InputError, match="typed over"):
        read(*staying)


def test_the_first_rounds_sheet_does_not_answer_the_second():
    first = "job,new_start,answer", "41,2027-03-04 06:00,no"
    second = with_answers(read(*first)[0], [Answer("41", "asked", start=at(7))])
    assert read(*first, onto=second)[0] == second
    assert with_sent(second, UNSENT.current_plan | {"41": at(4)}).answers == second.answers[:1]
    with pytest.raises(InputError, match="earlier round"):
        read(first[0], "41,2027-03-04 06:00,yes", onto=second)


ANSWERED = with_answers(
    SENT,
    [Answer("41", "refused", note="=No"), Answer("41", "agreed", start=at(7))],
)


def test_answers_come_back_whole_from_csv_files():
    files = [InputFile(f"{n}.csv", csv_bytes(t)) for n, t in to_sheets(ANSWERED).items() if t]
    assert read_files(files, ImportOptions()).scenario.answers == ANSWERED.answers
    answers = [file for file in files if file.name == "answers.csv"]
    assert read_answers(answers, UNSENT)[0] == ANSWERED


def test_a_table_of_answers_adds_to_a_scenarios_own():
    opened = open_files([lines("job,answer", "42,no")], ImportOptions(), ANSWERED)
    scenario = opened.build(ImportOptions()).scenario
    assert said(scenario) == [*said(ANSWERED)[:2], ("42", "refused", at(5))]


def test_a_new_list_keeps_the_answers_of_the_jobs_that_it_has():
    opened = open_files([list_file(rows({"42": None}))], ImportOptions(), ANSWERED)
    imported = opened.build(ImportOptions())
    scenario = imported.scenario
    dates = [scenario.describe_start(row.start) for row in scenario.answers]
    assert dates == ["Thu 2027-03-04 06:00", "Sun 2027-03-07 06:00"]
    assert any(note.text.startswith("Answers are dropped") for note in imported.notes)


def test_answers_go_with_the_jobs_of_a_machine_that_is_removed():
    assert without_arc(ANSWERED, "Loader 1").answers == ANSWERED.answers[:2]
    assert with_arc(ANSWERED, Arc("Track", "Mine", "Yard", 9), "Line").answers == ANSWERED.answers


def test_an_agreement_at_the_edge_of_a_window_outlasts_longer_periods():
    rows = Answer("41", "refused", start=at(1, 9)), Answer("41", "agreed", start=at(1))
    options = ImportOptions(period="12h")
    scenario = Opened([], with_answers(UNSENT, rows)).build(options).scenario
    assert said(scenario) == [("41", "agreed", 2)]
    assert allowed_starts(scenario, scenario.job("41")).tolist() == [2]
