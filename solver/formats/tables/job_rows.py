"""The rows of a jobs table, read as far as they can be without the network or the calendar."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from solver.formats.cells import rules
from solver.formats.cells.text import Cell, CellError, short_text
from solver.formats.cells.units import HOUR
from solver.formats.sheets.sheet import SheetRow
from solver.formats.tables.reader import NO_DATE, TableReader, When
from solver.formats.tables.table import Table
from solver.formats.tables.vocabulary import squash
from solver.model import Fault

_CANCELLED = re.compile(
    r"^(can|canc)$|\b(cancell?ed|deleted|dlfl|dlt|storniert)\b|(?<!未)取消|作废"
)
_BEGUN = re.compile(
    r"^(comp|completed?|closed?|done|inprg|in progress|tk_active|tk_complete|已完成|进行中)$"
    r"|\b(teco|clsd)\b"
)
_CONSTRAINTS = {
    "earliest_start": ("startonorafter", "startnoearlierthan", "csmsoa"),
    "latest_start": ("startonorbefore", "startnolaterthan", "csmsob"),
    "latest_finish": ("finishonorbefore", "finishnolaterthan", "csmeob"),
    "pinned": ("starton", "mandatorystart", "muststarton", "csmso", "csmandstart"),
}
_TIMES = ("earliest_start", "latest_start", "latest_finish", "planned_start", "planned_finish")


class LinkDraft(NamedTuple):
    job: str
    kind: str = "FS"
    lag: timedelta | float = 0.0  # a bare number is periods


@dataclass
class JobDraft:
    """A job on its way from a row to a `Job`."""

    table: Table
    place: Fault
    name: str
    id: str  # what MS Project's predecessors refer to
    equipment: str
    predecessors: str
    left_out: str = ""  # why
    progress: Literal["", "begun", "done"] = ""
    unreadable: bool = False  # its times have a fault, which is already reported
    length: timedelta | float | None = None  # a bare number is periods
    times: dict[str, When] = field(default_factory=dict)
    rules: dict[str, Any] = field(default_factory=dict)  # keyword arguments of `Job`
    arcs: tuple[str, ...] = ()
    links: list[LinkDraft] = field(default_factory=list)

    @property
    def subject(self) -> str:
        return f"job '{self.name}'"

    @property
    def moments(self) -> list[datetime]:
        return [when for when in self.times.values() if isinstance(when, datetime)]


def read_jobs(reader: TableReader) -> list[JobDraft]:
    table = reader.table
    drafts = [_draft(reader, row, position) for position, row in enumerate(reader.rows(), 1)]
    if any(draft.moments for draft in drafts) and table.unit("duration") != "periods":
        for draft in drafts:
            if isinstance(draft.length, int | float):
                draft.length = max(-1e9, min(draft.length, 1e9)) * HOUR
                if not table.in_scenario:
                    reader.findings.note("A duration with no unit is in hours")
    if "id" in table.columns:  # tasks in MS Project often share a name
        repeats = Counter(draft.name for draft in drafts if not draft.left_out)
        for draft in drafts:
            draft.name = f"{draft.name} #{draft.id}" if repeats[draft.name] > 1 else draft.name
    return drafts


def _draft(reader: TableReader, row: SheetRow, position: int) -> JobDraft:
    table, note = reader.table, reader.findings.note
    identity = reader.text(row, "id") or str(position)
    name = reader.text(row, "job" if "job" in table.columns else "id")
    equipment, predecessors = reader.text(row, "arc"), reader.text(row, "after")
    draft = JobDraft(table, table.place(row), name, identity, equipment, predecessors)
    status = short_text(table.cell(row, "status"))
    if _CANCELLED.search(status):
        note("Cancelled work is left out", about=name)
        draft.left_out = "Cancelled"
        return draft
    failures, unit = reader.failures, table.cell(row, "duration_unit")
    draft.length = reader.get(row, "duration", lambda cell: reader.length(cell, unit))
    is_summary = short_text(table.cell(row, "summary")) in ("yes", "true")
    is_instant = draft.length is not None and not draft.length
    if table.foreign and (is_summary or (is_instant and not equipment)):
        note("Milestones and summary tasks are left out", about=name)
        draft.left_out = "A milestone or a summary"
        return draft
    _read_times(reader, row, draft)
    draft.unreadable = reader.failures > failures
    _read_rules(reader, row, draft)
    if _BEGUN.search(status):
        note("Work that has begun or is done stays where it is", about=name)
        draft.rules["pinned"] = True
        draft.progress = "begun" if re.search("pr[og]|active|进行", status) else "done"
    return draft


def _read_times(reader: TableReader, row: SheetRow, draft: JobDraft) -> None:
    columns = {column: column for column in _TIMES}
    if reader.table.cell(row, "constraint_date") is not None:
        constraint = squash(reader.text(row, "constraint_type"))
        role = next((role for role, names in _CONSTRAINTS.items() if constraint in names), None)
        if role == "pinned":
            draft.rules["pinned"], role = True, "planned_start"
        elif not constraint and reader.table.cell(row, "planned_start") is None:
            role = "planned_start"
        if role:
            columns[role] = "constraint_date"
        else:
            reader.findings.note(
                "Constraints of other types, or none, are ignored", about=draft.name
            )
    clocks = {"planned_start": "start_time", "planned_finish": "finish_time"}
    for role, column in columns.items():
        when = reader.moment(row, column, clocks.get(role, ""), end=role.endswith("finish"))
        if when is not None and when != NO_DATE:
            draft.times[role] = when


def _read_rules(reader: TableReader, row: SheetRow, draft: JobDraft) -> None:
    def share(cell: Cell) -> float:
        value, unit = reader.quantity(cell)
        if unit not in ("", "%"):
            raise CellError("is not a share, such as 0.4 or 40%")
        return round(value / 100, 12) if unit or reader.table.unit("reduction") == "%" else value

    parsers: dict[str, Callable[[Cell], object]] = {
        "reduction": share,
        "pinned": rules.yes_or_no,
        "crew": lambda _: reader.text(row, "crew"),
        "start_days": rules.start_days,
        "start_hours": rules.start_hours,
    }
    for column, parse in parsers.items():
        if (value := reader.get(row, column, parse)) is not None:
            draft.rules.setdefault(column, value)
    draft.rules["description"] = reader.text(row, "description")
