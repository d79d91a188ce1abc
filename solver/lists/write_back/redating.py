"""Which cells of a list change, and to what, when its jobs take new starts."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from solver.formats import ImportOptions
from solver.formats.cells.dates import SERIALS
from solver.formats.findings import Findings
from solver.formats.scenario_tables import start_cell
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.opening import Imported
from solver.lists.reading.reader import When
from solver.lists.reading.table import Table
from solver.lists.source_list import listed_rows
from solver.lists.write_back.date_cells import CONSTRAINT, FINISH, START, DateCells, DateColumns
from solver.lists.write_back.edits import CellEdit, CellPlace, SheetEdits
from solver.model import Job

_TIME_ADDED = "The file gave only a date, so the time of day is added for these jobs"
_ROW_ADDED = "The row of a series stays as it is, so these occurrences get rows of their own"
_COLUMN_ADDED = f"The list had no column of planned starts, so '{START.day}' is added"


class Redating:
    """Works out the edits to one table. `listed` is the import that the table was part of."""

    def __init__(self, table: Table, listed: Imported, options: ImportOptions) -> None:
        self.scenario = scenario = listed.scenario
        by_number = {row.number: row for row in table.rows}
        self.rows: dict[str, list[SheetRow]] = defaultdict(list)
        for fate in listed.rows:
            if fate.sheet == table.sheet.label and fate.outcome == "job":
                self.rows[fate.job].append(by_number[fate.row])
        self.jobs = [name for name in self.rows if scenario.has_job(name)]
        elsewhere = {fate.job for fate in listed.rows}
        for name, own in scenario.occurrences.items():
            if name in self.rows:
                self.jobs += (job.name for job in own.values() if job.name not in elsewhere)
        # Below a closing remark or a total, a new row would not be read as it is meant.
        self._can_grow = any(
            fate.row == table.rows[-1].number
            for fate in listed_rows(listed)
            if fate.sheet == table.sheet.label
        )
        self._lacks_starts = START.day not in table.columns
        if self._lacks_starts:
            free = max(len(table.headers), *(len(row.cells) for row in table.rows), 0)
            headers = [*table.headers, *[""] * (free + 1 - len(table.headers))]
            table = replace(table, headers=headers, columns={**table.columns, START.day: free})
        self.table = table
        serials = scenario.calendar is not None and scenario.horizon < SERIALS.start
        self.cells = DateCells(table, options, serials=serials)

    def edits(
        self, starts: Mapping[str, When], exact: Collection[str], findings: Findings
    ) -> SheetEdits:
        """The edits for these new starts. Jobs that are `exact` get their times in full."""
        edits = SheetEdits()
        for name, rows in self.rows.items():
            if name in starts:
                job = self.scenario.job(name)
                self._move(job, rows, starts[name], name in exact, edits, findings)
            else:
                names = [n for n in (*START[:2], *FINISH[:2]) if n in self.table.columns]
                edits.held.update(self.cells.place(row, n) for row in rows for n in names)
        for name in self.jobs if self._can_grow else ():
            if name in starts and name not in self.rows:
                self._add_row(name, starts[name], edits)
                findings.note(_ROW_ADDED, about=name)
        column = self.table.columns[START.day]
        if self._lacks_starts and any(place.column == column for place in edits.cells):
            self._add_column(column, edits)
            findings.note(_COLUMN_ADDED)
        return edits

    def _add_row(self, name: str, start: When, edits: SheetEdits) -> None:
        """A row that gives one occurrence its start. In all else it follows its series."""
        last = (edits.added or self.table.rows)[-1]
        row = SheetRow(last.number + 1, [])
        edits.added.append(row)
        place = self.cells.place(row, "job")
        edits.cells[place] = CellEdit(name, place)
        when = self._when(self._seconds(start), None, START)
        edits.cells.update(self.cells.write(row, START, when, timed=True))

    def _add_column(self, column: int, edits: SheetEdits) -> None:
        header = CellPlace(self.table.header_row or 1, column)
        edits.cells[header] = CellEdit(START.day, header)
        for row in self.table.rows if self.table.sheet.delimiter else ():
            place = CellPlace(row.number, column)
            edits.cells.setdefault(place, CellEdit("", place))

    def _move(
        self,
        job: Job,
        rows: Sequence[SheetRow],
        start: When,
        exact: bool,
        edits: SheetEdits,
        findings: Findings,
    ) -> None:
        """Shifts all of a job's dates alike, so it keeps its length and the order of its rows."""
        cells = self.cells
        dates = {
            (index, columns): when
            for index, row in enumerate(rows)
            for columns in (START, FINISH, CONSTRAINT)
            if (when := cells.read(row, columns)) is not None
        }
        begins = [self._seconds(when) for (_, c), when in dates.items() if c == START]
        # P6 takes new dates as constraints, and a constraint that pins a job overrules its start.
        constrained = any(c == CONSTRAINT for _, c in dates) and (
            not begins or (exact and job.pinned)
        )
        new = self._seconds(start)
        shift = new - min(begins, default=self._seconds(job.current_start))
        end = new + job.duration * self._step
        targets = {
            key: self._seconds(when, key[1].is_finish) + shift
            for key, when in dates.items()
            if constrained or key[1] != CONSTRAINT
        }
        if not (begins or constrained):
            targets[0, START] = new
            if FINISH.day in self.table.columns:  # it may have had its length from other dates
                targets[0, FINISH] = end
        for index, row in enumerate(rows):
            if (index, FINISH) not in targets:
                edits.cells.update(cells.lone_finish(row, timedelta(seconds=shift)))
        timed = exact or shift % 86_400 != 0
        for (index, columns), seconds in targets.items():
            row = rows[index]
            is_day = cells.is_whole_day(row, columns)
            if columns.is_finish and ((is_day and timed) or exact):
                # The end of a day says only that the work is over by then.
                seconds = end if len(rows) == 1 else min(seconds, end)
            when = self._when(seconds, dates.get((index, columns)), columns)
            needs_time = timed and not (columns == CONSTRAINT and shift % 86_400 == 0)
            is_midnight = isinstance(when, datetime) and when.time() == time()
            if is_day and (needs_time or not is_midnight):
                findings.note(_TIME_ADDED, about=job.name)
            for place, edit in cells.write(row, columns, when, timed=needs_time):
                if edit.value != row.cell(place.column):
                    edits.cells[place] = edit
            if columns.is_finish:
                edits.follows[cells.place(row, FINISH.day)] = cells.place(row, START.day)

    @property
    def _step(self) -> int:
        calendar = self.scenario.calendar
        return int(calendar.period.total_seconds()) if calendar else 86_400

    def _seconds(self, when: When, is_finish: bool = False) -> int:
        """Seconds since period 1 began. A period's number means its start, or a finish's end."""
        if isinstance(when, int):
            return (when - 1 + is_finish) * self._step
        calendar = self.scenario.calendar
        return round((when - (calendar.start if calendar else when)).total_seconds())

    def _when(self, seconds: int, old: When | None, columns: DateColumns) -> When:
        """The reverse of `_seconds`: a date, or a period's number if the file has those."""
        if old is None and (example := self.cells.example(columns)):
            old = self.cells.read(*example)
        origin = start_cell(self.scenario, 1)
        if isinstance(old, int) or isinstance(origin, int):
            return seconds // self._step + (not columns.is_finish)
        return origin + timedelta(seconds=seconds)
