"""The eight-week samples as CSV tables, and a shutdown list for trying the import."""

from solver.formats import csv_bytes, to_sheets
from solver.model import Scenario
from solver.samples.rail_to_port import build_rail_to_port
from solver.samples.stockyards import build_stockyard

_CANCELLED_EVERY = 20


def table_files() -> dict[str, bytes]:
    """Each file's content, by its path in sample_networks/."""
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
