"""What became of each row of the lists of jobs."""

from collections.abc import Iterator, Sequence

from solver.formats.fault_groups import like_faults
from solver.formats.findings import Findings, Question, RowFate
from solver.formats.tables.jobs.draft import JobDraft
from solver.formats.tables.table import Table
from solver.model import Fault

_FAULTY = "Fault: "


class RowLedger:
    """Holds the drafts of the lists' rows, to leave faulty ones out and to account for them all."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = [t for t in tables if t.kind == "jobs" and t.header_row is not None]
        self._drafts: dict[tuple[str | None, int | None], JobDraft] = {}

    def enter(self, drafts: Sequence[JobDraft]) -> None:
        typed = (draft for draft in drafts if draft.table.header_row is not None)
        self._drafts = {(d.table.sheet.label or None, d.row.number): d for d in typed}

    def is_skippable(self, fault: Fault) -> bool:
        """A question needs its answer; but work that names no equipment has none to give."""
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
                    draft.left_out, skipped = _FAULTY + reason, True
                    text = f"{fault.file}: rows with a fault are left out ({reason})"
                    findings.note(text, "skip_faulty", about=f"row {fault.row}")
        return skipped

    def fates(self, findings: Findings) -> Iterator[RowFate]:
        """One for each row below the headers."""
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
                    yield _fate(draft, label, row.number, reasons.get(key, ""))
                elif why := findings.skipped.get((label, row.number)):
                    yield RowFate(label, row.number, "left out", reason=why)
                elif findings.faults:
                    yield RowFate(label, row.number, "fault", reason="Not read yet")
                else:
                    yield RowFate(label, row.number, "left out", reason="Replaced by another list")


def _fate(draft: JobDraft, sheet: str, row: int, fault: str) -> RowFate:
    if draft.part_of and not (draft.left_out or fault or draft.unreadable):
        draft = draft.part_of
    if draft.left_out and not fault:
        return RowFate(sheet, row, "left out", draft.name, draft.left_out, draft.progress)
    if fault or draft.unreadable:
        reason = fault or "Waits for the answer to a question"
        return RowFate(sheet, row, "fault", draft.name, reason, draft.progress)
    return RowFate(sheet, row, "job", draft.name, progress=draft.progress)
