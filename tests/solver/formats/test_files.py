"""Limits on size, and writes that fail."""

import io
import os
import tracemalloc
import zipfile

import pytest

from solver import InputError
from solver.formats import read, write_atomically
from solver.model import limits


def refusal_and_peak(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            read(path)
        return str(caught.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    message, peak = refusal_and_peak(tmp_path / "big.csv")
    assert "over the limit of 50 MB" in message
    assert peak < 2**20


@pytest.mark.parametrize(("declared", "cause"), [(None, "over the limit"), (100, "damaged")])
def test_a_workbook_that_unpacks_large_is_refused_packed(tmp_path, monkeypatch, declared, cause):
    import openpyxl  # noqa: F401  (its import is not to count as memory used)

    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(20 * 2**20))
        if declared:
            archive.filelist[0].file_size = declared
    (tmp_path / "a.xlsx").write_bytes(data.getvalue())
    message, peak = refusal_and_peak(tmp_path / "a.xlsx")
    assert cause in message
    assert peak < 2 * 2**20


def test_too_many_rows_or_cells(faults):
    assert "100,000 rows" in faults("job,arc\n" + "a\n" * 102_000)[0].cause
    arcs = "arc,from,to,capacity\n" + "a,s,t,1\n" * 10_001
    assert "10,001 rows; the limit is 10,000" in faults(None, arcs)[0].cause
    assert "values" in faults('{"arcs": [' + "[]," * 3_000_000)[0].cause
    assert "cells" in faults("job,arc" + "," * 5_000_000)[0].cause


def test_a_mistyped_year_is_refused_by_the_limit(faults):
    found = faults("job,arc,duration,planned_start\nA,Line,1,2027-03-01\nB,Line,1,2207-03-01")
    assert "the limit is 500,000" in found[0].cause
    assert (found[0].file, found[0].row) == ("jobs.csv", 3)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.csv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_missing_files_and_folders(tmp_path):
    for path, cause in ((tmp_path / "none.csv", "cannot be read"), (tmp_path, "a folder")):
        with pytest.raises(InputError, match=cause):
            read(path)
