import pytest

from pages.compare.studies.store import GENERATED, StudyStore
from solver import InputError
from solver.formats import InputFile

HEADER = b'{"format":"outageflow-study","version":1,"settings":{"seed":%d}}\n'


def test_uploads_never_overwrite_or_leave_the_folder():
    store = StudyStore()
    names = [store.add_results(InputFile("../a:b.jsonl", HEADER % seed)) for seed in (1, 2, 1)]
    assert names == ["a_b", "a_b (2)", "a_b"]
    assert store.path("a_b").parent == store.folder
    assert store.recipe("a_b") is None
    store.delete("a_b")
    assert store.studies() == ["a_b (2)"]


def test_a_zip_that_cannot_be_used_is_not_kept():
    store = StudyStore()
    with pytest.raises(InputError, match="not a zip"):
        store.add_zip(InputFile("notes.zip", b"notes"))
    assert store.sources() == [GENERATED]
    assert len({instance.load().jobs for instance in store.instances(GENERATED)}) == 6
