"""Faults of the data folder. Each must give a plain message and leave the file as it was."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from solver.flow import evaluate
from solver.samples import load_sample
from solver.storage import StorageError, Store, schema
from tests.servers import CHECKOUT

posix_only = pytest.mark.skipif(os.name != "posix", reason="sets POSIX limits and permissions")

TRY_TO_SAVE = """
import os, resource, sys
from pathlib import Path
from solver.samples import load_sample
from solver.storage import StorageError, Store
folder, scenario = Path(sys.argv[1]), load_sample("year")
{restrict}
try:
    store = Store(folder)
    print([entry.name for entry in store.scenarios()])
    store.add(scenario)
except StorageError as error:
    print(error)
"""


@pytest.fixture
def database(data_folder):
    Store().add(load_sample("toy"))
    return data_folder / "outageflow.db"


def execute(database, statement):
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(statement)


def try_to_save(folder, restrict):
    command = [sys.executable, "-c", TRY_TO_SAVE.format(restrict=restrict), str(folder)]
    return subprocess.run(
        command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def assert_refused(database, message, action=Store):
    before = database.read_bytes()
    with pytest.raises(StorageError, match=message):
        action()
    assert database.read_bytes() == before


def test_a_full_database_refuses_the_edit_and_takes_it_once_there_is_room(database, monkeypatch):
    connect, year = sqlite3.connect, load_sample("year")

    def connect_with_no_room(*args, **kwargs):
        connection = connect(*args, **kwargs)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", connect_with_no_room)
        assert_refused(database, "is full", lambda: Store().add(year))
    assert Store().load(Store().add(year).revision) == year


@posix_only
def test_a_write_that_the_system_cuts_short_loses_nothing(database):
    before = database.read_bytes()
    limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({len(before) + 5000},) * 2)"
    assert "full" in try_to_save(database.parent, limit)
    assert len(Store().scenarios()) == 1
    assert database.read_bytes() == before


@posix_only
def test_a_read_only_folder_can_be_read_but_not_written(database):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copy(database, folder))
        copy.chmod(0o444)
        copy.parent.chmod(0o555)
        output = try_to_save(folder, "os.geteuid() or os.setuid(65534)  # root may write anywhere")
        assert load_sample("toy").name in output
        assert "read-only" in output
        assert copy.read_bytes() == database.read_bytes()


def test_a_file_in_place_of_the_folder_is_left_alone(tmp_path):
    file = tmp_path / "notes"
    file.write_text("mine")
    assert_refused(file, "cannot be reached", lambda: Store(file))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database " * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + b"\xff" * (len(data) - 4096),
    ],
    ids=["replaced", "cut short", "overwritten"],
)
def test_a_damaged_database_is_refused(database, damage):
    opened_before = Store()
    database.write_bytes(damage(database.read_bytes()))
    assert_refused(database, "is damaged")
    assert_refused(database, "is damaged", lambda: opened_before.add(load_sample("toy")))


def test_a_damaged_record_is_refused_and_the_others_open(database):
    store = Store()
    sound = store.add(load_sample("toy"))
    execute(database, "UPDATE revisions SET document = substr(document, 1, 40) WHERE id = 1")
    assert_refused(database, "is damaged", lambda: store.load(1))
    assert store.load(sound.revision).jobs == load_sample("toy").jobs


def test_a_newer_database_is_refused_even_by_a_server_already_running(database):
    opened_before = Store()
    execute(database, f"PRAGMA user_version = {schema.VERSION + 1}")
    assert_refused(database, "newer version")
    assert_refused(database, "newer version", lambda: opened_before.add(load_sample("toy")))


def test_another_programs_database_is_refused(data_folder):
    data_folder.mkdir()
    execute(data_folder / "outageflow.db", "CREATE TABLE recipes (name)")
    assert_refused(data_folder / "outageflow.db", "another program")


def test_a_database_removed_while_in_use_is_reported(database):
    store = Store()
    database.unlink()
    with pytest.raises(StorageError, match="cannot be reached"):
        store.scenarios()
    assert not database.exists()


def test_an_upgrade_is_all_or_nothing(database, monkeypatch):
    step = ("ALTER TABLE scenarios ADD COLUMN note TEXT",)
    steps = schema.STEPS
    monkeypatch.setattr(schema, "VERSION", schema.VERSION + 1)
    monkeypatch.setattr(schema, "STEPS", (*steps, step * 2))
    assert_refused(database, "left as it is")
    monkeypatch.setattr(schema, "STEPS", (*steps, step))
    assert len(Store().scenarios()) == 1
    execute(database, "UPDATE scenarios SET note = 'upgraded'")


def test_the_database_of_version_1_opens(data_folder):
    data_folder.mkdir()
    shutil.copy(CHECKOUT / "tests/fixtures/database_v1.db", data_folder / "outageflow.db")
    store = Store()
    chain, toy = sorted(store.scenarios(), key=lambda entry: entry.name)
    scenario = store.load(chain.revision)
    assert (chain.undo_label, chain.redo_label) == ("Cap the moves", "Freeze")
    assert (scenario.max_moves, len(scenario.jobs), scenario.unit) == (12, 63, "t")
    assert scenario.calendar.start == datetime(2027, 3, 1)
    assert store.proposal(chain.revision) == {"WO-1001": 100}
    run = store.runs.latest(toy.id)
    assert (run.state, run.result.status, run.total_flow) == ("finished", "optimal", 90)
    assert evaluate(store.scenario_of(run), run.starts).flow == run.result.flow
    assert [run.options.label for run in store.runs.latest_group(toy.id, "compare")] == ["CBD"]
    assert store.redo(chain.id, chain.revision).undo_label == "Freeze"
