import csv
import io
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import icalendar
import openpyxl
import pytest

from solver import Arc, Calendar, Job, Scenario, write
from solver.cli import main
from solver.exports import PLAN_FORMATS, PlanOutcome
from solver.formats import load_file
from solver.lists.plans import read_plan
from solver.model import Link

SITE = Scenario(
    (
        Arc("Line", "Mine", "Port", 10, stage="Rail"),
        Arc("Loader", "Port", "Ships", 8, stage="Wharf"),
    ),
    (
        Job("both", ("Line", "Loader"), 2, 1, 40, crew="Fitters", resources=("Crane",)),
        Job("track", ("Line",), 3, 1, 40, planned_start=3, crew="Rail"),
        Job("stays", ("Loader",), 2, 1, 40, planned_start=30, crew="Crane"),
    ),
    48,
    calendar=Calendar(datetime(2027, 3, 15)),
)
PLAN = {"both": 7, "track": 8, "stays": 30}


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(SITE, "site.json")
    Path("plan.csv").write_bytes(PLAN_FORMATS[".csv"](PlanOutcome(SITE, PLAN)))

    def evaluate(*owners):
        options = (f"--moves-for={owner}" for owner in owners)
        code = main(["evaluate", "site.json", "--plan", "plan.csv", *options])
        return code, capsys.readouterr().err

    return evaluate


def test_each_owner_gets_their_own_moves(evaluate):
    code, said = evaluate("crane=c.xlsx", "stage:Rail=s.csv", "crew:Rail=r.csv", "Wharf=w.ics")
    assert (code, "Crew 'Crane': 1 of 2 jobs moved" in said) == (0, True)
    times = [datetime(2027, 3, 15, hour) for hour in (0, 6, 8)]
    assert [row[:8] for row in openpyxl.load_workbook("c.xlsx").active.values][1:] == [
        ("both", "Line, Loader", *times, "6 h later", "Fitters, Crane", None)
    ]
    for name, jobs in (("s.csv", ["both", "track"]), ("r.csv", ["track"])):
        assert [row["Job"] for row in csv.DictReader(Path(name).read_text().splitlines())] == jobs
    for name, jobs in (("c.xlsx", ["both"]), ("r.csv", ["track"]), ("w.ics", ["both", "stays"])):
        assert read_plan(load_file(name), SITE)[0] == {job: PLAN[job] for job in jobs}


@pytest.mark.parametrize(
    ("owners", "cause"),
    [
        (["Rail=a.csv"], "write 'stage:Rail' or 'crew:Rail'"),
        (["Nobody=a.csv"], "there are 'Rail', 'Wharf', 'Crane'"),
        (["Wharf=a.pdf"], "must end in one of .xlsx, .csv, .ics"),
        (["Wharf=a.csv", "Crane=./a.csv"], "more than one output"),
        (["a.csv"], "is not like"),
    ],
)
def test_a_wrong_owner_or_file_is_refused(evaluate, owners, cause):
    code, said = evaluate(*owners)
    assert (code, cause in said, Path("a.csv").exists()) == (2, True, False)


def test_moves_since_the_list_outlast_accepting_the_plan():
    accepted = PlanOutcome(SITE.with_current_plan(PLAN), {})
    listed = replace(SITE, calendar=Calendar(datetime(2027, 3, 14, 22)))
    moves = {job.name: job.current_start for job in accepted.since(listed).moved}
    assert (accepted.moved, moves) == ([], {"track": 1, "stays": 28})


def test_exports_show_every_crew_link_and_limit():
    jobs = (*SITE.jobs[:2], replace(SITE.jobs[2], links=(Link("both", "SS", 4),)))
    site = replace(SITE, jobs=jobs, max_jobs_at_once=3, stage_limits={"Rail": 2}, no_overlap=True)
    outcome = PlanOutcome(site, PLAN)
    book = openpyxl.load_workbook(io.BytesIO(PLAN_FORMATS[".xlsx"](outcome)))
    assert "Fitters|Crane" in list(book["plan"].values)[1]
    assert ("Most jobs at once: The whole site", 2, "limit 3") in book["summary"].values
    report = PLAN_FORMATS[".html"](outcome).decode()
    assert "<td>Stage Rail</td><td>2</td><td>2</td><td>1</td>" in report
    assert "<td>Any one machine</td><td>1</td><td>2</td><td>1</td>" in report
    assert "Needs Fitters, Crane" in report and "cannot start until 4 h after" in report
    first, _, last = icalendar.Calendar.from_ical(PLAN_FORMATS[".ics"](outcome)).walk("VEVENT")
    assert "Crews: Fitters, Crane" in first["DESCRIPTION"]
    assert "4 h after 'both' starts" in last["DESCRIPTION"]
