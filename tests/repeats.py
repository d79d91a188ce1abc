"""A chain with a shared machine and a pile, and lists with a weekly service. It is March 2027."""

import json
from dataclasses import replace
from datetime import datetime

from solver import Arc, Calendar, Job, Scenario, Stockpile, StockReading
from solver.formats import ImportOptions, InputFile, csv_bytes, to_json, to_sheets, workbook_bytes
from solver.formats.scenario_tables import columns_of
from solver.lists.reading.opening import read_files

YARD = Scenario(
    (
        Arc("Line", "Mine", "Port", 100),
        Arc("Stacking", "Port", "Pad", 150, shared_machine="SR1"),
        Arc("Reclaiming", "Pad", "Ship", 150, shared_machine="SR1"),
    ),
    (),
    31 * 24,
    name="Yard",
    unit="t",
    calendar=Calendar(datetime(2027, 3, 1)),
    stockpiles=(Stockpile("Pad", 9000, opening=4000, minimum=1000),),
)


def table(*lines, name="list.csv"):
    return InputFile(name, "\n".join(lines).encode())


def imported(*files, onto=YARD, **options):
    own = InputFile("yard.json", to_json(onto).encode())
    return read_files([own, *files], ImportOptions(**options))


def days(scenario, series="Service"):
    """The day of the month on which each occurrence is planned, by its number."""
    own = scenario.occurrences[series].items()
    return {number: scenario.calendar.begins(job.current_start).day for number, job in own}


SERVICE = Job("Service", "SR1", 12, 7, 60, planned_start=31, every=168, min_gap=120, max_gap=200)
BAD = {
    "reversed gaps": ("jobs", {"min_gap": 200, "max_gap": 120}, "least gap (200 h) above its most"),
    "thousands": ("jobs", {"every": 1, "duration": 1}, "occurrences; the limit is 1,000"),
    "unknown machine": ("jobs", {"arc": "SR9"}, "'SR9' (did you mean 'SR1'?)"),
    "too much stock": ("stock_readings", {"stock": 9001}, "above the pile's capacity (9,000)"),
    "too little stock": ("stock_readings", {"stock": 999}, "below the pile's minimum (1,000)"),
}


def bad_file(case, suffix):
    """A file with that fault in the second row of a table, the place to be named, and the cause."""
    name, cells, cause = BAD[case]
    readings = [StockReading("Pad", 2, 2000), StockReading("Pad", 3, 2000)]
    jobs = [Job("Other", "Line", 2, 4, 9), SERVICE]
    scenario = replace(YARD, horizon=3000, jobs=jobs, stock_readings=readings)
    scenario = scenario.with_current_plan({"Service #2": 205})
    if suffix == "json":
        document = json.loads(to_json(scenario))
        document[name][1] |= {"arcs" if key == "arc" else key: v for key, v in cells.items()}
        return json.dumps(document).encode(), f"bad.json, {name} row 2: ", cause
    sheets = to_sheets(scenario)
    sheets[name][1] |= cells
    if suffix == "csv":
        return csv_bytes(sheets[name]), "bad.csv, row 3: ", cause
    return workbook_bytes(sheets, columns_of(sheets)), f"bad.xlsx, sheet {name}, row 3: ", cause
