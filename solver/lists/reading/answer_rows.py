"""The rows of a table of answers: our own, or a sheet that an owner has filled in."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from solver.formats.cells.text import Cell, CellError, Names, short_text
from solver.formats.findings import Findings
from solver.lists.reading.plain_columns import PlainColumns
from solver.lists.reading.reader import TableReader
from solver.lists.reading.systems import listed
from solver.lists.reading.vocabulary import ANSWER_WORDS
from solver.model import Answer, Fault, InputError, Job, Scenario
from solver.model.campaigns import campaign_answers
from solver.model.errors import KnownNames
from solver.model.negotiation import with_answers
from solver.model.records import AGREED, ASKED, REFUSED
from solver.model.series import split_name

AnswerRows = list[tuple[Answer, Fault]]

_MEANINGS = {word: answer for answer, words in ANSWER_WORDS.items() for word in listed(words)}


def _meaning(cell: Cell) -> str:
    """Only a whole cell counts, since "yes, but not before May" is no agreement."""
    if answer := _MEANINGS.get(short_text(cell).strip(".!。\ufe0f ")):
        return answer
    raise CellError("is not a clear answer: write agreed or refused, and the rest under note")


def answer_rows(reader: TableReader) -> Iterator[tuple[Answer, Fault]]:
    """Each row that has an answer, and its place. Its start still has to be `settled`."""
    table, plain = reader.table, PlainColumns(reader, Answer)
    for row in reader.rows():
        job, failures = reader.text(row, "job"), reader.failures
        answer = reader.get(row, "answer", _meaning, needed=table.in_scenario)
        if answer is None:
            if reader.failures == failures and reader.text(row, "note"):
                reader.findings.note("These have a note but no answer, so are not read", about=job)
            continue
        values = plain.values(row)
        if not job:
            reader.fail(row, "job is empty")
        elif reader.failures > failures:
            continue
        elif answer == AGREED and table.header("start") == "newstart" and "start" not in values:
            reader.fail(row, f"job '{job}' is agreed, but the date that was asked for is missing")
        else:
            yield Answer(job, answer, **values), table.place(row)


def under_our_names(rows: AnswerRows, jobs: Iterable[tuple[str, str]]) -> AnswerRows:
    """The rows, with each job as it is now called. `jobs` has each one's name and key."""
    keys = dict(jobs)
    names, first_names = Names(keys), {key: name for name, key in keys.items()}
    return [
        (replace(row, job=names.find(row.job) or first_names.get(row.job, row.job)), place)
        for row, place in rows
    ]


def in_new_periods(rows: AnswerRows, jobs: Sequence[Job]) -> AnswerRows:
    """The rows once their starts have been rounded to periods of another length.

    Windows are rounded inward, so a start at the edge of one follows it. Of a job's starts that
    fall in the same period, the last counts.
    """
    edges = {(job.name, job.earliest_start - 1): job.earliest_start for job in jobs}
    edges |= {(job.name, job.latest_start + 1): job.latest_start for job in jobs}
    kept: dict[tuple[str, int | None], tuple[Answer, Fault]] = {}
    for row, place in rows:
        start = edges.get((row.job, row.start), row.start) if row.start is not None else None
        kept.pop((row.job, start), None)
        kept[row.job, start] = replace(row, start=start), place
    return list(kept.values())


