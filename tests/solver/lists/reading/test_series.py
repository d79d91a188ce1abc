"""Work that repeats, shared machines and stock readings, as people type them."""

import json
import random
from dataclasses import replace
from datetime import time

import openpyxl
import pytest

from solver import Answer, InputError, Job, Link, StockReading, read, write
from solver.cli import main
from solver.formats import ImportOptions, InputFile, csv_bytes, to_json, to_sheets
from solver.formats.scenario_tables import columns_of
from solver.lists.reading.opening import read_files
from solver.model.capacities import changed_periods
from solver.model.identity import with_names
from solver.storage import Store
from tests.repeats import BAD, SERVICE, YARD, bad_file, days, imported, table

OURS = "job,arc,duration,planned_start,every,until,min_gap,max_gap"
WEEKLY = "Service,SR1,12,2027-03-02 06:00,weekly,,,"


def faults(*files, **options):
    with pytest.raises(InputError) as raised:
        imported(*files, **options)
    return [str(fault) for fault in raised.value.faults]


def edited_at_random(seed):
    rng = random.Random(seed)
    row = replace(SERVICE, crew="Fitters", reduction=0.5, owner="Port", description="Grease")
    row = replace(row, pinned=seed % 2 == 0, move_cost=5.0, start_days=(1, 2), after=("Other",))
    row = replace(row, until=rng.choice([None, 535, 720]), planned_start=rng.choice([None, 31]))
    row = row.renamed("Routine") if seed % 3 == 0 else row
    other = Job("Other", "Line", 2, 1, 3)
    last = Job("Last", "Line", 2, 1, 700, links=[Link(f"{row.name} #2", "SS", 4)])
    scenario = replace(YARD, jobs=(other, row, last), stock_readings=[StockReading("Pad", 2, 2e3)])
    edits = [
        lambda job: {"planned_start": job.current_start + 3},
        lambda job: {"planned_start": None},
        lambda job: {"pinned": not job.pinned},
        lambda job: {"duration": 5},
        lambda job: {
            "earliest_start": job.earliest_start + 1,
            "latest_start": job.latest_start + 9,
        },
        lambda job: {"crew": None, "reduction": 1.0, "description": "", "after": ()},
        lambda job: {"owner": "", "move_cost": None, "start_days": ()},
        lambda job: {"move_cost": 0.0, "reduction": 0.0, "start_hours": (time(6), time(9))},
        lambda job: {"arcs": ("Line",), "resources": ("Crane",), "by_hand": True},
    ]
    jobs = list(scenario.jobs)
    for place in rng.choices(range(1, len(jobs) - 1), k=4):
        jobs[place] = replace(jobs[place], **rng.choice(edits)(jobs[place]))
    if seed % 4 == 1:
        del jobs[3]
    if seed % 4 == 2:
        jobs[-2] = with_names(jobs[-2], {jobs[-2].name: "Overhaul"})
    return replace(scenario, jobs=jobs, answers=[Answer(jobs[2].name, "refused")])


@pytest.mark.parametrize("seed", range(24))
def test_a_series_and_what_was_done_to_it_come_back_from_every_kind_of_file(seed, tmp_path):
    scenario = edited_at_random(seed)
    sheets = to_sheets(scenario)
    files = [InputFile(f"{n}.csv", csv_bytes(sheets[n], c)) for n, c in columns_of(sheets).items()]
    copies = [read_files(files, ImportOptions()).scenario]
    for name in ("saved.json", "saved.xlsx")[: 1 + (seed < 8)]:
        write(scenario, tmp_path / name)
        copies.append(read(tmp_path / name))
    copies += [Store(tmp_path).load(Store(tmp_path).add(scenario).revision)] if seed < 2 else []
    for copy in copies:
        assert copy == scenario
        assert [(j.key, j.by_hand) for j in copy.jobs] == [
            (j.key, j.by_hand) for j in scenario.jobs
        ]


def test_the_scenario_file_holds_a_series_as_one_row():
    document = json.loads(to_json(replace(YARD, jobs=[SERVICE])))
    assert (document["version"], len(document["jobs"]), "series" in document) == (3, 1, False)


