"""Small scenarios with work that repeats, in which the gaps between occurrences bind."""

import itertools
import random
from dataclasses import replace

from solver import Answer, Arc, Job, Link, Scenario, Stockpile

HORIZON = 14
GAPS = {"least": (4, None), "most": (None, 4), "both": (3, 5), "equal": (4, 4)}
TWISTS = ("plain", "pinned", "agreed", "frozen", "left out", "crew", "costs", "cap", "pile")
# For each twist, a seed at which some plan keeps the rules, and the gaps lower the best objective.
SEEDS = dict.fromkeys(GAPS, (0, 0, 0, 0, 0, 5, 0, 0, 0)) | {"most": (3, 10, 0, 0, 231, 26, 1, 1, 3)}


def routine(gaps, twist, unfold=lambda rows, _: rows):
    """A service that is due three times, and two other jobs that it can hide behind."""
    rng, (least, most) = random.Random(SEEDS[gaps][TWISTS.index(twist)]), GAPS[gaps]
    ends = [("mine", "pad"), ("pad", "wharf"), ("pad", "wharf"), ("wharf", "ship")]
    arcs = [Arc(f"a{i}", *pair, rng.randint(5, 12)) for i, pair in enumerate(ends)]
    crew, planned = "fitters" if twist == "crew" else None, rng.randint(2, 3)
    series = Job("service", rng.choice(arcs).name, rng.randint(1, 2), 1, 4, planned_start=planned)
    series = replace(series, crew=crew, every=4, until=11, min_gap=least, max_gap=most)
    others = [
        Job(name, rng.choice(arcs).name, rng.randint(1, 3), first, first + 1, crew=own)
        for name, first, own in (("x", rng.randint(1, 6), crew), ("y", rng.randint(6, 11), None))
    ]
    rows, settings = [series, *others], {}
    second = Job("service #2", series.arcs, series.duration, 5, 8, planned_start=rng.randint(5, 8))
    if twist == "pinned":
        rows.append(replace(second, pinned=True))
    elif twist == "left out":
        rows[0] = replace(series, left_out="2")
    else:
        settings = {
            "agreed": {"answers": [Answer("service #3", "agreed", start=planned + 9)]},
            "frozen": {"freeze_before": 4},
            "costs": {"move_cost": rng.randint(1, 3)},
            "cap": {"max_moves": rng.randint(2, 3)},
            "pile": {"stockpiles": [Stockpile("pad", 2 * rng.randint(1, 4))]},
        }.get(twist, {})
    return Scenario(arcs, unfold(rows, settings.get("freeze_before", 1)), HORIZON, **settings)


def spelled_out(rows, frozen_before):
    """The same jobs with no series: a row for each occurrence, and a link for each gap."""
    row, own = rows[0], {job.name: job for job in rows[1:]}
    jobs = {}
    for number, shift in enumerate(range(0, row.until - row.planned_start + 1, row.every), 1):
        window, planned = (row.earliest_start + shift, row.latest_start + shift), row.planned_start
        job = Job(f"{row.name} #{number}", row.arcs, row.duration, *window, crew=row.crew)
        if str(number) != row.left_out:
            jobs[number] = own.pop(job.name, replace(job, planned_start=planned + shift))
    for i, j in itertools.pairwise(list(jobs)):
        for job, other, gap in ((j, i, row.min_gap), (i, j, row.max_gap)):
            if gap is not None and jobs[j].planned_start >= frozen_before:
                link = Link(jobs[other].name, "SS", (job - other) * gap)
                jobs[job] = replace(jobs[job], links=(*jobs[job].links, link))
    return [*jobs.values(), *own.values()]


def without_gaps(scenario):
    rows = [replace(row, min_gap=None, max_gap=None) for row in scenario.series]
    return replace(scenario, series=rows)
