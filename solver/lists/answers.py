"""Bringing owners' answers back into a scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver.formats.cells.dates import SERIALS
from solver.formats.cells.units import HOUR
from solver.formats.files import InputFile, check_row_count, refusal
from solver.formats.findings import Findings, Note, asks_for
from solver.formats.options import ImportOptions
from solver.lists.reading.answer_rows import answer_rows, with_replies
from solver.lists.reading.headers import guess_table
from solver.lists.reading.opening import open_sheets
from solver.lists.reading.plain_columns import Scale, settled
from solver.lists.reading.reader import TableReader
from solver.lists.reading.table import Table
from solver.model import Answer, InputError, Scenario
from solver.model.fields import optional_fields

AnswersRead = tuple[Scenario, tuple[Note, ...]]


def read_answers(
    files: Sequence[InputFile], scenario: Scenario, options: ImportOptions | None = None
) -> AnswersRead:
    """The scenario with the answers in these files, and notes on what changed and was assumed.

    A file is a table of `job` and `answer`, or an owner's sheet as it came back. Raises
    `InputError`, with every fault's file and row, if any answer cannot be taken.
    """
    options = options or ImportOptions()
    try:
        return _read(files, scenario, options)
    except InputError as error:
        if not (asks_for(error, "date_order") and scenario.answers):
            raise
    # Excel saves 2027-03-04 as 4/3/2027 or 3/4/2027. The dates that were sent tell which.
    errors = []
    for order in ("dmy", "mdy"):
        try:
            return _read(files, scenario, replace(options, date_order=order))
        except InputError as error:
            errors.append(error)
    raise min(errors, key=lambda error: len(error.faults))


def _read(files: Sequence[InputFile], scenario: Scenario, options: ImportOptions) -> AnswersRead:
    findings, calendar, rows = Findings(), scenario.calendar, []
    scale = Scale(calendar, calendar.period if calendar else HOUR, scenario.unit, bool(calendar))
    serials = calendar is not None and scenario.horizon < SERIALS.start
    for table in (table for file in files for table in _tables(file, options, findings)):
        for row, place in answer_rows(TableReader(table, options, findings, serials=serials)):
            values = settled(row, optional_fields(Answer), scale, place, findings)
            rows.append((replace(row, **values), place))
    answered = with_replies(scenario, rows, findings)
    if answered == scenario:
        findings.note(f"There is no new answer in {' or '.join(file.name for file in files)}")
    return answered, findings.notes


def _tables(file: InputFile, options: ImportOptions, findings: Findings) -> Iterator[Table]:
    """Each of the file's sheets that has jobs and answers, as there may be one for each owner."""
    sheets = open_sheets(file, options, findings)
    tables = [guess_table(sheet, options.columns, "answers") for sheet in sheets]
    if all(table.missing for table in tables):
        best = min(tables, key=lambda table: len(table.missing))
        lacks = " or ".join(f"'{group[0]}'" for group in best.missing)
        cause = f"there is no column {lacks}: a table of answers needs the headers job and answer"
        raise refusal(best.sheet.label, cause, best.header_row)
    for table in tables:
        if not table.missing:
            check_row_count(table.sheet.label, table.kind, len(table.rows))
            yield table
