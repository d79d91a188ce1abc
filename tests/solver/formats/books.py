"""One grid of cells, saved as each kind of workbook would save it."""

import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from struct import pack
from typing import NamedTuple
from xml.sax.saxutils import escape

ERROR, UNSAVED = object(), object()  # #N/A, and a formula that was never calculated


class Share(float):
    """Shown as a percentage."""


@dataclass
class Tab:
    title: str
    rows: list | dict  # or {(row, column): value}, counting from 0
    merged: tuple = ()  # (first row, last row, first column, last column), counting from 0
    hidden: bool = False

    def by_row(self):
        cells = self.rows
        if isinstance(cells, list):
            cells = {(r, c): value for r, row in enumerate(cells) for c, value in enumerate(row)}
        rows = {}
        for (r, c), value in cells.items():
            if value is not None:
                rows.setdefault(r, {})[c] = value
        return rows.items()


class Stored(NamedTuple):
    number: float
    style: int


FORMATS = ["General", "dd/mm/yyyy", 'd mmm yy "at" hh:mm', "h:mm AM/PM", "[h]:mm", "0%"]


def stored(value, date1904=False):
    """As Excel holds it. Exactly one day is SAP's 24:00, which has the format of a time."""
    epoch, day = datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30), timedelta(1)
    match value:
        case datetime():
            return Stored((value - epoch) / day, 2)
        case date():
            return Stored((value - epoch.date()).days, 1)
        case time():
            return Stored((value.hour * 60 + value.minute) / 1440, 3)
        case timedelta():
            return Stored(value / day, 3 if value == day else 4)
    return Stored(value, 5 if isinstance(value, Share) else 0)


