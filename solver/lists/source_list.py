"""A list of jobs as it was imported: its files, and all that it takes to read them again."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from solver.formats.files import InputFile
from solver.formats.options import ImportOptions
from solver.lists.choices import SheetChoices, to_list_choices
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.reading.opening import Imported, Opened, open_files
from solver.lists.reading.table import Table, distinct_headers
from solver.model import Job, Scenario


@dataclass(frozen=True)
class ListReading:
    """Files, and what the user has said about them."""

    files: Sequence[InputFile]
    options: ImportOptions = field(default_factory=ImportOptions)
    sheets: Mapping[str, SheetChoices] = field(default_factory=dict)  # by label

    @property
    def layouts(self) -> dict[str, tuple[str | None, int | None]]:
        return {
            label: (sheet.kind or None, sheet.header_row)
            for label, sheet in self.sheets.items()
            if sheet.kind or sheet.header_row
        }

    def parse(self, onto: Scenario | None) -> Opened:
        """Opens the files. This is the slow step, and need not be redone for other columns.

        `onto` supplies the network, if the files hold none.
        """
        return open_files(self.files, self.options, onto, self.layouts)

    def corrected(self, parsed: Opened) -> Opened:
        """The opened files with the columns that the user chose, and without ignored sheets."""
        tables = [self.with_columns(t) for t in parsed.tables if self.sheet(t).kind != ""]
        return replace(parsed, tables=tables)

    def with_file_names(self, names: Mapping[str, str]) -> "ListReading":
        """The same with the files renamed, also in the sheets' labels, which begin with them."""
        sheets = {
            names[old] + label.removeprefix(old): sheet
            for label, sheet in self.sheets.items()
            for old in names
            if label.startswith(old)
        }
        files = tuple(replace(file, name=names[file.name]) for file in self.files)
        return replace(self, files=files, sheets=sheets)

    def sheet(self, table: Table) -> SheetChoices:
        return self.sheets.get(table.sheet.label, SheetChoices())

    def with_columns(self, table: Table) -> Table:
        """The table with the columns that the user chose in place of the guessed ones."""
        if not (chosen := self.sheet(table).columns):
            return table
        distinct = distinct_headers(table)
        places = {header: index for index, header in enumerate(distinct)}
        picked = {name: places[header] for name, header in chosen.items() if header in places}
        columns = {c: i for c, i in table.columns.items() if c not in chosen} | picked
        # A repeated header is in no doubt once the user has picked one, so its twins go by place.
        settled, used = {table.headers[index] for index in picked.values()}, set(columns.values())
        headers = [
            distinct[index] if header and header in settled and index not in used else header
            for index, header in enumerate(table.headers)
        ]
        return replace(table, columns=columns, headers=headers)

    def choices(self, parsed: Opened) -> tuple[str, ...]:
        """What is worth remembering for next week's list, whose file will have another name."""
        lists = {table.sheet.file for table in self.corrected(parsed).tables if is_list(table)}
        sheets = {t.sheet.title: self.sheet(t) for t in parsed.tables if t.sheet.file in lists}
        return to_list_choices(self.options, sheets)


class RowMark(NamedTuple):
    """What identified a job in its list, by which its row is found in the next one."""

    order: str  # the name in its rows
    label: str  # that name as the reader told it from its namesakes, such as "Grinding #2"
    unique_ids: tuple[str, ...] = ()
    operations: tuple[str, ...] = ()
    is_held: bool = False  # its row could not be used, so the job stayed as it was


