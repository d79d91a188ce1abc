"""A scenario's tables and settings before they are checked."""

import dataclasses
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, make_dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Annotated, Any

from solver.model.calendar import Calendar
from solver.model.fields import Field, Kind, fields_of, optional_fields
from solver.model.identity import with_distinct_keys
from solver.model.records import (
    Answer,
    Arc,
    CapacityChange,
    Crew,
    Job,
    Link,
    Stockpile,
    StockReading,
)
from solver.model.series import folded, gaps, numbers_by_series, split_name, unfolded


@dataclass(frozen=True)
class ScenarioData:
    """The fields of a `Scenario`, which may hold faults. Only the checks see one as such."""

    arcs: Annotated[
        tuple[Arc, ...],
        Field(
            Kind.TABLE,
            "Equipment",
            "Each row carries coal from one place to another. A place that nothing leads to is a "
            "mine, and one that nothing leaves is a ship.",
        ),
    ]
    jobs: Annotated[tuple[Job, ...], Field(Kind.TABLE, "Jobs", "The maintenance to schedule.")]
    horizon: Annotated[int, Field(Kind.LENGTH, "Horizon", "How long the plan runs.")]
    _: KW_ONLY
    sources: Annotated[
        tuple[str, ...],
        Field(Kind.NAMES, "Sources", "The mines. Empty is each place with no way in."),
    ] = ()
    sinks: Annotated[
        tuple[str, ...],
        Field(Kind.NAMES, "Sinks", "The ships. Empty is each place with no way out."),
    ] = ()
    crews: Annotated[
        tuple[Crew, ...],
        Field(Kind.TABLE, "Crews", "A crew that is not listed does one job at a time."),
    ] = ()
    name: Annotated[
        str, Field(Kind.NAME, "Name", "What pages and reports call it.", affects_result=False)
    ] = "Scenario"
    description: Annotated[
        str, Field(Kind.TEXT, "Description", "What the scenario is for.", affects_result=False)
    ] = ""
    calendar: Annotated[
        Calendar | None, Field(Kind.CALENDAR, "Dates", "Without one, periods are only numbered.")
    ] = None
    unit: Annotated[str, Field(Kind.NAME, "Unit of flow", "Such as t.", affects_result=False)] = ""
    freeze_before: Annotated[
        int | None,
        Field(
            Kind.START,
            "Freeze everything before",
            "Jobs that the current plan starts before this stay put, and no other moves before it.",
        ),
    ] = None
    max_moves: Annotated[
        int | None,
        Field(Kind.COUNT, "Most jobs to move", "The most jobs that may leave their current start."),
    ] = None
    stockpiles: Annotated[
        tuple[Stockpile, ...],
        Field(Kind.TABLE, "Stockpiles", "Each must end no lower than it opened.", since=2),
    ] = ()
    capacity_changes: Annotated[
        tuple[CapacityChange, ...],
        Field(Kind.TABLE, "Capacity changes", "Where two overlap, the later row wins.", since=2),
    ] = ()
    max_jobs_at_once: Annotated[
        int | None,
        Field(Kind.COUNT, "Jobs at once", "The most jobs under way on the whole site.", since=2),
    ] = None
    stage_limits: Annotated[
        tuple[tuple[str, int], ...],
        Field(Kind.LIMITS, "Jobs at once by stage", "The most jobs under way in a stage.", since=2),
    ] = ()
    no_overlap: Annotated[
        bool,
        Field(Kind.FLAG, "No overlaps", "Keeps the jobs on one machine from overlapping.", since=2),
    ] = False
    list_choices: Annotated[
        tuple[str, ...],
        Field(Kind.NAMES, "List choices", "How the last list was read, for the next one.", since=2),
    ] = dataclasses.field(default=(), compare=False)
    stockpiles_to_be: Annotated[
        tuple[Stockpile, ...],
        Field(
            Kind.TABLE,
            "Unconnected stockpiles",
            "Those where a half-built chain still ends. One at an unknown place is dropped.",
            column="",
            since=3,
            affects_result=False,
        ),
    ] = ()
    move_cost: Annotated[
        float,
        Field(Kind.AMOUNT, "Move cost", "What a move must gain to be worth asking for.", since=3),
    ] = 0.0
    change_cost: Annotated[
        float,
        Field(
            Kind.AMOUNT,
            "Change cost",
            "What changing a date must gain, once that date has been sent to its owner.",
            since=3,
        ),
    ] = 0.0
    move_step: Annotated[
        int | None,
        Field(
            Kind.LENGTH,
            "Move in steps of",
            "Jobs move only by multiples of this, such as a day or a shift.",
            since=3,
        ),
    ] = None
    answers: Annotated[
        tuple[Answer, ...],
        Field(Kind.TABLE, "Answers", "The moves that were sent, and what owners said.", since=3),
    ] = ()
    stock_readings: Annotated[
        tuple[StockReading, ...],
        Field(Kind.TABLE, "Stock readings", "Measured stock, to plan on from.", since=3),
    ] = ()
    series: Annotated[
        tuple[Job, ...],
        Field(
            Kind.TABLE,
            "Series",
            "The jobs that were given with `every`. Their occurrences are in `jobs`.",
            column="",
            since=3,
        ),
    ] = ()

    def __post_init__(self) -> None:
        for field in (*TABLES, "list_choices"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        if self.series or any(job.every for job in self.jobs):
            jobs, series, rows = unfolded(self.jobs, self.series, self.horizon)
            vars(self).update(jobs=jobs, series=series, given_rows=rows)
        object.__setattr__(self, "jobs", with_distinct_keys(self.jobs))
        self._freeze_the_measured_time()
        object.__setattr__(self, "stage_limits", tuple(dict(self.stage_limits).items()))
        tails = dict.fromkeys(arc.tail for arc in self.arcs)
        heads = dict.fromkeys(arc.head for arc in self.arcs)
        piles = (pile for pile in self.stockpiles_to_be if pile.name in heads or pile.name in tails)
        object.__setattr__(self, "stockpiles_to_be", tuple(piles))
        sources = self.sources or [node for node in tails if node not in heads]
        sinks = self.sinks or [node for node in heads if node not in tails]
        for field, nodes in (("sources", sources), ("sinks", sinks)):
            unique = (nodes,) if isinstance(nodes, str) else tuple(dict.fromkeys(nodes))
            object.__setattr__(self, field, unique)

    def _freeze_the_measured_time(self) -> None:
        times = [self.freeze_before or 1, *(reading.time for reading in self.stock_readings)]
        usable = all(isinstance(time, Integral) for time in (*times, self.horizon))
        if usable and times[0] < max(times) <= self.horizon:
            object.__setattr__(self, "freeze_before", max(times))

    @cached_property
    def given_rows(self) -> Sequence[int]:
        """For each job, its place among the jobs as they were given, before any series unfolded."""
        return range(len(self.jobs))

    @cached_property
    def job_rows(self) -> tuple[Job, ...]:
        """The jobs as a table holds them: each series, and only those occurrences that differ."""
        return folded(self.jobs, self.series_by_name, self.horizon) if self.series else self.jobs

    @cached_property
    def series_by_name(self) -> dict[str, Job]:
        return {row.name: row for row in self.series}

    @cached_property
    def occurrences(self) -> dict[str, dict[int, Job]]:
        """Each series' jobs, by its name and then by their numbers."""
        return numbers_by_series(self.jobs, self.series_by_name)

    def series_of(self, job: str) -> Job | None:
        """The series that this job is an occurrence of, if any."""
        return self.series_by_name.get(split_name(job)[0])

    @cached_property
    def links(self) -> tuple[tuple[Job, Link], ...]:
        """Each link with the job that must keep it: the jobs' own, and then the series' gaps."""
        found: list[tuple[Job, Link]] = [(j, link) for j in self.jobs for link in j.predecessors]
        for row in self.series:
            found += gaps(row, self.occurrences[row.name], self.freeze_before or 1)
        return tuple(found)

    @cached_property
    def shared_machines(self) -> dict[str, tuple[str, ...]]:
        """The names of each shared machine's duties."""
        found: dict[str, tuple[str, ...]] = {}
        for arc in self.arcs:
            if arc.shared_machine:
                found[arc.shared_machine] = (*found.get(arc.shared_machine, ()), arc.name)
        return found

    @property
    def equipment(self) -> list[str]:
        """The names that a job may be on: each arc, and then each shared machine."""
        return [*(arc.name for arc in self.arcs), *self.shared_machines]

    @property
    def divided_machines(self) -> dict[str, tuple[str, ...]]:
        """Those that have more than one duty. Only they make a plan's total an LP."""
        return {name: arcs for name, arcs in self.shared_machines.items() if len(arcs) > 1}

    def arcs_of(self, job: Job) -> tuple[str, ...]:
        """The job's arcs, with each shared machine that it names replaced by its duties."""
        if not (machines := self.shared_machines):
            return job.arcs
        return tuple(dict.fromkeys(arc for name in job.arcs for arc in machines.get(name, (name,))))

    def machines_of(self, job: Job) -> tuple[str, ...]:
        """The job's arcs, with each duty replaced by its shared machine."""
        return tuple(dict.fromkeys(self.arc(name).machine for name in self.arcs_of(job)))

    @property
    def last_reading(self) -> int | None:
        """The period at whose beginning the stock was last measured."""
        return max((row.time for row in self.stock_readings), default=None)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The nodes' names, in the order that the arcs first give them."""
        return tuple(dict.fromkeys(node for arc in self.arcs for node in (arc.tail, arc.head)))

    @cached_property
    def _arcs_by_name(self) -> dict[str, Arc]:
        return {arc.name: arc for arc in self.arcs}

    @cached_property
    def _jobs_by_name(self) -> dict[str, Job]:
        return {job.name: job for job in self.jobs}

    @cached_property
    def _answers_by_job(self) -> dict[str, list[Answer]]:
        found: dict[str, list[Answer]] = {}
        for answer in self.answers:
            found.setdefault(answer.job, []).append(answer)
        return found

    def answers_for(self, job: str) -> tuple[Answer, ...]:
        """The job's answers, oldest first. The last one counts."""
        return tuple(self._answers_by_job.get(job, ()))

    @property
    def last_answers(self) -> tuple[Answer, ...]:
        """The answer that counts, for each job that has any."""
        return tuple(own[-1] for own in self._answers_by_job.values())

    def arc(self, name: str) -> Arc:
        """The arc of exactly this name. Raises KeyError if there is none."""
        return self._arcs_by_name[name]

    def job(self, name: str) -> Job:
        """The job of exactly this name. Raises KeyError if there is none."""
        return self._jobs_by_name[name]

    def has_job(self, name: str) -> bool:
        return name in self._jobs_by_name

    @property
    def current_plan(self) -> dict[str, int]:
        """Each job at its planned start, or its earliest where it has none."""
        return {job.name: job.current_start for job in self.jobs}

    @property
    def crew_limits(self) -> dict[str, int]:
        """The limit of each crew that has a job; 1 unless `crews` says otherwise."""
        listed = {crew.name: crew.limit for crew in self.crews}
        return {crew: listed.get(crew, 1) for job in self.jobs for crew in job.crews}

    def describe_start(self, period: int) -> str:
        """When a period begins: "Mon 2027-03-01 06:00", or "period 7" with no calendar."""
        if self.calendar is None:
            return f"period {period}"
        return f"{self.calendar.begins(period):%a %Y-%m-%d %H:%M}"

    def describe_length(self, periods: int) -> str:
        """So many periods as a length of time: "36 h", or "3 periods" with no calendar."""
        if self.calendar is None:
            return f"{periods:,} period{'' if periods == 1 else 's'}"
        return f"{periods * self.calendar.period_hours:,.8g} h"


TABLES = {f.name: f for f in fields_of(ScenarioData) if f.kind is Kind.TABLE}
# The tables that are sheets of a workbook and tabs of the editor.
SHEETS = {name: table for name, table in TABLES.items() if table.column}
# The sheets that a file holds only if they have rows, as the first format had no such sheets.
OPTIONAL_TABLES = tuple(name for name, table in SHEETS.items() if table.since > 1)
# The settings that need no code of their own. Each is a row of the settings sheet, a keyword of
# `read`, an option on the command line and an input on the Edit page.
PLAIN_SETTINGS = optional_fields(
    ScenarioData,
    *TABLES,
    *("name", "description", "unit", "calendar", "freeze_before"),
    *("sources", "sinks", "stage_limits", "list_choices"),
)

if TYPE_CHECKING:

    class PlainSettings:
        """A base for records of settings, with a field for each plain one. None is "not said"."""

        def __getattr__(self, name: str) -> Any: ...

else:
    PlainSettings = make_dataclass(
        "PlainSettings", [(f.name, Any, None) for f in PLAIN_SETTINGS], frozen=True, kw_only=True
    )
