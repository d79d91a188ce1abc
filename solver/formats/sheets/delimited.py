"""CSV files, with any of the usual delimiters."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain, islice

from solver.formats.cells.text import as_text
from solver.formats.files import refusal
from solver.formats.sheets.ruled import read_ruled
from solver.formats.sheets.sheet import MOST_CELLS, RowCollector, Sheet
from solver.model import InputError

Records = Sequence[Mapping[str, object]]

_DELIMITERS = ",;\t|"
_END = "\0"  # never in decoded text
# A spreadsheet takes what follows these signs for a formula, unless an apostrophe comes first. In
# many countries it also starts a new cell at a semicolon.
_FORMULA = re.compile(r"(^|[;\t])(?='*\s*[=+\-@])")
_DEFUSED = re.compile(r"(^|[;\t])'(?='*\s*[=+\-@])")


def read_csv(file: str, text: str, count_headers: Callable[[Sequence[str]], int]) -> Sheet:
    """`count_headers` says how many of a row's cells are known headers."""
    if declared := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        fits = {mark: _fit(text[:20_000], mark, count_headers) for mark in _DELIMITERS}
        delimiter = max(fits, key=fits.__getitem__)
        could_be_ruled = delimiter == "|" or fits[delimiter][0] < 2  # not just one of its cells
        if could_be_ruled and (ruled := read_ruled(file, text, count_headers)):
            return ruled
    if text.count(delimiter) + text.count("\n") > MOST_CELLS:
        raise refusal(file, f"the file is over the limit of {MOST_CELLS:,} cells")
    rows = RowCollector(file).collect(_records(file, text, delimiter))
    return Sheet(file, list(rows), delimiter=delimiter, container="csv")


def _fit(
    text: str, delimiter: str, count_headers: Callable[[Sequence[str]], int]
) -> tuple[int, int]:
    """The right delimiter lays the headers bare, and gives many rows of one width."""
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(cells for _, cells in islice(_records("", text, delimiter), 60))
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    headers = max((count_headers(cells) for cells in rows if len(cells) > 1), default=0)
    return headers, max(widths.values(), default=0)


def _has_stray_quote(text: str, delimiter: str) -> bool:
    """SAP quotes nothing, so a text that begins with a quote would swallow the rows below it."""
    if '"' not in text or (text.count('"') % 2 and delimiter != "\t"):  # that one is refused
        return False
    lines = text.split("\n")
    quoted = [line for line in lines if '"' in line]
    opens = re.compile(rf'(?:^|{re.escape(delimiter)})"[^"]*$')
    if not any(line.count('"') % 2 and opens.search(line) for line in quoted):
        return False
    usual = Counter(line.count(delimiter) for line in lines if line.strip()).most_common(1)[0][0]
    return usual > 1 and all(line.count(delimiter) == usual for line in quoted)


def _records(file: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line on which it begins."""
    lines = chain(io.StringIO(text, newline=None), [_END])
    quote = None if _has_stray_quote(text, delimiter) else '"'
    reader = csv.reader(lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            yield line, [_DEFUSED.sub(r"\1", cell) if "'" in cell else cell for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise refusal(file, "a cell is far too long: is a closing quote missing?", line) from None
    raise refusal(file, 'a quote (") opens here and is never closed', line)


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return as_text(value) if isinstance(value, float | None) else str(value)


def csv_bytes(records: Records, columns: Sequence[str] = ()) -> bytes:
    """A CSV file in which no cell is a formula. `columns` defaults to the first record's keys."""
    columns = columns or list(records[0] if records else ())
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_csv_cell, columns))
    writer.writerows([_csv_cell(record.get(key)) for key in columns] for record in records)
    text = out.getvalue()
    # Excel needs a byte-order mark to see UTF-8; plain ASCII goes without, for scripts' sake.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
