"""The rows of the arcs and crews tables."""

from collections.abc import Callable
from datetime import timedelta

from solver.formats.cells.text import Cell, CellError, Names
from solver.formats.cells.units import describe_period, rate_unit
from solver.formats.findings import Findings
from solver.formats.tables.data_rows import is_total, note_skipped
from solver.formats.tables.reader import TableReader
from solver.model import Arc, Crew, Fault


def spelling(known: Names, kind: str, findings: Findings, exact: bool) -> Callable[[str], str]:
    """A function that gives one spelling to names that differ only in case or spacing."""

    def spelled(name: str) -> str:
        adopted = known.adopt(name, exact=exact) if name else name
        if adopted != name:
            findings.note(f"These are taken for {kind} spelled in another way above", about=name)
        return adopted

    return spelled


class ArcRows:
    """Collects arcs, with capacities per `period`. A bare capacity is per `stated_per`."""

    def __init__(
        self, node: Callable[[str], str], period: timedelta, stated_per: timedelta
    ) -> None:
        self.arcs: list[Arc] = []
        self.places: list[Fault] = []
        self.unit = ""
        self._node, self._period, self._stated_per = node, period, stated_per

    def read(self, reader: TableReader) -> None:
        for row in reader.rows():
            name, tail, head, stage = (reader.text(row, c) for c in ("arc", "from", "to", "stage"))
            capacity = reader.get(row, "capacity", lambda c: self._capacity(reader, c), needed=True)
            # An unreadable capacity is already a fault; 0 lets the other checks go on.
            self.arcs.append(
                Arc(name, self._node(tail), self._node(head), capacity or 0, stage=stage)
            )
            self.places.append(reader.table.place(row))

    def _capacity(self, reader: TableReader, cell: Cell) -> float:
        value, word = reader.quantity(cell)
        if word and not rate_unit(word):
            raise CellError("is not a number")
        unit, per = rate_unit(reader.table.unit("capacity")) or ("", None)
        own_unit, own_per = rate_unit(word) or ("", None)
        unit, per = own_unit or unit, own_per or per
        if unit and self.unit not in ("", unit):
            raise CellError(f"is in {unit}, but the capacities above it are in {self.unit}")
        self.unit = unit or self.unit
        per = per or self._stated_per
        if per != self._period:
            text = f"Capacities are per {describe_period(per)}, and a period is "
            reader.findings.note(text + describe_period(self._period), "period")
            return float(f"{value * (self._period / per):.15g}")  # 0.1 × 3 is to be 0.3
        return value


def read_crews(reader: TableReader, crew: Callable[[str], str]) -> list[tuple[Crew, Fault]]:
    crews: list[tuple[Crew, Fault]] = []
    for row in reader.rows():
        is_last = row is reader.table.rows[-1] and not reader.table.in_scenario
        if crews and is_last and is_total(reader.text(row, "crew")):
            note_skipped(reader.table, row, reader.findings)
            continue
        limit = reader.get(row, "limit", reader.whole)
        record = Crew(crew(reader.text(row, "crew")), 1 if limit is None else limit)
        crews.append((record, reader.table.place(row)))
    return crews
