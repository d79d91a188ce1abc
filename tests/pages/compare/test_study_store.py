import pytest

from pages.compare.studies.store import GENERATED, Recipe, StudyStore
from solver import InputError
from solver.formats import InputFile
from solver.studies import StudySettings

HEADER = b'{"format":"outageflow-study","version":1,"settings":{"seed":%d}}\n'


def test_uploads_never_overwrite_or_leave_the_folder():
    store = StudyStore()
    names = [store.add_results(InputFile("../a:b.jsonl", HEADER % seed)) for seed in (1, 2, 1)]
    assert names == ["a:b", "a:b (2)", "a:b"]
    assert store.path("a:b").parent == store.folder
    assert store.recipe("a:b") is None
    store.delete("a:b")
    assert store.studies() == ["a:b (2)"]


def test_a_zip_that_cannot_be_used_is_not_kept():
    store = StudyStore()
    with pytest.raises(InputError, match="not a zip"):
        store.add_zip(InputFile("notes.zip", b"notes"))
    assert store.sources() == [GENERATED]
    assert len({instance.load().jobs for instance in store.instances(GENERATED)}) == 6


@pytest.mark.parametrize("name", ["My v1.2", "../up\\down?", "50% or %41", "a.json", "煤" * 50])
def test_a_study_keeps_the_name_that_it_was_given(name, monkeypatch):
    monkeypatch.setattr(StudyStore, "start", lambda *_: None)
    store, recipe = StudyStore(), Recipe(GENERATED, [], [], [], ["auto"], 1, 6)
    assert store.create(name, recipe, StudySettings()) == name
    assert (store.studies(), store.recipe(name)) == ([name], recipe)
    assert store.path(name).parent == store.folder
    assert not set(store.path(name).name) & set('<>:"/\\|?*')


def test_a_study_saved_by_the_first_release_opens():
    store = StudyStore()
    store.folder.mkdir(parents=True)
    (store.folder / "saved-My v1_2 (a&b).jsonl").write_bytes(HEADER % 1)
    (name,) = store.studies()
    assert (name, store.path(name).read_bytes()) == ("My v1_2 (a&b)", HEADER % 1)
