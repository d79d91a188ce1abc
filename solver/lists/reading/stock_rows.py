"""The rows of a table of stock readings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from solver.formats.cells.text import Names
from solver.lists.reading.network_rows import is_total_row
from solver.lists.reading.plain_columns import PlainColumns, Scale, in_periods, parse_cell, settled
from solver.lists.reading.reader import TableReader
from solver.model import Fault, StockReading
from solver.model.fields import fields_of

ReadingRows = list[tuple[StockReading, Fault]]

CARRIED_FORWARD = "The last stock reading before the new start is taken as the stock at that start"
_STOCK = next(field for field in fields_of(StockReading) if field.name == "stock")


def reading_rows(
    reader: TableReader, piles: Names, scale: Scale
) -> Iterator[tuple[StockReading, Fault]]:
    """Each reading that can be read, and its place."""
    plain, findings = PlainColumns(reader, StockReading), reader.findings
    for row in reader.rows():
        if is_total_row(reader, row, piles):
            continue
        said, failures = reader.text(row, "stockpile"), reader.failures
        columns = ("date", "time") if reader.text(row, "date") else ("time", "")
        when = reader.moment(row, *columns, needed=True)
        stock: Any = reader.get(row, "stock", partial(parse_cell, reader, _STOCK), needed=True)
        others = plain.values(row)
        if when is not None and reader.failures == failures:
            reading = StockReading(piles.find(said) or said, in_periods(when), stock, **others)
            place, known = reader.table.place(row), len(findings.faults)
            values = settled(reading, fields_of(StockReading), scale, place, findings)
            if len(findings.faults) == known:
                yield replace(reading, **values), place


def with_new_readings(own: ReadingRows, new: ReadingRows) -> ReadingRows:
    """A new reading corrects one of the same pile and time, but keeps what the plan had by then."""
    expected = {(row.stockpile, row.time): row.expected for row, _ in own}
    corrected = {(row.stockpile, row.time) for row, _ in new}
    rows = [(row, place) for row, place in own if (row.stockpile, row.time) not in corrected]
    for row, place in new:
        due = expected.get((row.stockpile, row.time)) if row.expected is None else row.expected
        rows.append((replace(row, expected=due), place))
    return rows


def from_the_new_start(readings: Sequence[StockReading]) -> list[StockReading]:
    """The readings once the horizon starts later. A pile's last one before that moves up to it.

    It is the best that is known of the stock then. As an opening stock, it would also change what
    the pile must end with.
    """
    early = sorted((row for row in readings if row.time <= 1), key=lambda row: row.time)
    last = {r.stockpile: r if r.time == 1 else replace(r, time=1, expected=None) for r in early}
    return [*last.values(), *(row for row in readings if row.time > 1)]
