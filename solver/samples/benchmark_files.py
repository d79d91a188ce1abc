"""Generated instances as files laid out like the public benchmark's."""

from itertools import groupby
from pathlib import Path

from solver.model import Scenario
from solver.samples.grid import grid_size

_RETURN_CAPACITY = 10000


def benchmark_files(
    scenario: Scenario, *, dataset: int, network: int, job_list: int
) -> dict[Path, str]:
    """The text of the network file and the job list of a generated instance, by relative path."""
    folder = Path(f"dataset{dataset}", f"data{network}")
    return {
        folder / f"Outmax_flow{network}.dat": _network_text(scenario),
        folder / f"Jobmax_flow{network}.dat{job_list}": _jobs_text(scenario),
    }


def _network_text(scenario: Scenario) -> str:
    grid = grid_size(scenario)
    (source,), (sink,) = scenario.sources, scenario.sinks
    lines = []
    for node, arcs in groupby(scenario.arcs, key=lambda arc: arc.tail):
        lines.append(f"node {node}")
        lines += (f"arc {arc.name} : {arc.head} {arc.capacity}" for arc in arcs)
    lines += [
        f"arc {len(scenario.arcs)} : {source} {_RETURN_CAPACITY}",  # the sink is the last node
        f"source : {source}",
        f"target : {sink}",
        f"a : {grid}",
        f"b : {len(scenario.nodes) // grid**2}",
    ]
    return "\n".join(lines) + "\n"


def _jobs_text(scenario: Scenario) -> str:
    return "".join(
        f"{job.name} {job.arcs[0]} {job.duration} {job.earliest_start} {job.latest_start}\n"
        for job in scenario.jobs
    )
