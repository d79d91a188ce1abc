"""A job on its way from a row to a `Job`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from solver.formats.sheets.sheet import SheetRow
from solver.lists.reading.reader import When
from solver.lists.reading.table import Table
from solver.model import Fault

Progress = Literal["", "begun", "done"]

# Why a row is no job.
CANCELLED = "Cancelled work"
INACTIVE = "Inactive or marked for deletion"
MILESTONE = "A milestone, or work of no length"
SUMMARY = "A summary of other rows"
STEP = "A task within another work order"
EFFORT = "A level of effort"
HISTORY = "Done before the time that is planned"
DONE_UNDATED = "Done, with dates missing or wrong"
STALE = "Still open, but due long ago"
NO_EQUIPMENT = "On no equipment of the network"
OUTSIDE = "Outside the horizon"
FAULTY = "Fault"
# For these the list itself says that there is no work to plan. The others are the reader's doing.
NO_WORK = (CANCELLED, INACTIVE, MILESTONE, SUMMARY, STEP, EFFORT, HISTORY, DONE_UNDATED)


class LinkDraft(NamedTuple):
    job: str
    kind: str = "FS"
    lag: float = 0  # in seconds
    least: float = 0  # the smallest lag that the list could mean, since working time is not known


@dataclass(eq=False, slots=True)
class JobDraft:
    table: Table
    row: SheetRow
    name: str
    position: int = 0  # among the rows that hold data, from 1
    order: str = ""  # its name in the row, which `name` may add to, to tell namesakes apart
    is_counted: bool = False  # `name` ends in its place among its namesakes
    left_out: str = ""  # one of the reasons above
    part_of: "JobDraft | None" = None  # where several rows are one job
    progress: Progress = ""
    statuses: Sequence[str] = ()
    notes: tuple[str, ...] = ()  # which are given only if the row is not left out
    unreadable: bool = False  # its times have a fault, or wait for an answer
    faults: Sequence[Fault] = ()  # which count only if the row is not left out
    length: timedelta | float | None = None  # a bare number is periods
    stated: timedelta | None = None  # the duration in the row, where it is the length
    unit: timedelta | None = None  # of its duration, if that was a bare number
    times: dict[str, When] = field(default_factory=dict)
    days: frozenset[str] = frozenset()  # the times that have no time of day
    rules: dict[str, Any] = field(default_factory=dict)  # keyword arguments of `Job`
    crews: tuple[str, ...] = ()
    arcs: tuple[str, ...] = ()
    links: Sequence[LinkDraft] = ()
    parent: "JobDraft | None" = None  # its summary
    series: "JobDraft | None" = None  # the one that it is an occurrence of
    is_undated: bool = False  # all its times are those that its series gives it

    @property
    def place(self) -> Fault:
        return self.table.place(self.row)

    @property
    def subject(self) -> str:
        return f"job '{self.name}'" if self.name else "the job"

    @property
    def is_job(self) -> bool:
        return not (self.left_out or self.part_of)

    @property
    def repeats(self) -> bool:
        """Whether it is a series or one of its occurrences."""
        return bool(self.series or self.rules.get("every"))

    @property
    def moments(self) -> list[datetime]:
        return [when for when in self.times.values() if isinstance(when, datetime)]

    @property
    def start(self) -> datetime | None:
        """The planned one, if it is a date."""
        start = self.times.get("planned_start")
        return start if isinstance(start, datetime) else None

    @property
    def finish(self) -> datetime | None:
        start, finish = self.start, self.times.get("planned_finish")
        if start and isinstance(self.length, timedelta):
            return start + max(timedelta(), min(self.length, datetime.max - start))
        return finish if isinstance(finish, datetime) else None

    def text(self, column: str) -> str:
        return self.table.text(self.row, column)
