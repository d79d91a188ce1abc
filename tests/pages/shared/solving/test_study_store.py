import pytest

from pages.shared.solving.study_store import GENERATED, Shelf
from solver import InputError
from solver.formats import InputFile

HEADER = b'{"format":"outageflow-study","version":1,"settings":{"seed":%d}}\n'


def test_uploads_never_overwrite_or_leave_the_folder():
    shelf = Shelf()
    names = [shelf.add_results(InputFile("../a:b.jsonl", HEADER % seed)) for seed in (1, 2, 1)]
    assert names == ["a_b", "a_b (2)", "a_b"]
    assert shelf.path("a_b").parent == shelf.folder
    assert shelf.recipe("a_b") is None
    shelf.delete("a_b")
    assert shelf.studies() == ["a_b (2)"]


def test_a_zip_that_cannot_be_used_is_not_kept():
    shelf = Shelf()
    with pytest.raises(InputError, match="not a zip"):
        shelf.add_zip(InputFile("notes.zip", b"notes"))
    assert shelf.sources() == [GENERATED]
    assert len({instance.load().jobs for instance in shelf.instances(GENERATED)}) == 6
