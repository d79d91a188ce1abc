"""What became of each row of the lists of jobs."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from solver.formats.findings import Findings, Question, RowFate, like_faults
from solver.lists.reading.jobs.draft import FAULTY, NO_WORK, JobDraft
from solver.lists.reading.reader import When
from solver.lists.reading.table import Table
from solver.model import Fault

NOT_READ = "Not read yet"


@dataclass(frozen=True)
class ListedRow(RowFate):
    """A row that holds data, with what it takes to tell it from its namesakes."""

    why: str = ""  # why it is left out: a constant of `draft`, where `reason` is for people
    fault: str = ""  # its own, in full
    order: str = ""  # the name in the row, which `job` may add to
    is_counted: bool = False  # `job` ends in its place among its namesakes
    unique_id: str = ""
    operation: str = ""
    arcs: tuple[str, ...] = ()
    start: When | None = None
    description: str = ""
    is_undated: bool = False  # an occurrence's row that says nothing of its dates

    @property
    def is_unread(self) -> bool:
        """Whether it may well be work to plan, though it is left out."""
        return bool(self.why) and self.why not in NO_WORK and self.progress != "done"

    @property
    def fingerprint(self) -> int:
        """A digest by which the row is known again next week, wherever it then stands."""
        parts = self.order, self.why, self.fault, self.operation, self.start, self.description
        return zlib.crc32(ascii(parts).encode())


class RowLedger:
    """Holds the drafts of the lists' rows, to leave faulty ones out and to account for them all."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = [t for t in tables if t.kind == "jobs" and t.header_row is not None]
        self._drafts: dict[tuple[str | None, int | None], JobDraft] = {}
        self._skipped: dict[JobDraft, tuple[str, str]] = {}  # the kind of fault, and its own

    def enter(self, drafts: Sequence[JobDraft]) -> None:
        typed = (draft for draft in drafts if draft.table.header_row is not None)
        self._drafts = {(d.table.sheet.label or None, d.row.number): d for d in typed}

    def is_skippable(self, fault: Fault) -> bool:
        """Whether leaving a row out would cure the fault. A question needs an answer instead."""
        is_question = isinstance(fault, Question) and fault.option != "skip_unknown"
        return not is_question and (fault.file, fault.row) in self._drafts

    def skip(self, faults: Sequence[Fault], findings: Findings) -> bool:
        """Leaves out the rows that have these faults, and says whether there were any."""
        groups = like_faults(filter(self.is_skippable, faults))
        skipped = False
        for group in groups:
            reason = group.reason
            for fault in group.faults:
                draft = self._drafts[fault.file, fault.row]
                if not draft.left_out:
                    draft.left_out, skipped = FAULTY, True
                    self._skipped[draft] = reason, fault.cause
                    text = f"{fault.file}: rows with a fault are left out ({reason})"
                    named = f" ({draft.name})" if draft.name else ""
                    findings.note(text, "skip_faulty", about=f"row {fault.row}{named}")
        return skipped

    def fates(self, findings: Findings) -> Iterator[RowFate]:
        """What became of each row below the headers."""
        reasons: dict[tuple[str | None, int | None], str] = {}
        for group in like_faults(findings.faults):
            reason = group.reason
            for fault in group.faults:
                reasons.setdefault((fault.file, fault.row), reason)
        for table in self._tables:
            label = table.sheet.label
            for row in table.rows:
                key = label or None, row.number
                if (draft := self._drafts.get(key)) is not None:
                    yield self._fate(draft, label, reasons.get(key, ""))
                elif why := findings.skipped.get((label, row.number)):
                    yield RowFate(label, row.number, "left out", reason=why)
                elif findings.faults:
                    yield RowFate(label, row.number, "fault", reason=NOT_READ)
                else:
                    yield RowFate(label, row.number, "left out", reason="Replaced by another list")

    def _fate(self, row: JobDraft, sheet: str, fault: str) -> ListedRow:
        is_part = row.part_of and not (row.left_out or fault or row.unreadable)
        job = row.part_of if row.part_of and is_part else row
        kind, cause = self._skipped.get(job, ("", ""))
        outcome: Literal["job", "left out", "fault"] = "job"
        reason = ""
        if job.left_out and not fault:
            outcome, reason = "left out", f"{FAULTY}: {kind}" if kind else job.left_out
        elif fault or job.unreadable:
            outcome, reason = "fault", fault or "Waits for the answer to a question"
        return ListedRow(
            sheet,
            row.row.number,
            outcome,
            job.name,
            reason,
            job.progress,
            why=job.left_out,
            fault=cause,
            order=job.text("identity") or job.order,
            is_counted=job.is_counted,
            unique_id=row.text("unique_id"),
            operation=row.text("operation"),
            arcs=job.arcs,
            start=job.times.get("planned_start"),
            description=job.text("description"),
            is_undated=job.is_undated,
        )
