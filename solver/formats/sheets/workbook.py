"""Reading Excel workbooks, within the limits on size."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from datetime import datetime, time
from typing import Any

from solver.formats.files import InputFile, refusal
from solver.formats.sheets.sheet import RowCollector, Sheet
from solver.model import InputError, limits

_MOST_PARTS = 2000
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_")


def is_workbook(file: InputFile) -> bool:
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old (.xls) or password-protected workbook: save it as a plain .xlsx"
        raise refusal(file.name, cause)
    return file.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_workbook(file: InputFile, choose: Callable[[Sequence[str]], Sequence[str]]) -> list[Sheet]:
    """The visible sheets that `choose` picks from their titles. Formulas give their last value."""
    import openpyxl  # slow to import, and most commands never need it

    collector = RowCollector(file.name)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(
                _unpacked(file), read_only=True, data_only=True, keep_links=False
            )
            visible = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
            sheets = []
            for title in choose(list(visible)):
                visible[title].reset_dimensions()  # some programs state them wrongly
                rows = ([_value(cell) for cell in row] for row in visible[title].iter_rows())
                kept = list(collector.collect(enumerate(rows, 1)))
                sheets.append(Sheet(file.name, kept, title, container="xlsx"))
            return sheets
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        raise refusal(file.name, "the workbook is damaged, or is not an .xlsx file") from None


def _unpacked(file: InputFile) -> io.BytesIO:
    """A copy with no compression, so that no part can grow past the size that it declares."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file.data)) as packed, zipfile.ZipFile(copy, "w") as plain:
        parts = packed.infolist()
        if sum(p.file_size for p in parts) > limits.MAX_UNPACKED_BYTES or len(parts) > _MOST_PARTS:
            limit = f"{limits.MAX_UNPACKED_BYTES >> 20} MB or {_MOST_PARTS:,} parts"
            raise refusal(file.name, f"unpacked, the file is over the limit of {limit}")
        if not any(part.filename.startswith("xl/") for part in parts):
            cause = "this is an archive but not an .xlsx workbook: unpack it, or save it as .xlsx"
            raise refusal(file.name, cause)
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with packed.open(part) as stream:
                content = stream.read(part.file_size)
            if b"<!ENTITY" in content:  # expands as it is parsed, and no spreadsheet writes it
                raise zipfile.BadZipFile
            plain.writestr(part.filename, content)
    return copy


def _value(cell: Any) -> object:
    """The value, with what its format tells: a whole day, or a percentage."""
    value = cell.value
    if isinstance(value, str):
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, datetime):
        whole_day = value.time() == time() and "h" not in cell.number_format.lower()
        return value.date() if whole_day else value
    if isinstance(value, int | float) and cell.number_format.endswith("%"):
        return f"{value * 100:.10f}%"
    return value
