"""Each field of a scenario is changed in turn, and followed through all that is derived from it.

A new field of a plain kind needs nothing here: it gets its test value from its kind.
"""

import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

from pages.edit.columns import editable_fields, grid_column, shown_cell
from pages.edit.rebuild import FormSettings, rebuild
from solver import (
    Answer,
    Arc,
    Calendar,
    CapacityChange,
    Crew,
    Job,
    Link,
    Scenario,
    Stockpile,
    StockReading,
    read,
    write,
)
from solver.analysis.changes import with_capacity, with_crew_limit, with_stock_limits, with_window
from solver.analysis.comparison import input_changes
from solver.cli import main
from solver.exports import template_workbook
from solver.formats import InputFile, csv_bytes, to_sheets, to_tables
from solver.formats.scenario_tables import cell_of
from solver.formats.versions import VERSION, version_of
from solver.model.data import PLAIN_SETTINGS, SHEETS, TABLES
from solver.model.fields import MOMENTS, Kind, fields_of
from solver.model.fingerprint import fingerprint
from solver.model.series import SERIES_FIELDS
from solver.storage import Store
from tests.weeks import updated

BASE = Scenario(
    [
        Arc("road", "mine", "quay", 2, stage="Roads"),
        Arc("rail", "mine", "pad", 9, stage="Rail"),
        Arc("belt", "pad", "quay", 9),
        Arc("loader", "quay", "ship", 9),
        Arc("spur", "pit", "quay", 1),
    ],
    [
        Job("first", ["road", "rail"], 2, 2, 6, planned_start=3, crew="riggers"),
        Job("second", "belt", 2, 1, 6, planned_start=1),
    ],
    12,
    # Not hours, so that a length in periods cannot pass for one in hours.
    calendar=Calendar(datetime(2027, 3, 1), timedelta(hours=2)),
    crews=[Crew("riggers", 2)],
    stockpiles=[Stockpile("pad", 40)],
    stockpiles_to_be=[Stockpile("ship", 40)],
    capacity_changes=[CapacityChange("rail", 2, 3, 5)],
    stage_limits={"Roads": 2, "Rail": 2},
    answers=[Answer("second", "refused", start=4)],
    stock_readings=[StockReading("pad", 1, 15)],
)
BY_KIND = {
    Kind.TEXT: "=Other text",
    Kind.NAME: "other",
    Kind.FLAG: True,
    Kind.COUNT: 3,
    Kind.SHARE: 0.25,
    Kind.AMOUNT: 12.5,
    Kind.RATE: 3.5,
    Kind.LENGTH: 3,
    Kind.START: 1,
    Kind.FINISH: 4,
    Kind.REPEAT: 5.5,
    Kind.DAYS: (0, 2),
    Kind.HOURS: (time(0), time(9)),
}
# For the fields whose value must fit the rest of the scenario.
BY_NAME = {
    "horizon": 13,
    "sources": ("mine",),
    "sinks": ("ship", "quay"),
    "calendar": Calendar(datetime(2027, 3, 2), timedelta(hours=2)),
    "stage_limits": (("Roads", 1),),
    "list_choices": ('["date_order", "dmy"]',),
    "arcs.tail": "pad",
    "arcs.head": "pad",
    "arcs.stage": "Rail",
    "jobs.arcs": ("belt",),
    "jobs.latest_start": 7,
    "jobs.after": ("second",),
    "jobs.links": (Link("second", "SS", 1),),
    "jobs.resources": ("crane",),
    "jobs.left_out": "2",
    "stockpiles.name": "quay",
    "stock_readings.stockpile": "quay",
    "stock_readings.time": 2,
    "stockpiles.capacity": 50,
    "stockpiles_to_be.name": "pit",
    "capacity_changes.arc": "belt",
    "answers.job": "first",
    "answers.answer": "asked",
}
# The fields that only a row which repeats can have, and a value of `every` for that row.
OF_REPEATS = {f"jobs.{name}": 3 for name in SERIES_FIELDS if name != "every"}
OF_REPEATS["capacity_changes.until"] = 2
# What else must change with a field, if the scenario is to stay valid.
ALONG_WITH = {
    "arcs.name": {"jobs": [replace(BASE.jobs[0], arcs=["other", "rail"]), BASE.jobs[1]]},
    "arcs.stage": {"arcs": [*BASE.arcs[:-1], replace(BASE.arcs[-1], stage="Roads")]},
    "stockpiles.name": {"stock_readings": ()},
    "stock_readings.stockpile": {"stockpiles": [*BASE.stockpiles, Stockpile("quay", 40)]},
}
SETTINGS = [("", field) for field in fields_of(Scenario) if field.name not in TABLES]
COLUMNS = [(name, field) for name, table in TABLES.items() for field in fields_of(table.rows)]
COLUMNS = [(name, field) for name, field in COLUMNS if name != "series"]  # those are rows of jobs