def test_an_edit_of_the_series_row_in_excel_reaches_an_occurrence_that_was_moved(tmp_path):
    write(replace(YARD, jobs=[SERVICE]).with_current_plan({"Service #2": 205}), tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    headers, _, own = book["jobs"].values
    assert [h for h, cell in zip(headers, own, strict=True) if cell] == ["job", "planned_start"]
    book["jobs"]["C2"] = 8
    book.save(tmp_path / "s.xlsx")
    scenario = read(tmp_path / "s.xlsx")
    assert {job.duration for job in scenario.jobs} == {8}
    assert scenario.job("Service #2").planned_start == 205


@pytest.mark.parametrize(
    ("said", "hours"),
    [
        *(("2 weeks", 336), ("14 d", 336), ("2-weekly", 336), ("Fortnightly", 336)),
        *(("daily", 24), ("every week", 168), ("36", 36), ("1.5 days", 36), ("48 periods", 48)),
    ],
)
def test_every_is_read_as_it_is_typed(said, hours):
    assert imported(table(OURS, WEEKLY.replace("weekly", said))).scenario.series[0].every == hours


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ("monthly", "months and years vary"),
        ("3 months", "months and years vary"),
        ("24.5 h", "the dates would drift"),
        ("6 m", "not a whole number of periods"),
        ("0", "must be above 0"),
        ("often", "is not a number"),
    ],
)
def test_a_repeat_that_would_be_a_guess_is_refused_once(said, cause):
    row = f"Service,SR1,12,2027-03-02 06:00,{said},2027-03-30,1d,9d"
    (fault,) = faults(table(OURS, row, "Service #2,,8,,,,,"))
    assert fault.startswith(f"list.csv, row 2: every '{said}'")
    assert cause in fault


@pytest.mark.parametrize(
    ("until", "count"),
    [("2027-03-16", 3), ("2027-03-16 06:00", 3), ("2027-03-16 05:00", 2), ("2027-03-15", 2)],
)
def test_a_repeat_may_start_on_the_day_or_at_the_time_of_until(until, count):
    jobs = table(OURS, f"Service,SR1,12,2027-03-02 06:00,weekly,{until},,")
    header = "arc,start,finish,capacity,every,until"
    changes = table(header, f"Line,2027-03-02 06:00,2027-03-02 07:00,0,weekly,{until}")
    scenario = imported(jobs, changes).scenario
    assert len(scenario.jobs) == len(changed_periods(scenario.capacity_changes[0], 744)) == count


def test_gaps_round_inward_and_every_keeps_its_length_in_other_periods():
    row = "Service,SR1,12,2027-03-02 06:00,weekly,,130,200"
    (series,) = imported(table(OURS, row), period="12h").scenario.series
    assert (series.every, series.min_gap, series.max_gap) == (14, 11, 16)


def test_with_no_calendar_all_count_periods_and_until_sets_the_horizon():
    arcs = table("arc,from,to,capacity", "a,s,t,5", name="arcs.csv")
    header = "job,arc,duration,earliest_start,latest_start,every,until,max_gap"
    scenario = read_files([arcs, table(header, "J,a,2,1,3,10,31,11")], ImportOptions()).scenario
    assert list(scenario.current_plan.values()) == [1, 11, 21, 31]
    assert (scenario.horizon, scenario.series[0].max_gap) == (34, 11)


def test_a_window_that_the_start_cuts_is_whole_for_the_later_occurrences():
    first, second, *_ = imported(table(OURS, WEEKLY), move_days=3).scenario.jobs
    assert (first.earliest_start, second.earliest_start) == (1, 31 + 168 - 72)


def test_a_series_that_began_before_the_horizon_keeps_it_and_its_numbers():
    header = "Task,Equipment,Start,Hours,Every,Status"
    scenario = imported(table(header, "Service,SR1,2026-12-01 06:00,12,2 weeks,Open")).scenario
    assert (scenario.calendar, days(scenario)) == (YARD.calendar, {8: 9, 9: 23})


