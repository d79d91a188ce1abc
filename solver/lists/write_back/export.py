"""Writing a plan into the list that its jobs came from, and reading the result as a check."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NamedTuple

from solver.formats import InputFile, workbook_bytes
from solver.formats.files import refusal
from solver.formats.findings import Findings, Note, asks_for
from solver.formats.options import DATE_ORDERS
from solver.formats.scenario_tables import Record, start_cell
from solver.lists.matching import Matches, match_jobs, starts_on
from solver.lists.plans import MOVES_SHEET, P6_SHEET, read_plan
from solver.lists.reading.opening import Imported
from solver.lists.reading.reader import When
from solver.lists.reading.table import Table, distinct_headers
from solver.lists.source_list import ListReading, SourceList
from solver.lists.write_back.edits import CellPlace, SheetEdits
from solver.lists.write_back.redating import Redating
from solver.lists.write_back.text_patch import patch_text
from solver.lists.write_back.workbook_patch import patch_workbook
from solver.model import InputError, Plan, Scenario

_IN_PLACE = ("csv", "xlsx")
_MOST_RETRIES = 3
_NOT_LISTED = "These jobs are in the plan but not in the file, so their dates are not in it"
_IN_DOUBT = "Several rows could be these jobs, so check that the right ones have their dates"
_OTHER_LENGTH = "These jobs keep the file's length, which is not the one in the plan"
_SPELLED_OUT = "These jobs stay, but their times are written in full, or they would seem to move"

# The second header row of P6's own workbooks, which its import expects. An XER file has none.
_P6_LABELS = {
    "task_code": "Activity ID",
    "task_name": "Activity Name",
    "status_code": "Activity Status",
    "wbs_id": "WBS Code",
    "task_type": "Activity Type",
    "target_drtn_hr_cnt": "Original Duration(h)",
    "target_start_date": "Planned Start",
    "target_end_date": "Planned Finish",
    "start_date": "Start",
    "end_date": "Finish",
    "act_start_date": "Actual Start",
    "act_end_date": "Actual Finish",
    "cstr_type": "Primary Constraint",
    "cstr_date": "Primary Constraint Date",
    "resource_list": "Resources",
    "pred_list": "Predecessors",
}


@dataclass(frozen=True)
class WrittenBack:
    """The new file, and what the user should know about it."""

    data: bytes
    moved: tuple[str, ...]  # the jobs whose starts differ from the file's
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # what would not come back as the plan has it


class _Attempt(NamedTuple):
    data: bytes
    notes: Sequence[Note]
    wrong: Mapping[str, str]  # the jobs that do not read back as planned, and what they do


def list_exports(
    reading: ListReading, onto: Scenario | None, last: SourceList | None = None
) -> list["ListExport"]:
    """A `ListExport` for each file that holds a list of jobs.

    `onto` supplies the network, if the files hold none. `last` is the list that the jobs came from,
    if known, which helps to find each job's row.
    """
    listed, tables = _read(reading, onto)
    labels = {fate.sheet for fate in listed.rows if fate.outcome == "job"}
    lists = [t for t in tables if t.sheet.label in labels and t.sheet.container and t.header_row]
    return [
        ListExport(reading, onto, listed, file, own, last)
        for file in reading.files
        if (own := [table for table in lists if table.sheet.file == file.name])
    ]


def _read(reading: ListReading, onto: Scenario | None) -> tuple[Imported, Sequence[Table]]:
    """The files read without any plan among them, which would hide the list's own starts."""
    opened = reading.corrected(reading.parse(onto))
    tables = [table for table in opened.tables if table.kind != "plan"]
    return replace(opened, tables=tables).build(reading.options), tables


