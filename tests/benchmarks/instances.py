"""Instances for the benchmarks: a sample's name, or DATASET/NETWORK/LIST of the public set."""

import os
import random
import sys
from dataclasses import replace
from pathlib import Path

from solver import CapacityChange, Stockpile, read
from solver.samples import SAMPLES, build_year, load_sample


def instance_files(folder, dataset, network, job_list):
    data = Path(folder) / f"dataset{dataset}" / f"data{network}"
    return data / f"Outmax_flow{network}.dat", data / f"Jobmax_flow{network}.dat{job_list}"


def port_with_piles(tonnes):
    piles = [Stockpile(name, tonnes) for name in ("Pad A", "Pad B")]
    return replace(load_sample("rail_to_port"), stockpiles=piles)


def year_with_piles(hours, *, years=1, weekly=False):
    """Each terminal's two pads together hold so many hours of its car dumpers' work."""
    year, rng = build_year(years), random.Random(5)
    rates = {"Bay": 5100, "Island": 3900, "River": 2100}
    piles = [Stockpile(f"{t} pad {p}", r * hours) for t, r in rates.items() for p in "AB" if hours]
    weeks = range(1, year.horizon, 168) if weekly else ()
    ships = [CapacityChange("Channel", t, t + 167, rng.randrange(15000, 28000, 100)) for t in weeks]
    return replace(year, stockpiles=piles, capacity_changes=ships)


def load(name):
    if name in SAMPLES:
        return load_sample(name)
    folder = os.environ.get("OUTAGEFLOW_BENCHMARK")
    if not folder:
        sys.exit("Set OUTAGEFLOW_BENCHMARK to the unpacked public benchmark.")
    return read(*instance_files(folder, *name.split("/")))