def test_a_lists_rows_move_finish_and_cancel_single_occurrences():
    scenario = imported(
        table(
            "Task,Equipment,Start,Hours,Every,Status,After",
            "Service #1,,,,,Completed,",
            "Service,SR1,2027-03-02 06:00,12,weekly,,",
            "service #2,,2027-03-10 06:00,,,,",
            "Service #3,,,,,Cancelled,",
            "Paint,Line,2027-03-25 06:00,4,,,Service #4 FS+2h",
        )
    ).scenario
    assert days(scenario) == {1: 2, 2: 10, 4: 23, 5: 30}
    assert [job.name for job in scenario.jobs if job.pinned] == ["Service #1"]
    assert scenario.job("Paint").links == (Link("Service #4", "FS", 2),)


def test_a_namesake_of_a_series_is_not_taken_for_its_occurrence():
    rows = "Service,SR1,2027-03-02 06:00,12,2 weeks", "Service,SR1,2027-03-05 06:00,4,"
    scenario = imported(table("Task,Equipment,Start,Hours,Every", *rows)).scenario
    assert [job.duration for job in scenario.jobs] == [12, 12, 12, 4]
    assert scenario.series_of(scenario.jobs[-1].name) is None


@pytest.mark.parametrize(
    "lines",
    [
        ("Task,Equipment,From,Until", "Service,SR1,2027-03-02 06:00,2027-03-02 18:00"),
        ("Task,Equipment,Start,Hours,Until", "Service,SR1,2027-03-02 06:00,12,further notice"),
        ("Task,Equipment,Start,Hours,Every", "Service,SR1,2027-03-02 06:00,12,Bob"),
        ("Task,Equipment,Start,Hours,Frequency", "Service,SR1,2027-03-02 06:00,12,weekly"),
        ("WONUM,ASSETNUM,SCHEDSTART,ESTDUR,Every", "71,SR1,2027-03-02 06:00,12,1 week"),
        (
            "Order,Description,Equipment,Start,Hours,Every",
            "71,Service,SR1,2027-03-02 06:00,12,weekly",
            "72,Service,SR1,2027-03-09 06:00,12,weekly",
        ),
    ],
)
def test_columns_that_only_sound_like_a_series_make_none(lines):
    scenario = imported(table(*lines)).scenario
    assert [job.duration for job in scenario.jobs] == [12] * (len(lines) - 1)


def test_until_is_a_capacity_changes_finish_if_it_has_no_other():
    read = imported(table("Equipment,From,Until,Capacity,Every", "Line,2027-03-02,2027-03-03,0,7d"))
    (change,) = read.scenario.capacity_changes
    assert (change.finish, change.until) == (72, None)
    assert any("no 'until'" in note.text for note in read.notes)


def test_a_machine_is_matched_like_any_equipment_and_has_one_spelling():
    arcs = "in,s,Pad,5,SR 1", "out,Pad,t,5,sr 1"
    network = table("arc,from,to,capacity,Shared machine", *arcs, name="arcs.csv")
    jobs = table("Order,Location,Start,Hours", "71,PORT-SR-01,2027-03-02 06:00,12")
    assert "did you mean 'SR 1'" in faults(network, jobs)[0]
    scenario = imported(network, jobs, equipment={"PORT-SR-01": "SR 1"}).scenario
    assert scenario.arcs_of(scenario.job("71")) == ("in", "out")


@pytest.mark.parametrize(
    "lines",
    [
        ("stockpile,time,stock", "Pad,2027-03-15 06:00,2500"),
        ("Pile,Survey date,Measured stock (kt)", "pad,15/03/2027 06:00,2.5", "Total,,2.5"),
        ("Date,Time,Pad,Tonnes", '15 Mar 2027,06:00,Pad,"2,500"'),
        ("stockpile,period,level", "Pad,343,2.5 kt"),
    ],
)
def test_stock_readings_have_ordinary_headers_and_units(lines):
    scenario = imported(table(*lines)).scenario
    assert scenario.stock_readings == (StockReading("Pad", 343, 2500),)
    assert scenario.freeze_before == 343


def test_readings_are_added_to_the_scenarios_or_correct_them():
    own = [StockReading("Pad", 25, 3000), StockReading("Pad", 49, 2000, expected=2500)]
    onto, header = replace(YARD, stock_readings=own), "stockpile,time,stock"
    survey = table(header, "Pad,2027-03-03,2100", "Pad,2027-03-09,5000")
    added = (own[0], replace(own[1], stock=2100), StockReading("Pad", 193, 5000))
    assert imported(survey, onto=onto).scenario.stock_readings == added
    later = imported(table(header, "Pad,2027-03-09,5000"), onto=onto, start="2027-03-08").scenario
    assert [(row.time, row.stock) for row in later.stock_readings] == [(1, 2000), (25, 5000)]
    assert imported(table(header), onto=onto).scenario.stock_readings == ()