def path_of(table, field):
    return f"{table}.{field.name}".lstrip(".")


def each(cases):
    return pytest.mark.parametrize(("table", "field"), cases, ids=[path_of(*c) for c in cases])


def holder(scenario, table):
    """What has the field: the scenario, or the first row of the table."""
    return rows_of(scenario, table)[0] if table else scenario


def rows_of(scenario, table):
    return scenario.job_rows if table == "jobs" else getattr(scenario, table)


def plainer(table, field):
    """The scenario that lacks only this field: `BASE`, but with a row that repeats if need be."""
    if every := OF_REPEATS.get(path_of(table, field)):
        first, *rest = getattr(BASE, table)
        return replace(BASE, **{table: [replace(first, every=every), *rest]})
    return BASE


def changed(table, field):
    path = path_of(table, field)
    change = {field.name: BY_NAME.get(path) or BY_KIND[field.kind]}
    assert change[field.name] != getattr(holder(BASE, table), field.name)
    others = ALONG_WITH.get(path, {})
    if table:
        first, *rest = others.get(table, rows_of(plainer(table, field), table))
        change = {table: [replace(first, **change), *rest]}
    return replace(BASE, **others | change)


def assert_same(scenario, expected, table, field):
    """`==` alone would pass over the fields that are only bookkeeping."""
    assert scenario == expected
    values = (getattr(holder(s, table), field.name) for s in (scenario, expected))
    assert next(values) == next(values)


@each(SETTINGS + COLUMNS)
def test_it_is_saved_and_read_back(table, field, tmp_path):
    scenario = changed(table, field)
    for name in ("saved.json", "saved.xlsx"):
        write(scenario, tmp_path / name)
        assert_same(read(tmp_path / name), scenario, table, field)
    saved = Store(tmp_path).add(scenario)
    assert_same(Store(tmp_path).load(saved.revision), scenario, table, field)


@each(SETTINGS + COLUMNS)
def test_a_file_that_uses_it_states_a_version_that_knows_it(table, field):
    plain = replace(BASE, answers=(), stock_readings=(), stage_limits=())
    plain = replace(plain, stockpiles=(), stockpiles_to_be=(), capacity_changes=())
    assert version_of(plain) == 1
    part = table or field.name
    along = ALONG_WITH.get(path_of(table, field), {})
    along = ({"stockpiles": BASE.stockpiles} if table == "stock_readings" else {}) | along
    scenario = replace(plain, **along | {part: rows_of(changed(table, field), part)})
    assert version_of(scenario) == max(field.since, TABLES[table].since if table else 1)


