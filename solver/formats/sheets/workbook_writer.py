"""Writing Excel workbooks in which no cell is a formula."""

import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from solver.formats.cells.text import as_text, clean
from solver.formats.sheets import long_texts
from solver.formats.sheets.delimited import Records
from solver.formats.sheets.sheet import column_letters

# What XML cannot hold is written as _xHHHH_, and so is the start of text that looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(
    sheets: Mapping[str, Records],
    columns: Mapping[str, Sequence[str]] | None = None,
    *,
    to_fill: Mapping[str, Sequence[str]] | None = None,
    wrapped: Collection[str] = (),
) -> bytes:
    """A sheet for each list of records; its columns default to the first record's keys.

    The columns in `to_fill` are tinted for the reader to fill in, with a drop-down of any choices.
    """
    from openpyxl import Workbook  # slow to import, and most commands never need it
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook(write_only=True)
    book.properties.creator = "outageflow"
    rest: list[dict[str, object]] = []
    for title, records in [*sheets.items(), (long_texts.TITLE, rest)]:
        if records is rest and not rest:
            break
        sheet = book.create_sheet(title)
        keys = (columns or {}).get(title) or list(records[0] if records else ())
        sheet.freeze_panes = "A2"
        if keys and records:
            sheet.auto_filter.ref = f"A1:{column_letters(len(keys) - 1)}{len(records) + 1}"
        for number, key in enumerate(keys, 1):
            texts = [key, *(str(record.get(key) or "") for record in records[:200])]
            width = min(max(map(len, texts)) + 3, 90 if number == len(keys) else 45)
            letter = column_letters(number - 1)
            if to_fill and key in to_fill:
                width = 12 if to_fill[key] else 40
                if to_fill[key] and records:
                    cells = f"{letter}2:{letter}{len(records) + 1}"
                    choices = f'"{",".join(to_fill[key])}"'
                    menu = DataValidation("list", choices, allow_blank=True, sqref=cells)
                    sheet.data_validations.append(menu)
            sheet.column_dimensions[letter].width = width
        header = [_filled(WriteOnlyCell(sheet), key, rest) for key in keys]
        for cell in header:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
        sheet.append(header)
        for record in records:
            row = [_filled(WriteOnlyCell(sheet), record.get(key), rest) for key in keys]
            for key, cell in zip(keys, row, strict=True) if to_fill or wrapped else ():
                cell.alignment = Alignment(vertical="top", wrap_text=key in wrapped)
                if key in (to_fill or ()):
                    cell.fill = PatternFill("solid", fgColor="FFF6D5")
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _escaped(text: str) -> str:
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _filled(cell: Any, value: object, rest: list[dict[str, object]]) -> Any:
    value = (value or None) if isinstance(value, str) else clean(value)
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, datetime) and value.year <= 1900:  # before Excel's dates begin
        value = as_text(value)
    if isinstance(value, str):
        text = _escaped(value)
        if len(text.encode("utf-16-le")) > 2 * long_texts.MOST_CHARACTERS:  # as Excel counts
            text = _escaped(long_texts.shorten(value, rest))
        cell.value, cell.data_type = text, "s"
        if value[0] in "=+-@":
            cell.quotePrefix = True  # it stays text even after the user edits the cell
    elif isinstance(value, int | float) and math.isfinite(value):
        cell.value, cell.data_type = repr(value), "n"  # openpyxl would drop the 17th digit
    else:
        cell.value = value
        if isinstance(value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm"
    return cell
