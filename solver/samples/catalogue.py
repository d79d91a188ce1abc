"""The samples that ship with outageflow: how each is built, and where its file lies."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from solver.formats import csv_bytes, to_sheets
from solver.lists.reading.opening import read
from solver.model import Arc, InputError, Job, Scenario
from solver.samples.rail_to_port import build_rail_to_port
from solver.samples.random_instances import generate
from solver.samples.stacker_reclaimers import build_stacker_reclaimers
from solver.samples.stockyards import build_owners, build_stockyard, build_stockyard_year
from solver.samples.year import build_year

_CANCELLED_EVERY = 20

SAMPLES = {
    "owners": "Port with five owners",
    "stockyard": "Port with a stockyard",
    "stacker_reclaimers": "Port with stacker-reclaimers",
    "stockyard_year": "A year with stockyards",
    "rail_to_port": "Rail to port",
    "toy": "Toy chain",
    "year": "A year on three terminals",
    "grid": "Benchmark-style grid",
}


def build_toy() -> Scenario:
    """Four machines and four jobs: small enough to solve by hand."""
    arcs = (
        Arc("Rail line", "Mine", "Port", 12, stage="Rail"),
        Arc("Dumper A", "Port", "Stockyard", 8, stage="Car dumpers"),
        Arc("Dumper B", "Port", "Stockyard", 6, stage="Car dumpers"),
        Arc("Ship loader", "Stockyard", "Ship", 10, stage="Ship loaders"),
    )
    jobs = (
        Job("Track repair", ("Rail line",), 2, 2, 7, planned_start=2),
        Job("Overhaul A", ("Dumper A",), 4, 1, 6, planned_start=5),
        Job("Overhaul B", ("Dumper B",), 3, 4, 10, planned_start=7),
        Job("Loader service", ("Ship loader",), 2, 5, 11, planned_start=11),
    )
    description = (
        "A rail line feeds two car dumpers side by side, which feed one ship loader. With nothing "
        "closed, 10 gets through in each of 12 periods. The line and the loader are in series, so "
        "they are best closed together; the dumpers are in parallel, so they are best closed "
        "apart, except while nothing flows anyway."
    )
    return Scenario(arcs, jobs, 12, name="Toy chain", description=description)


BUILDERS: dict[str, Callable[[], Scenario]] = {
    "owners": build_owners,
    "stockyard": build_stockyard,
    "stacker_reclaimers": build_stacker_reclaimers,
    "stockyard_year": build_stockyard_year,
    "rail_to_port": build_rail_to_port,
    "toy": build_toy,
    "year": build_year,
    "grid": lambda: replace(generate(dataset=2, horizon=200), name=SAMPLES["grid"]),
}


def sample_folder() -> Path:
    """sample_networks/: inside the package when it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_bundled" / "sample_networks"
    return bundled if bundled.is_dir() else package.parent / "sample_networks"


def load_sample(key: str) -> Scenario:
    """The scenario of one of `SAMPLES`, such as "toy". Any other key raises `InputError`."""
    if key not in SAMPLES:
        raise InputError(f"there is no sample '{key}'; choose from {', '.join(SAMPLES)}")
    return read(sample_folder() / f"{key}.json")


def table_files() -> dict[str, bytes]:
    """The eight-week samples as CSV tables, and a shutdown list, by path in sample_networks/."""
    files = {
        f"{key}/{name}.csv": csv_bytes(rows)
        for key, build in (("stockyard", build_stockyard), ("rail_to_port", build_rail_to_port))
        for name, rows in to_sheets(build()).items()
    }
    return files | {"shutdown_list.csv": _shutdown_list(build_rail_to_port(seed=2))}


def _shutdown_list(scenario: Scenario) -> bytes:
    """As SAP PM might export it: a title, its own headers, no windows, and cancelled work."""
    calendar = scenario.calendar
    assert calendar is not None
    lines = [
        "Shutdown list, March and April 2027 (fictional)",
        "",
        "Order;Description;Equipment;Main WorkCtr;Bas. start date;Basic fin. date;Status",
    ]
    closures = [job for job in scenario.jobs if job.reduction == 1 and len(job.arcs) == 1]
    for number, job in enumerate(closures, 1):
        cells = (
            str(4100200 + number),
            job.description,
            job.arcs[0],
            job.crew or "",
            f"{calendar.begins(job.current_start):%d.%m.%Y %H:%M}",
            f"{calendar.begins(job.current_start + job.duration):%d.%m.%Y %H:%M}",
            "Released" if number % _CANCELLED_EVERY else "Cancelled",
        )
        lines.append(";".join(cells))
    return "".join(f"{line}\n" for line in lines).encode()
