import os
from functools import partial

import pytest

from tests.benchmarks.instances import instance_files


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test touches the user's own scenarios."""
    home = tmp_path / "outageflow-home"
    monkeypatch.setenv("OUTAGEFLOW_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def benchmark_files():
    """A function from (dataset, network, job list) to the network file and the job file."""
    folder = os.environ.get("OUTAGEFLOW_BENCHMARK")
    if not folder:
        pytest.skip("set OUTAGEFLOW_BENCHMARK to the unpacked public benchmark to run this test")
    return partial(instance_files, folder)
