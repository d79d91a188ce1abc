"""Four machines and four jobs: small enough to solve by hand."""

from solver.model import Arc, Job, Scenario


def build_toy() -> Scenario:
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
