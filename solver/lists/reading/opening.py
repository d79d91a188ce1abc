"""From files of any kind, in any order, to a scenario."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from solver.formats.cells.text import Names, as_text, clean
from solver.formats.files import InputFile, StrPath, load_file, refusal
from solver.formats.findings import Findings, Note, RowFate
from solver.formats.options import ImportOptions
from solver.formats.scenario_json import from_json
from solver.formats.scenario_tables import to_sheets
from solver.formats.sheets.containers import read_container
from solver.formats.sheets.delimited import read_csv
from solver.formats.sheets.encoding import decode
from solver.formats.sheets.sheet import Sheet
from solver.lists.reading.assembly import assemble
from solver.lists.reading.assumptions import note_stock_and_changes
from solver.lists.reading.benchmark import benchmark_tables, note_mismatch
from solver.lists.reading.headers import count_headers, guess_table
from solver.lists.reading.jobs.columns import refine_jobs, with_assignments
from solver.lists.reading.network_rows import name_from_ends
from solver.lists.reading.table import Table, table_of
from solver.lists.reading.vocabulary import HEADERS, SIDE_HEADERS, squash
from solver.model import Fault, InputError, Scenario

# What an exported workbook holds beside the scenario.
LIST_SHEET = "packed list"
_OTHER_SHEETS = ("summary", "plan", "moves", "flow", "read me", LIST_SHEET)


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    notes: tuple[Note, ...] = ()  # what was assumed
    rows: tuple[RowFate, ...] = ()  # what became of each row of the lists of jobs


@dataclass(frozen=True)
class Opened:
    """What the files hold, with guesses that can be corrected before `build`."""

    tables: Sequence[Table]
    scenario: Scenario | None = None  # from a scenario file, or the one to import onto
    scenario_file: str = ""
    findings: Findings = field(default_factory=Findings)
    links: Sequence[Table] = ()  # tables of links between the jobs

    def build(self, options: ImportOptions) -> Imported:
        findings = self.findings.copy()
        if self.scenario and not (self.tables or self.links) and options == ImportOptions():
            note_stock_and_changes(self.scenario, findings)
            return Imported(self.scenario, findings.notes)
        with within_the_calendar():
            sheets = to_sheets(self.scenario) if self.scenario else {}
            tables = [*scenario_parts(sheets, self.scenario_file), *self.tables, *self.links]
            scenario = assemble(tables, options, findings)
            return Imported(scenario, findings.notes, tuple(findings.rows))


def open_files(
    files: Sequence[InputFile],
    options: ImportOptions,
    onto: Scenario | None = None,
    layouts: Mapping[str, tuple[str | None, int | None]] | None = None,
) -> Opened:
    """Tells the files apart by content.

    `onto` supplies the network if they hold none, and its jobs with `add_jobs`. `layouts` gives,
    by a sheet's label, its kind and header row where the guess is wrong.
    """
    findings = Findings()
    tables: list[Table] = []
    scenarios: list[tuple[Scenario, str]] = []
    for file in files:
        try:
            content = open_file(file, options, findings)
        except InputError as error:
            findings.faults += error.faults
            continue
        if isinstance(content, Scenario):
            scenarios.append((content, file.name))
        else:
            tables += content
    note_mismatch([file.name for file in files], findings)
    for index, table in enumerate(tables):
        if layout := (layouts or {}).get(table.sheet.label):
            guess = guess_table(table.sheet, options.columns, *layout)
            tables[index] = replace(guess, in_scenario=table.in_scenario)
    whole = [name for _, name in scenarios]
    whole += [t.sheet.file for t in tables if t.in_scenario and t.kind == "settings"]
    if len(whole) > 1:
        cause = f"{whole[0]} is a whole scenario too: give only one"
        findings.fault(Fault("", file=whole[1]), cause)
    findings.raise_faults()
    if onto and not whole and (options.add_jobs or all(t.kind != "arcs" for t in tables)):
        scenarios.append((onto, onto.name))
    scenario, name = scenarios[0] if scenarios else (None, "")
    own_arcs, own_crews = (scenario.arcs, scenario.crews) if scenario else ((), ())
    own_names = (name for arc in own_arcs for name in (arc.name, arc.machine))
    arcs = Names([*own_names, *_equipment_names(tables)])
    listed_crews = (as_text(t.cell(r, "crew")) for t in tables if t.kind == "crews" for r in t.rows)
    crews = Names([*(crew.name for crew in own_crews), *listed_crews])
    for index, table in enumerate(tables):
        if table.kind == "jobs":
            if any(other.kind == "assignments" for other in tables):
                table = with_assignments(table, tables, findings)
            tables[index] = refine_jobs(table, options.columns, arcs, crews)
    _check_chosen_columns(tables, options)
    links = [table for table in tables if table.kind == "links"]
    tables = [table for table in tables if table.kind not in SIDE_HEADERS]
    return Opened(tables, scenario, name, findings, links)


def _equipment_names(tables: Sequence[Table]) -> Iterator[str]:
    for t in (table for table in tables if table.kind == "arcs"):
        for row in t.rows:
            yield t.text(row, "arc") or name_from_ends(t.text(row, "from"), t.text(row, "to"))
            yield from filter(None, [t.text(row, "shared_machine")])


def _check_chosen_columns(tables: Sequence[Table], options: ImportOptions) -> None:
    known = dict.fromkeys(column for columns in HEADERS.values() for column in columns)
    for column, header in options.columns.items():
        if column not in known:
            raise InputError(f"there is no column '{column}'; there are {', '.join(known)}")
        found = (squash(h) for table in tables for h in (*table.headers, *table.subheaders))
        if header and not any(name.startswith(squash(header)) for name in found):
            raise InputError(f"no table has the header '{header}', which was named for {column}")


def read_files(files: Sequence[InputFile], options: ImportOptions) -> Imported:
    return open_files(files, options).build(options)


def read(*paths: StrPath, **overrides: Any) -> Scenario:
    """Read a scenario from files, which are told apart by content.

    Args:
        *paths: One scenario file (.json, .xlsx), tables (CSV, workbooks, the benchmark's files),
            or a scenario file and tables to put on it, in any order.
        **overrides: Fields of `solver.formats.ImportOptions`, such as `horizon` and `move_days`.

    Returns:
        The scenario.

    Raises:
        InputError: Listing every fault, with its file and row where known.
        TypeError: If an override is not such a field.
    """
    return read_files([load_file(path) for path in paths], ImportOptions(**overrides)).scenario


def read_benchmark(network: bytes, jobs: bytes, name: str) -> Scenario:
    """The instance that a network file and a job list, in either layout, describe."""
    files = [InputFile(f"{name} (network)", network), InputFile(f"{name} (jobs)", jobs)]
    return read_files(files, ImportOptions(name=name)).scenario


def scenario_parts(sheets: Mapping[str, Iterable[Mapping[Any, Any]]], file: str) -> list[Table]:
    parts = []
    for kind, records in sheets.items():
        cleaned = ({key: clean(value) for key, value in record.items()} for record in records)
        rows = [
            (number, record)
            for number, record in enumerate(cleaned, 1)
            if any(value is not None and value is not False for value in record.values())
        ]
        parts.append(table_of(file, kind, rows, in_scenario=True, numbered=False))
    return parts


def from_tables(
    tables: Mapping[str, Iterable[Mapping[Any, Any]]], like: Scenario, **overrides: Any
) -> Scenario:
    """The scenario `like`, with these tables, as `to_sheets` gives them, in place of its own.

    `overrides` are fields of `ImportOptions`. Blank rows are skipped. A bare capacity is per
    period of `like`, whatever the new settings are. Each fault of an `InputError` has
    its `table` and the row's `index`.
    """
    own = to_sheets(like, but=tables)
    with within_the_calendar():
        parts = scenario_parts({**own, **tables}, file="")
        per = like.calendar.period if like.calendar else None
        return assemble(parts, ImportOptions(**overrides), Findings(), per)


@contextmanager
def within_the_calendar() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise InputError("a date or a length of time runs past the year 9999") from None


def open_file(
    file: InputFile, options: ImportOptions, findings: Findings
) -> Scenario | list[Table]:
    choose = partial(_scenario_sheets, file.name, options.sheets)
    sheets = read_container(file, choose, options.encoding, findings, count_headers)
    if sheets is not None:
        sheets = [sheet for sheet in sheets if sheet.rows]
        if not sheets:
            raise refusal(file.name, "the workbook is empty")
        tables = [guess_table(sheet, options.columns) for sheet in sheets]
        whole = {"settings", "arcs"} <= {table.kind for table in tables}
        return [replace(table, in_scenario=whole) for table in tables]
    text = decode(file, options.encoding, findings)
    if is_json(file, text):
        return from_json(text, file.name)
    if text.lstrip().startswith(("%PDF", "BEGIN:VCALENDAR")):
        raise refusal(file.name, "this is not a table: save it from Excel as .xlsx or CSV")
    if (found := benchmark_tables(file.name, text, findings)) is not None:
        return found
    sheet = read_csv(file.name, text, count_headers)
    if not sheet.rows:
        raise refusal(file.name, "the file is empty")
    return [guess_table(sheet, options.columns)]


def open_sheets(file: InputFile, options: ImportOptions, findings: Findings) -> list[Sheet]:
    """Every sheet of a workbook or a text table, whatever it is called and whatever it holds."""
    sheets = read_container(file, list, options.encoding, findings, count_headers)
    if sheets is None:
        sheets = [read_csv(file.name, decode(file, options.encoding, findings), count_headers)]
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise refusal(file.name, "the file is empty")
    return sheets


def is_json(file: InputFile, text: str) -> bool:
    return text.lstrip().startswith("{") or file.name.lower().endswith(".json")


def _scenario_sheets(file: str, wanted: Sequence[str], titles: Sequence[str]) -> list[str]:
    if wanted:
        named = set(map(str.lower, wanted))
        if chosen := [title for title in titles if title.lower() in named]:
            return chosen
        raise refusal(file, f"it has none of the sheets named; it has {', '.join(titles)}")
    ours = "jobs" in map(str.lower, titles)
    return [title for title in titles if not (ours and title.lower() in _OTHER_SHEETS)]