def test_an_occurrence_that_runs_over_either_end_is_named():
    row = "Service,SR1,48,2027-02-28 06:00,10 d,,,"
    read = imported(table(OURS, row), start="2027-03-01", horizon="2027-03-20")
    assert days(read.scenario) == {2: 10}
    (note,) = (str(note) for note in read.notes if "partly outside" in note.text)
    assert "'Service #1', 'Service #3'" in note


def test_links_to_occurrences_that_have_gone_by_or_are_left_out_are_dropped():
    lines = (
        f"{OURS},after,left_out",
        f"{WEEKLY},,3",
        "Test,Line,2,2027-03-04 06:00,weekly,,,,Service,",
        "Paint,Line,2,2027-03-27 06:00,,,,,Service #1|Service #3|service\xa0#4,",
    )
    scenario = imported(table(*lines), start="2027-03-03", horizon="2027-03-29").scenario
    waits = {job.name: job.after for job in scenario.jobs if job.after}
    assert waits == {f"Test #{n}": (f"Service #{n}",) for n in (2, 4)} | {"Paint": ("Service #4",)}


@pytest.mark.parametrize("every", ["monthly", "hourly"])
def test_a_faulty_series_takes_no_job_with_it_that_waits_for_an_occurrence(every):
    rows = f"Service,SR1,1,2027-03-02 06:00,{every},,,,", "Paint,Line,2,2027-03-27,,,,,Service #1"
    file = table(f"{OURS},after", *rows)
    assert len(faults(file, horizon=8000)) == 1
    assert list(imported(file, horizon=8000, skip_faulty=True).scenario.current_plan) == ["Paint"]


def test_a_whole_serial_number_under_until_includes_its_day():
    scenario = imported(table(OURS, "Service,SR1,4,46448.25,weekly,46462,,")).scenario
    assert days(scenario) == {1: 2, 2: 9, 3: 16}


def test_a_list_with_gaps_has_series_even_if_two_are_described_alike():
    rows = (f"7{day},Service,SR1,2027-03-0{day} 06:00,2,weekly,5 d" for day in (2, 5))
    read = imported(table("Task,Description,Equipment,Start,Hours,Every,Least gap", *rows))
    assert len(read.scenario.series) == 2


def test_naming_the_whole_where_a_part_is_needed_is_explained():
    change = table("arc,start,finish,capacity", "SR1,2027-03-02,2027-03-03,0")
    assert "row 2: 'SR1' is a shared machine" in faults(change, skip_unknown=True)[0]
    plan = table("job,start", "Service,2027-03-03 06:00", name="plan.csv")
    assert "is a series: name each occurrence" in faults(table(OURS, WEEKLY), plan)[0]


def test_a_later_start_carries_the_last_reading_forward():
    readings = [StockReading("Pad", 25, 3000), StockReading("Pad", 49, 2000, expected=2500)]
    scenario = imported(onto=replace(YARD, stock_readings=readings), start="2027-03-08").scenario
    assert scenario.stock_readings == (StockReading("Pad", 1, 2000),)
    assert scenario.stockpiles == YARD.stockpiles


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("case", BAD)
def test_a_fault_is_told_once_with_file_row_and_cause(case, suffix, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data, place, cause = bad_file(case, suffix)
    (tmp_path / f"bad.{suffix}").write_bytes(data)
    write(replace(YARD, horizon=3000), "yard.json")
    assert main(["evaluate", f"bad.{suffix}", *["yard.json"] * (suffix == "csv")]) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if place[:-3] in line)
    assert place in line
    assert cause in line


def test_a_series_of_thousands_is_not_also_blamed_for_its_default_window():
    (fault,) = faults(table(OURS, "Service,SR1,1,2027-03-01 06:00,hourly,,,"), horizon=8000)
    assert "the limit is 1,000" in fault