@dataclass(frozen=True)
class SourceList:
    """The list that a scenario's jobs came from. Jobs go by their `key` here."""

    reading: ListReading  # with no files if they were too large for a scenario's file
    scenario: Scenario  # as the list gave it, before anything was typed
    progress: Mapping[str, str]  # "", "begun" or "done", for each job that came from the list
    # Lists that were stored by earlier releases have neither of these.
    marks: Mapping[str, RowMark] = field(default_factory=dict)
    left_out: frozenset[int] | None = None  # the fingerprints of rows that gave no job

    @property
    def files(self) -> Sequence[InputFile]:
        return self.reading.files

    @property
    def options(self) -> ImportOptions:
        return self.reading.options

    def has_seen(self, row: ListedRow) -> bool:
        """Whether this list had the row too, left out for the same reason."""
        return self.left_out is not None and row.fingerprint in self.left_out

    def record(self) -> str:
        """All but the scenario and the files, as JSON."""
        entries = {
            # An earlier release would stumble over the name of a later option.
            "options": {name: v for name, v in vars(self.options).items() if v is not None},
            "sheets": {label: asdict(sheet) for label, sheet in self.reading.sheets.items()},
            "progress": self.progress,
            "marks": self.marks,
            "left_out": None if self.left_out is None else sorted(self.left_out),
        }
        return json.dumps(entries, default=str)

    @classmethod
    def of_record(cls, text: str, scenario: Scenario, files: Iterable[InputFile]) -> "SourceList":
        record = json.loads(text)
        options: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in record["options"].items()
        }
        sheets = {label: SheetChoices(**sheet) for label, sheet in record["sheets"].items()}
        marks = {
            key: RowMark(str(order), str(label), tuple(ids), tuple(operations), bool(is_held))
            for key, (order, label, ids, operations, is_held) in record.get("marks", {}).items()
        }
        left_out = record.get("left_out")
        return cls(
            ListReading(tuple(files), ImportOptions(**options), sheets),
            scenario,
            dict(record["progress"]),
            marks,
            None if left_out is None else frozenset(left_out),
        )


def with_choices(imported: Imported, reading: ListReading, parsed: Opened) -> Imported:
    """Makes the scenario remember how its list was read, if it was given one."""
    if not any(map(is_list, reading.corrected(parsed).tables)):
        return imported
    scenario = imported.scenario
    if (choices := reading.choices(parsed)) != scenario.list_choices:
        scenario = replace(scenario, list_choices=choices)
    return replace(imported, scenario=scenario)


def is_list(table: Table) -> bool:
    """Whether it is a table of jobs other than the one in a scenario's own workbook."""
    return table.kind == "jobs" and not table.in_scenario


def source_list(reading: ListReading, opened: Opened, imported: Imported) -> SourceList | None:
    """The list to keep with an imported scenario; None if the files hold no table of jobs."""
    if all(table.kind != "jobs" for table in opened.tables):
        return None
    labels = {table.sheet.label for table in opened.tables if is_list(table)}
    rows = [row for row in listed_rows(imported) if row.sheet in labels]
    jobs = {job_or_series(imported.scenario, n).key: parts for n, parts in job_rows(rows).items()}
    orders = {parts[0].order for parts in jobs.values()}
    if labels:  # a scenario's own file beside the list adds nothing to `SourceList.scenario`
        tables = {table.sheet.file for table in opened.tables if not table.in_scenario}
        tables |= {table.sheet.file for table in opened.links}
        whole = {opened.scenario_file, *(t.sheet.file for t in opened.tables)} - tables
        files = tuple(file for file in reading.files if file.name not in whole)
        reading = reading if len(files) == len(reading.files) else replace(reading, files=files)
    return SourceList(
        reading,
        imported.scenario,
        {key: parts[0].progress for key, parts in jobs.items()},
        {key: mark_of(parts) for key, parts in jobs.items()},
        frozenset(r.fingerprint for r in rows if r.why and (r.is_unread or r.order in orders)),
    )


def job_or_series(scenario: Scenario, name: str) -> Job:
    """What a row of this name gave."""
    return scenario.series_by_name.get(name) or scenario.job(name)


def listed_rows(imported: Imported) -> list[ListedRow]:
    return [row for row in imported.rows if isinstance(row, ListedRow)]


def job_rows(rows: Iterable[ListedRow]) -> dict[str, list[ListedRow]]:
    """The rows of each job, by the name that the reader gave it."""
    jobs = defaultdict(list)
    for row in rows:
        if row.outcome == "job":
            jobs[row.job].append(row)
    return dict(jobs)


def mark_of(rows: Sequence[ListedRow]) -> RowMark:
    ids = tuple(row.unique_id for row in rows if row.unique_id)
    operations = tuple(row.operation for row in rows if row.operation)
    return RowMark(rows[0].order, rows[0].job, ids, operations, bool(rows[0].why))
