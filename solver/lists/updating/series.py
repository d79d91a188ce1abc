"""What becomes of the occurrences, once an update has merged the rows of their series."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from solver.model import Job, Scenario
from solver.model.data import ScenarioData
from solver.model.fields import shifted
from solver.model.series import numbers_left_out, split_name, unfolded, with_left_out
from solver.model.series_edits import merged_rows


def counted_from_earlier(row: Job, ahead: int) -> Job:
    """The same series with its numbers so much higher, and without those that it has passed."""
    if not ahead:
        return row
    numbers = {*range(1, ahead + 1), *(number + ahead for number in numbers_left_out(row))}
    return with_left_out(replace(shifted(row, -ahead * (row.every or 0)), until=row.until), numbers)


def occurrence_names(names: Iterable[str], series: Mapping[str, tuple[str, int]]) -> dict[str, str]:
    """New names for the occurrences among `names`, given each series' new name and offset."""
    parts = {name: split_name(name) for name in names}
    return {
        name: f"{series[stem][0]} #{number + series[stem][1]}"
        for name, (stem, number) in parts.items()
        if stem in series and number
    }


def following_their_rows(
    before: Scenario, ours: Mapping[str, Job], offset: int, rows: Sequence[Job], horizon: int
) -> tuple[Job, ...]:
    """The jobs that the merged `rows` stand for. Each occurrence keeps what it has of its own.

    `ours` has the jobs and series of `before` in the new periods, which are `offset` higher.
    """
    names = {job.key: job.name for job in ours.values()}
    aligned = ScenarioData(
        before.arcs,
        tuple(job for job in ours.values() if not job.every),
        before.horizon + offset,
        series=tuple(job for job in ours.values() if job.every),
        freeze_before=before.freeze_before and max(1, before.freeze_before + offset),
        answers=tuple(replace(a, job=names[before.job(a.job).key]) for a in before.answers),
    )
    return unfolded(merged_rows(aligned, rows, horizon), (), horizon).jobs