def test_no_field_claims_to_be_in_a_released_version_that_lacks_it():
    released = {
        1: "horizon sources sinks name description calendar unit freeze_before max_moves "
        "arcs.name arcs.tail arcs.head arcs.capacity arcs.stage crews.name crews.limit "
        "jobs.name jobs.arcs jobs.duration jobs.earliest_start jobs.latest_start "
        "jobs.planned_start jobs.reduction jobs.pinned jobs.crew jobs.after jobs.start_days "
        "jobs.start_hours jobs.description",
        2: "max_jobs_at_once stage_limits no_overlap list_choices jobs.links jobs.resources "
        "stockpiles.name stockpiles.capacity stockpiles.opening stockpiles.minimum "
        "capacity_changes.arc capacity_changes.start capacity_changes.finish "
        "capacity_changes.capacity capacity_changes.every",
    }
    for version, paths in released.items():
        claimed = {
            path_of(table, field)
            for table, field in SETTINGS + COLUMNS
            if max(field.since, TABLES[table].since if table else 1) == version
        }
        assert claimed == set(paths.split()), "a new field needs since= an unreleased version"


@each(SETTINGS + COLUMNS)
def test_it_is_compared(table, field):
    scenario = changed(table, field)
    # Two scenarios always differ in name, and a new planned start is shown as a move.
    is_input = not field.is_bookkeeping and path_of(table, field) not in (
        "name",
        "jobs.planned_start",
    )
    base = plainer(table, field)
    for changes in (input_changes(base, scenario), input_changes(scenario, base)):
        assert bool(changes) == is_input
        assert all(change.before != change.after for change in changes)


@each(SETTINGS + COLUMNS)
def test_the_fingerprint_follows_it_if_the_result_may(table, field):
    counts = field.affects_result and not field.is_bookkeeping
    counts = counts and (not table or TABLES[table].affects_result)
    assert (fingerprint(changed(table, field)) != fingerprint(plainer(table, field))) == counts


def test_the_template_explains_every_column_and_setting():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    guide = {
        (sheet, (column or "").split(" ")[0]): text
        for sheet, column, text in book["read me"].values
    }
    for table, field in COLUMNS:
        if table in SHEETS and field.column and not field.is_bookkeeping:
            assert field.help in guide[table, field.column]
    for field in PLAIN_SETTINGS:
        assert field.help in guide["settings", field.name]
        assert (field.name, None) in book["settings"].values


@each([(t, f) for t, f in COLUMNS if t in SHEETS and not f.is_bookkeeping])
def test_it_can_be_typed_in_the_editor(table, field):
    scenario = changed(table, field)
    tables = {}
    for name, rows in to_tables(scenario).items():
        fields = editable_fields(BASE, name)
        assert all(grid_column(BASE, f, None)[0]["help"] for f in fields)
        tables[name] = [
            {f.column: shown_cell(BASE, f, row.get(f.column)) for f in fields} for row in rows
        ]
    assert rebuild(BASE, tables, FormSettings.of(BASE)) == scenario


@each(SETTINGS + COLUMNS)
def test_it_outlasts_an_edit_of_something_else(table, field):
    scenario = changed(table, field)
    settings = replace(FormSettings.of(scenario), horizon=scenario.calendar.ends(20))
    edited = rebuild(scenario, {}, settings)
    longer = replace(scenario, jobs=scenario.job_rows, series=(), horizon=20)
    assert_same(edited, longer, table, field)


@each([(t, f) for t, f in COLUMNS if t in SHEETS and f.since > 2])
def test_it_outlasts_a_what_if_change_to_its_row(table, field):
    scenario = changed(table, field)
    tried = with_crew_limit(with_capacity(scenario, "road", 4), "riggers", 1)
    tried = with_window(with_stock_limits(tried, "pad", 1, 60), scenario.jobs[0].name, 1, 9)
    assert getattr(holder(tried, table), field.name) == getattr(holder(scenario, table), field.name)