def with_replies(scenario: Scenario, rows: AnswerRows, findings: Findings) -> Scenario:
    """The scenario with these answers to its requests. The findings' notes say what changed.

    Raises `ReadingError` if any answer cannot be taken, so that none is recorded by halves.
    """
    jobs = KnownNames([job.name for job in scenario.jobs])
    taken: dict[tuple[str, int | None], tuple[Answer, Fault]] = {}
    named = under_our_names(rows, ((job.name, job.key) for job in scenario.jobs))
    for row, place in ((own, at) for said, at in named for own in _of_each(scenario, said)):
        if row.job not in jobs:
            cause = f"there is an answer for an unknown job, {jobs.with_hint(row.job)}"
            findings.fault(place, cause)
            continue
        if row.start is None and (own := scenario.answers_for(row.job)):
            row = replace(row, start=own[-1].start)
        first, at = taken.setdefault((row.job, row.start), (row, place))
        if first.answer == ASKED:
            taken[row.job, row.start] = row, place
        elif row.answer not in (first.answer, ASKED):
            where = f"row {at.row}" + f" of {at.file}" * (at.file != place.file)
            findings.fault(place, f"job '{row.job}' is {row.answer}, but {first.answer} in {where}")
    news = []
    for row, place in taken.values():
        if _asks_nothing(scenario, row):
            findings.note("These stay where they are, and needed no answer", about=row.job)
        elif cause := _objection(scenario, row):
            findings.fault(place, f"job '{row.job}' {cause}")
        elif new := _if_new(scenario, row):
            news.append((new, place))
    latest: dict[str, Answer] = {}
    for row, place in news:  # with none on record, a file may bring a job's earlier refusals too
        if (before := latest.get(row.job)) and (before.answer != REFUSED or row.start is None):
            findings.fault(place, f"job '{row.job}' has answers for two different starts")
        latest[row.job] = row
    given, answers = {job for job, _ in taken}, [row for row, _ in news]
    for row in campaign_answers(scenario, answers):
        if row.job not in given:
            answers.append(row)
            text = "An answer holds for the whole of a campaign"
            findings.note(text, about=split_name(row.job)[0])
    try:
        answered = with_answers(scenario, answers)
    except InputError as error:
        findings.faults += (replace(rows[0][1], row=None, cause=f.cause) for f in error.faults)
    findings.raise_faults()
    _note_changes(scenario, latest.values(), findings)
    return answered


def _of_each(scenario: Scenario, row: Answer) -> list[Answer]:
    """An answer that names a series, and no date, is for each occurrence that was asked to move."""
    own = [job.name for job in scenario.occurrences.get(row.job, {}).values() if row.start is None]
    return [replace(row, job=job) for job in [*filter(scenario.answers_for, own)] or own] or [row]


def _asks_nothing(scenario: Scenario, row: Answer) -> bool:
    """Whether the row only tells the owner that a move is off, as it was refused or withdrawn."""
    if row.start != scenario.job(row.job).current_start or not scenario.answers:
        return False
    own = scenario.answers_for(row.job)
    return own[-1].answer == REFUSED and own[-1].start != row.start if own else row.answer == AGREED


def _objection(scenario: Scenario, row: Answer) -> str:
    """Why this is no answer to what the job's owner is being asked; empty if it is one."""
    own, when = scenario.answers_for(row.job), scenario.describe_start
    if row.answer == AGREED and row.start is None:
        return "is agreed, but no move of it has been sent, so there is no date to hold it at"
    if row.start is None or not scenario.answers:  # then the file is the only record of the dates
        return ""
    if row.answer == ASKED or (own and row.start == own[-1].start):
        return ""
    if row.answer == REFUSED and (not own or any(old.start == row.start for old in own)):
        return ""
    asked = "it is not being asked to move"
    if own and own[-1].start is not None:
        asked = f"the date last asked for is {when(own[-1].start)}"
    return (
        f"is {row.answer} for {when(row.start)}, but {asked}. The sheet is from an earlier round, "
        "or its date was typed over: clear this row's answer, or put the date right"
    )


def _if_new(scenario: Scenario, row: Answer) -> Answer | None:
    """The answer to record; None if it says nothing new. "Asked" never undoes a reply."""
    own = scenario.answers_for(row.job)
    if row.answer == ASKED and (scenario.answers or row.start is None):
        return None
    if not own:
        return row
    row = replace(row, note=row.note or own[-1].note * (row.answer == own[-1].answer))
    return row if row.start == own[-1].start and row != own[-1] else None


def _note_changes(scenario: Scenario, answers: Iterable[Answer], findings: Findings) -> None:
    for row in answers:
        job, own = scenario.job(row.job), scenario.answers_for(row.job)
        text = row.answer.capitalize()
        if own and own[-1].answer == row.answer:
            text = "The note has changed"
        elif own and own[-1].answer != ASKED:
            text += f", where the answer was {own[-1].answer}"
        elif row.start is None:
            text += ", though not asked to move, and so held at the current start"
        elif row.answer == REFUSED and row.start == job.current_start:
            text += ", but the date that was sent is the current start, so held at that date"
        elif not own and row.answer == AGREED:
            text += ", for the date in the file, as there is no record of what was sent"
        findings.note(text, about=row.job)
