"""A list of jobs as it was imported: its files, and all that it takes to read them again."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from solver.formats.files import InputFile
from solver.formats.list_choices import SheetChoices, to_list_choices
from solver.formats.options import ImportOptions
from solver.formats.reading import Imported, Opened, open_files
from solver.formats.tables.table import Table
from solver.model import Scenario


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
        """The slow half of opening, which no choice of a sheet's columns changes."""
        return open_files(self.files, self.options, onto, self.layouts)

    def corrected(self, parsed: Opened) -> Opened:
        """With the columns that the user chose, and without the sheets to ignore."""
        tables = [self.with_columns(t) for t in parsed.tables if self.sheet(t).kind != ""]
        return replace(parsed, tables=tables)

    def sheet(self, table: Table) -> SheetChoices:
        return self.sheets.get(table.sheet.label, SheetChoices())

    def with_columns(self, table: Table) -> Table:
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


@dataclass(frozen=True)
class SourceList:
    """The list that a scenario's jobs came from."""

    reading: ListReading
    scenario: Scenario  # as the list gave it, before anything was typed
    progress: Mapping[str, str]  # "", "begun" or "done", for each job that came from the list

    @property
    def files(self) -> Sequence[InputFile]:
        return self.reading.files

    @property
    def options(self) -> ImportOptions:
        return self.reading.options

    def open(self) -> Opened:
        """The tables as they were read. `build(options)` on them tells what each row became."""
        return self.reading.corrected(self.reading.parse(self.scenario))


def with_choices(imported: Imported, reading: ListReading, parsed: Opened) -> Imported:
    """Makes the scenario remember how its list was read, if it was given one."""
    if not any(map(is_list, reading.corrected(parsed).tables)):
        return imported
    scenario = imported.scenario
    if (choices := reading.choices(parsed)) != scenario.list_choices:
        scenario = replace(scenario, list_choices=choices)
    return replace(imported, scenario=scenario)


def is_list(table: Table) -> bool:
    return table.kind == "jobs" and not table.in_scenario


def source_list(reading: ListReading, opened: Opened, imported: Imported) -> SourceList | None:
    """None if the files hold no table of jobs."""
    if all(table.kind != "jobs" for table in opened.tables):
        return None
    labels = {table.sheet.label for table in opened.tables if is_list(table)}
    progress = {
        row.job: row.progress
        for row in imported.rows
        if row.outcome == "job" and row.sheet in labels and imported.scenario.has_job(row.job)
    }
    return SourceList(reading, imported.scenario, progress)


def distinct_headers(table: Table) -> list[str]:
    """A header that is blank or repeated is told by its place."""
    repeats = Counter(table.headers)
    return [
        header if header and repeats[header] == 1 else f"{header} (column {place})".strip()
        for place, header in enumerate(table.headers, 1)
    ]
