"""What each job is called after an update. A job keeps its name, and a new one gets a free name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from solver.formats.cells.text import fold
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.source_list import RowMark
from solver.model import Job, Scenario
from solver.model.identity import free_name
from solver.model.series import split_name
from solver.model.series_edits import main_rows

_COUNTED = re.compile(r"(.*) #(\d{1,9})", re.DOTALL)


def name_jobs(
    scenario: Scenario,
    listed: Iterable[tuple[Job, ListedRow]],
    matched: Mapping[str, ListedRow],
    marks: Mapping[str, RowMark],
    known: Iterable[str],
) -> tuple[dict[str, str], dict[str, str]]:
    """The names of all jobs by key, and those of the list's jobs by the reader's name for them.

    `matched` has each job's new row and `marks` its row of last week, both by key. A new job never
    gets one of the `known` keys, or it would pass for a job that is gone.
    """
    ours, listed = main_rows(scenario), list(listed)
    by_key = {job.key: job.name for job in ours}
    repeating = {job.name for job, _ in listed if job.every}
    taken = {*by_key, *by_key.values(), *known}
    for job in ours:
        if (row := matched.get(job.key)) is None or row.job in taken:
            continue
        is_folded = row.job in repeating and _counted(job.name)[0] == row.job
        if is_folded or _follows_its_row(job, row, marks.get(job.key)):
            by_key[job.key] = row.job
            taken.add(row.job)
    highest: dict[str, int] = defaultdict(int)
    for name in taken:
        stem, number = _counted(name)
        highest[stem] = max(highest[stem], number)
    keys = {row.job: key for key, row in matched.items() if not row.why}
    names, by_label = set(by_key.values()), {}
    for job, row in listed:
        key = keys.get(job.name)
        if key is None or key not in by_key:
            name = key if key and fold(key) != fold(job.name) else job.name
            stem, number = _counted(name) if row.is_counted else (name, 1)
            # "#1" may be free only as that job is gone, and a new one must not pass for it.
            is_taken = name in taken or (row.is_counted and number <= highest[stem])
            if name in names or (is_taken and not key):
                name = free_name(stem, taken, max(2, highest[stem] + 1))
            if scenario.series_of(name) or split_name(name)[0] in repeating:
                name = "{} ({})".format(*_counted(name))  # or it would pass for an occurrence
                name = free_name(name, taken) if name in taken else name
            key = key or (job.identity if job.identity not in taken else "") or name
            by_key[key] = name
            taken |= {key, name}
            names.add(name)
            stem, number = _counted(name)
            highest[stem] = max(highest[stem], number)
        by_label[job.name] = by_key[key]
    return by_key, by_label


def _counted(name: str) -> tuple[str, int]:
    match = _COUNTED.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 1)


def _follows_its_row(job: Job, row: ListedRow, last: RowMark | None) -> bool:
    """Whether the list spells the name anew, or has changed one that the user left alone."""
    if fold(job.name) == fold(row.job):
        return True
    if last is None or job.name != last.label or row.why:
        return False
    names_old_machine = job.name.endswith(f"({'/'.join(job.arcs)})") and job.arcs != row.arcs
    return fold(last.order) != fold(row.order) or names_old_machine
