"""Cells of the kinds that must wait for the calendar or the unit, as people type them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

import pytest

from solver.formats import ImportOptions
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.lists.reading.plain_columns import PlainColumns, Scale, settled
from solver.lists.reading.reader import TableReader
from solver.lists.reading.table import Table
from solver.model import Calendar, Fault
from solver.model.fields import Field, Kind, fields_of
from solver.model.negotiation import move_cost

HALF_DAY = timedelta(hours=12)
DATED = Scale(Calendar(datetime(2027, 3, 1), HALF_DAY), HALF_DAY, "t", has_dates=True)
UNDATED = Scale(None, HALF_DAY, "kt", has_dates=False)


@dataclass(frozen=True)
class Row:
    cost: Annotated[float | None, Field(Kind.AMOUNT, "Cost", "")] = None
    gap: Annotated[int | None, Field(Kind.LENGTH, "Gap", "")] = None
    since: Annotated[int | None, Field(Kind.START, "Since", "")] = None
    until: Annotated[int | None, Field(Kind.FINISH, "Until", "")] = None


def read(column, cell, scale):
    row, findings = SheetRow(2, [cell]), Findings()
    table = Table(Sheet("list.csv", [row]), None, [column], {column: 0}, [row])
    record = Row(**PlainColumns(TableReader(table, ImportOptions(), findings), Row).values(row))
    value = (vars(record) | settled(record, fields_of(Row), scale, Fault(""), findings))[column]
    return [fault.cause for fault in findings.faults] or value


@pytest.mark.parametrize(
    ("column", "cell", "scale", "expected"),
    [
        ("cost", "20 kt", DATED, 20_000),
        ("cost", "20000 t", UNDATED, 20),
        ("cost", "5 h", DATED, ["cost is in h, but the network's capacities are in t"]),
        ("gap", "3 days", DATED, 6),
        ("gap", "13", DATED, 2),
        ("gap", "13", UNDATED, 13),
        ("since", "2027-03-02", DATED, 3),
        ("until", "2027-03-02", DATED, 4),
        ("until", "2027-03-02 12:01", DATED, 4),
        ("until", "31.12.9999", DATED, None),
        ("until", "7", UNDATED, 7),
        ("until", "2027-03-02", UNDATED, ["until is a date, but the scenario has no calendar"]),
        (
            "since",
            "4027-03-02",
            DATED,
            ["since lies too far from the plan's dates: is 4027 the right year?"],
        ),
    ],
)
def test_a_cell_is_put_into_the_scenarios_terms(column, cell, scale, expected):
    assert read(column, cell, scale) == expected


@pytest.mark.parametrize("header", ["OWNER", "Asset owner", "Responsible", "责任单位"])
def test_a_list_gives_owners_and_costs_of_moves(load, header):
    rows = (
        "1,Line,2027-03-01,2,Rail,20 kt,Fitters",
        "2,Line,2027-03-02,2,,0,",
        "3,Line,2027-03-03,2,,,",
    )
    jobs = "\n".join((f"Order,Equipment,Start,Hours,{header},Move cost,Team", *rows))
    scenario = load(jobs, move_cost="5 kt")
    assert [(job.owner, job.crews, move_cost(scenario, job)) for job in scenario.jobs] == [
        ("Rail", ("Fitters",), 20_000),
        ("", (), 0),
        ("", (), 5000),
    ]


def test_a_column_of_owners_does_not_make_a_plan_a_list(load):
    jobs = "job,arc,duration,earliest_start,latest_finish\nJ1,Line,2,1,9"
    assert load(jobs, others={"plan.csv": "job,start,owner\nJ1,4,Rail"}).current_plan == {"J1": 4}
