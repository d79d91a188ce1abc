"""The rows of a jobs table, read as far as they can be without the network or the calendar."""

import re
from datetime import datetime, time, timedelta
from functools import cached_property, partial

from solver.formats.cells import rules
from solver.formats.cells.text import Cell, CellError, as_text, is_placeholder, short_text
from solver.formats.cells.units import DAY, describe_period
from solver.formats.findings import Question
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.jobs.draft import CANCELLED, INACTIVE, JobDraft
from solver.lists.reading.jobs.meanings import STRONGEST_FIRST, status_meaning
from solver.lists.reading.plain_columns import PlainColumns, time_apart
from solver.lists.reading.reader import NO_DATE, TableReader
from solver.lists.reading.table import CLOCKS
from solver.lists.reading.vocabulary import JOB_TIMES
from solver.model import Job

_TIMES_APART = ("every", "min_gap", "max_gap")


class JobRows:
    """Makes a draft of each row. It holds the row's faults, which count only if it is kept."""

    def __init__(self, reader: TableReader, period: timedelta) -> None:
        self._reader, self._table, self._period = reader, reader.table, period
        columns = self._table.columns
        self._times = [
            (column, CLOCKS.get(column, ""), column.endswith("finish"))
            for column in JOB_TIMES
            if column in columns
        ]
        self._statuses = self._table.places("status")
        heading = self._table.sheet.title.partition(" ")[0] * self._table.foreign
        self._is_cancelled_sheet = status_meaning(heading, self._table.system) == "cancelled"
        self._plain = PlainColumns(
            reader, Job, "planned_start", "after", "description", *_TIMES_APART
        )

    def drafts(self) -> list[JobDraft]:
        faults = self._reader.findings.faults
        drafts, seen = [], len(faults)
        for position, row in enumerate(self._reader.rows(), 1):
            drafts.append(draft := self._draft(row, position))
            if found := faults[seen:]:
                draft.faults = [fault for fault in found if not isinstance(fault, Question)]
                faults[seen:] = [fault for fault in found if isinstance(fault, Question)]
                seen = len(faults)
        return drafts

    def _draft(self, row: SheetRow, position: int) -> JobDraft:
        reader, table = self._reader, self._table
        name = table.text(row, "job" if "job" in table.columns else "id")
        draft = JobDraft(table, row, name, position, order=name.replace("|", "/"))
        self._read_status(draft)
        if draft.left_out:
            return draft
        failures, unit = reader.failures, table.cell(row, "duration_unit")
        draft.length = reader.get(row, "duration", lambda cell: reader.length(cell, unit))
        self._read_times(draft)
        apart = self._read_repeats(draft) if "every" in table.columns else {}
        draft.unreadable = reader.failures > failures
        self._read_progress(draft)
        draft.rules = self._plain.values(row) | apart
        return draft

    def _read_repeats(self, draft: JobDraft) -> dict[str, int]:
        read = partial(self._reader.get, draft.row)
        found = {c: read(c, partial(self._periods_apart, draft, c)) for c in _TIMES_APART}
        return {column: periods for column, periods in found.items() if periods is not None}

    def _periods_apart(self, draft: JobDraft, column: str, cell: Cell) -> int:
        """Gaps round inward, as windows do. To round `every` would shift each repeat further."""
        apart, period = time_apart(self._reader, column, bool(draft.moments), cell), self._period
        if not isinstance(apart, timedelta):
            apart *= period
        elif not draft.moments:
            self._reader.findings.note(f"A period is {describe_period(period)}", "period")
        periods, rest = divmod(timedelta(minutes=round(apart.total_seconds() / 60)), period)
        if apart < timedelta() or (column == "every" and not apart):
            raise CellError("must be above 0, or empty")
        if column == "every" and (rest or not periods):
            cause = f"is not a whole number of periods ({describe_period(period)})"
            raise CellError(f"{cause}, so the dates would drift: round it, or use shorter periods")
        if rest:
            text = "Gaps between periods are rounded (the least up, the most down)"
            self._reader.findings.note(text, "period", about=draft.name)
        return periods + (column == "min_gap" and bool(rest))

    def _read_status(self, draft: JobDraft) -> None:
        table, row = self._table, draft.row
        draft.statuses = [text for index in self._statuses if (text := as_text(row.cell(index)))]
        meanings = [status_meaning(status, table.system) for status in draft.statuses]
        meaning = next((meaning for meaning in STRONGEST_FIRST if meaning in meanings), "")
        if meaning == "cancelled" or (self._is_cancelled_sheet and not draft.statuses):
            draft.left_out = CANCELLED
        elif meaning:
            draft.progress = "done" if meaning == "done" else "begun"
        active, deleted = table.cell(row, "active"), table.cell(row, "deleted")
        if rules.says_no(active) or not (deleted is None or rules.says_no(deleted)):
            draft.left_out = draft.left_out or INACTIVE

    def _read_times(self, draft: JobDraft) -> None:
        reader, row, days = self._reader, draft.row, []
        for column, clock, end in self._times:
            when, is_day = reader.timing(row, column, clock, end=end)
            if when is not None and when != NO_DATE:
                draft.times[column] = when
                if is_day:
                    days.append(column)
        if "planned_finish" not in draft.times and (start := draft.start):
            self._read_finish_time(draft, start)
        draft.days = frozenset(days)

    def _read_finish_time(self, draft: JobDraft, start: datetime) -> None:
        finish = self._reader.next_time(draft.row, "finish_time", start)
        if finish is None or self._table.cell(draft.row, "planned_finish") is not None:
            return
        if "planned_finish" not in self._table.columns:
            draft.times["planned_finish"] = finish + DAY * (
                finish == start and draft.length is None
            )
        elif finish.time() != time():  # beside an empty date, 00:00 is only a default
            draft.times["planned_finish"] = finish

    def _read_progress(self, draft: JobDraft) -> None:
        percent = self._reader.get(draft.row, "percent_complete", self._percent) or 0
        percent = 100 if rules.says_yes(self._table.cell(draft.row, "done")) else percent
        if "actual_finish" in draft.times or percent >= 100 or _is_actual(draft, "planned_finish"):
            draft.progress = "done"
        elif "actual_start" in draft.times or percent > 0 or _is_actual(draft, "planned_start"):
            draft.progress = draft.progress or "begun"

    def _percent(self, cell: Cell) -> float:
        value, unit = self._reader.quantity(cell)
        if unit not in ("", "%"):
            raise CellError("is not a percentage")
        return value * 100 if value and not unit and self._percents_are_shares else value

    @cached_property
    def _percents_are_shares(self) -> bool:
        """Whether no value in the column is above 1, as when Excel holds 100% as 1."""
        texts = {self._table.text(row, "percent_complete") for row in self._table.rows}
        bare = (short_text(text) for text in texts if text and not is_placeholder(text))
        return all(re.fullmatch(r"0([.,]\d*)?|1([.,]0*)?", text) for text in bare)


def _is_actual(draft: JobDraft, column: str) -> bool:
    """Whether the date is marked as actual, as P6 does with "15-Mar-27 A"."""
    cell = draft.table.cell(draft.row, column)
    return isinstance(cell, str) and cell.endswith(" A")
