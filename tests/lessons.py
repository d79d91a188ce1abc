"""Small scenarios such as a teacher might make, for the Learn page's tests."""

from dataclasses import replace
from datetime import datetime, timedelta

from solver import Arc, Calendar, Job, Scenario
from solver.samples import load_sample

HOSTILE_ARC = "<img src=x onerror=go()>"
HOSTILE_JOB = "**[a](b)** $x$ %{y}"


def with_rules_and_hostile_names():
    arcs = [
        Arc("North line", "<b>Mine</b>", "Port", 9000),
        Arc("南线", "矿山", "Port", 5000),
        Arc(HOSTILE_ARC, "Port", "Yard", 8000),
        Arc("Dumper 2", "Port", "Yard", 4500.5),
        Arc("Loader", "Yard", "Ship", 11000),
        Arc("Bypass", "Port", "Ship", 1000),
    ]
    jobs = [
        Job(HOSTILE_JOB, HOSTILE_ARC, 3, 1, 5, reduction=0.4, crew="fitters"),
        Job("Liners", HOSTILE_ARC, 2, 1, 6, crew="fitters"),
        Job("Tamping", ("North line", "南线"), 1, 2, 8, start_days=(0, 1, 2, 3, 4)),
        Job("Survey", "Loader", 2, 3, 7, planned_start=6, pinned=True, reduction=0.5),
        Job("Boom", "Loader", 1, 4, 9, after=("Liners",)),
    ]
    calendar = Calendar(datetime(2027, 3, 3, 6), timedelta(hours=12))
    return Scenario(arcs, jobs, 10, name="<i>Odd</i> :red[one]", calendar=calendar, unit="t")


def without_jobs():
    return replace(load_sample("toy"), jobs=())


def without_a_plan():
    jobs = [Job(name, "Rail line", 3, 1, 2, crew="fitters") for name in ("Points", "Signals")]
    return replace(load_sample("toy"), jobs=jobs)


def without_capacity():
    toy = load_sample("toy")
    return replace(toy, arcs=(replace(toy.arcs[0], capacity=0), *toy.arcs[1:]))


def without_a_choice():
    toy = load_sample("toy")
    return replace(toy, jobs=[replace(job, pinned=True) for job in toy.jobs])
