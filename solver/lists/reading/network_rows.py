"""The rows of the tables of arcs, crews and stockpiles."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from solver.formats.cells.text import Cell, CellError, Names, short_text
from solver.formats.cells.units import is_unit_or_mass, rate_unit, tonnes_in
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.amounts import Rates, scaled, unit_factor
from solver.lists.reading.plain_columns import PlainColumns
from solver.lists.reading.reader import TableReader, is_total, note_skipped
from solver.model import Arc, Crew, Fault, Stockpile


def spelling(known: Names, kind: str, findings: Findings, exact: bool) -> Callable[[str], str]:
    """A function that gives one spelling to names that differ only in case or spacing."""

    def spelled(name: str) -> str:
        adopted = known.adopt(name, exact=exact) if name else name
        if adopted != name:
            findings.note(f"These are taken for {kind} spelled in another way above", about=name)
        return adopted

    return spelled


def name_from_ends(tail: str, head: str) -> str:
    return f"{tail} to {head}"


class ArcRows:
    """Collects arcs, and the unit that their capacities are in."""

    def __init__(
        self, node: Callable[[str], str], machine: Callable[[str], str], rates: Rates
    ) -> None:
        self.rows: list[tuple[Arc, Fault]] = []
        self.unit = ""
        self._node, self._machine, self._rates = node, machine, rates

    @property
    def names(self) -> Names:
        return Names(arc.name for arc, _ in self.rows)

    @property
    def equipment(self) -> Names:
        """What a job may be on: the arcs, and the machines that they are duties of."""
        return Names(name for arc, _ in self.rows for name in (arc.name, arc.machine))

    def read(self, reader: TableReader) -> None:
        uses, plain = Counter[str](), PlainColumns(reader, Arc)
        for row in reader.rows():
            name, tail, head = (reader.text(row, column) for column in ("arc", "from", "to"))
            if "arc" not in reader.table.columns:
                uses[name := name_from_ends(tail, head)] += 1
                name += f" {uses[name]}" * (uses[name] > 1)
                reader.findings.note("Arcs with no names are named from their ends", about=name)
            capacity = reader.get(row, "capacity", lambda c: self._capacity(reader, c), needed=True)
            others = plain.values(row)
            others["shared_machine"] = self._machine(others.get("shared_machine", ""))
            # An unreadable capacity is already a fault; 0 lets the other checks go on.
            arc = Arc(name, self._node(tail), self._node(head), capacity or 0, **others)
            self.rows.append((arc, reader.table.place(row)))

    def _capacity(self, reader: TableReader, cell: Cell) -> float:
        value, unit = self._rates.read(reader, cell)
        if unit and self.unit not in ("", unit):
            raise CellError(f"is in {unit}, but the capacities above it are in {self.unit}")
        self.unit = unit or self.unit
        return value


def read_crews(reader: TableReader, crew: Callable[[str], str]) -> list[tuple[Crew, Fault]]:
    crews: list[tuple[Crew, Fault]] = []
    plain = PlainColumns(reader, Crew)
    for row in reader.rows():
        is_last = row is reader.table.rows[-1] and not reader.table.in_scenario
        if crews and is_last and is_total(reader.text(row, "crew")):
            note_skipped(reader.table, row, reader.findings)
            continue
        record = Crew(crew(reader.text(row, "crew")), **plain.values(row))
        crews.append((record, reader.table.place(row)))
    return crews


def read_stockpiles(
    reader: TableReader, nodes: Names, unit: str
) -> Iterator[tuple[Stockpile, Fault]]:
    """Each stockpile, with amounts in the network's `unit`, and its place."""
    for row in reader.rows():
        if not is_total_row(reader, row, nodes):
            said = reader.text(row, "stockpile")
            yield _stockpile(reader, row, nodes.find(said) or said, unit), reader.table.place(row)


def is_total_row(reader: TableReader, row: SheetRow, piles: Names) -> bool:
    """Whether the row only sums those of the piles. If so, it is noted as skipped."""
    said = reader.text(row, "stockpile")
    if is_sum := not piles.find(said) and is_total(said) and reader.table.header_row is not None:
        note_skipped(reader.table, row, reader.findings)
    return is_sum


def _stockpile(reader: TableReader, row: SheetRow, name: str, unit: str) -> Stockpile:
    def amount(column: str, full: float | None, cell: Cell) -> float:
        value, word = reader.quantity(cell)
        header = reader.table.unit(column)
        said = word or (header if is_unit_or_mass(header) else "")
        if said == "%" and full is not None:
            return scaled(full, value / 100)
        if said and not tonnes_in(said) and said != short_text(unit):
            what = "is a rate, not" if rate_unit(said) else "is not"
            raise CellError(f"{what} an amount such as 120000 t")
        factor = unit_factor(reader, cell, said, unit)
        if value and not said and any(other != 1 for other in factors):
            text = f"An amount with no unit is in {unit or 't'}, though others in its row are not"
            reader.findings.note(text, about=name)
        factors.append(factor)
        return scaled(value, factor)

    factors: list[float] = []
    failures = reader.failures
    capacity = reader.get(row, "capacity", partial(amount, "capacity", None), needed=True) or 0
    opening = reader.get(row, "opening", partial(amount, "opening", capacity))
    minimum = reader.get(row, "minimum", partial(amount, "minimum", capacity))
    if reader.failures > failures:  # a stand-in, so that the other checks go on
        return Stockpile(name, 0)
    others = PlainColumns(reader, Stockpile, "opening", "minimum").values(row)
    return Stockpile(name, capacity, opening=opening, minimum=minimum or 0, **others)
