import csv
from itertools import product

import pytest

from solver import read, solve


def optimum(files, network):
    table = files[0].parents[2] / "reference.csv"
    if not table.exists():
        pytest.skip("the benchmark folder has no reference.csv")
    with table.open() as rows:
        key = ["0", str(network), "0"]
        return next(int(row[3]) for row in csv.reader(rows) if row[:3] == key)


@pytest.mark.parametrize("algorithm", ["bbc", "lr-bbc"])
def test_the_first_instance_is_proven(benchmark_files, algorithm):
    result = solve(read(*benchmark_files(0, 1, 0)), algorithm, backend="scip", time_limit=300)
    assert (result.status, result.total_flow, result.notes) == ("optimal", 38967, ())


@pytest.mark.parametrize(
    ("algorithm", "network"),
    [*product(["auto"], range(1, 9)), *product(["cbd", "pre-bbc"], (1, 3))],
)
def test_the_known_optima_of_dataset0(benchmark_files, algorithm, network):
    files = benchmark_files(0, network, 0)
    result = solve(read(*files), algorithm, backend="scip", time_limit=300)
    assert (result.status, result.total_flow) == ("optimal", optimum(files, network))