def zipped(parts):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _address(row, column):
    letters = chr(65 + column % 26)
    while (column := column // 26 - 1) >= 0:
        letters = chr(65 + column % 26) + letters
    return f"{letters}{row + 1}"


_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _package(suffix, book, sheets, styles, strings):
    def links(*targets):
        items = (
            f'<Relationship Id="r{n}" Type="{_RELATIONS}/{kind}" Target="{name}.{suffix}"/>'
            for n, (kind, name) in enumerate(targets)
        )
        return f"<Relationships>{''.join(items)}</Relationships>"

    parts = {("worksheet", f"worksheets/sheet{n}"): sheet for n, sheet in enumerate(sheets)}
    parts |= {("styles", "styles"): styles, ("sharedStrings", "sharedStrings"): strings}
    return zipped(
        {
            "_rels/.rels": links(("officeDocument", "xl/workbook")),
            f"xl/workbook.{suffix}": book,
            f"xl/_rels/workbook.{suffix}.rels": links(*parts),
            **{f"xl/{name}.{suffix}": content for (_, name), content in parts.items()},
        }
    )


def xlsx(*tabs, date1904=False, strict=False):
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    space = "http://purl.oclc.org/ooxml/spreadsheetml/main" if strict else space
    strings = {}

    def cell(value):
        if value is ERROR or value is UNSAVED:
            return 't="e"><f>NA()</f><v>#N/A</v>' if value is ERROR else "><f>A1+1</f><v/>"
        if isinstance(value, str):
            return f't="s"><v>{strings.setdefault(value, len(strings))}</v>'
        if isinstance(value, bool):
            return f't="b"><v>{value:d}</v>'
        number, style = stored(value, date1904)
        if strict and isinstance(value, date | time):
            return f's="{style}" t="d"><v>{value.isoformat()}</v>'
        return f's="{style}"><v>{number}</v>'

    def sheet(tab):
        rows = "".join(
            f'<row r="{r + 1}">'
            + "".join(f'<c r="{_address(r, c)}" {cell(value)}</c>' for c, value in cells.items())
            + "</row>"
            for r, cells in tab.by_row()
        )
        merged = "".join(
            f'<mergeCell ref="{_address(top, left)}:{_address(bottom, right)}"/>'
            for top, bottom, left, right in tab.merged
        )
        body = f"<sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells>"
        return f'<worksheet xmlns="{space}">{body}</worksheet>'

    sheets = [sheet(tab) for tab in tabs]
    listed = "".join(
        f'<sheet name="{tab.title}" state="{"hidden" if tab.hidden else "visible"}" r:id="r{n}"/>'
        for n, tab in enumerate(tabs)
    )
    book = f'<workbookPr date1904="{date1904:d}"/><sheets>{listed}</sheets>'
    codes = "".join(
        f"<numFmt numFmtId='{164 + n}' formatCode='{code}'/>" for n, code in enumerate(FORMATS)
    )
    styles = "".join(f'<xf numFmtId="{164 + n}"/>' for n in range(len(FORMATS)))
    styles = f"<numFmts>{codes}</numFmts><fills><fill/></fills><cellXfs>{styles}</cellXfs>"
    items = "".join(f"<si><t>{escape(text)}</t></si>" for text in strings)
    return _package(
        "xml",
        f'<workbook xmlns="{space}" xmlns:r="{_RELATIONS}">{book}</workbook>',
        sheets,
        f'<styleSheet xmlns="{space}">{styles}</styleSheet>',
        f'<sst xmlns="{space}">{items}</sst>',
    )


def xlsb(*tabs, date1904=False):
    strings = {}

    def varying(number):
        return (
            bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varying(number >> 7)
        )

    def record(kind, data=b""):
        return varying(kind) + varying(len(data)) + data

    def text(value):
        return pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        if value is ERROR or isinstance(value, bool):
            kind, byte = (3, 0x2A) if value is ERROR else (4, value)
            return record(kind, pack("<IIB", column, 0, byte))
        if isinstance(value, str):
            return record(7, pack("<III", column, 0, strings.setdefault(value, len(strings))))
        number, style = stored(value, date1904)
        if isinstance(number, int):
            return record(2, pack("<IIi", column, style, number << 2 | 2))
        return record(5, pack("<IId", column, style, number))

    def sheet(tab):
        parts = [record(129), record(148, bytes(16)), record(145)]
        for r, cells in tab.by_row():
            parts += [record(0, pack("<I13x", r)), *(cell(*item) for item in cells.items())]
        merged = (record(176, pack("<4I", *span)) for span in tab.merged)
        return b"".join([*parts, record(146), *merged, record(130)])

    sheets = [sheet(tab) for tab in tabs]
    book = record(153, pack("<I8x", date1904))
    for n, tab in enumerate(tabs):
        book += record(156, pack("<II", tab.hidden, n) + text(f"r{n}") + text(tab.title))
    count = pack("<I", len(FORMATS))
    styles = [record(44, pack("<H", 164 + n) + text(code)) for n, code in enumerate(FORMATS)]
    styles = [record(615, count), *styles, record(47, bytes(16)), record(617, count)]
    styles += [record(47, pack("<HH12x", 0, 164 + n)) for n in range(len(FORMATS))]
    items = [record(19, b"\0" + text(value)) for value in strings]
    shared = record(159, pack("<II", len(items), len(items))) + b"".join(items)
    return _package("bin", book + record(144) + record(132), sheets, b"".join(styles), shared)


def compound(name, stream):
    """A compound file with one stream, of up to 6 MB."""
    stream = stream.ljust(max(4096, -(-len(stream) // 512) * 512), b"\0")
    count = len(stream) // 512
    tables = count // 127 + 1
    following = [*range(1, count), -2, -2, *[-3] * tables]

    def entry(title, kind, child, first, size):
        title = f"{title}\0".encode("utf-16-le")
        return pack("<64sHBB3i36xiI4x", title, len(title), kind, 1, -1, -1, child, first, size)

    places = [*range(count + 1, count + 1 + tables), *[-1] * (109 - tables)]
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    head += pack("<117i", tables, count, 0, 4096, -2, 0, -2, 0, *places)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry(name, 2, -1, 0, len(stream))
    table = pack(f"<{len(following)}i", *following).ljust(512 * tables, b"\xff")
    return head + stream + directory.ljust(512, b"\0") + table


def xls(*tabs, date1904=False, password=False):
    def record(kind, data=b""):
        return pack("<HH", kind, len(data)) + data

    def text(value, length="<H"):
        return pack(length, len(value)) + b"\1" + value.encode("utf-16-le")

    def begin(kind):
        return record(0x809, pack("<4H8x", 0x600, kind, 3515, 1997))

    def cell(r, c, value):
        if value is ERROR or isinstance(value, bool):
            return record(
                0x205, pack("<3H2B", r, c, 0, *((0x2A, 1) if value is ERROR else (value, 0)))
            )
        if isinstance(value, str):
            return record(0x204, pack("<3H", r, c, 0) + text(value))
        number, style = stored(value, date1904)
        return record(0x203, pack("<3Hd", r, c, style, number))

    def sheet(tab):
        cells = (cell(r, *item) for r, cells in tab.by_row() for item in cells.items())
        merged = (record(0xE5, pack("<5H", 1, *span)) for span in tab.merged)
        return b"".join([begin(16), *cells, *merged, record(10)])

    def listed(tab, at):
        return record(0x85, pack("<IBB", at, tab.hidden, 0) + text(tab.title, "<B"))

    book = begin(5) + record(0x2F, bytes(6)) * password + record(0x42, pack("<H", 1200))
    book += record(0x22, pack("<H", date1904))
    book += b"".join(record(0x41E, pack("<H", 164 + n) + text(f)) for n, f in enumerate(FORMATS))
    book += b"".join(record(0xE0, pack("<3H14x", 0, 164 + n, 0)) for n in range(len(FORMATS)))
    sheets = [sheet(tab) for tab in tabs]
    at = len(book) + sum(len(listed(tab, 0)) for tab in tabs) + 4
    for tab, content in zip(tabs, sheets, strict=True):
        book, at = book + listed(tab, at), at + len(content)
    return compound("Workbook", book + record(10) + b"".join(sheets))


def ods_content(tables, root="document-content"):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    return (
        f'<office:{root} {spaces}><office:automatic-styles><style:style style:name="True">'
        '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        f"</office:{root}>"
    )


def ods(*tabs, date1904=False, flat=False):
    def cell(value):
        if value is ERROR or value is UNSAVED:
            return 'table:formula="of:=NA()">' + "<text:p>#N/A</text:p>" * (value is ERROR)
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{escape(value)}</text:p>'
        kind, saved = "percentage" if isinstance(value, Share) else "float", value
        if isinstance(value, bool):
            kind, saved = "boolean", str(value).lower()
        elif isinstance(value, date):
            kind, saved = "date", value.isoformat().removesuffix("T00:00:00")
        elif isinstance(value, time | timedelta):
            kind, saved = "time", "PT{}H{}M00S".format(*divmod(round(stored(value)[0] * 1440), 60))
        key = "value" if kind in ("float", "percentage") else f"{kind}-value"
        return f'office:value-type="{kind}" office:{key}="{saved}"><text:p>{value}</text:p>'

    def gap(tag, way, count):
        return f'<table:table-{tag} table:number-{way}-repeated="{count}"/>' * (count > 0)

    parts = ['<table:null-date table:date-value="1904-01-01"/>' * date1904]
    for tab in tabs:
        parts.append(f'<table:table table:name="{tab.title}" table:style-name="{tab.hidden}">')
        spans = {
            (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
            for top, bottom, left, right in tab.merged
        }
        row = 0
        for r, cells in tab.by_row():
            parts += [gap("row", "rows", r - row), "<table:table-row>"]
            row, column = r + 1, 0
            for c, value in cells.items():
                parts += [gap("cell", "columns", c - column), "<table:table-cell "]
                parts += [spans.get((r, c), ""), " ", cell(value), "</table:table-cell>"]
                column = c + 1
            parts += [gap("cell", "columns", 16384 - column), "</table:table-row>"]
        parts += [gap("row", "rows", 2**20 - row), "</table:table>"]
    if flat:
        return ods_content("".join(parts), "document").encode()
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    content = ods_content("".join(parts))
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def excel_xml(*tabs, date1904=False):
    def cell(value):
        if value is UNSAVED:
            return 'ss:Formula="=RC[-1]">'
        kind, style = "Error" if value is ERROR else "String", 0
        if isinstance(value, bool):
            kind, value = "Boolean", int(value)
        elif value is not ERROR and not isinstance(value, str):
            value, style = stored(value)
            kind = "DateTime" if 0 < style < 5 else "Number"
            if kind == "DateTime":
                value = (
                    datetime(1899, 12, 31 if value < 60 else 30) + timedelta(value)
                ).isoformat()
        text = "#N/A" if value is ERROR else escape(str(value))
        return f'ss:StyleID="s{style}"><Data ss:Type="{kind}">{text}</Data>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    parts = [f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">']
    parts.append("<ExcelWorkbook><Date1904/></ExcelWorkbook>" * date1904)
    for n, code in enumerate([*FORMATS[:1], "Short Date", *FORMATS[2:]]):
        parts.append(f"<Style ss:ID='s{n}'><NumberFormat ss:Format='{code}'/></Style>")
    for tab in tabs:
        parts.append(f'<Worksheet ss:Name="{tab.title}"><Table>')
        spans = {
            (top, left): f'ss:MergeDown="{bottom - top}" ss:MergeAcross="{right - left}"'
            for top, bottom, left, right in tab.merged
        }
        for r, cells in tab.by_row():
            parts.append(f'<Row ss:Index="{r + 1}">')
            for c, value in cells.items():
                parts.append(
                    f'<Cell ss:Index="{c + 1}" {spans.get((r, c), "")} {cell(value)}</Cell>'
                )
            parts.append("</Row>")
        options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
        parts += ["</Table>", options * tab.hidden, "</Worksheet>"]
    return "".join([*parts, "</Workbook>"]).encode()


WRITERS = {
    "xlsx": xlsx,
    "strict": lambda *tabs, **options: xlsx(*tabs, strict=True, **options),
    "xlsb": xlsb,
    "xls": xls,
    "ods": ods,
    "flat ods": lambda *tabs, **options: ods(*tabs, flat=True, **options),
    "excel-xml": excel_xml,
}
