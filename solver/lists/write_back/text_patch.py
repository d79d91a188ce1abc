"""Changing some cells of a delimited file, and no other byte."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress

from solver.formats.cells.text import as_text
from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings
from solver.formats.sheets.encoding import ENCODINGS, decode
from solver.formats.sheets.sheet import Sheet, SheetRow
from solver.lists.write_back.edits import SheetEdits

_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def patch_text(file: InputFile, sheet: Sheet, edits: SheetEdits, encoding: str | None) -> bytes:
    """The file with the edits made, in its own encoding, quoting and line ends."""
    codec, text = _decoded(file, encoding)
    by_row: dict[int, dict[int, str]] = defaultdict(dict)
    for (number, column), edit in edits.cells.items():
        by_row[number][column] = as_text(edit.value)
    lines = [len(text) - len(text.lstrip("\ufeff"))]
    lines += (end.end() for end in re.finditer(r"\r\n?|\n", text))
    # The bytes between changes are copied, as some encodings have two codes for one character.
    parts, letter, byte = [], 0, 0
    for row in (row for row in sheet.rows if row.number in by_row):
        changes = _changes(text, lines[row.number - 1], sheet.delimiter, row, by_row[row.number])
        for begin, end, new in changes:
            kept = byte + len(text[letter:begin].encode(codec))
            parts += [file.data[byte:kept], new.encode(codec)]
            letter, byte = end, kept + len(text[begin:end].encode(codec))
    if not edits.added:
        return b"".join([*parts, file.data[byte:]])
    newline, added = (re.search(r"\r\n?|\n", text) or ["\n"])[0], io.StringIO(newline="")
    added.write(newline * (not text.endswith(("\r", "\n"))))
    width = max(len(row.cells) for row in sheet.rows)
    for cells in (by_row[row.number] for row in edits.added):
        values = (cells.get(column, "") for column in range(max(width, max(cells) + 1)))
        csv.writer(added, delimiter=sheet.delimiter, lineterminator=newline).writerow(values)
    rest = file.data[byte : byte + len(text[letter:].encode(codec))]
    return b"".join([*parts, rest, added.getvalue().encode(codec)])


def _decoded(file: InputFile, encoding: str | None) -> tuple[str, str]:
    """The codec that gives what the reader saw, and the text with any byte-order mark."""
    seen = decode(file, encoding, Findings())
    for codec in (*_UNICODE, encoding or "utf-8", *ENCODINGS):
        with suppress(UnicodeError):
            text = file.data.decode(codec).rstrip("\0\x1a")
            if text.lstrip("\ufeff") == seen:
                return codec, text
    raise refusal(file.name, "its encoding cannot be written: save it as UTF-8, and import that")


def _changes(
    text: str, at: int, delimiter: str, row: SheetRow, cells: Mapping[int, str]
) -> Iterator[tuple[int, int, str]]:
    """Each stretch of the record that begins `at`, with what replaces it."""
    rest = rf"[^{re.escape(delimiter)}\r\n]*"
    field = re.compile(rf'(?: *"[^"]*(?:""[^"]*)*")?{rest}')
    plain, ended = re.compile(rest), False
    for column in range(max(cells) + 1):
        value = as_text(row.cell(column))
        is_plain = value.startswith('"') and text.startswith(value, at)  # its quote is only text
        found = (plain if is_plain else field).match(text, at)
        old = "" if ended or not found else found[0]
        new = old
        if column in cells:
            new = _field(old, value, cells[column], delimiter)
        if ended or new != old:
            yield at, at + len(old), delimiter * ended + new
        at += len(old)
        ended = ended or not text.startswith(delimiter, at)
        at += not ended


def _field(raw: str, old: str, new: str, delimiter: str) -> str:
    """The raw field with its value replaced. The quotes and padding round the value stay."""
    is_quoted = raw.lstrip(" ").startswith('"')
    if delimiter in new and not is_quoted:
        return f'"{new}"'
    if old and old in raw:
        return raw.replace(old, new, 1)
    return f'"{new}"' if is_quoted else new
