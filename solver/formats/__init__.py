"""Reading and writing scenarios."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.formats.benchmark import is_network, read_benchmark
from solver.formats.files import StrPath, load_file, write_atomically
from solver.formats.scenario_json import from_json, to_json
from solver.model import Scenario

__all__ = ["from_json", "read", "read_benchmark", "to_json", "write", "write_atomically"]


def read(*paths: StrPath, **overrides: Any) -> Scenario:
    files = sorted(map(load_file, paths), key=lambda file: not is_network(file.data))
    if len(files) == 2:
        scenario = read_benchmark(files[0].data, files[1].data, Path(files[1].name).name)
    else:
        scenario = from_json(files[0].data.decode(), files[0].name)
    return replace(scenario, **overrides) if overrides else scenario


def write(scenario: Scenario, path: StrPath) -> None:
    write_atomically(path, to_json(scenario).encode())
