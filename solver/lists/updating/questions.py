"""Asking which row a job is, where the list leaves that in doubt, and reading the answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from solver.formats.cells.text import Names
from solver.lists.reading.jobs.fates import ListedRow
from solver.lists.reading.opening import Imported
from solver.lists.source_list import job_or_series, listed_rows
from solver.lists.updating.report import describe_job
from solver.model import Fault, InputError, Scenario
from solver.model.errors import KnownNames
from solver.model.series_edits import main_rows

NO_ROW = "none"
STAYS, REMOVED = "the job stays as it is", "the job is removed, with what you typed"


@dataclass(frozen=True)
class MatchQuestion:
    """Which row is this job? `choices` says what each answer, a row or `NO_ROW`, would do."""

    job: str
    text: str
    choices: Mapping[str, str]
    guess: str  # the answer that holds until another is given


class RowAnswers:
    """The list's rows as answers: "12", or "Orders:12" if the list has several sheets."""

    def __init__(self, listed: Imported) -> None:
        self._read, self._rows = listed.scenario, listed_rows(listed)
        self._has_sheets = len({row.sheet for row in self._rows}) > 1

    def answer(self, row: ListedRow | None) -> str:
        if row is None:
            return NO_ROW
        return f"{row.sheet}:{row.row}" if self._has_sheets else str(row.row)

    @cached_property
    def _by_answer(self) -> dict[str, ListedRow]:
        return {self.answer(row): row for row in self._rows}

    def settled(
        self, scenario: Scenario, answers: Mapping[str, str]
    ) -> dict[str, ListedRow | None]:
        """The row that each answer gives its job, by the job's key."""
        names = Names(job.name for job in main_rows(scenario))
        rows: dict[str, ListedRow | None] = {}
        takers: dict[str, str] = {}
        causes = []
        for said, answer in answers.items():
            name, row = names.find(said), self._by_answer.get(answer)
            if name is None:
                causes.append(f"the scenario has no job {KnownNames(names.exact).with_hint(said)}")
            elif row is None and answer.lower() not in (NO_ROW, ""):
                example = self.answer(self._rows[0]) if self._rows else 2
                causes.append(
                    f"the list has no row '{answer}' for '{name}': give one such as {example}, "
                    f"or {NO_ROW}"
                )
            elif row and not row.why and takers.setdefault(row.job, name) != name:
                causes.append(f"'{takers[row.job]}' and '{name}' cannot both be row {row.row}")
            else:
                rows[job_or_series(scenario, name).key] = row
        if causes:
            raise InputError(map(Fault, causes))
        return rows

    def choices(self, rows: Iterable[ListedRow], if_none: str) -> dict[str, str]:
        """What each answer does."""
        choices = {}
        for row in sorted(rows, key=lambda row: (row.sheet, row.row)):
            sheet = f" of {row.sheet}" if self._has_sheets else ""
            text = f"Row {row.row}{sheet}, '{row.order}'"
            if row.why:
                text += f", which is left out ({row.reason}): {STAYS if row.is_unread else REMOVED}"
            else:
                work = describe_job(self._read, job_or_series(self._read, row.job))
                text += f", {work}: the job follows that row, and keeps what you typed"
            choices[self.answer(row)] = text
        return choices | {NO_ROW: f"None of these: {if_none}"}
