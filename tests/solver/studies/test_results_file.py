import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from solver.studies import StudyRun, StudySettings, read_study, views
from solver.studies.results_file import parse_study, recording

# Files like this one are in users' hands, and must open in every later release.
VERSION_1 = b"""\
{"format":"outageflow-study","version":1,"settings":{"time_limit":60.0,"threads":1,"seed":0,\
"backend":"auto"}}
{"instance":"dataset0/network1/list0","algorithm":"cbd","status":"feasible","dataset":"0",\
"network":"1","job_list":"0","total_flow":200.0,"upper_bound":202.0,"seconds":60.1,\
"iterations":7,"nodes":9,"cuts":40,"master_seconds":54.0,"subproblem_seconds":6.0,\
"backend":"scip","error":"","notes":[],"finished":"2026-01-01T00:00:00+00:00",\
"fingerprint":"00","machine":{"cores":"2"},"starts":[3,1],"gap":0.01}
"""
RUNS = [
    StudyRun(name, "cbd", "optimal", total_flow=5, upper_bound=5, starts=(1, 2)) for name in "abc"
]


def test_version_1_opens():
    study = parse_study(VERSION_1, "old.jsonl")
    (run,) = study.runs
    assert (study.settings, study.machines) == (StudySettings(), [{"cores": "2"}])
    assert (run.gap, run.cuts, run.master_seconds, run.starts) == (0.01, 40, 54, (3, 1))


def test_a_study_resumes_on_the_back_end_that_auto_chose_and_on_no_other(tmp_path):
    path = tmp_path / "s.jsonl"
    path.write_bytes(VERSION_1)
    with recording(path, StudySettings(backend="scip")) as (study, _):
        assert len(study.runs) == 1
    with (
        pytest.raises(InputError, match="not gurobi"),
        recording(path, StudySettings(backend="gurobi")),
    ):
        pass


@pytest.mark.parametrize("lost_bytes", [0, 1, 2, 40])
def test_an_interrupted_write_costs_only_its_own_line(tmp_path, lost_bytes):
    path = tmp_path / "study.jsonl"
    with recording(path, StudySettings()) as (_, save):
        save(RUNS[0])
        save(RUNS[1])
    path.write_bytes(path.read_bytes()[: -lost_bytes or None])
    whole = RUNS[: 2 if lost_bytes < 2 else 1]
    with recording(path, StudySettings()) as (earlier, save):
        assert list(earlier.runs) == whole
        save(RUNS[2])
    assert list(read_study(path).runs) == [*whole, RUNS[2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VERSION_1.replace(b"60.0", b"5"), r"made with time limit 5 \(not 60.0\)"),
        (VERSION_1.replace(b'"version":1', b'"version":2'), "newer version"),
        (VERSION_1.replace(b'"cuts":40', b'"cuts":"x"'), "row 2: .*'cuts' cannot be 'x'"),
        (b"job,start", "not a study's results file"),
    ],
)
def test_a_file_that_cannot_be_resumed_is_left_as_it_is(tmp_path, content, message):
    path = tmp_path / "study.jsonl"
    path.write_bytes(content)
    with pytest.raises(InputError, match=message), recording(path, StudySettings()):
        pass
    assert path.read_bytes() == content


def test_one_study_at_a_time_writes_to_a_file(tmp_path):
    path = tmp_path / "study.jsonl"
    with (
        recording(path, StudySettings()),
        pytest.raises(InputError, match="another study is writing"),
        recording(path, StudySettings()),
    ):
        pass


@given(st.integers(0, len(VERSION_1)), st.integers(0, 12), st.binary(max_size=12))
def test_damage_gives_a_usable_study_or_an_input_error(place, removed, added):
    try:
        study = parse_study(VERSION_1[:place] + added + VERSION_1[place + removed :], "x.jsonl")
    except InputError as error:
        assert "x.jsonl" in str(error)
    else:
        assert len(views.run_rows(study.runs)) == len(study.runs) <= 1
        assert sum(row["instances"] for row in views.network_rows(study.runs)) == len(study.runs)


def test_a_skipped_run_is_known_by_its_flag_or_in_older_files_by_its_note():
    note = b"This algorithm's model is too large to build within the time limit, so it was skipped."
    for notes, skipped in (
        (b'"notes":["%s"]' % note, True),
        (b'"notes":["%s"],"skipped":false' % note, False),
        (b'"notes":["In other words"],"skipped":true', True),
    ):
        (run,) = parse_study(VERSION_1.replace(b'"notes":[]', notes), "s.jsonl").runs
        assert run.skipped == skipped


def test_costs_are_written_only_where_there_are_any(tmp_path):
    costly = StudyRun("d", "cbd", "feasible", total_flow=5, costs=1, upper_bound=5)
    with recording(tmp_path / "s.jsonl", StudySettings()) as (_, record):
        record(RUNS[0])
        record(costly)
    assert (tmp_path / "s.jsonl").read_text("utf-8").count('"costs"') == 1
    rows = views.run_rows(read_study(tmp_path / "s.jsonl").runs)
    assert [(row["objective"], row["gap_percent"]) for row in rows] == [(5, 0), (4, 25)]
