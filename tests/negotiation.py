"""A small port whose negotiation can be followed by hand, and an owner who fills in a sheet."""

import io
from datetime import datetime

import openpyxl

from solver import Arc, Calendar, Job, Scenario


def day(number):
    """The period that begins at 06:00 on this day of March."""
    return 24 * number - 17


def _job(name, arc, hours, first, planned, last, **values):
    return Job(name, (arc,), hours, day(first), day(last), planned_start=day(planned), **values)


# The machines are in a row, so a job gains 1,000 t for each hour that it shares with a closure.
PORT = Scenario(
    [Arc(name, str(n), str(n + 1), 1000) for n, name in enumerate(["Line", "Dumper", "Loader"])],
    [
        _job("Closure A", "Line", 12, 3, 3, 3, owner="Track"),
        _job("Closure B", "Line", 8, 10, 10, 10, owner="Track"),
        _job("Closure C", "Line", 4, 17, 17, 17, owner="Track"),
        _job("Overhaul", "Loader", 12, 1, 1, 20, owner="Terminal", crew="Fitters"),
        _job("Liners", "Dumper", 8, 8, 8, 12, owner="Terminal", crew="Fitters"),
        _job("Splice", "Loader", 6, 2, 5, 5, owner="Terminal", crew="Fitters"),
        _job("Dredging", "Loader", 8, 9, 12, 12, owner="Harbour"),
    ],
    24 * 21,
    name="Port",
    unit="t",
    calendar=Calendar(datetime(2027, 3, 1)),
    move_cost=2000,
    move_step=24,
)
PROPOSAL = PORT.current_plan | {"Overhaul": day(3), "Liners": day(10), "Dredging": day(10)}


def rows_of(workbook):
    headers, *rows = openpyxl.load_workbook(io.BytesIO(workbook)).active.values
    return {row[0]: dict(zip(headers, row, strict=True)) for row in rows}


def filled_in(workbook, **answers):
    """The workbook with an answer and a note typed in for each of these jobs."""
    book, out = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    for job, *_, answer, note in book.active.rows:
        if job.value in answers:
            answer.value, note.value = answers[job.value]
    book.save(out)
    return out.getvalue()
