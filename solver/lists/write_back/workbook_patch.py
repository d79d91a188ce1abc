"""Changing some cells of a workbook in its XML. Saving with openpyxl loses values and drawings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from html import escape, unescape

from solver.formats.cells.dates import moment_of
from solver.formats.cells.text import as_text
from solver.formats.cells.units import DAY
from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import Sheet, column_index, column_letters
from solver.lists.write_back.edits import CellEdit, CellPlace, SheetEdits
from solver.lists.write_back.workbook_xml import (
    CellStyles,
    EditedWorkbook,
    Element,
    element,
    elements,
    has_formula,
    shown_width,
    widened,
)

_REFERENCE = re.compile(r"(?<![\w!$])\$?([A-Z]{1,3})\$?(\d+)(?![\w(])")
_KEPT = "These date cells are formulas on the job's start. They stay, and give the new date"
_REPLACED = "These date cells were formulas, and now hold the new date itself"
_HELD = "These date cells were formulas on a job that moves, and now hold their own date, to stay"


def patch_workbook(
    file: InputFile, changes: Iterable[tuple[Sheet, SheetEdits]], findings: Findings
) -> bytes:
    """The workbook with the edits made. What became of formulas is noted in `findings`."""
    try:
        book = EditedWorkbook(file)
        styles = CellStyles(book)
        for sheet, edits in changes:
            if edits.cells:
                _SheetPatch(book, styles, sheet, edits, findings).apply()
        styles.save()
        return book.to_bytes()
    except MemoryError:
        raise
    except Exception:  # what zipfile, zlib and openpyxl raise has no common base
        cause = "its inner layout is unusual: save it again from Excel, and import that"
        raise refusal(file.name, cause) from None


def _place(letters: str, row: str | int) -> CellPlace:
    return CellPlace(int(row), column_index(letters))


def _address(place: CellPlace) -> str:
    return f"{column_letters(place.column)}{place.row}"


def _with_rows(text: str, numbers: Sequence[int]) -> str:
    """The sheet with an element for each of these rows, which may be there already, but empty."""
    if not numbers or (data := element(text, "sheetData")) is None:
        return text
    rows, number = {n: data.sibling("row", r=n) for n in numbers}, 0
    for row in elements(data.content, "row"):
        number = int(row.get("r") or number + 1)
        rows[number] = row
    return data.holding("".join(str(rows[n]) for n in sorted(rows))).put_in(text)


class _SheetPatch:
    def __init__(
        self,
        book: EditedWorkbook,
        styles: CellStyles,
        sheet: Sheet,
        edits: SheetEdits,
        findings: Findings,
    ) -> None:
        self.book, self.styles, self.edits, self.findings = book, styles, edits, findings
        self.part, self.merged = book.sheet(sheet.title), sheet.merged
        self.epoch = datetime(1904, 1, 1) if sheet.date1904 else datetime(1899, 12, 30)
        self.text = _with_rows(book.text(self.part), [row.number for row in edits.added])
        self.rows: dict[int, Element] = {}
        number = 0
        for row in elements(self.text, "row"):
            number = int(row.get("r") or number + 1)
            self.rows[number] = row
        self.cells: dict[int, dict[int, Element]] = {}  # of the rows looked at so far
        self.changed: dict[CellPlace, Element] = {}
        self.widths: dict[int, float] = {}
        self.shared = {
            formula.get("si"): (place, unescape(formula.content))
            for place, formula in self._formulas()
            if formula.get("t") == "shared" and formula.content
        }

    def apply(self) -> None:
        for place, edit in self.edits.cells.items():
            if not self._is_covered(place):
                self.changed[place] = self._edited(place, edit)
        for place, _ in self._formulas():
            is_held = place in self.edits.held and place not in self.changed
            if is_held and not self.edits.cells.keys().isdisjoint(self._references(place)):
                self.findings.note(_HELD, about=_address(place))
                self.changed[place] = self._as_value(place)
        self._unshare()
        self.book.write(self.part, widened(self._patched_text(), self.widths))
        self.book.recalculate_on_opening()

    def _row(self, number: int) -> dict[int, Element]:
        if number not in self.cells:
            self.cells[number], column = {}, -1
            for cell in elements(self.rows[number].content, "c"):
                found = _REFERENCE.match(cell.get("r"))
                column = _place(*found.groups()).column if found else column + 1
                self.cells[number][column] = cell
        return self.cells[number]

    def _cell(self, place: CellPlace) -> Element:
        return self._row(place.row).get(place.column) or self.rows[place.row].sibling("c")

    def _formulas(self) -> Iterator[tuple[CellPlace, Element]]:
        for number, row in self.rows.items():
            if has_formula(row.content):
                for column, cell in self._row(number).items():
                    if formula := element(cell.content, "f"):
                        yield CellPlace(number, column), formula

    def _formula_text(self, place: CellPlace) -> str:
        """The cell's formula. One that was filled down is stored only in its first cell."""
        from openpyxl.formula.translate import Translator

        formula = element(self._cell(place).content, "f")
        if formula is None or formula.content or formula.get("si") not in self.shared:
            return unescape(formula.content) if formula else ""
        origin, text = self.shared[formula.get("si")]
        return str(Translator(f"={text}", _address(origin)).translate_formula(_address(place)))[1:]

    def _references(self, place: CellPlace) -> set[CellPlace]:
        return {_place(*found) for found in _REFERENCE.findall(self._formula_text(place))}

    def _is_covered(self, place: CellPlace) -> bool:
        """Whether the cell is hidden by a merged cell that begins in a row above."""
        return any(
            area.first_row < place.row <= area.last_row and area.first_column == place.column
            for area in self.merged
        )

    def _as_value(self, place: CellPlace) -> Element:
        cell = self._cell(place)
        self.book.drop_calculation_chain()
        saved = element(cell.content, "v")
        return cell.having(cm=None).holding(str(saved or ""))

    def _edited(self, place: CellPlace, edit: CellEdit) -> Element:
        cell, formula = self._cell(place), element(self._cell(place).content, "f")
        if formula and self.edits.follows.get(place) in self._references(place):
            self.findings.note(_KEPT, about=_address(place))
        elif formula:
            self.findings.note(_REPLACED, about=_address(place))
            cell, formula = self._as_value(place), None
        cell = cell.having(s=self._style(place, edit) or None)
        value = edit.value
        if isinstance(value, str) and not formula:
            text = cell.sibling("t", escape(value, quote=False))
            return cell.having(t="inlineStr").holding(str(cell.sibling("is", str(text))))
        if isinstance(value, str):
            kind, saved = "str", escape(value, quote=False)
        elif cell.get("t") == "d" and isinstance(value, date | time):
            kind, saved = "d", value.isoformat()
        else:
            kind, saved = None, as_text(self._number(value))
        return cell.having(t=kind).holding(f"{formula or ''}{cell.sibling('v', saved)}")

    def _number(self, value: float | date | time | timedelta | None) -> float | None:
        if isinstance(value, date):
            return (moment_of(value) - self.epoch) / DAY
        if isinstance(value, time):
            return (datetime.combine(self.epoch, value) - self.epoch) / DAY
        return value / DAY if isinstance(value, timedelta) else value

    def _style(self, place: CellPlace, edit: CellEdit) -> int:
        own, like = (int(self._cell(at).get("s") or 0) for at in (place, edit.like))
        if not isinstance(edit.value, date):
            return self.styles.like(own, like)
        style = self.styles.for_date(own, like, with_time=edit.gains_time)
        if style != own:
            width = shown_width(self.styles.code(style))
            self.widths[place.column] = max(width, self.widths.get(place.column, 0))
        return style

    def _unshare(self) -> None:
        """Where the first cell of a filled formula has lost it, the others each get their own."""
        lost = {
            index
            for index, (origin, _) in self.shared.items()
            if origin in self.changed and not element(self.changed[origin].content, "f")
        }
        for place, formula in self._formulas() if lost else ():
            cell = self.changed.get(place) or self._cell(place)
            if formula.get("si") in lost and (kept := element(cell.content, "f")):
                own = kept.having(t=None, si=None).holding(escape(self._formula_text(place), False))
                self.changed[place] = cell.holding(own.put_in(cell.content))

    def _patched_text(self) -> str:
        parts, at, grown = [], 0, False
        for place, cell in self.changed.items():
            grown |= place.column not in self._row(place.row)
            self._row(place.row)[place.column] = cell
        for number in sorted({place.row for place in self.changed}):
            row, cells = self.rows[number], sorted(self._row(number).items())
            content = "".join(
                str(cell if cell.get("r") else cell.having(r=_address(CellPlace(number, column))))
                for column, cell in cells
            )
            row = row.having(spans=None) if grown else row
            parts += [self.text[at : row.begin], str(row.holding(content))]
            at = row.end
        text = "".join([*parts, self.text[at:]])
        extent = element(text, "dimension") if grown else None  # optional, and perhaps outgrown
        return text[: extent.begin] + text[extent.end :] if extent else text