@each([("", field) for field in PLAIN_SETTINGS])
def test_a_plain_setting_is_an_input_a_keyword_and_an_option(table, field, tmp_path):
    scenario, base, out = changed(table, field), tmp_path / "base.json", tmp_path / "out.json"
    cell = cell_of(scenario, scenario, field)
    typed = replace(FormSettings.of(BASE), **{field.name: shown_cell(BASE, field, cell)})
    assert rebuild(BASE, {}, typed) == scenario
    write(BASE, base)
    assert read(base, **{field.name: cell}) == scenario
    option = ["--" + field.name.replace("_", "-"), *([] if cell is True else [str(cell)])]
    assert main(["convert", str(base), "-o", str(out), *option]) == 0
    assert read(out) == scenario


def jobs_list(scenario, *without):
    rows = [{c: row[c] for c in row if c not in without} for row in to_sheets(scenario)["jobs"]]
    return InputFile("list.csv", csv_bytes(rows))


@each([(t, f) for t, f in COLUMNS if t == "jobs" and f.name != "name" and not f.is_bookkeeping])
def test_an_update_takes_it_from_the_list_and_keeps_it_if_typed(table, field):
    scenario, base = changed(table, field), plainer(table, field)
    last = updated(base, jobs_list(base)).source
    taken = updated(base, jobs_list(scenario), last)
    assert taken.scenario == scenario
    assert any(change.job.startswith("first") for change in taken.changes)
    assert updated(scenario, jobs_list(base), last).scenario == scenario


@each([(t, f) for t, f in SETTINGS + COLUMNS if f.name not in ("horizon", "list_choices")])
def test_it_keeps_its_date_when_an_update_moves_the_horizon(table, field):
    scenario = changed(table, field)
    start = scenario.calendar.begins(-1)
    after = updated(scenario, jobs_list(scenario), start=start).scenario
    was, now = (getattr(holder(s, table), field.name) for s in (scenario, after))
    if field.kind is Kind.CALENDAR:
        assert now == replace(was, start=start)
    else:
        assert now == (was + 2 if field.kind in MOMENTS else was)


PLAIN_KINDS = [kind for kind in BY_KIND if kind not in (Kind.RATE, Kind.REPEAT)]
EMPTY = {Kind.TEXT: "", Kind.FLAG: False, Kind.DAYS: ()}
# Where a new field goes, and the kinds to try there.
PLACES = {
    ("records.py", "class Arc:"): [Kind.NAME, Kind.AMOUNT],
    ("records.py", "class Job:"): PLAIN_KINDS,
    ("records.py", "class Crew:"): [Kind.TEXT, Kind.LENGTH],
    ("records.py", "class Stockpile:"): [Kind.SHARE],
    ("records.py", "class CapacityChange:"): [Kind.FINISH],
    ("data.py", "class ScenarioData:"): PLAIN_KINDS,
}


def test_a_plain_field_takes_nothing_but_its_declaration(tmp_path):
    """Declares new fields in a copy of the source, and runs the tests above on them."""
    root = Path(__file__).parents[1]
    for folder in ("solver", "pages"):
        shutil.copytree(root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nb?"))
    (tmp_path / "tests").mkdir()
    for name in ("test_every_field.py", "weeks.py"):
        shutil.copy(root / "tests" / name, tmp_path / "tests")
    for (file, header), kinds in PLACES.items():
        path = tmp_path / "solver" / "model" / file
        before, after = path.read_text("utf-8").split(header)
        declarations = "".join(
            f"    extra_{kind.name.lower()}: Annotated[object, Field(Kind.{kind.name}, "
            f"'Extra {kind.name}', 'More.', since={VERSION + 1})] = {EMPTY.get(kind)!r}\n"
            for kind in kinds
        )
        end = re.search(r"\n\n+(?=    def |    @|[^ \n])|\n\Z", after).start() + 1
        path.write_text(before + header + after[:end] + declarations + after[end:], "utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-k", "extra_ or template or released"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert int(re.search(r"(\d+) passed", run.stdout)[1]) > 6 * sum(map(len, PLACES.values()))
