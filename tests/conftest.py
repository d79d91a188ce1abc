import os
from pathlib import Path

import pytest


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

    def files(dataset, network, job_list):
        data = Path(folder) / f"dataset{dataset}" / f"data{network}"
        return data / f"Outmax_flow{network}.dat", data / f"Jobmax_flow{network}.dat{job_list}"

    return files
