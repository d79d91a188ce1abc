"""The tables in a web page's markup.

Only the tags of tables are looked for, which is several times faster than `html.parser`.
"""

import re
from dataclasses import dataclass, field
from html import escape, unescape

from solver.formats.files import refusal
from solver.formats.sheets.sheet import MOST_COLUMNS, MergedRange, RowCollector, put

# Each pattern matches wherever it begins, closed or not, so that none reads the page twice.
_ATTRIBUTES = r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+"""
_UNSEEN = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|(script|style|title|xml)\b.*?(?:</\1\s*>|\Z))", re.DOTALL | re.IGNORECASE
)
# With the rest of a cell that holds only text, as most do.
_TABLE_TAG = re.compile(
    rf"<(/?t(?:able|[rdh]))(?![\w:-])({_ATTRIBUTES})>?(?:([^<]*+)</t[dh]>)?", re.IGNORECASE
)
_BREAK = re.compile(rf"</?(?:br|p|div|li)\b{_ATTRIBUTES}>?", re.IGNORECASE)
_TAG = re.compile(rf"<[a-zA-Z/!?]{_ATTRIBUTES}>?")
_SPAN = re.compile(r"""\b(row|col)span\s*=\s*["']?(\d{1,9})""", re.IGNORECASE)
_MOST_DEPTH = 100


@dataclass
class WebTable:
    rows: list[list[str | None]] = field(default_factory=list)
    merged: list[MergedRange] = field(default_factory=list)
    width: int = 0
    markup: list[str] | None = None  # of the cell that is open
    _column: int = 0
    _next_column: int = 0
    _in_row: bool = False
    _covered: dict[int, int] = field(default_factory=dict)  # a column, down to which row

    @property
    def texts(self) -> list[str]:
        return [cell for row in self.rows for cell in row if cell]

    def end_cell(self, last: str = "") -> None:
        if self.markup is not None:
            if text := _plain("".join(self.markup) + last):
                put(self.rows[-1], self._column, text)
            self.markup = None

    def end_row(self) -> None:
        self._in_row = False

    def begin_row(self) -> None:
        self.rows.append([])
        self._in_row, self._next_column = True, 0

    def begin_cell(self, attributes: str) -> int:
        """Returns the number of columns by which the row grows."""
        if not self._in_row:
            self.begin_row()
        row, before = len(self.rows), self._next_column
        column, across = before, 1
        while self._covered.get(column, 0) >= row:
            column += 1
        if "span" in attributes.lower() and (found := _SPAN.findall(attributes)):
            spans = {way.lower(): int(count) for way, count in found}
            down, across = spans.get("row", 1) or 1, min(spans.get("col", 1) or 1, MOST_COLUMNS)
            if down > 1:
                self._covered |= dict.fromkeys(range(column, column + across), row + down - 1)
            # Excel gives a span to text that only runs over its empty neighbours.
            if down > 1 or (across > 1 and "mso-ignore:colspan" not in attributes):
                self.merged.append(MergedRange(row, row + down - 1, column, column + across - 1))
        self._column, self._next_column, self.markup = column, column + across, []
        if self._next_column > self.width:
            self.width = self._next_column
        return self._next_column - before


def _plain(markup: str) -> str:
    lines = _BREAK.split(markup) if "<" in markup else None
    if lines is None:
        return " ".join((unescape(markup) if "&" in markup else markup).split())
    texts = (" ".join(unescape(_TAG.sub("", line)).split()) for line in lines)
    return "\n".join(filter(None, texts))


def web_tables(page: str, size: RowCollector) -> list[WebTable]:
    """In the order in which they end. One that only lays out a cell becomes that cell's text."""
    tables: list[WebTable] = []
    nest: list[WebTable] = []
    page, end = _UNSEEN.sub("", page), 0
    for match in _TABLE_TAG.finditer(page):
        tag, attributes, rest = match.groups()
        tag = tag.lower()
        if nest and nest[-1].markup is not None:
            nest[-1].markup.append(page[end : match.start()])
            if "table" not in tag:
                nest[-1].end_cell()
        end = match.end()
        if tag == "table":
            size.count(10)
            nest.append(WebTable())
            if len(nest) > _MOST_DEPTH:
                cause = f"the tables are nested over the limit of {_MOST_DEPTH} levels"
                raise refusal(size.file, cause)
        elif not nest:
            continue
        elif tag in ("td", "th"):
            size.count(nest[-1].begin_cell(attributes))
        elif tag == "tr":
            size.count(1)
            nest[-1].begin_row()
        elif tag == "/tr":
            nest[-1].end_row()
        elif tag == "/table":
            _end_table(nest, tables)
        if nest and rest is not None:
            nest[-1].end_cell(rest)
    if nest:
        nest[-1].end_cell(page[end:])
    while nest:
        _end_table(nest, tables)
    return tables


def _end_table(nest: list[WebTable], tables: list[WebTable]) -> None:
    (table := nest.pop()).end_cell()
    last = len(table.rows)  # a span ends with its table
    table.merged = [span._replace(last_row=min(span.last_row, last)) for span in table.merged]
    texts = table.texts
    if nest and nest[-1].markup is not None and (len(texts) <= 2 or table.width == 1):
        nest[-1].markup += [f"<br>{escape(text)}" for text in texts]
    elif texts:
        tables.append(table)