class ListExport:
    """Writes plans into one file of jobs.

    A CSV file or an .xlsx workbook is changed in place. Any other gives a workbook of moved jobs.
    """

    def __init__(
        self,
        reading: ListReading,
        onto: Scenario | None,
        listed: Imported,
        file: InputFile,
        tables: Sequence[Table],
        last: SourceList | None = None,
    ) -> None:
        self._imported, self._last = listed, last
        self.file, self._reading, self._onto, self._listed = file, reading, onto, listed.scenario
        self._parts = [Redating(table, listed, reading.options) for table in tables]
        self.jobs = frozenset(job for part in self._parts for job in part.jobs)
        self.is_list = not tables[0].in_scenario
        self.is_in_place = tables[0].sheet.container in _IN_PLACE
        self.is_workbook = tables[0].sheet.container != "csv"

    @property
    def suffix(self) -> str:
        """The extension that the new file needs."""
        own = PurePath(self.file.name).suffix.lower()
        return own if not self.is_workbook or (self.is_in_place and own == ".xlsm") else ".xlsx"

    def check(self, scenario: Scenario) -> None:
        """Refuses now what `write` would refuse after a long run."""
        labels = self._matches(scenario, None).labels(scenario).values()
        shared = [label for label in labels if label in self.jobs]
        if not shared:
            raise refusal(self.file.name, "it has none of the scenario's jobs")
        trial = self._listed.job(shared[0])
        self._bytes({trial.name: start_cell(self._listed, trial.current_start + 1)}, (), Findings())

    def _matches(self, scenario: Scenario, plan: Plan | None) -> Matches:
        return match_jobs(scenario, self._imported, self._last, plan, is_same_list=True)

    def write(self, scenario: Scenario, starts: Plan) -> WrittenBack:
        """The file with new dates for each job whose start in the plan differs from the file's."""
        plan = scenario.current_plan | {job: int(start) for job, start in starts.items()}
        warnings = Findings()
        matches = self._matches(scenario, plan)
        labels = matches.labels(scenario)
        labels = {name: label for name, label in labels.items() if self._listed.has_job(label)}
        for job in scenario.jobs:
            if labels.get(job.name) not in self.jobs:
                warnings.note(_NOT_LISTED, about=job.name)
            elif (scenario.series_of(job.name) or job).key in matches.doubts:
                warnings.note(_IN_DOUBT, about=job.name)
        scenario, plan = self._as_listed(scenario, plan, labels)
        found = starts_on(scenario, self._listed)
        moved = [job for job, start in plan.items() if job in self.jobs and found[job] != start]
        best = self._best_attempt(scenario, plan, moved)
        names = {label: name for name, label in labels.items()}
        wrong = Findings()
        for label, why in best.wrong.items():
            wrong.note(f"Imported again, these jobs would {why}", about=names[label])
        return WrittenBack(
            best.data,
            tuple(names[job] for job in moved),
            tuple(note.renamed(names).text for note in best.notes),
            tuple(note.text for note in (*wrong.notes, *warnings.notes)),
        )

    def _as_listed(
        self, scenario: Scenario, plan: dict[str, int], labels: Mapping[str, str]
    ) -> tuple[Scenario, dict[str, int]]:
        """The scenario and plan with only the jobs that the list has, under its names for them."""
        keys = {name: self._listed.job(label).key for name, label in labels.items()}
        if all((labels.get(j.name), keys.get(j.name)) == (j.name, j.key) for j in scenario.jobs):
            return scenario, plan
        jobs = tuple(
            replace(job, name=labels[job.name], identity=keys[job.name], after=(), links=())
            for job in scenario.jobs
            if job.name in labels
        )
        plan = {label: plan[name] for name, label in labels.items()}
        return replace(scenario, jobs=jobs, series=(), answers=()), plan

    def _best_attempt(self, scenario: Scenario, plan: Plan, moved: Sequence[str]) -> _Attempt:
        """The file in which the fewest jobs read back wrongly.

        The reader infers some times, as from a link between two jobs on one day. So jobs that
        come back wrong are written again with their times in full.
        """
        attempts = [self._attempt(scenario, plan, moved, ())]
        exact: set[str] = set()
        while len(attempts) <= _MOST_RETRIES and not exact.issuperset(attempts[-1].wrong):
            exact.update(attempts[-1].wrong)
            attempts.append(self._attempt(scenario, plan, moved, exact))
        return min(attempts, key=lambda attempt: len(attempt.wrong))

    def _attempt(
        self, scenario: Scenario, plan: Plan, moved: Sequence[str], exact: Collection[str]
    ) -> _Attempt:
        notes = Findings()
        clock = scenario if scenario.calendar and self._listed.calendar else self._listed
        starts = {job: start_cell(clock, plan[job]) for job in (*moved, *exact)}
        data = self._bytes(starts, exact, notes)
        wrong = dict(self._mismatches(data, scenario, plan, starts, notes)) if starts else {}
        for job in (job.name for job in scenario.jobs):
            if job in self.jobs and not _same_length(job, scenario, self._listed):
                notes.note(_OTHER_LENGTH, about=job)
        for job in sorted({*exact} - {*moved}):
            notes.note(_SPELLED_OUT, about=job)
        return _Attempt(data, notes.notes, wrong)

    def _bytes(self, starts: Mapping[str, When], exact: Collection[str], notes: Findings) -> bytes:
        changes = [(part, part.edits(starts, exact, notes)) for part in self._parts]
        if not self.is_in_place:
            return _moved_table(changes, starts)
        if self.is_workbook:
            return patch_workbook(self.file, [(p.table.sheet, e) for p, e in changes], notes)
        ((part, edits),) = changes
        return patch_text(self.file, part.table.sheet, edits, self._reading.options.encoding)

    def _mismatches(
        self, data: bytes, scenario: Scenario, plan: Plan, written: Collection[str], notes: Findings
    ) -> Iterator[tuple[str, str]]:
        """Each job that the real reader would not give back, and what it would do."""
        try:
            if self.is_in_place:
                again = self._read_again(data, notes)
                starts = starts_on(scenario, again)
            else:
                again = self._listed
                starts, _ = read_plan(
                    InputFile("moves.xlsx", data), scenario, self._reading.options
                )
        except InputError as error:
            yield from ((job, f"be refused ({error.faults[0].cause})") for job in written)
            return
        for job in plan if self.is_in_place else written:
            if job not in self.jobs:
                continue
            if job not in starts:
                yield job, "be left out"
            elif starts[job] != plan[job]:
                yield job, "not start when the plan says"
            elif not _same_length(job, again, self._listed):
                yield job, "have another length"

    def _read_again(self, data: bytes, notes: Findings) -> Scenario:
        files = [replace(f, data=data) if f is self.file else f for f in self._reading.files]

        def read(**changes: Any) -> Scenario:
            options = replace(self._reading.options, skip_faulty=True, **changes)
            return _read(ListReading(files, options, self._reading.sheets), self._onto)[0].scenario

        try:
            return read()
        except InputError as error:
            if not asks_for(error, "date_order"):
                raise
        order = self._parts[0].cells.order
        notes.note(
            f"The dates are written {DATE_ORDERS[order]}. None of them shows that any more, so an "
            "import will ask"
        )
        return read(date_order=order)


