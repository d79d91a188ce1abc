"""Changing a series as one, while its occurrences keep what they have of their own."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import replace
from typing import Any

from solver.model.data import ScenarioData
from solver.model.fields import fields_of, shifted
from solver.model.identity import same_jobs, with_links, with_names
from solver.model.limits import MAX_OCCURRENCES
from solver.model.negotiation import with_jobs
from solver.model.records import AGREED, Job
from solver.model.scenario import Scenario
from solver.model.series import (
    SERIES_FIELDS,
    is_history,
    leaves_out_numbers,
    numbers_due,
    numbers_left_out,
    occurrence,
    split_name,
    unfolded,
    with_only,
)

_DATES = ("earliest_start", "latest_start", "planned_start")
# Each of these is one cell of a table, so it is kept or replaced as a whole.
_PAIRS = (("after", "links"), ("crew", "resources"))
_APART = {"name", "identity", *_DATES, *SERIES_FIELDS, *(name for pair in _PAIRS for name in pair)}
_CELLS = (*_PAIRS, *((field.name,) for field in fields_of(Job) if field.name not in _APART))
_WORDS = [field.name for field in fields_of(Job) if not field.affects_result]


def main_rows(scenario: ScenarioData) -> tuple[Job, ...]:
    """The jobs as they are edited: one row for each series, and none for its occurrences."""
    if not scenario.series:
        return scenario.jobs
    rows = (scenario.series_of(job.name) or job for job in scenario.jobs)
    return tuple({row.name: row for row in rows}.values())


def with_series(scenario: Scenario, row: Job) -> Scenario:
    """The scenario with this row for the series, or the single job, that has its key."""
    rows = main_rows(scenario)
    names = {old.name: row.name for old in rows if old.key == row.key}
    if own := scenario.occurrences.get(next(iter(names), "")):
        names |= {job.name: f"{row.name} #{number}" for number, job in own.items()}
    return with_main_rows(
        scenario, (row if r.key == row.key else with_names(r, names) for r in rows)
    )


def with_main_rows(scenario: Scenario, rows: Iterable[Job], **others: Any) -> Scenario:
    """The scenario with these for its `main_rows`, and any `others` of its fields changed.

    Answers follow a job that is renamed, and go with one that is gone.
    """
    horizon = others.get("horizon", scenario.horizon)
    jobs, series, _ = unfolded(merged_rows(scenario, rows, horizon), (), horizon)
    return with_jobs(scenario, jobs, series=series, **others)


def merged_rows(
    before: ScenarioData,
    rows: Iterable[Job],
    horizon: int,
    follow: Callable[[Job], Job] = lambda job: job,
) -> list[Job]:
    """The edited `main_rows` of `before`, and then the occurrences that differ from their series.

    Both must count the same periods. Rows are paired by key, so any may have been renamed. An
    occurrence that has a row among `rows` is taken as it stands there. `follow` gives a job of
    `before` any new names of its equipment and crews.
    """
    rows = list(rows)
    now = same_jobs(main_rows(before), rows)
    names = {old: job.name for old, job in now.items()}
    for name, own in before.occurrences.items():
        names |= {job.name: f"{names[name]} #{n}" for n, job in own.items() if name in names}
    was_series = {row.name: row for row in before.series}
    series = {row.name: row for row in rows if row.every}
    agreed = {answer.job for answer in before.last_answers if answer.answer == AGREED}
    given = {row.name for row in rows}
    differing: list[Job] = []

    def relinked(job: Job) -> Job:
        return follow(with_names(job, names) if job.predecessors else job)

    for old in before.series:
        new = now.get(old.name)
        if new is None or not (new.every and leaves_out_numbers(new)):
            continue
        if len(numbers_due(new, horizon)) > MAX_OCCURRENCES:  # the checks will say so
            continue
        ours = {
            number: (relinked(job), relinked(occurrence(old, number, was_series)))
            for number, job in before.occurrences[old.name].items()
        }
        held = {n for n, job in before.occurrences[old.name].items() if job.name in agreed}
        jobs = _merged_series(before, old, new, ours, held, series, horizon)
        rows[rows.index(new)] = with_only(new, jobs, horizon)
        differing += (
            job
            for n, job in jobs.items()
            if job.name not in given
            if n not in numbers_due(new, horizon) or job != occurrence(new, n, series)
        )
    known = {job.name for job in unfolded([*rows, *differing], (), horizon).jobs}
    return rows + [
        with_links(job, tuple(link for link in job.predecessors if link.job in known))
        for job in differing
    ]


def _merged_series(
    before: ScenarioData,
    old: Job,
    new: Job,
    ours: Mapping[int, tuple[Job, Job]],
    held: Container[int],
    series: Mapping[str, Job],
    horizon: int,
) -> dict[int, Job]:
    """The occurrences after the edit. `ours` has each as it was, and as the old row gave it."""
    frozen_before = before.freeze_before or 1
    due, was_due = numbers_due(new, horizon), numbers_due(old, before.horizon)
    jobs: dict[int, Job] = {}
    for number in sorted({*due, *ours} - numbers_left_out(new)):
        theirs = occurrence(new, number, series)
        # No work is added to the past, unless it is put back.
        is_past = theirs.current_start < frozen_before and number not in numbers_left_out(old)
        if number not in ours:
            jobs |= {} if is_past else {number: theirs}
            continue
        job, base = ours[number]
        if is_history(job, old, frozen_before):
            words = {name: getattr(_merged_cells(job, base, theirs), name) for name in _WORDS}
            jobs[number] = replace(job, name=theirs.name, identity=job.key, **words)
        elif is_past and new.every != old.every and not (job.pinned or number in held):
            continue  # in the new rhythm, its number is one that has gone by
        elif number in due or number not in was_due:
            starts = range(frozen_before, horizon - theirs.duration + 2)
            jobs[number] = merged_occurrence(job, base, theirs, starts, is_held=number in held)
    return jobs


def _merged_cells(ours: Job, base: Job, theirs: Job) -> Job:
    own = (cell for cell in _CELLS if any(getattr(ours, f) != getattr(base, f) for f in cell))
    return replace(theirs, **{name: getattr(ours, name) for cell in own for name in cell})


def merged_occurrence(ours: Job, base: Job, theirs: Job, starts: range, *, is_held: bool) -> Job:
    """An occurrence that its row gave as `base`, and now gives as `theirs`.

    It keeps each value that is its own. Its own date and window give way if the row now plans it
    for another time, or if they no longer fit, unless it is pinned or its date `is_held`.
    """
    job = _merged_cells(ours, base, theirs)
    is_tied = is_held or (ours.pinned and not base.pinned) or theirs.current_start < starts.start
    is_redated = theirs.current_start != base.current_start
    if ours.current_start not in starts or (is_redated and not is_tied):
        return job
    if _window(ours) != _window(base):
        job = replace(job, earliest_start=ours.earliest_start, latest_start=ours.latest_start)
    start = ours.current_start
    if not job.earliest_start <= start <= job.latest_start and _window(job) != _window(ours):
        if not is_tied:
            return job
        job = replace(job, earliest_start=ours.earliest_start, latest_start=ours.latest_start)
    is_as_it_was = job.current_start == start and ours.planned_start == base.planned_start
    return job if is_as_it_was else replace(job, planned_start=start)


def _window(job: Job) -> tuple[int, int]:
    return job.earliest_start, job.latest_start


def respaced(before: ScenarioData, name: str, row: Job) -> Job:
    """An edited row of this series. A new `every` counts from the last that is history."""
    old = next(old for old in before.series if old.name == name)
    if row.every == old.every or row.current_start != old.current_start:
        return row
    moved = replace(_from_history(before, old, row), until=row.until)
    return moved if numbers_due(moved, before.horizon) else row


def _from_history(scenario: ScenarioData, old: Job, row: Job) -> Job:
    """The row, shifted so that it gives the last occurrence that is history at its actual start."""
    own = scenario.occurrences[old.name]
    past = [n for n, job in own.items() if is_history(job, old, scenario.freeze_before or 1)]
    if not past:
        return row
    return shifted(row, own[past[-1]].current_start - occurrence(row, past[-1], {}).current_start)


def with_done(scenario: Scenario, name: str, start: int) -> Scenario:
    """Records that an occurrence took place at `start`, and those before it as they were planned.

    Each is pinned there, and freed of the rules on its start. If the next would then break a gap,
    the rest of the series shifts to follow on from it.
    """
    row = scenario.series_of(name)
    own = list(scenario.occurrences[row.name].values()) if row else [scenario.job(name)]
    place = [job.name for job in own].index(name)
    earlier = (
        j for j in own[:place] if row and not is_history(j, row, scenario.freeze_before or 1)
    )
    starts = {job.name: job.current_start for job in earlier} | {name: start}

    def done(job: Job) -> Job:
        if job.name not in starts:
            return job
        dates: dict[str, Any] = dict.fromkeys(_DATES, starts[job.name])
        return replace(with_links(job, ()), **dates, pinned=True, start_days=(), start_hours=None)

    answers = tuple(answer for answer in scenario.answers if answer.job not in starts)
    marked = replace(scenario, jobs=tuple(map(done, scenario.jobs)), answers=answers)
    plan, ends = marked.current_plan, {job.name for job in own[place : place + 2]}
    gaps = ((job, link) for job, link in marked.links if {job.name, link.job} == ends)
    if row and any(plan[job.name] < plan[link.job] + link.lag for job, link in gaps):
        return with_series(marked, _from_history(marked, row, row))
    return marked


def usual_occurrence(scenario: ScenarioData, name: str) -> Job:
    """The occurrence of this name as its series' row gives it."""
    series, (row, number) = {row.name: row for row in scenario.series}, split_name(name)
    return occurrence(series[row], number, series)


def with_undone(scenario: Scenario, name: str) -> Scenario:
    """Gives an occurrence that was marked as done its window and rules again. It keeps its date."""
    usual, done = usual_occurrence(scenario, name), scenario.job(name)
    rules = ("earliest_start", "latest_start", "pinned", "start_days", "start_hours", *_PAIRS[0])
    undone = replace(done, **{rule: getattr(usual, rule) for rule in rules})
    return replace(scenario, jobs=tuple(undone if job is done else job for job in scenario.jobs))
