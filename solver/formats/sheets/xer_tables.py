"""The tables of an XER file: %T names one, %F lists its fields, and each %R is a record."""

import io
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from solver.formats.files import InputFile, refusal
from solver.formats.findings import Findings
from solver.formats.sheets.encoding import decode
from solver.formats.sheets.sheet import RowCollector

MARK = "ERMHDR"


@dataclass
class XerTable:
    line: int = 1  # of its fields
    fields: list[str] = field(default_factory=list)
    records: dict[int, str] = field(default_factory=dict)  # by line; split only when they are used

    def numbered(self, *fields: str) -> Iterator[tuple[int, list[str]]]:
        """These fields of each record, with its line. One that the table lacks is empty."""
        width = len(self.fields)
        places = [self.fields.index(name) if name in self.fields else width for name in fields]
        for line, record in self.records.items():
            texts = record.split("\t")
            texts += [""] * (width + 1 - len(texts))
            yield line, [texts[place].strip() for place in places]

    def values(self, *fields: str) -> Iterator[list[str]]:
        return (texts for _, texts in self.numbered(*fields))

    def lookup(self, key: str, value: str) -> dict[str, str]:
        return {texts[0]: texts[1] for texts in self.values(key, value)}


def xer_tables(
    file: InputFile, wanted: Collection[str], encoding: str | None, findings: Findings
) -> dict[str, XerTable]:
    """The tables that are `wanted`, empty if the file lacks them. The others are noted."""
    size = RowCollector(file.name)
    size.count(max(file.data.count(b"\n"), file.data.count(b"\r")))
    tables: dict[str, XerTable] = defaultdict(XerTable)
    unread: dict[str, None] = {}
    name, has_end = "", False
    for number, mark, rest in _lines(decode(_pared(file, wanted), encoding, findings)):
        if mark == "%T":
            name, has_end = rest.strip(), False
        elif mark == "%E":
            name, has_end = "", True
        elif name not in wanted:
            if mark == "%R":
                unread[name] = None
        elif mark == "%F":
            if tables[name].fields:
                raise refusal(
                    file.name, f"a second {name} table: give one export to a file", number
                )
            tables[name] = XerTable(number, rest.split())
            size.check_columns(len(tables[name].fields), number)
        elif mark == "%R":
            record = rest.rstrip("\t ").replace('""', '"').replace("\x7f\x7f", "\n")
            if (count := record.count("\t") + 1) > (most := len(tables[name].fields)):
                raise refusal(
                    file.name, f"the row has {count} cells, but {name} has {most}", number
                )
            tables[name].records[number] = record
    if not tables["TASK"].records:
        raise refusal(file.name, "this XER file holds no activities: export a project from P6")
    size.check_rows(len(tables["TASK"].records))
    if not has_end:
        findings.note(
            f"{file.name} lacks its last line (%E), so activities or links may be missing"
        )
    if unread:
        findings.note(f"{file.name}: these tables are not read: {', '.join(list(unread)[:60])}")
    return tables


def _pared(file: InputFile, wanted: Collection[str]) -> InputFile:
    """Other tables hold pictures and signs of currency, which would hide the names' encoding."""
    if MARK.encode() not in file.data[:20]:  # UTF-16, which is never in doubt
        return file
    lines, keep = [], False
    for line in file.data.replace(b"\0", b"").splitlines():
        if line.startswith(b"%T"):
            keep = line[2:].strip().decode("latin-1") in wanted
        mark = line[:2] if line[:2] in (b"%R", b"%E") else b""
        lines.append(line if keep or line.startswith(b"%T") else mark)
    return InputFile(file.name, b"\n".join(lines))


def _lines(text: str) -> Iterator[tuple[int, str, str]]:
    """A line with no mark goes on with the text in the line above."""
    first, mark, parts = 1, "", [""]
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        line = line.rstrip("\n")
        if line[:3].rstrip() in ("%T", "%F", "%R", "%E"):
            yield first, mark, "\n".join(parts)
            first, mark, parts = number, line[:2], [line[3:]]
        elif line:
            parts.append(line)
    yield first, mark, "\n".join(parts)
