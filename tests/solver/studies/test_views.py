import io
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from solver import solve
from solver.samples import generate
from solver.studies import Study, StudyRun, StudySettings, views
from solver.studies.exports import study_files


def run(network, job_list, algorithm, total=None, bound=None, seconds=None, dataset="1"):
    status = "failed" if total is None else "optimal" if total == bound else "feasible"
    return StudyRun(
        f"{dataset}/{network}/{job_list}",
        algorithm,
        status,
        dataset=dataset,
        network=network,
        total_flow=total,
        upper_bound=bound,
        seconds=seconds,
        master_seconds=0.75 * (seconds or 0),
        subproblem_seconds=0.25 * (seconds or 0),
    )


RUNS = [
    run("10", 0, "bbc", 100, 104, 60),
    run("2", 0, "bbc", 100, 100, 10),
    run("2", 1, "bbc", 200, 202, 60),
    run("2", 2, "bbc"),
    run("2", 0, "cbd", 100, 102, 60),
]


def test_the_summary_of_each_network():
    rows = {(row["network"], row["algorithm"]): row for row in views.network_rows(RUNS)}
    assert [network for network, algorithm in rows if algorithm == "bbc"] == ["2", "10", "all"]
    assert rows["2", "bbc"] == {
        "dataset": "1",
        "network": "2",
        "algorithm": "bbc",
        "instances": 3,
        "proven": 1,
        "failed": 1,
        "skipped": 0,
        "mean_seconds": 35,
        "mean_gap_percent": 0.5,
        "worst_gap_percent": 1,
        "master_percent": 75,
    }
    assert rows["all", "bbc"]["mean_gap_percent"] == pytest.approx(5 / 3)
    assert rows["all", "bbc"]["worst_gap_percent"] == 4


def test_a_skipped_run_does_not_pass_for_a_fast_one():
    result = solve(generate(3, 4, dataset=1), "mip", time_limit=0.5)
    skipped = replace(run("2", 3, "mip", 100, 200, 0.01), skipped=result.skipped)
    (row,) = views.network_rows([skipped, run("2", 4, "mip", 100, 100, 8)])
    assert (row["skipped"], row["mean_seconds"], row["worst_gap_percent"]) == (1, 8, 100)
    assert views.run_rows([skipped])[0]["status"] == "skipped"


def test_the_set_up_names_the_back_end_that_ran():
    study = Study(StudySettings(backend="auto"), (replace(RUNS[0], backend="scip"),))
    assert views.setup_rows(study)[0]["backend"] == "scip"


def test_a_failed_run_is_under_no_gap():
    curves = views.gap_curves(RUNS)
    assert curves == {"bbc": [(0, 25), (1, 50), (4, 75)], "cbd": [(0, 0), (2, 100)]}
    assert [views.share_under(curves["bbc"], gap) for gap in (0, 0.9, 1, 50)] == [25, 25, 50, 75]


def test_exports_keep_names_as_text():
    study = Study(StudySettings(), (*RUNS, run("<img src=x>", 0, "cbd", 1, 1, 1, dataset="=1+1")))
    book = openpyxl.load_workbook(io.BytesIO(study_files(study, Path("s.xlsx"))["s.xlsx"]()))
    assert book.sheetnames == ["runs", "networks", "gaps", "setup"]
    assert book["runs"].max_row == 7
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    names = list(study_files(study, Path("s.csv")))
    assert names == ["s.csv", "s-networks.csv", "s-gaps.csv", "s-setup.csv"]
    page = study_files(study, Path("s.html"))["s.html"]().decode()
    assert "&lt;img src=x&gt;" in page
    assert "<img src=x>" not in page
    assert "<script src=" not in page
