"""Instances for the benchmarks: a sample's name, or DATASET/NETWORK/LIST of the public set."""

import os
import sys
from pathlib import Path

from solver import read
from solver.samples import SAMPLES, load_sample


def instance_files(folder, dataset, network, job_list):
    data = Path(folder) / f"dataset{dataset}" / f"data{network}"
    return data / f"Outmax_flow{network}.dat", data / f"Jobmax_flow{network}.dat{job_list}"


def load(name):
    if name in SAMPLES:
        return load_sample(name)
    folder = os.environ.get("OUTAGEFLOW_BENCHMARK")
    if not folder:
        sys.exit("Set OUTAGEFLOW_BENCHMARK to the unpacked public benchmark.")
    return read(*instance_files(folder, *name.split("/")))
