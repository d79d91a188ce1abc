"""Reading next week's list with those of last week's choices that fit it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace

from solver.formats.cells.dates import date_readings
from solver.formats.cells.numbers import number_readings, split_quantity
from solver.formats.cells.text import Names, split_names
from solver.formats.files import InputFile
from solver.formats.options import ImportOptions
from solver.lists.choices import SheetChoices, from_list_choices
from solver.lists.reading.headers import guess_table
from solver.lists.reading.notation import TIME_COLUMNS, notations_shown
from solver.lists.reading.opening import Opened
from solver.lists.reading.table import Table, distinct_headers
from solver.lists.reading.vocabulary import HEADERS, split_header, squash
from solver.lists.source_list import ListReading
from solver.model import InputError, Scenario

# The choices that can keep a file from opening at all.
_PARSING = ("sheets", "columns", "encoding")


def recall(
    files: Sequence[InputFile], given: ImportOptions, scenario: Scenario
) -> tuple[ListReading, Opened]:
    """How to read the files onto the scenario, and the files as `ListReading.parse` opens them.

    What is `given` wins over what the scenario remembers. This raises `InputError` only if the
    files cannot be opened without the remembered choices either.
    """
    remembered, sheets = from_list_choices(scenario.list_choices)
    remembered = replace(remembered, equipment=_matches(remembered.equipment, scenario))
    remembered, parsed = _parse(files, given, remembered, scenario)
    reading = ListReading(files, _over(given, remembered))
    reading = replace(reading, sheets=dict(_fitting_sheets(sheets, parsed.tables, reading)))
    if reading.layouts:
        parsed = reading.parse(scenario)
    lists = [table for table in reading.corrected(parsed).tables if table.kind == "jobs"]
    if _refutes(lists, TIME_COLUMNS, date_readings, remembered.date_order):
        remembered = replace(remembered, date_order=None)
    if _refutes(lists, ("duration", "reduction"), _decimal_readings, remembered.decimal):
        remembered = replace(remembered, decimal=None)
    return replace(reading, options=_over(given, remembered)), parsed


def _over(given: ImportOptions, remembered: ImportOptions) -> ImportOptions:
    """The remembered options, overridden by those that are given."""
    blank = ImportOptions()
    said = {
        f.name: v for f in fields(given) if (v := getattr(given, f.name)) != getattr(blank, f.name)
    }
    said["columns"] = {**remembered.columns, **given.columns}
    said["equipment"] = {**remembered.equipment, **given.equipment}
    return replace(remembered, **said)


def _matches(equipment: Mapping[str, str], scenario: Scenario) -> dict[str, str]:
    """The equipment matches that still hold: not to a machine that has gone, nor hiding one."""
    arcs = Names(scenario.equipment)
    return {
        name: meant
        for name, meant in equipment.items()
        if (all(map(arcs.find, split_names(meant))) if meant else not arcs.find(name))
    }


def _parse(
    files: Sequence[InputFile], given: ImportOptions, remembered: ImportOptions, onto: Scenario
) -> tuple[ImportOptions, Opened]:
    """Opens the files with all that is remembered, or else with the choices that fit them."""

    def parse(choices: ImportOptions) -> tuple[ImportOptions, Opened]:
        return choices, ListReading(files, _over(given, choices)).parse(onto)

    if not any(getattr(remembered, name) for name in _PARSING):
        return parse(remembered)
    with suppress(InputError):
        found = parse(remembered)
        if not any(table.kind == "jobs" and table.missing for table in found[1].tables):
            return found
    fitting, parsed = _parse_plainly(parse, replace(remembered, columns={}))
    lists = [table for table in parsed.tables if table.kind in ("jobs", None)]
    columns = {
        column: header
        for column, header in remembered.columns.items()
        if column in HEADERS["jobs"] and any(_has_column(table, column, header) for table in lists)
    }
    return parse(replace(fitting, columns=columns)) if columns else (fitting, parsed)


def _parse_plainly(
    parse: Callable[[ImportOptions], tuple[ImportOptions, Opened]], choices: ImportOptions
) -> tuple[ImportOptions, Opened]:
    for fewer in (choices, replace(choices, sheets=())):
        with suppress(InputError):
            return parse(fewer)
    return parse(replace(choices, sheets=(), encoding=None))


def _has_column(table: Table, column: str, header: str) -> bool:
    """Whether the table has the header; or, if the column is to be ignored, can do without it."""
    if not header:
        return _can_lose(table, column, SheetChoices())
    names = (
        n for h in (*table.headers, *table.subheaders) for n in (squash(h), split_header(h)[0])
    )
    return squash(header) in names


def _fitting_sheets(
    remembered: Mapping[str, SheetChoices], tables: Sequence[Table], reading: ListReading
) -> Iterator[tuple[str, SheetChoices]]:
    """Each sheet's remembered choices, by its label.

    Exports often name their sheet after the day, so a list may take the choices of another title.
    """
    titles = {table.sheet.title for table in tables}
    spare = [
        sheet for title, sheet in remembered.items() if title not in titles and sheet.kind != ""
    ]
    for table in tables:
        own = remembered.get(table.sheet.title)
        if own and own.kind == "":
            if len(tables) > 1:
                yield table.sheet.label, own
        elif table.kind in ("jobs", None) or table.missing or (own and table.sheet.title):
            fitting = (
                _fitted(sheet, table, reading.options) for sheet in ([own] if own else spare)
            )
            if found := next((sheet for sheet in fitting if sheet != SheetChoices()), None):
                yield table.sheet.label, found


def _fitted(sheet: SheetChoices, guessed: Table, options: ImportOptions) -> SheetChoices:
    """As many of the choices as leave the table no worse than it was guessed."""
    kind = sheet.kind if sheet.kind in HEADERS else None
    readings = []
    for layout in dict.fromkeys([(kind, sheet.header_row), (kind, None), (None, None)]):
        table = guess_table(guessed.sheet, options.columns, *layout) if any(layout) else guessed
        headers = distinct_headers(table)
        columns = {
            column: header
            for column, header in sheet.columns.items()
            if column in HEADERS.get(table.kind or "", ()) and column not in options.columns
            if (header in headers if header else _can_lose(table, column, sheet))
        }
        choices = SheetChoices(*layout, columns)
        table = ListReading((), sheets={table.sheet.label: choices}).with_columns(table)
        # Equipment is found by its content, later on.
        lacks = [group for group in table.missing if group != ("arc",)]
        readings.append((len(lacks) if table.kind else 2, choices))
    return min(readings, key=lambda pair: pair[0])[1]


def _can_lose(table: Table, column: str, sheet: SheetChoices) -> bool:
    found = {c: 0 for c, header in sheet.columns.items() if header in distinct_headers(table)}
    columns = {**table.columns, **found}
    rest = {name: index for name, index in columns.items() if name != column}
    return replace(table, columns=rest).missing == replace(table, columns=columns).missing


def _decimal_readings(text: str) -> Mapping[str, object]:
    return number_readings(split_quantity(text)[0])


def _refutes(
    tables: Sequence[Table],
    columns: Sequence[str],
    readings: Callable[[str], Mapping[str, object]],
    notation: str | None,
) -> bool:
    """Whether the remembered notation is wrong: every cell that shows one shows another."""
    if notation is None:
        return False
    cells = {t.cell(row, c) for t in tables for c in columns if c in t.columns for row in t.rows}
    shown = notations_shown(readings(cell) for cell in cells if isinstance(cell, str))
    return bool(shown) and notation not in shown