def _same_length(job: str, first: Scenario, second: Scenario) -> bool:
    if not (first.calendar and second.calendar):
        return first.job(job).duration == second.job(job).duration
    periods = first.calendar.period, second.calendar.period
    apart = first.job(job).duration * periods[0] - second.job(job).duration * periods[1]
    return abs(apart) < max(periods)


def _moved_table(changes: Sequence[tuple[Redating, SheetEdits]], moved: Collection[str]) -> bytes:
    """For a file that cannot be changed in place: its moved jobs, under its own headers."""
    sheets, columns = {}, {}
    for number, (part, edits) in enumerate(changes, 1):
        table = part.table
        title = P6_SHEET if "task_code" in table.headers else MOVES_SHEET
        title += f" {number}" * (number > 1)
        # Links are left out, as they would point at rows that are not there.
        used = {index for name, index in table.columns.items() if name != "after"}
        headers = {i: header for i, header in enumerate(distinct_headers(table)) if i in used}
        records: list[Record] = []
        if table.subheaders or title.startswith(P6_SHEET):
            given = dict(enumerate(table.subheaders))
            records.append({h: given.get(i) or _P6_LABELS.get(h) for i, h in headers.items()})
        for row in sorted(row for job in moved for row in part.rows.get(job, ())) + edits.added:
            found = {index: edits.cells.get(CellPlace(row.number, index)) for index in headers}
            records.append({headers[i]: e.value if e else row.cell(i) for i, e in found.items()})
        sheets[title], columns[title] = records, list(headers.values())
    return workbook_bytes(sheets, columns)
