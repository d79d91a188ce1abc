"""The rows of a capacity changes table: read first, and put into periods once those are known."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from solver.formats.cells.text import Cell, CellError
from solver.formats.cells.units import HOUR, describe_period, rate_unit, tonnes_in
from solver.formats.findings import Findings
from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.amounts import Rates, scaled, unit_factor
from solver.lists.reading.plain_columns import PlainColumns, Scale, time_apart
from solver.lists.reading.reader import NO_DATE, TableReader, When
from solver.lists.reading.table import Table
from solver.model import CapacityChange, Fault
from solver.model.limits import MAX_HORIZON

_FURTHEST = 2 * MAX_HORIZON  # the largest period number that a scenario can hold


@dataclass
class ChangeDraft:
    """A change on its way from a row to a `CapacityChange` for each of its arcs."""

    table: Table
    place: Fault
    equipment: str
    capacity: float
    times: tuple[When, When] | None  # None if they have a fault, which is already reported
    every: timedelta | float | None  # a bare number is periods
    others: Mapping[str, Any]  # keyword arguments of `CapacityChange`
    left_out: str = ""  # why
    arcs: tuple[str, ...] = ()
    subject = "the capacity change"  # in messages

    @property
    def name(self) -> str:
        return self.equipment or f"row {self.place.row}"

    @property
    def dated(self) -> bool:
        return any(isinstance(when, datetime) for when in self.times or ())


def read_changes(reader: TableReader, rates: Rates, unit: str) -> list[ChangeDraft]:
    """A draft for each row, with its capacity per period and in the network's `unit`."""
    rows, plain = list(reader.rows()), PlainColumns(reader, CapacityChange, "every")
    times = [_times(reader, row) for row in rows]
    dated = any(isinstance(when, datetime) for pair in times for when in pair or ())
    return [
        ChangeDraft(
            reader.table,
            reader.table.place(row),
            reader.text(row, "arc"),
            # An unreadable capacity is already a fault; 0 lets the other checks go on.
            reader.get(row, "capacity", lambda c: _rate(reader, c, rates, unit), needed=True) or 0,
            pair,
            reader.get(row, "every", lambda cell: _every(reader, cell, dated)),
            plain.values(row),
        )
        for row, pair in zip(rows, times, strict=True)
    ]


def _times(reader: TableReader, row: SheetRow) -> tuple[When, When] | None:
    start = reader.moment(row, "start", "start_time", needed=True)
    finish = reader.moment(row, "finish", "finish_time", end=True, needed=True)
    return None if start is None or finish is None else (start, finish)


def _rate(reader: TableReader, cell: Cell, rates: Rates, unit: str) -> float:
    said = reader.quantity(cell)[1] or reader.table.unit("capacity")
    if said == "%" or (tonnes_in(said) and not rate_unit(said)):
        raise CellError(f"is in {said}: give the rate in that time, such as 4000 t/h")
    if not said and rates.stated_per != HOUR and reader.table.header_row is not None:
        text = f"A capacity with no unit is per period ({describe_period(rates.stated_per)})"
        reader.findings.note(text)
    value, said = rates.read(reader, cell)
    return scaled(value, unit_factor(reader, cell, said, unit))


def _every(reader: TableReader, cell: Cell, dated: bool) -> timedelta | float:
    every = time_apart(reader, "every", dated, cell)
    if (every.total_seconds() if isinstance(every, timedelta) else every) <= 0:
        raise CellError("must be above 0, or empty for a change that does not repeat")
    return every


@dataclass(frozen=True)
class ChangeTimes:
    """Puts capacity changes into periods, rounded as a job's planned time is.

    Period numbers in the table count periods of the length `stated_per`, as its bare capacities do.
    """

    scale: Scale
    horizon: int
    stated_per: timedelta
    findings: Findings

    def changes(self, drafts: Sequence[ChangeDraft]) -> Iterator[tuple[CapacityChange, Fault]]:
        """Each change, in the order of the rows, and its place."""
        undated = self.scale.calendar is None
        if undated and (first := next((draft for draft in drafts if draft.dated), None)):
            cause = "the capacity change has dates, but the scenario has no calendar"
            self.findings.ask(first.place, cause, "start")
        for draft in drafts:
            if draft.left_out:
                continue
            start, finish, every = 1, 1, None  # stand-ins, so that the other checks go on
            try:
                if draft.times and not (undated and draft.dated):
                    start, finish, every = self._periods(draft, *draft.times)
            except CellError as error:
                cause = f"the capacity change on '{draft.equipment}' {error}"
                self.findings.fault(draft.place, cause)
            if not draft.arcs:
                self.findings.fault(draft.place, "the capacity change names no arc")
            for arc in draft.arcs:
                values = {**draft.others, "every": every}
                if isinstance(until := values.get("until"), int):
                    values["until"] = -(-until * self.stated_per // self.scale.period)
                yield CapacityChange(arc, start, finish, draft.capacity, **values), draft.place

    def _periods(
        self, draft: ChangeDraft, first: When, last: When
    ) -> tuple[int, int, float | None]:
        period, every = self.scale.period, self._every(draft)
        try:
            begins = self._offset(first, end=False)
            length = self._offset(last, end=True) - begins
        except OverflowError:
            raise CellError("has a start or a finish that is out of range") from None
        if length <= timedelta(0):
            instant = not length and isinstance(last, datetime)
            raise CellError(f"finishes {'when' if instant else 'before'} it starts")
        start, periods = begins // period + 1, -(-length // period)
        if every and length / period <= every < periods:
            cause = f"repeats too often for periods of {describe_period(period)}: use shorter ones"
            raise CellError(cause)
        finish = start + periods - 1
        if finish > _FURTHEST or last == NO_DATE:
            finish = max(start, self.horizon)
            text = "A finish in the far future is taken as the horizon's end"
            self.findings.note(text, about=draft.equipment)
        elif begins % period or length % period:
            text = "Changes between periods are rounded (starts earlier, lengths up)"
            self.findings.note(text, "period", about=draft.equipment)
        return (min(1, finish) if start < -_FURTHEST and not every else start), finish, every

    def _offset(self, when: When, *, end: bool) -> timedelta:
        """The time since period 1 began."""
        calendar = self.scale.calendar
        if isinstance(when, datetime):
            return when - (calendar.start if calendar else when)
        if self.stated_per != self.scale.period:
            length = describe_period(self.stated_per)
            self.findings.note(f"Period numbers in capacity changes count periods of {length}")
        return (when if end else when - 1) * self.stated_per

    def _every(self, draft: ChangeDraft) -> float | None:
        period = self.scale.period
        if not isinstance(draft.every, timedelta):
            return draft.every and draft.every * (self.stated_per / period)
        if self.scale.calendar is None:
            self.findings.note(f"A period is {describe_period(period)}", "period")
        return draft.every / period
