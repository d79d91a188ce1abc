"""A series is one row of the Jobs table. This gives it back its occurrences after an edit."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from pages.edit.grid import Rows
from pages.shared.wording.text import count
from solver.formats.cells.text import as_text, clean
from solver.formats.scenario_tables import table_rows
from solver.lists.reading.opening import from_tables
from solver.model import InputError, Job, Scenario
from solver.model.identity import same_jobs
from solver.model.series import is_history, numbers_due, split_name
from solver.model.series_edits import main_rows, merged_rows, respaced, usual_occurrence


def editor_rows(scenario: Scenario, table: str) -> Rows:
    """The table as the editor shows it. Occurrences have a tab of their own."""
    rows = table_rows(scenario, table)
    return [row for row in rows if not scenario.series_of(row["job"])] if table == "jobs" else rows


def with_occurrences(
    before: Scenario, sheets: Mapping[str, Rows], follow: Callable[[Job], Job]
) -> Scenario:
    """The scenario of these sheets, whose series keep the occurrences that they had `before`.

    The periods must be the same. `follow` gives a job the new names of its equipment and crews.
    """
    jobs = sheets["jobs"] + _remnants(before, sheets["jobs"])
    typed = from_tables({**sheets, "jobs": jobs, "answers": []}, like=before, decimal="point")
    places = {as_text(clean(row.get("job"))): place for place, row in enumerate(sheets["jobs"])}
    was = {new.name: old for old, new in same_jobs(before.series, typed.series).items()}
    rows = [respaced(before, was[r.name], r) if r.name in was else r for r in main_rows(typed)]
    rows += (job for job in typed.jobs if job.name in places and typed.series_of(job.name))
    rows = merged_rows(before, rows, typed.horizon, follow)
    try:
        merged = replace(typed, jobs=tuple(rows), series=())
    except InputError as error:
        at = [places.get(row.name, places.get(split_name(row.name)[0])) for row in rows]
        raise InputError(
            replace(f, index=at[f.index]) if f.table == "jobs" and f.index is not None else f
            for f in error.faults
        ) from None
    if not (answers := _lasting(sheets["answers"], before, merged)):
        return merged
    read = from_tables({"answers": answers}, like=merged, decimal="point")
    return replace(merged, answers=read.answers)


def _remnants(before: Scenario, jobs: Rows) -> Rows:
    """The rows of occurrences whose series gives none any longer, and is not valid without them."""
    spent = {
        row.name
        for row in before.series
        if before.occurrences[row.name].keys().isdisjoint(numbers_due(row, before.horizon))
    }.intersection(row.get("job") for row in jobs)
    rows = table_rows(before, "jobs") if spent else []
    return [row for row in rows if split_name(row["job"])[0] in spent]


def _lasting(answers: Rows, before: Scenario, after: Scenario) -> Rows:
    """The answers, with a blank row for each whose occurrence is gone."""
    names = {old.name for old in before.jobs} | {
        f"{new.name} #{number}"
        for old, new in same_jobs(before.series, after.series).items()
        for number in before.occurrences[old]
    }
    gone = {name for name in names if split_name(name)[1] and not after.has_job(name)}
    return [{} if row.get("job") in gone else row for row in answers]


def on_other_periods(
    before: Scenario, sheets: Mapping[str, Rows], first: datetime, end: datetime
) -> Scenario:
    """Likewise with another calendar, from `first` to `end`. Occurrences keep their own dates."""
    assert before.calendar
    names = {
        as_text(clean(row.get("job"))): dict(row) for row in sheets["jobs"] if row.get("every")
    }
    begins = before.calendar.begins
    outside = {
        job.name
        for jobs in before.occurrences.values()
        for job in jobs.values()
        if begins(job.current_start) < first or begins(job.current_start + job.duration) > end
    }
    own = []
    for row in table_rows(before, "jobs"):
        series, number = split_name(row["job"])
        if not (before.series_of(row["job"]) and series in names):
            continue
        if row["job"] in outside:
            left_out = filter(None, (as_text(clean(names[series].get("left_out"))), str(number)))
            names[series]["left_out"] = ", ".join(left_out)
        else:
            opens = row["earliest_start"]
            own.append(row | {"earliest_start": opens and max(opens, first)})
    jobs = [names.get(as_text(clean(row.get("job"))), row) for row in sheets["jobs"]]
    answers = [{} if row.get("job") in outside else row for row in sheets["answers"]]
    tables = {**sheets, "jobs": jobs + own, "answers": answers}
    return from_tables(tables, like=before, decimal="point")


def series_notes(before: Scenario, after: Scenario) -> Iterator[str]:
    """What an edit of series' rows has done to their occurrences, in plain text."""
    now = same_jobs(before.jobs, after.jobs) if before.series else {}
    olds = before.series_by_name
    was = {new.name: olds[old] for old, new in same_jobs(before.series, after.series).items()}
    for row in after.series if before.calendar == after.calendar else ():
        old, own = was.get(row.name), after.occurrences[row.name].values()
        if old is None or len(own) != len(before.occurrences[old.name]):
            yield f"'{row.name}' has {count(len(own), 'occurrence')}."
        if old is None or replace(old, name=row.name, left_out=row.left_out) == row:
            continue
        past = [job for job in own if is_history(job, row, before.freeze_before or 1)]
        if past and old.every != row.every:
            yield f"Its dates now count from '{past[-1].name}', which is history."
        elif any(job != usual_occurrence(after, job.name) for job in past):
            yield f"What is frozen or done stays as it was: {count(len(past), 'occurrence')}."
        lost = sum(
            usual_occurrence(before, job.name).current_start != job.current_start
            and now[job.name].current_start != job.current_start
            for job in before.occurrences[old.name].values()
            if job.name in now
        )
        if lost:
            yield f"The row's dates replace those of {count(lost, 'moved occurrence')}."
    if gone := sum(bool(before.series_of(a.job)) and a.job not in now for a in before.last_answers):
        yield f"The answers for {count(gone, 'occurrence')} are removed."
